"""The rules that a route, or the fleet as a whole, can break."""

from collections.abc import Iterator

from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.verdict import Violation
from etaxi_core.instance import Instance, VehicleType
from etaxi_core.limits import TOLERANCE
from etaxi_core.plan import Plan


def route_violations(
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


def fleet_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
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
