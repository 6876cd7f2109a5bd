"""Routes with their own times and charges: how to make one, and the rules that only such a route can break."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from etaxi_core.checker.choice import OVERDRAFTS, schedules_to_try
from etaxi_core.checker.course import Course, lay_out
from etaxi_core.checker.schedule import Schedule, Visit, drive
from etaxi_core.checker.verdict import Violation
from etaxi_core.checker.violations import route_violations
from etaxi_core.instance import Instance
from etaxi_core.instance.parts import copied
from etaxi_core.limits import TOLERANCE
from etaxi_core.plan import Route


def with_times(instance: Instance, route: Route, bookings: Sequence[tuple[float, float]]) -> Route:
    """The timed form of a route, given for each visit to a station when its service starts and the kWh that it takes.

    All other times, and a late leaving, are the best that these allow. If they allow none, `check` says why.
    """
    route = route.completed(instance)
    course = lay_out(instance, route)
    stations = [index for index, step in enumerate(course.steps) if step.kind == "station"]
    booked = {index: (start, max(0.0, kwh)) for index, (start, kwh) in zip(stations, bookings, strict=True)}

    def keeping_bookings(leaves: float, starts: list[float]) -> Schedule:
        return drive(
            course, leaves, lambda index, arrival, _: (*booked.get(index, (max(arrival, starts[index]), 0.0)), None)
        )

    soonest = keeping_bookings(course.shift.leaves, [step.earliest for step in course.steps])
    tried = None
    for overdraft in OVERDRAFTS:
        for times in schedules_to_try(instance, _as_jobs(course, soonest, overdraft), overdraft):
            visits = keeping_bookings(times[0].departure, [visit.start for visit in times[1:]])
            if not any(route_violations(instance, course, visits, 1)):
                return timed_route(route, visits)
            tried = tried or visits
    return timed_route(route, tried or soonest)


def _as_jobs(course: Course, soonest: Schedule, overdraft: float) -> Course:
    """The course with no energy, and with each visit to a station as a job of a fixed start and length."""
    steps = []
    for step, visit in zip(course.steps, soonest[1:], strict=True):
        if step.kind == "station":
            # A booking may start a hair before the taxi can be there. That must not add up along the route.
            minutes = step.minutes - min(max(0.0, visit.arrival - visit.start), TOLERANCE)
            window = {"earliest": visit.start, "latest": visit.start - overdraft}
            job = {"kind": "job", "service": visit.finish - visit.start, "curve": None, "swap": False}
            step = step._replace(minutes=minutes, **window, **job)  # type: ignore[arg-type]
        steps.append(step._replace(kwh=0.0, least_charge=0.0))
    return course._replace(steps=steps, taxi=copied(course.taxi, fuel_per_kwh=None))


def timed_route(route: Route, visits: Sequence[Visit]) -> Route:
    """The route with the times and charges of its visits, which begin with its start."""
    stops = visits[1 : len(route.stops) + 1]
    return replace(
        route,
        departures=tuple(visit.departure for visit in (visits[0], *stops)),
        starts=tuple(visit.start for visit in stops),
        charges=tuple(visit.charged for visit in stops),
    )


def timing_violations(
    instance: Instance, course: Course, visits: tuple[Visit, ...], number: int
) -> Iterator[Violation]:
    """What the given schedule of route `number` breaks. `visits` are those of `follow_given`."""

    def too_soon(rule: str, visit: Visit, event: str, moment: float, awaited: str, due: float) -> Iterator[Violation]:
        if (early := due - moment) > TOLERANCE:
            message = f"{event} {visit.stop} {early:.6g} min before {awaited} at {instance.time_text(due, True)}"
            yield Violation(rule, number, visit.stop, early, message)

    for step, (before, visit) in zip(course.steps, pairwise(visits), strict=True):
        is_start = before is visits[0]
        rule, awaited = ("time-window", "it may leave") if is_start else ("timing", "it is done there")
        yield from too_soon(rule, before, "leaves", before.departure, awaited, before.finish)
        yield from too_soon("timing", visit, "starts service at", visit.start, "it arrives", visit.arrival)
        yield from too_soon("time-window", visit, "starts service at", visit.start, "it opens", visit.earliest)
        yield from _wrong_charge(course, visit, instance.recharge == "full" or step.swap, number)


def _wrong_charge(course: Course, visit: Visit, fills: bool, number: int) -> Iterator[Violation]:
    room = course.taxi.battery - visit.charge_on_arrival
    if visit.kind != "station":
        excess, cause = abs(visit.charged), "which is no station"
    elif visit.charged < -TOLERANCE:
        excess, cause = -visit.charged, "but a battery gives nothing back"
    elif visit.charged > room:
        excess, cause = visit.charged - room, f"where its battery has room for {room:.6g}"
    else:
        excess, cause = (room - visit.charged) * fills, f"where a full recharge is {room:.6g}"
    if excess > TOLERANCE:
        yield Violation("charge", number, visit.stop, excess, f"takes {visit.charged:.6g} kWh at {visit.stop}, {cause}")
