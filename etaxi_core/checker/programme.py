"""The best schedule of one route, from its `Sheet`. It takes milliseconds, so it is for what quick ones cannot settle.

Time along a curve is not convex in the charge on arrival, and nor is the rule that the battery is used before the tank.
So the search splits that charge's span at the curve's bends and at the reserve, cheapest sheet first, until a solution
allows the true time for each charge and burns no fuel too soon. SciPy's MILP solver could do this, but it errs by more
than the limits' tolerance, and writes to standard output.
"""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

from etaxi_core.checker.course import Course
from etaxi_core.checker.curves import charge_minutes
from etaxi_core.checker.linear import LP_TOLERANCE, total
from etaxi_core.checker.schedule import Visit, drive
from etaxi_core.checker.sheet import Sheet, Spans, widest_spans
from etaxi_core.errors import SolverError
from etaxi_core.instance import Instance

_DIGITS = 9
"""Sheets whose costs agree to this many decimals are equals, of which the newest is split first."""


def best_schedule(instance: Instance, course: Course, overdraft: float) -> tuple[Visit, ...] | None:
    """The visits of the best schedule that passes no limit by more than `overdraft`, or None if there is none."""
    parts = [widest_spans(course, overdraft)]
    queue: list[tuple[float, int, Sheet, list[float]]] = []
    order = count(0, -1)
    while parts:
        for sheet in (Sheet(instance, course, overdraft, spans) for spans in parts):
            if values := sheet.minimise(sheet.cost):
                heapq.heappush(queue, (round(total(sheet.cost, values), _DIGITS), next(order), sheet, values))
        if not queue:
            return None
        _, _, sheet, best = heapq.heappop(queue)
        parts = _split(sheet, best)
    return _visits(sheet, _tidied(sheet, best))


def _bends(sheet: Sheet, index: int) -> Iterator[float]:
    low, high = sheet.charges(index)
    yield from (kwh for kwh, _ in (sheet.course.steps[index].curve or ())[1:] if low < kwh < high)
    if sheet.spans[index][0] < low < high:
        yield low  # The reserve, where the tank takes over.


def _split(sheet: Sheet, values: list[float]) -> list[Spans]:
    """The two halves of the span where the solution is furthest from the truth, or none if it is true everywhere."""
    worst, parts = LP_TOLERANCE, list[Spans]()
    for index, (low, high) in sheet.spans.items():
        left, taken, minutes = (values[column[index]] for column in (sheet.left, sheet.taken, sheet.charging))
        errors, reserve = [], sheet.course.taxi.reserve
        if index in sheet.burnt and low < reserve < high:
            errors.append((min(values[sheet.burnt[index]], left - reserve), reserve))
        if (curve := sheet.course.steps[index].curve) and (bends := list(_bends(sheet, index))):
            nearest = min((abs(kwh - left), kwh) for kwh in bends)[1]
            errors.append((charge_minutes(curve, left, left + taken) - minutes, nearest))
        for error, bend in errors:
            if error > worst:
                worst, parts = error, [{**sheet.spans, index: span} for span in ((bend, high), (low, bend))]
    return parts


def _tidied(sheet: Sheet, values: list[float]) -> list[float]:
    """At the same cost: short, with short rides, and then early, with no needless charge."""
    pieces = {}
    for index, (low, high) in sheet.spans.items():
        left, bends = total(sheet.level(index), values), list(_bends(sheet, index))
        pieces[index] = max([low, *(q for q in bends if q < left)]), min([high, *(q for q in bends if q >= left)])
    sheet = Sheet(sheet.instance, sheet.course, sheet.overdraft, pieces)
    reached = sheet.cost
    for goal in ({sheet.duration: 1.0, sheet.riding: 1.0}, dict.fromkeys((*sheet.starts, *sheet.taken), 1.0)):
        sheet.at_most(total(reached, values), reached)
        # Rounding can leave no room at exactly that cost, and the values so far are as good.
        with suppress(SolverError):
            values = sheet.minimise(goal) or values
        reached = goal
    return values


def _visits(sheet: Sheet, values: list[float]) -> tuple[Visit, ...]:
    course, zero = sheet.course, sheet.zero

    def choose(index: int, arrival: float, _: float) -> tuple[float, float, None]:
        start = max(arrival, course.steps[index].earliest, zero + values[sheet.starts[index]])
        return start, max(0.0, values[sheet.taken[index]]), None

    return drive(course, max(course.shift.leaves, zero + values[sheet.leaves]), choose)
