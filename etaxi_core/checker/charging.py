"""How much to take at each station under partial recharge, where all charge at one steady rate."""

from itertools import pairwise

from etaxi_core.checker.course import Course, Step


def partial_amounts(course: Course, overdraft: float) -> list[float]:
    """The kWh to take at each step. If any amounts make the route feasible, these do, and none end it sooner.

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
    to_go = sum(step.kwh for step in steps) + max(taxi.reserve, steps[-1].least_charge)
    for index, step in enumerate(steps):
        time = max(time + step.minutes, step.earliest) + step.service
        charge -= step.kwh
        to_go -= step.kwh
        if step.kind == "station":
            leg = steps[index + 1 : leg_end[index] + 1]
            least = max(taxi.reserve, leg[-1].least_charge)
            needed = max(0.0, sum(ahead.kwh for ahead in leg) + least - charge - overdraft)
            spare = float("inf")
            if taxi.charge_time:
                spare = _free_minutes(leg, time + taxi.charge_time * needed, overdraft) / taxi.charge_time
            amounts[index] = max(0.0, min(needed + spare, taxi.battery - charge, to_go - charge))
            charge += amounts[index]
            time += taxi.charge_time * amounts[index]
    return amounts


def _free_minutes(leg: list[Step], time: float, overdraft: float) -> float:
    """How much later than `time` the leg can begin, with no stop late and its last start unchanged."""
    waited, free = 0.0, float("inf")
    for step in leg:
        start = max(time + step.minutes, step.earliest)
        waited += start - (time + step.minutes)
        free = min(free, waited + max(0.0, step.latest + overdraft - start))
        time = start + step.service
    return min(free, waited)
