"""Which schedule a route gets: a quick one wherever that is sure to be the best, and else the one from its `Sheet`.

A schedule decides what energy costs, the detours, the duration and the lateness. A quick schedule is the best if it
reaches the least that each of them can be on its own.
"""

import math
from collections.abc import Iterator

from etaxi_core.checker.charging import cheapest_amounts, on_battery_alone
from etaxi_core.checker.course import Course
from etaxi_core.checker.leaving import best_leavings, duration, postponed, takes_charge
from etaxi_core.checker.prices import fuel_surcharge, price, surcharges
from etaxi_core.checker.programme import best_schedule
from etaxi_core.checker.schedule import Schedule, follow, hurry
from etaxi_core.instance import Instance
from etaxi_core.instance.parts import copied
from etaxi_core.limits import ROUNDING, TOLERANCE

OVERDRAFTS = (0.0, TOLERANCE * (1 - 1e-4))
"""By how much a schedule may plan to pass each limit: not at all, and failing that, by nearly all of the tolerance."""


def schedules_to_try(instance: Instance, course: Course, overdraft: float) -> Iterator[Schedule]:
    """The first of them that is valid is the best. None is valid only if no schedule is."""
    is_open = _amounts_matter(instance, course)
    for quick in _cheapest(instance, course, overdraft) if is_open else [follow(course, instance.recharge, overdraft)]:
        is_open |= course.taxi.max_duration is not None and takes_charge(instance, course, quick)
        for visits in best_leavings(instance, course, quick, overdraft):
            if _is_least_late(instance, course, visits):
                yield visits
            else:
                is_open = True
    if is_open and (best := best_schedule(instance, course, overdraft)):
        yield best


def schedule_to_blame(instance: Instance, course: Course) -> Schedule:
    """For a route with no valid schedule. If it is too long, this is its shortest, which shows the true excess."""
    usual = follow(course, instance.recharge)
    if course.has_tank and instance.recharge == "partial":
        bare = _without_charging(course, 0.0)
        usual = bare if bare[-1].charge_on_arrival > course.steps[-1].least_charge - TOLERANCE else usual
    if course.taxi.max_duration is None or duration(usual) <= course.taxi.max_duration:
        return usual
    steps = [step._replace(late_cost=0.0) for step in course.steps]
    free = course._replace(taxi=copied(course.taxi, max_duration=math.inf), steps=steps)
    shortest = takes_charge(instance, course, usual) and best_schedule(copied(instance, objective="time"), free, 0.0)
    return shortest or postponed(course, usual, 0.0)


def _amounts_matter(instance: Instance, course: Course) -> bool:
    """Whether there are amounts to choose, and more than their time to choose them by."""
    if instance.recharge == "full" or not (course.has_tank or instance.uses("price")):
        return False
    has_choice = any(step.kind == "station" and not step.swap for step in course.steps)
    return has_choice and (course.has_tank or any(surcharges(instance, course)))


def _cheapest(instance: Instance, course: Course, overdraft: float) -> Iterator[Schedule]:
    """Quick schedules whose energy costs the least. None is known where fuel is cheaper than only some stations."""
    rates = surcharges(instance, course)
    if course.has_tank:
        fuel = fuel_surcharge(instance, course.taxi)
        swaps = [rate for rate, step in zip(rates, course.steps, strict=True) if step.swap]
        plugs = [r for r, step in zip(rates, course.steps, strict=True) if step.kind == "station" and not step.swap]
        # A kWh that is taken replaces one of fuel or of a swap, or else is left over.
        if min(plugs) >= max(0.0, fuel, *swaps):
            yield _without_charging(course, overdraft)
        if fuel < max(rates) or price(instance, minutes=1.0):
            return

    def paid(visits: Schedule) -> float:
        return sum(rate * visit.charged for rate, visit in zip(rates, visits[1:], strict=True))

    cheapest = follow(course, "partial", overdraft, cheapest_amounts(on_battery_alone(course)))
    if paid(usual := follow(course, "partial", overdraft)) <= paid(cheapest) + ROUNDING:
        yield usual
    yield cheapest


def _without_charging(course: Course, overdraft: float) -> Schedule:
    return follow(course, "partial", overdraft, [0.0] * len(course.steps))


def _is_least_late(instance: Instance, course: Course, visits: Schedule) -> bool:
    """Whether lateness costs no more than if the taxi waited for nothing but openings, and charged only as it must."""
    if not instance.uses("late_cost") or not (cost := late_cost(course, visits)):
        return True
    amounts = None if instance.recharge == "full" else [0.0] * len(course.steps)
    return cost <= late_cost(course, hurry(course, amounts, [step.earliest for step in course.steps])) + ROUNDING


def late_cost(course: Course, visits: Schedule) -> float:
    return sum(step.late_cost * visit.minutes_late for step, visit in zip(course.steps, visits[1:], strict=False))
