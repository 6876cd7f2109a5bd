"""The judge of every plan. It shares no code with the solvers' evaluation."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from etaxi_core.instance import Customer, Instance, VehicleType
from etaxi_core.limits import TOLERANCE
from etaxi_core.objectives import OBJECTIVES, Totals
from etaxi_core.plan import Plan, Route, as_plan
from etaxi_core.schedule import Visit, drive
from etaxi_core.verdict import Verdict, Violation

__all__ = ["Verdict", "Violation", "check", "route_is_feasible"]


def check(instance: Instance, plan: Any) -> Verdict:
    """Check a plan, a result, or a list of (vehicle type, stops) pairs against every rule."""
    plan = as_plan(plan)
    plan.check_names(instance)
    schedules, violations = [], []
    for number, route in enumerate(plan.routes, start=1):
        visits, broken = _check_route(instance, route, number)
        schedules.append(visits)
        violations += broken
    violations += _fleet_violations(instance, plan)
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
    broken = list(_route_violations(instance, taxi, visits, number))
    if broken and instance.recharge == "partial":
        # The route may still be feasible with amounts that lean on the tolerance.
        leaning = drive(instance, route, overdraft=TOLERANCE * (1 - 1e-4))
        if not any(_route_violations(instance, taxi, leaning, number)):
            return leaning, []
    return visits, broken


def _route_violations(
    instance: Instance, taxi: VehicleType, visits: tuple[Visit, ...], number: int
) -> Iterator[Violation]:
    depot = visits[0].stop
    if len(visits) == 2:
        yield Violation("empty-route", number, None, 1, "has no stops")
    if passes := sum(visit.kind == "depot" for visit in visits[1:-1]):
        yield Violation("depot", number, depot, passes, f"lists the depot {depot} among its stops")
    if (excess := visits[0].load - taxi.payload) > TOLERANCE:
        message = f"leaves with {visits[0].load:g} kg, {excess:.6g} kg over the payload of {taxi.id}"
        yield Violation("payload", number, depot, excess, message)
    for visit in visits[1:]:
        if (late := visit.start - visit.latest) > TOLERANCE:
            yield Violation("time-window", number, visit.stop, late, _lateness(instance, visit))
        if (short := -visit.charge_on_arrival) > TOLERANCE:
            message = f"reaches {visit.stop} with the battery {short:.6g} kWh below zero"
            yield Violation("battery", number, visit.stop, short, message)


def _lateness(instance: Instance, visit: Visit) -> str:
    late = f"{visit.start - visit.latest:.6g} min after it closes"
    if instance.clock is None:
        return f"reaches {visit.stop} {late} at {instance.time_text(visit.latest, seconds=True)}"
    close = instance.time_text(visit.start) == instance.time_text(visit.latest)
    start, latest = (instance.time_text(minutes, seconds=close) for minutes in (visit.start, visit.latest))
    return f"reaches {visit.stop} at {start}, {late} at {latest}"


def _fleet_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    visitors: dict[str, list[int]] = {node.id: [] for node in instance.nodes}
    for number, route in enumerate(plan.routes, start=1):
        for stop in route.stops:
            visitors[stop].append(number)
    for customer in instance.customers:
        routes = visitors[customer.id]
        if not routes:
            yield Violation("unserved", None, customer.id, 1, f"customer {customer.id} is not served")
        for number in routes[1:]:
            message = f"serves {customer.id} again, after route {routes[0]}"
            yield Violation("served-twice", number, customer.id, 1, message)
    for station in instance.stations:
        routes, limit = visitors[station.id], station.max_visits
        if limit is not None and len(routes) > limit:
            message = f"station {station.id} has {len(routes)} visits in all, and max_visits is {limit}"
            yield Violation("max-visits", routes[limit], station.id, len(routes) - limit, message)
    for taxi in instance.vehicle_types:
        routes = [n for n, route in enumerate(plan.routes, start=1) if route.vehicle_type == taxi.id]
        if taxi.count is not None and len(routes) > taxi.count:
            message = f"type {taxi.id} drives {len(routes)} routes in all, and its count is {taxi.count}"
            yield Violation("count", routes[taxi.count], None, len(routes) - taxi.count, message)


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
