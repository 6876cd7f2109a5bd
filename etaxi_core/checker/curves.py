"""Charging along curves, and the amounts that end a route soonest.

The least time is not convex in the amounts, since a kWh taken early makes a later charge start higher on its curve.
So a *profile* is carried along the route: for each charge that the taxi can have, the earliest time at which it can
have it. It is piecewise linear and never falls (Froger, Mendoza, Jabali and Laporte, 2019). A walk back from the end
then finds the charge with which to reach each station.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

from etaxi_core.checker.course import Course, Step
from etaxi_core.instance import Curve
from etaxi_core.limits import ROUNDING

Point = tuple[float, float]
"""(kWh, minutes)."""


def charge_minutes(curve: Curve, before: float, after: float) -> float:
    """The minutes from one charge to another. Below zero, where only an invalid route goes, the first piece goes on."""
    return _minutes_at(curve, after) - _minutes_at(curve, before)


def curved_amounts(course: Course, overdraft: float) -> list[float]:
    """The kWh to take at each step. If any amounts make the route feasible, these do, and none end it sooner.

    They add up to no more than the route needs.
    They may plan on running `overdraft` kWh short and `overdraft` minutes late.
    """
    steps, charge = course.steps, course.shift.start_charge
    targets, amounts = _targets(course, overdraft), []
    for index, step in enumerate(steps):
        charge -= step.kwh
        amounts.append(max(0.0, targets[index] - charge) if index in targets else 0.0)
        charge += amounts[-1]
    return amounts


def _targets(course: Course, overdraft: float) -> dict[int, float]:
    """The charge with which to leave each station, by the index of its step."""
    steps, battery = course.steps, course.taxi.battery
    cuts = [-1, *(index for index, step in enumerate(steps) if step.curve), len(steps) - 1]
    profile, stations = [(course.shift.start_charge, course.shift.leaves)], []
    for index, leg_end in pairwise(cuts):
        leg = steps[index + 1 : leg_end + 1]
        kwh = sum(step.kwh for step in leg)
        if index >= 0 and (curve := steps[index].curve):
            head_starts = _head_starts(profile, curve)
            stations.append((index, head_starts, kwh))
            profile = _charged(head_starts, curve, battery)
            profile = profile[-1:] if steps[index].swap else profile
        # The battery comes first: where it and a window cannot both hold, the route is late.
        profile = _from(profile, kwh + leg[-1].least_charge - overdraft)
        for step in leg:
            profile = _served(profile, step, overdraft)
        profile = [(charge - kwh, time) for charge, time in profile]
    charge, targets = profile[0][0], {}
    for index, head_starts, kwh in reversed(stations):
        targets[index] = min(charge + kwh, battery)
        charge = _best_arrival(head_starts, targets[index])
    return targets


def _served(profile: list[Point], step: Step, overdraft: float) -> list[Point]:
    """The profile after the step's drive, wait and service. Its kWh are left as they were at the leg's start."""
    profile = [(charge, time + step.minutes) for charge, time in profile]
    if profile[0][1] < step.earliest:
        waiting = _until(profile, step.earliest)
        most = waiting[-1][0]
        flat = [(charge, step.earliest) for charge in sorted({profile[0][0], most})]
        profile = flat + [point for point in profile if point[0] > most]
    profile = _until(profile, max(step.latest + overdraft, profile[0][1]))
    return [(charge, time + step.service) for charge, time in profile]


def _until(profile: list[Point], deadline: float) -> list[Point]:
    """The part up to a time, which its first point keeps. A flat piece is not lost to rounding."""
    for index, (charge, time) in enumerate(profile):
        if time > deadline + ROUNDING:
            charge_before, time_before = profile[index - 1]
            most = charge_before + (charge - charge_before) * (deadline - time_before) / (time - time_before)
            return profile[:index] + [(most, deadline)] * (most > charge_before)
    return profile


def _from(profile: list[Point], least: float) -> list[Point]:
    """The part with at least this charge, or else the point with the most."""
    if least <= profile[0][0]:
        return profile
    rest = [point for point in profile if point[0] > least]
    return [(least, _minutes_at(profile, least)), *rest] if rest else profile[-1:]


def _head_starts(profile: list[Point], curve: Curve) -> list[Point]:
    """For each charge on arrival, when charging from empty would have had to start to reach it at the same time."""
    corners = [(kwh, _minutes_at(profile, kwh)) for kwh, _ in curve if profile[0][0] < kwh < profile[-1][0]]
    return [(kwh, time - _minutes_at(curve, kwh)) for kwh, time in sorted(dict(corners + profile).items())]


def _charged(head_starts: list[Point], curve: Curve, battery: float) -> list[Point]:
    """The profile on leaving. Each charge is reached from the best head start at or below it."""
    best = head_starts[:1]
    for (kwh_before, before), (kwh, time) in pairwise(head_starts):
        if time < (least := best[-1][1]):
            crossing = kwh_before + (kwh - kwh_before) * (before - least) / (before - time)
            best += [(crossing, least)] * (best[-1][0] < crossing < kwh) + [(kwh, time)]
    if best[-1][0] < battery:
        best.append((battery, best[-1][1]))
    corners = [(kwh, _minutes_at(best, kwh)) for kwh, _ in curve if best[0][0] < kwh < battery]
    return [(kwh, time + _minutes_at(curve, kwh)) for kwh, time in sorted(dict(corners + best).items())]


def _best_arrival(head_starts: list[Point], target: float) -> float:
    """The charge on arrival from which `target` is reached soonest. Of equals it takes the least."""
    choices = head_starts[: max(1, bisect_right(head_starts, target, key=lambda point: point[0]))]
    if choices[-1][0] < target < head_starts[-1][0]:
        choices.append((target, _minutes_at(head_starts, target)))
    return min(choices, key=lambda point: point[1])[0]


def _minutes_at(points: Sequence[Point], kwh: float) -> float:
    """The value of a piecewise linear function of at least two points. Its first and last pieces go on for ever."""
    index = bisect_left(points, kwh, 1, len(points) - 1, key=lambda point: point[0])
    (kwh_before, before), (kwh_after, after) = points[index - 1], points[index]
    return before + (after - before) * (kwh - kwh_before) / (kwh_after - kwh_before)
