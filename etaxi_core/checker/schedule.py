"""Drive one route, stop by stop, in plain Python. The checker judges the schedule that comes out."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from etaxi_core.checker.charging import on_battery_alone, partial_amounts
from etaxi_core.checker.course import OPEN_END, Course
from etaxi_core.checker.curves import charge_minutes, curved_amounts
from etaxi_core.checker.waiting import with_best_waits
from etaxi_core.plan import Route

_Choice = tuple[float, float, float | None]
"""When service starts at a stop, the kWh taken there, and when the taxi drives on; None is as soon as it can."""


# It is not frozen, since making frozen ones would take a sixth of a check's time.
@dataclass(unsafe_hash=True)
class Visit:
    """One stop. `km` and `kwh` are those of the arc that leads to it; `load`, `volume` and `passengers` are on leaving.

    `node` is its number in `Instance.nodes`, which tells a ride's two ends apart.
    `ride_time` and `detour` are the minutes of the ride that ends here, and zero at any stop but a drop-off.
    `charge_minutes` is the time that the `charged` kWh take, and `finish` is when service and charging are over.
    `departure` is later than that only in a timed plan, or where a route with a `max_duration` leaves late.
    `minutes_late` are those by which `start` is after the stop's `due`.
    `fuel_kwh` is the part of `kwh` for which `litres` of fuel stand in.
    At a station, `price` is the mean that a kWh from the grid costs while it charges, and `plug_wait` is the minutes
    that it waits while every plug is taken.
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
    finish: float = 0.0
    volume: float = 0.0
    minutes_late: float = 0.0
    fuel_kwh: float = 0.0
    litres: float = 0.0
    price: float = 0.0
    plug_wait: float = 0.0


FIGURES_OF_KEYS = {
    "volume": "volume",
    "minutes_late": "due",
    "fuel_kwh": "fuel_per_kwh",
    "litres": "fuel_per_kwh",
    "price": "tariff",
    "plug_wait": "plugs",
}
"""The figures of a visit that are shown only where the instance uses a key."""
Schedule = tuple[Visit, ...]
"""A visit for the start, and then one for each step."""


def follow(course: Course, recharge: str, overdraft: float = 0.0, amounts: list[float] | None = None) -> Schedule:
    """The usual schedule. It burns the least fuel, has the least detours and ends soonest, whatever the prices.

    Where it has a choice, it may plan on running `overdraft` kWh short and `overdraft` minutes late.
    Any `amounts` are taken in place of the usual ones.
    """
    planned = with_best_waits(course, overdraft)
    if amounts is None and recharge == "partial":
        amounts = _amounts(on_battery_alone(planned), overdraft)
    return hurry(course, amounts, [step.earliest for step in planned.steps])


def hurry(course: Course, amounts: list[float] | None, openings: list[float]) -> Schedule:
    """Serve each step as soon as its opening allows. With no `amounts`, and at a swap, the battery is filled."""

    def choose(index: int, arrival: float, charge: float) -> _Choice:
        step, charged = course.steps[index], 0.0
        if step.kind == "station":
            charged = max(0.0, course.taxi.battery - charge) if amounts is None or step.swap else amounts[index]
        return max(arrival, openings[index]), charged, None

    return drive(course, course.shift.leaves, choose)


def follow_given(course: Course, route: Route) -> tuple[Visit, ...]:
    """The same visits at the times and charges of a timed route, whether or not they can be kept."""
    assert route.departures is not None and route.starts is not None and route.charges is not None
    given = list(zip(route.starts, route.charges, route.departures[1:], strict=True))

    def choose(index: int, arrival: float, _: float) -> _Choice:
        return given[index] if index < len(given) else (arrival, 0.0, None)

    return drive(course, route.departures[0], choose)


def drive(course: Course, time: float, choose: Callable[[int, float, float], _Choice]) -> tuple[Visit, ...]:
    """Leave at `time`. `choose` gets each step's index, and the time and the charge on reaching it."""
    shift, charge = course.shift, course.shift.start_charge
    times = (shift.leaves, shift.leaves, time, shift.leaves, shift.latest)
    at_start = (course.load, charge, 0, 0, 0, shift.start)
    visits = [Visit(course.start, "depot", *times, *at_start, finish=shift.leaves, volume=course.volume)]
    floor = course.taxi.reserve if course.has_tank else -math.inf
    dropped = {carriage.dropoff: carriage for carriage in course.carriages}
    for index, step in enumerate(course.steps):
        arrival = time + step.minutes
        charge, fuel = charge - step.kwh, (0.0, 0.0)
        if charge < floor:
            charge, fuel = floor, (floor - charge, (floor - charge) * (course.taxi.fuel_per_kwh or 0.0))
        start, charged, departure = choose(index, arrival, charge)
        minutes = ride_time = detour = 0.0
        if step.curve:
            minutes = charge_minutes(step.curve, charge, charge + charged)
        elif step.kind == "station":
            minutes = 0.0 if step.swap else course.taxi.charge_time * charged
        elif carriage := dropped.get(index):
            ride_time = start - visits[carriage.pickup + 1].finish
            detour = ride_time - carriage.direct_minutes if carriage.direct_minutes < math.inf else 0.0
        finish = start + step.service + minutes
        time = finish if departure is None else departure
        times = (arrival, start, time, step.earliest, step.latest)
        driven = (step.load, charge, charged, step.km, step.kwh)
        rides = (step.passengers, ride_time, detour)
        others = (minutes, finish, step.volume, start - step.due if start > step.due else 0.0, *fuel)
        visits.append(Visit(step.stop, step.kind, *times, *driven, step.node, *rides, *others))
        charge += charged
    return tuple(visits)


def _amounts(course: Course, overdraft: float) -> list[float]:
    has_curves = any(step.curve for step in course.steps)
    return (curved_amounts if has_curves else partial_amounts)(course, overdraft)


def without_open_end(visits: tuple[Visit, ...]) -> tuple[Visit, ...]:
    """The visits that people see. An open end is no place."""
    return visits[:-1] if visits[-1].kind == OPEN_END else visits
