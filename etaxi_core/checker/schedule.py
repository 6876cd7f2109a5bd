"""Drive one route, stop by stop, in plain Python. The checker judges the schedule that comes out."""

from dataclasses import dataclass

from etaxi_core.checker.charging import partial_amounts
from etaxi_core.checker.course import OPEN_END, Course, lay_out
from etaxi_core.instance import Instance
from etaxi_core.plan import Route


@dataclass(frozen=True)
class Visit:
    """One stop. `km` and `kwh` are those of the arc that leads to it; `load` is on leaving."""

    stop: str
    kind: str
    arrival: float
    start: float
    departure: float
    earliest: float
    latest: float
    load: float
    charge_on_arrival: float
    charged: float
    km: float
    kwh: float


def drive(instance: Instance, route: Route, overdraft: float = 0.0) -> tuple[Visit, ...]:
    """The route's schedule, from its start to its end. The route ends at the last visit's `departure`.

    Under partial recharge it may plan on running `overdraft` kWh short and `overdraft` minutes late.
    """
    return without_open_end(follow(lay_out(instance, route.completed(instance)), instance.recharge, overdraft))


def follow(course: Course, recharge: str, overdraft: float = 0.0) -> tuple[Visit, ...]:
    """A visit for the start, and then one for each step."""
    shift, taxi = course.shift, course.taxi
    amounts = partial_amounts(course, overdraft) if recharge == "partial" else None
    time, charge = shift.leaves, shift.start_charge
    visits = [Visit(course.start, "depot", time, time, time, time, shift.latest, course.load, charge, 0, 0, 0)]
    for index, step in enumerate(course.steps):
        arrival = time + step.minutes
        start = max(arrival, step.earliest)
        charge -= step.kwh
        charged = 0.0
        if step.kind == "station":
            charged = taxi.battery - charge if amounts is None else amounts[index]
        time = start + step.service + taxi.charge_time * charged
        times = (arrival, start, time, step.earliest, step.latest)
        visits.append(Visit(step.stop, step.kind, *times, step.load, charge, charged, step.km, step.kwh))
        charge += charged
    return tuple(visits)


def without_open_end(visits: tuple[Visit, ...]) -> tuple[Visit, ...]:
    """The visits that people see. An open end is no place."""
    return visits[:-1] if visits[-1].kind == OPEN_END else visits
