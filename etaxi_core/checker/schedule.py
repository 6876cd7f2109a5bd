"""Drive one route, stop by stop, in plain Python. The checker judges the schedule that comes out."""

import math
from dataclasses import dataclass

from etaxi_core.checker.charging import partial_amounts
from etaxi_core.checker.course import OPEN_END, Course, lay_out
from etaxi_core.checker.curves import charge_minutes, curved_amounts
from etaxi_core.checker.waiting import with_best_waits
from etaxi_core.instance import Instance
from etaxi_core.plan import Route


@dataclass(frozen=True)
class Visit:
    """One stop. `km` and `kwh` are those of the arc that leads to it; `load` and `passengers` are on leaving.

    `node` is its number in `Instance.nodes`, which tells a ride's two ends apart.
    `ride_time` and `detour` are the minutes of the ride that ends here, and zero at any stop but a drop-off.
    `charge_minutes` is the time that the `charged` kWh take.
    """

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
    node: int = 0
    passengers: int = 0
    ride_time: float = 0.0
    detour: float = 0.0
    charge_minutes: float = 0.0


def drive(instance: Instance, route: Route, overdraft: float = 0.0) -> tuple[Visit, ...]:
    """The route's schedule, from its start to its end. The route ends at the last visit's `departure`.

    Where it has a choice, it may plan on running `overdraft` kWh short and `overdraft` minutes late.
    """
    return without_open_end(follow(lay_out(instance, route.completed(instance)), instance.recharge, overdraft))


def follow(course: Course, recharge: str, overdraft: float = 0.0) -> tuple[Visit, ...]:
    """A visit for the start, and then one for each step."""
    shift, taxi, planned = course.shift, course.taxi, with_best_waits(course, overdraft)
    amounts = _amounts(planned, overdraft) if recharge == "partial" else None
    time, charge = shift.leaves, shift.start_charge
    visits = [
        Visit(course.start, "depot", time, time, time, time, shift.latest, course.load, charge, 0, 0, 0, shift.start)
    ]
    dropped = {carriage.dropoff: carriage for carriage in course.carriages}
    for index, (step, held) in enumerate(zip(course.steps, planned.steps, strict=True)):
        arrival = time + step.minutes
        start = max(arrival, held.earliest)
        charge -= step.kwh
        charged = minutes = ride_time = detour = 0.0
        if step.kind == "station":
            charged = max(0.0, taxi.battery - charge) if amounts is None else amounts[index]
            minutes = charge_minutes(step.curve, charge, charge + charged) if step.curve else taxi.charge_time * charged
        elif carriage := dropped.get(index):
            ride_time = start - visits[carriage.pickup + 1].departure
            detour = ride_time - carriage.direct_minutes if carriage.direct_minutes < math.inf else 0.0
        time = start + step.service + minutes
        times = (arrival, start, time, step.earliest, step.latest)
        driven = (step.load, charge, charged, step.km, step.kwh)
        rides = (step.passengers, ride_time, detour)
        visits.append(Visit(step.stop, step.kind, *times, *driven, step.node, *rides, minutes))
        charge += charged
    return tuple(visits)


def _amounts(course: Course, overdraft: float) -> list[float]:
    has_curves = any(step.curve for step in course.steps)
    return (curved_amounts if has_curves else partial_amounts)(course, overdraft)


def without_open_end(visits: tuple[Visit, ...]) -> tuple[Visit, ...]:
    """The visits that people see. An open end is no place."""
    return visits[:-1] if visits[-1].kind == OPEN_END else visits
