"""The rules that a route, or the fleet as a whole, can break."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from etaxi_core.checker.course import OPEN_END, Course, Step, node_kind
from etaxi_core.checker.leaving import duration
from etaxi_core.checker.plugs import clashes
from etaxi_core.checker.ride_violations import ride_violations
from etaxi_core.checker.schedule import Schedule, Visit
from etaxi_core.checker.verdict import Violation
from etaxi_core.instance import Instance
from etaxi_core.limits import TOLERANCE
from etaxi_core.plan import Plan


def route_violations(
    instance: Instance, course: Course, visits: tuple[Visit, ...], number: int, is_simulated: bool = False
) -> Iterator[Violation]:
    """What route `number` breaks on its own. `visits` are those of `follow`."""
    yield from _wrong_places(instance, course, number, is_simulated)
    if (excess := course.load - course.taxi.payload) > TOLERANCE:
        message = f"leaves with {course.load:g} kg, {excess:.6g} kg over the payload of {course.taxi.id}"
        yield Violation("payload", number, course.start, excess, message)
    if instance.uses("types"):
        yield from _wrong_types(instance, course, number)
    if course.taxi.max_volume is not None:
        yield from _overfull(instance, course, visits, number)
    if instance.rides:
        yield from ride_violations(course, visits, number)
    for step, (before, visit) in zip(course.steps, pairwise(visits), strict=True):
        if step.closed:
            origin, destination = _place(instance, before), _place(instance, visit)
            message = f"drives from {origin} to {destination}, where {course.taxi.id} has no road"
            yield Violation("no-road", number, visit.stop, 1, message)
        if (late := visit.start - visit.latest) > TOLERANCE:
            yield Violation("time-window", number, visit.stop, late, _lateness(instance, visit))
        if step.least_charge - visit.charge_on_arrival > TOLERANCE:
            yield from _shortage(instance, course, step, visit, number)
    minutes, limit = duration(visits), course.taxi.max_duration
    if limit is not None and (excess := minutes - limit) > TOLERANCE:
        message = f"takes {minutes:.6g} min, {excess:.6g} min over the max_duration of {course.taxi.id}"
        yield Violation("max-duration", number, visits[-1].stop, excess, message)


def _wrong_places(instance: Instance, course: Course, number: int, is_simulated: bool) -> Iterator[Violation]:
    shift, (*stops, end) = course.shift, course.steps
    if not stops and not shift.on_duty:
        yield Violation("empty-route", number, None, 1, "has no stops")
    is_simulated = is_simulated and not instance.customers
    barred = (step.stop for step in stops if step.kind == "depot" and (step.rides or not is_simulated))
    for depot, passes in Counter(barred).items():
        when = "with a ride on board" if is_simulated else "among its stops"
        yield Violation("depot", number, depot, passes, f"lists the depot {depot} {when}")
    if end.kind != OPEN_END and instance.node_index[end.stop] not in shift.ends:
        allowed = " or ".join(instance.nodes[node].id for node in shift.ends) or "its last stop"
        message = f"ends at {end.stop}, but {shift.taxi or course.taxi.id} must end at {allowed}"
        yield Violation("end", number, end.stop, 1, message)


def _wrong_types(instance: Instance, course: Course, number: int) -> Iterator[Violation]:
    for step in (step for step in course.steps if step.kind in ("customer", "pickup")):
        types = instance.request(step.stop).types
        if types is not None and course.taxi.id not in types:
            message = f"serves {step.stop} with {course.taxi.id}, but only {' or '.join(types)} may"
            yield Violation("types", number, step.stop, 1, message)


def _overfull(instance: Instance, course: Course, visits: tuple[Visit, ...], number: int) -> Iterator[Violation]:
    for visit in (visits[0], *(visit for visit in visits if visit.kind == "pickup")):
        if (excess := visit.volume - (course.taxi.max_volume or 0.0)) > TOLERANCE:
            event = f"leaves {_place(instance, visit)} with a volume of {visit.volume:g}"
            message = f"{event}, {excess:.6g} over the max_volume of {course.taxi.id}"
            yield Violation("volume", number, visit.stop, excess, message)


def _place(instance: Instance, visit: Visit) -> str:
    end = {"pickup": "the pickup of ", "dropoff": "the drop-off of "}.get(node_kind(instance, visit.node), "")
    return end + visit.stop


def _lateness(instance: Instance, visit: Visit) -> str:
    is_shift = visit.kind == OPEN_END or visit.latest < instance.nodes[visit.node].latest
    verb = "finishes at" if visit.kind == OPEN_END else "serves" if visit.start > visit.arrival else "reaches"
    event = f"{verb} {_place(instance, visit)}"
    late = f"{visit.start - visit.latest:.6g} min after {'its shift ends' if is_shift else 'it closes'}"
    if instance.clock is None:
        return f"{event} {late} at {instance.time_text(visit.latest, seconds=True)}"
    close = instance.time_text(visit.start) == instance.time_text(visit.latest)
    start, latest = (instance.time_text(minutes, seconds=close) for minutes in (visit.start, visit.latest))
    return f"{event} at {start}, {late} at {latest}"


def _shortage(instance: Instance, course: Course, step: Step, visit: Visit, number: int) -> Iterator[Violation]:
    short, reserve = step.least_charge - visit.charge_on_arrival, course.taxi.reserve
    place = _place(instance, visit)
    if step.least_charge > reserve:
        message = f"ends at {place} with the battery {short:.6g} kWh below its end_charge of {step.least_charge:g}"
        yield Violation("end-charge", number, visit.stop, short, message)
    elif step.kind != OPEN_END:  # There, the last stop has reported this shortage already.
        floor = f"the reserve of {reserve:g}" if reserve else "zero"
        message = f"reaches {place} with the battery {short:.6g} kWh below {floor}"
        yield Violation("battery", number, visit.stop, short, message)


def fleet_violations(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """What the routes of a completed plan break together."""
    visitors = _routes_by(route.stops for route in plan.routes)
    yield from _service_violations(instance, plan, visitors)
    for station in instance.stations:
        routes, limit = visitors[station.id], station.max_visits
        if limit is not None and len(routes) > limit:
            message = f"station {station.id} has {len(routes)} visits in all, and max_visits is {limit}"
            yield Violation("max-visits", routes[limit], station.id, len(routes) - limit, message)
    ending = _routes_by([route.end] for route in plan.routes)
    for depot in (instance.depot, *instance.depots):
        routes, limit = ending[depot.id], depot.max_visits
        if limit is not None and len(routes) > limit:
            message = f"depot {depot.id} is the end of {len(routes)} routes in all, and max_visits is {limit}"
            yield Violation("max-visits", routes[limit], depot.id, len(routes) - limit, message)
    by_type = _routes_by([route.vehicle_type] for route in plan.routes)
    for kind in instance.vehicle_types:
        yield from _over_count(f"type {kind.id}", by_type[kind.id], kind.count)
    by_taxi = _routes_by([route.taxi] for route in plan.routes)
    for taxi in instance.taxis or ():
        routes = by_taxi[taxi.id]
        yield from _over_count(f"taxi {taxi.id}", routes, taxi.count)
        if taxi.on_duty and len(routes) < taxi.count:
            message = f"taxi {taxi.id} is on duty, but drives {len(routes)} of its {taxi.count} routes"
            yield Violation("on-duty", None, None, taxi.count - len(routes), message)


def plug_violations(instance: Instance, plan: Plan, schedules: Sequence[Schedule]) -> Iterator[Violation]:
    """One for each visit that starts with no plug free. Its amount is the minutes for which it has none."""
    for plugs, number, visit, holder, free_at in clashes(instance, schedules):
        close = instance.time_text(visit.start) == instance.time_text(free_at)
        start, free = (instance.time_text(minutes, seconds=close) for minutes in (visit.start, free_at))
        taken = "its one plug is" if plugs == 1 else f"all its {plugs} plugs are"
        usual = "" if plan.routes[number - 1].is_timed else " on its usual schedule"
        message = f"starts at {visit.stop} at {start}{usual}, when {taken} taken; route {holder} frees one at {free}"
        yield Violation("plugs", number, visit.stop, min(free_at, visit.finish) - visit.start, message)


def _routes_by(names: Iterable[Iterable[str | None]]) -> dict[str | None, list[int]]:
    """From each route's names, the numbers of the routes that have each name, once for each time."""
    routes = defaultdict(list)
    for number, own in enumerate(names, start=1):
        for name in own:
            routes[name].append(number)
    return routes


def _service_violations(instance: Instance, plan: Plan, visitors: dict[str | None, list[int]]) -> Iterator[Violation]:
    kind = instance.request_kind
    for request in instance.requests:
        routes = visitors[request.id]
        if not routes and not request.optional:
            yield Violation("unserved", None, request.id, 1, f"{kind} {request.id} is not served")
        if instance.rides:
            # Each drop-off is a service. A pickup with none is reported with its route.
            routes = [number for number, stops in Counter(routes).items() for _ in range(stops // 2)]
        for number in routes[1:]:
            message = f"serves {request.id} again, after route {routes[0]}"
            yield Violation("served-twice", number, request.id, 1, message)
    optional = {request.id for request in instance.requests if request.optional}
    for name in dict.fromkeys(plan.refused):
        if name not in optional:
            yield Violation("refused", None, name, 1, f"{name} is listed as refused, but is not an optional {kind}")
        elif visitors[name]:
            yield Violation("refused", visitors[name][0], name, 1, f"serves {name}, who is listed as refused")


def _over_count(who: str, routes: list[int], count: int | None) -> Iterator[Violation]:
    if count is not None and len(routes) > count:
        message = f"{who} drives {len(routes)} routes in all, and its count is {count}"
        yield Violation("count", routes[count], None, len(routes) - count, message)
