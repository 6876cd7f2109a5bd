"""How much to take at each station under partial recharge, in one pass along the route."""

import math
from itertools import pairwise

from etaxi_core.checker.course import Course, Step


def partial_amounts(course: Course, overdraft: float) -> list[float]:
    """The kWh to take at each step. If any amounts make the route feasible, these do, and none end it sooner.

    They are for stations that all charge at one steady rate, or swap.
    Each station gives what the next leg needs, and then as much more as costs nothing: as much as
    makes no stop of the leg late and does not delay the start of service at the leg's end.
    Charge beyond that would delay that start by exactly the time it takes there, so it can wait.
    The amounts may plan on running `overdraft` kWh short and `overdraft` minutes late.
    """
    taxi, steps = course.taxi, course.steps
    amounts = [0.0] * len(steps)
    stations = [index for index, step in enumerate(steps) if step.kind == "station"]
    leg_end = dict(pairwise([*stations, len(steps) - 1]))
    time, charge = course.shift.leaves, course.shift.start_charge
    to_go = _kwh_to_go(steps)
    for index, step in enumerate(steps):
        time = max(time + step.minutes, step.earliest) + step.service
        charge -= step.kwh
        to_go -= step.kwh
        if step.swap:
            charge, to_go = taxi.battery, _kwh_to_go(steps[index + 1 :])
        elif step.kind == "station":
            leg = steps[index + 1 : leg_end[index] + 1]
            needed = max(0.0, sum(ahead.kwh for ahead in leg) + leg[-1].least_charge - charge - overdraft)
            spare = float("inf")
            if taxi.charge_time:
                spare = _free_minutes(leg, time + taxi.charge_time * needed, overdraft) / taxi.charge_time
            amounts[index] = max(0.0, min(needed + spare, taxi.battery - charge, to_go - charge))
            charge += amounts[index]
            time += taxi.charge_time * amounts[index]
    return amounts


def _kwh_to_go(steps: list[Step]) -> float:
    """The charge that it takes to reach the first swap, or else the end."""
    last = next((index for index, step in enumerate(steps) if step.swap), len(steps) - 1)
    return sum(step.kwh for step in steps[: last + 1]) + steps[last].least_charge


def _free_minutes(leg: list[Step], time: float, overdraft: float) -> float:
    """How much later than `time` the leg can begin, with no stop late and its last start unchanged."""
    waited, free = 0.0, float("inf")
    for step in leg:
        start = max(time + step.minutes, step.earliest)
        waited += start - (time + step.minutes)
        free = min(free, waited + max(0.0, step.latest + overdraft - start))
        time = start + step.service
    return min(free, waited)


def cheapest_amounts(course: Course) -> list[float]:
    """The kWh to take at each step that cost the least at the stations' prices, however long they take."""
    battery, charge, amounts = course.taxi.battery, course.shift.start_charge, []
    for index, step in enumerate(course.steps):
        charge -= step.kwh
        wanted = _kwh_worth_having(step, course.steps[index + 1 :]) if step.kind == "station" else charge
        amounts.append(max(0.0, min(wanted, battery) - charge))
        charge += amounts[-1]
    return amounts


def _kwh_worth_having(station: Step, rest: list[Step]) -> float:
    """Enough to reach the next place where a kWh is no dearer. The end is one that credits it at no surcharge."""
    kwh = 0.0
    for step in () if station.swap else rest:
        kwh += step.kwh
        if (step.kind == "station" or step is rest[-1]) and step.surcharge <= station.surcharge:
            return kwh + step.least_charge
        if step.swap:
            break
    return math.inf


def on_battery_alone(course: Course) -> Course:
    """The course without the kWh that must come from the tank, even if the taxi fills up at every station."""
    if not course.has_tank:
        return course
    taxi, steps = course.taxi, []
    usable = course.shift.start_charge - taxi.reserve
    for step in course.steps:
        steps.append(step._replace(kwh=min(step.kwh, usable)))
        usable = taxi.battery - taxi.reserve if step.kind == "station" else usable - steps[-1].kwh
    return course._replace(steps=steps)
