"""The rules that only a route with its own times and charges can break. The checker's own schedules keep them."""

from collections.abc import Iterator
from itertools import pairwise

from etaxi_core.checker.course import Course
from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.verdict import Violation
from etaxi_core.instance import Instance
from etaxi_core.limits import TOLERANCE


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
