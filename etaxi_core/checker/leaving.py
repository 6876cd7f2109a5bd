"""When a route with a `max_duration` should leave.

Where the amounts of charge are fixed, it is shortest if it leaves as late as its windows allow. Where they are not,
leaving earlier can be better: there may then be time for more charge at a fast station, and less at a slow one later.
"""

import math
from collections.abc import Iterator

from etaxi_core.checker.course import Course
from etaxi_core.checker.prices import price
from etaxi_core.checker.schedule import Schedule, drive, follow
from etaxi_core.instance import Instance
from etaxi_core.limits import ROUNDING


def duration(visits: Schedule) -> float:
    """The minutes from leaving to the end."""
    return visits[-1].departure - visits[0].departure


def best_leavings(instance: Instance, course: Course, visits: Schedule, overdraft: float) -> Iterator[Schedule]:
    """These visits, leaving at once or late. Where time has a price, only if no other amounts are quicker."""
    if course.taxi.max_duration is None:
        yield visits
        return
    late = postponed(course, visits, overdraft)
    if not price(instance, minutes=1.0):
        yield from (visits, late)
    elif not takes_charge(instance, course, visits) or duration(late) <= _least_duration(course) + ROUNDING:
        yield late


def takes_charge(instance: Instance, course: Course, visits: Schedule) -> bool:
    """Whether it takes an amount of its own choosing."""
    amounts = (visit.charged for step, visit in zip(course.steps, visits[1:], strict=True) if not step.swap)
    return instance.recharge == "partial" and any(amounts)


def postponed(course: Course, visits: Schedule, overdraft: float) -> Schedule:
    """The same amounts, with as much of the waiting done before leaving as makes no stop late. No ride grows longer."""
    waited, most = 0.0, math.inf
    for visit in visits[1:]:
        waited += visit.start - visit.arrival
        most = min(most, waited + max(0.0, visit.latest + overdraft - visit.start))

    def choose(index: int, arrival: float, _: float) -> tuple[float, float, None]:
        return max(arrival, visits[index + 1].start), visits[index + 1].charged, None

    return drive(course, visits[0].departure + min(most, waited), choose)


def _least_duration(course: Course) -> float:
    """That of the route with no windows."""
    steps = [step._replace(earliest=0.0, latest=math.inf) for step in course.steps]
    return duration(follow(course._replace(steps=steps), "partial"))
