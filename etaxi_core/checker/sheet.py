"""The rules of one route as a linear programme over all its times and amounts of charge.

Each rule is one function in `_RULES`, which adds its rows to the `Sheet`, and its share of the cost.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from etaxi_core.checker.course import Course
from etaxi_core.checker.curves import charge_minutes
from etaxi_core.checker.linear import Programme
from etaxi_core.checker.prices import fuel_surcharge, price, surcharges
from etaxi_core.instance import Instance

Spans = Mapping[int, tuple[float, float]]
"""By the index of a step, the least and the most of its *level*: the kWh on reaching it, less any from the tank since
the last station. Each step with a curve has a span. With a tank, so have each station and the end."""


class Sheet(Programme):
    """Times are minutes after `zero`, the last opening, which keeps them small. Each limit is wider by `overdraft`.

    For each step, `starts` is when its service starts, `left` the kWh on reaching it, `taken` the kWh taken there,
    and `charging` the minutes that they take. `cost` is the part of the objective that the schedule decides.
    With a tank, each step with a span has `burnt`, the kWh from the tank since the last station. At the other steps,
    `left` is then only the level.
    """

    def __init__(self, instance: Instance, course: Course, overdraft: float, spans: Spans) -> None:
        super().__init__()
        self.instance, self.course, self.overdraft, self.spans = instance, course, overdraft, spans
        self.cost: dict[int, float] = defaultdict(float)
        self.zero = max(step.earliest for step in course.steps)
        self.leaves = self.variable(course.shift.leaves - self.zero)
        self.duration, self.riding = self.variable(), self.variable()
        self.starts = [self.variable(step.earliest - self.zero) for step in course.steps]
        self.left = [self.variable(*self.charges(index)) for index in range(len(course.steps))]
        self.burnt = {index: self.variable() for index in spans if course.has_tank}
        most = [math.inf if step.kind == "station" else 0.0 for step in course.steps]
        self.taken, self.charging = ([self.variable(0.0, high) for high in most] for _ in range(2))
        for rule in _RULES:
            rule(self)

    def charges(self, index: int) -> tuple[float, float]:
        """The least and the most kWh with which a step may be reached."""
        if index not in self.spans:
            return -math.inf, math.inf
        (low, high), floor = self.spans[index], self.course.taxi.reserve if self.course.has_tank else -math.inf
        return max(low, floor), max(high, floor)

    def level(self, index: int) -> dict[int, float]:
        return {self.left[index]: 1.0} | ({self.burnt[index]: -1.0} if index in self.burnt else {})


def widest_spans(course: Course, overdraft: float) -> Spans:
    taxi, steps = course.taxi, list(enumerate(course.steps))
    if not course.has_tank:
        return {index: (step.least_charge - overdraft, taxi.battery) for index, step in steps if step.curve}
    spans, low, high = {}, course.shift.start_charge, course.shift.start_charge
    for index, step in steps:
        low, high = low - step.kwh, high - step.kwh
        if step.kind == "station" or index == len(steps) - 1:
            spans[index] = low, high
            low, high = max(low, taxi.reserve), taxi.battery
    return spans


def _windows(sheet: Sheet) -> None:
    service, busy = 0.0, {sheet.leaves: -1}
    for step, start, charging in zip(sheet.course.steps, sheet.starts, sheet.charging, strict=True):
        sheet.at_least(service + step.minutes, {start: 1} | busy)
        if step.latest < math.inf:
            sheet.at_most(step.latest - sheet.zero + sheet.overdraft, {start: 1})
        service, busy = step.service, {start: -1, charging: -1}


def _battery(sheet: Sheet) -> None:
    course, battery = sheet.course, sheet.course.taxi.battery
    given, before = course.shift.start_charge, dict[int, float]()
    for index, (step, left, taken) in enumerate(zip(course.steps, sheet.left, sheet.taken, strict=True)):
        sheet.exactly(given - step.kwh, sheet.level(index) | before)
        if not course.has_tank or index in sheet.burnt:
            sheet.at_least(step.least_charge - sheet.overdraft, {left: 1})
        if step.kind == "station":
            fills = sheet.instance.recharge == "full" or step.swap
            (sheet.exactly if fills else sheet.at_most)(battery, {left: 1, taken: 1})
        given, before = 0.0, {left: -1, taken: -1}


def _fuel(sheet: Sheet) -> None:
    """The tank gives just what the level lacks of the reserve. That is at most its chord over the level's span.

    So these rows let fuel be burnt to spare the battery where the reserve is inside the span, and are otherwise exact.
    """
    reserve = sheet.course.taxi.reserve
    for index, burnt in sheet.burnt.items():
        low, high = sheet.spans[index]
        most, least = max(0.0, reserve - low), max(0.0, reserve - high)
        slope = (most - least) / (high - low) if high > low else 0.0
        sheet.at_most(most + slope * low, {burnt: 1 - slope, sheet.left[index]: slope})
        sheet.cost[burnt] += fuel_surcharge(sheet.instance, sheet.course.taxi)


def _prices(sheet: Sheet) -> None:
    for taken, rate in zip(sheet.taken, surcharges(sheet.instance, sheet.course), strict=True):
        sheet.cost[taken] += rate


def _lateness(sheet: Sheet) -> None:
    rate = price(sheet.instance, late_cost=1.0)
    for step, start in zip(sheet.course.steps, sheet.starts, strict=True):
        if step.late_cost:
            late = sheet.variable()
            sheet.at_most(step.due - sheet.zero, {start: 1, late: -1})
            sheet.cost[late] += rate * step.late_cost


def _charging(sheet: Sheet) -> None:
    """Charging from a to b takes T(b) - T(a). Power never rises, so T is the highest of its pieces' lines.

    T(a) is at most its chord over the span of a, and the same kWh are taken soonest from the span's foot.
    So these rows ask too little time where the curve bends inside the span, and are exact where it does not.
    """
    for index, step in enumerate(sheet.course.steps):
        left, taken, minutes = sheet.left[index], sheet.taken[index], sheet.charging[index]
        if step.curve:
            low, high = sheet.charges(index)
            chord = charge_minutes(step.curve, low, high) / (high - low) if high > low else 0.0
            for (kwh, before), (next_kwh, after) in pairwise(step.curve):
                rate = (after - before) / (next_kwh - kwh)
                from_foot = charge_minutes(step.curve, low, kwh) + rate * (low - kwh)
                sheet.at_least(from_foot, {minutes: 1, taken: -rate})
                sheet.at_least(from_foot + (chord - rate) * low, {minutes: 1, taken: -rate, left: chord - rate})
        elif step.kind == "station" and not step.swap:
            sheet.at_least(0.0, {minutes: 1, taken: -sheet.course.taxi.charge_time})


def _rides(sheet: Sheet) -> None:
    riding: dict[int, float] = {}
    for ride, pickup, dropoff, _ in sheet.course.carriages:
        riding |= (own := {sheet.starts[dropoff]: 1, sheet.starts[pickup]: -1})
        if ride.max_ride_time is not None:
            sheet.at_most(ride.max_ride_time + ride.pickup.service + sheet.overdraft, own)
    sheet.exactly(0.0, {sheet.riding: -1} | riding)
    sheet.cost[sheet.riding] += price(sheet.instance, detours=1.0)


def _duration(sheet: Sheet) -> None:
    sheet.exactly(0.0, {sheet.duration: 1, sheet.starts[-1]: -1, sheet.leaves: 1})
    sheet.cost[sheet.duration] += price(sheet.instance, minutes=1.0)
    if (limit := sheet.course.taxi.max_duration) is None:
        sheet.at_most(sheet.course.shift.leaves - sheet.zero, {sheet.leaves: 1})
    elif limit < math.inf:
        sheet.at_most(limit + sheet.overdraft, {sheet.duration: 1})


_RULES = (_windows, _battery, _fuel, _prices, _lateness, _charging, _rides, _duration)
