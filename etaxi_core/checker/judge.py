"""Drive each route, collect what it breaks, and add up the plan."""

from collections import Counter
from itertools import pairwise
from typing import Any

from etaxi_core.checker.schedule import Visit, drive
from etaxi_core.checker.verdict import Verdict, Violation
from etaxi_core.checker.violations import fleet_violations, route_violations
from etaxi_core.instance import Customer, Instance, VehicleType
from etaxi_core.limits import TOLERANCE
from etaxi_core.objectives import OBJECTIVES, Totals
from etaxi_core.plan import Plan, Route, as_plan


def check(instance: Instance, plan: Any) -> Verdict:
    """Check a plan, a result, or a list of (vehicle type, stops) pairs against every rule."""
    plan = as_plan(plan)
    plan.check_names(instance)
    schedules, violations = [], []
    for number, route in enumerate(plan.routes, start=1):
        visits, broken = _check_route(instance, route, number)
        schedules.append(visits)
        violations += broken
    violations += fleet_violations(instance, plan)
    totals = _add_up(instance, plan, schedules)
    parts = {name: value + 0.0 for name, value in OBJECTIVES[instance.objective].parts(instance, totals).items()}
    return Verdict(instance, plan, tuple(violations), tuple(schedules), totals, parts)


def route_is_feasible(instance: Instance, vehicle_type: str, stops: Any) -> bool:
    """Whether one route keeps its payload, windows and battery. Fleet-wide rules are not looked at."""
    route = Route(vehicle_type, stops)
    Plan((route,)).check_names(instance)
    return not _check_route(instance, route, 1)[1]


def _type_of(instance: Instance, route: Route) -> VehicleType:
    return instance.vehicle_types[instance.type_index[route.vehicle_type]]


def _check_route(instance: Instance, route: Route, number: int) -> tuple[tuple[Visit, ...], list[Violation]]:
    taxi = _type_of(instance, route)
    visits = drive(instance, route)
    broken = list(route_violations(instance, taxi, visits, number))
    if broken and instance.recharge == "partial":
        # The route may still be feasible with amounts that lean on the tolerance.
        leaning = drive(instance, route, overdraft=TOLERANCE * (1 - 1e-4))
        if not any(route_violations(instance, taxi, leaning, number)):
            return leaning, []
    return visits, broken


def _add_up(instance: Instance, plan: Plan, schedules: list[tuple[Visit, ...]]) -> Totals:
    sums: dict[str, Any] = Counter()
    for route, visits in zip(plan.routes, schedules, strict=True):
        taxi = _type_of(instance, route)
        sums["fixed_cost"] += taxi.fixed_cost
        for before, visit in pairwise(visits):
            sums["km"] += visit.km
            sums["empty_km"] += 0.0 if before.load else visit.km
            sums["kwh"] += visit.kwh
            sums["km_revenue"] += taxi.revenue_per_km * visit.km
            sums["km_cost"] += taxi.cost_per_km * visit.km
            node = instance.nodes[instance.node_index[visit.stop]]
            if isinstance(node, Customer):
                metered = taxi.revenue_per_km * instance.distance(0, visit.stop)
                sums["fares"] += metered if node.fare is None else node.fare
    grid_kwh = sums["kwh"] * instance.physics.charge_factor
    return Totals(grid_kwh=grid_kwh, co2_kg=grid_kwh * instance.physics.co2_per_kwh, **sums)
