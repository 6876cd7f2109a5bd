"""Drive each route, collect what it breaks, and add up the plan."""

import math
from collections import Counter
from itertools import pairwise
from typing import Any

from etaxi_core.checker.course import lay_out
from etaxi_core.checker.schedule import Visit, follow, without_open_end
from etaxi_core.checker.verdict import Verdict, Violation
from etaxi_core.checker.violations import fleet_violations, route_violations
from etaxi_core.errors import InputError
from etaxi_core.instance import Customer, Instance, VehicleType
from etaxi_core.limits import TOLERANCE
from etaxi_core.objectives import OBJECTIVES, Totals
from etaxi_core.plan import Plan, Route, as_plan


def check(instance: Instance, plan: Any) -> Verdict:
    """Check a plan, a result, or a list of (vehicle type, stops) pairs against every rule.

    The verdict's plan is complete: each route has its type and its end, and `refused` has all who are refused.
    """
    if instance.rides or instance.has_chargers:
        raise InputError("check cannot take rides, power or charger yet")
    plan = as_plan(plan, instance).completed(instance)
    schedules, violations = [], []
    for number, route in enumerate(plan.routes, start=1):
        visits, broken = _check_route(instance, route, number)
        schedules.append(without_open_end(visits))
        violations += broken
    violations += fleet_violations(instance, plan)
    served = {stop for route in plan.routes for stop in route.stops}
    refused = [customer for customer in instance.customers if customer.optional and customer.id not in served]
    plan = Plan(plan.routes, tuple(customer.id for customer in refused))
    totals = _add_up(instance, plan, schedules, math.fsum(customer.refusal_cost for customer in refused))
    parts = {name: value + 0.0 for name, value in OBJECTIVES[instance.objective].parts(instance, totals).items()}
    return Verdict(instance, plan, tuple(violations), tuple(schedules), totals, parts)


def route_is_feasible(
    instance: Instance, vehicle_type: str, stops: Any, taxi: str | None = None, end: str | None = None
) -> bool:
    """Whether one route keeps its roads, payload, windows and battery. Fleet-wide rules are not looked at.

    The arguments after `instance` are those of a `Route`.
    """
    (route,) = Plan((Route(vehicle_type, stops, taxi, end),)).completed(instance).routes
    return not _check_route(instance, route, 1)[1]


def _check_route(instance: Instance, route: Route, number: int) -> tuple[tuple[Visit, ...], list[Violation]]:
    course = lay_out(instance, route)
    visits = follow(course, instance.recharge)
    broken = list(route_violations(instance, course, visits, number))
    if broken and instance.recharge == "partial":
        # The route may still be feasible with amounts that lean on the tolerance.
        leaning = follow(course, instance.recharge, overdraft=TOLERANCE * (1 - 1e-4))
        if not any(route_violations(instance, course, leaning, number)):
            return leaning, []
    return visits, broken


def _add_up(instance: Instance, plan: Plan, schedules: list[tuple[Visit, ...]], refusal_cost: float) -> Totals:
    sums: dict[str, Any] = Counter()
    for route, visits in zip(plan.routes, schedules, strict=True):
        taxi = instance.vehicle_types[instance.type_index[route.vehicle_type]]
        sums["fixed_cost"] += taxi.fixed_cost
        sums["minutes"] += visits[-1].departure - visits[0].departure
        for before, visit in pairwise(visits):
            sums["km"] += visit.km
            sums["empty_km"] += 0.0 if before.load else visit.km
            sums["kwh"] += visit.kwh
            sums["km_revenue"] += taxi.revenue_per_km * visit.km
            sums["km_cost"] += taxi.cost_per_km * visit.km
            node = instance.nodes[instance.node_index[visit.stop]]
            if isinstance(node, Customer):
                sums["fares"] += _fare(instance, taxi, node)
                sums["minutes"] -= node.service
    grid_kwh = sums["kwh"] * instance.physics.charge_factor
    return Totals(grid_kwh=grid_kwh, co2_kg=grid_kwh * instance.physics.co2_per_kwh, refusal_cost=refusal_cost, **sums)


def _fare(instance: Instance, taxi: VehicleType, customer: Customer) -> float:
    if customer.fare is not None:
        return customer.fare
    km = instance.distance(0, customer.id)
    # An objective that earns fares refuses a customer who has neither a fare nor this road.
    return taxi.revenue_per_km * km if km < math.inf else 0.0
