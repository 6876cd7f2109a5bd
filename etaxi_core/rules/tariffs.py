"""What a kWh costs beyond its station's lowest price, by the moment at which it flows.

Each piece of a curve flows at one rate. Once the cuts say in which periods it begins and ends, its cost is linear.
Until then it pays the lowest price that it could.
"""

import math
from typing import NamedTuple

from etaxi_core.jit import inline, kernel
from etaxi_core.limits import INSTANT, ROUNDING
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.cuts import add_cut, span_of_instant
from etaxi_core.rules.energy import curve_at, level_of
from etaxi_core.rules.moments import is_visit
from etaxi_core.rules.records import NONE, TaxiRecord
from etaxi_core.rules.scratch import PERIOD
from etaxi_core.rules.simplex import SMALL

DAY = 1440.0
_LAST_CALL = 2 * INSTANT
"""A charge that takes no time comes this long before a new price, if it is to pay the old one."""


class Period(NamedTuple):
    begins: float
    ends: float
    price: float


class Bill(NamedTuple):
    """Of a piece, by its kWh and by the minute at which it begins."""

    per_kwh: float
    per_minute: float
    fixed: float


@kernel
def _period_at(s: NetworkArrays, station: int, time: float) -> Period:
    first, midnight = s.terms[station].first_period, DAY * math.floor(time / DAY)
    row, last = first, first + s.terms[station].periods - 1
    while row < last and midnight + s.tariffs[row + 1, 0] <= time:
        row += 1
    ends = midnight + (s.tariffs[row + 1, 0] if row < last else DAY)
    return Period(midnight + s.tariffs[row, 0], max(ends, time + abs(time) * 1e-15), s.tariffs[row, 1])


@kernel
def _mean_price(s: NetworkArrays, station: int, start: float, minutes: float) -> float:
    if minutes <= ROUNDING:
        return _period_at(s, station, start + INSTANT).price
    days = math.floor(minutes / DAY)
    daily = days * _summed(s, station, 0.0, DAY) if days else 0.0
    return (daily + _summed(s, station, start, start + (minutes - days * DAY))) / minutes


@kernel
def _summed(s: NetworkArrays, station: int, time: float, end: float) -> float:
    total = 0.0
    while time < end:
        period = _period_at(s, station, time)
        time, total = period.ends, total + period.price * (min(period.ends, end) - time)
    return total


@kernel
def _bill(s: NetworkArrays, index: int, piece: int, pace: float) -> Bill:
    moment = s.moments[index]
    station, margin = moment.node, _LAST_CALL * (pace == 0)
    soonest, latest = span_of_instant(s, index, _beginning(s, index, piece))
    done, last = span_of_instant(s, index, piece) if pace else (soonest, latest)
    first, final = _period_at(s, station, soonest), _period_at(s, station, done)
    if last <= first.ends - margin:
        return Bill(first.price, 0.0, 0.0)
    if pace and latest <= first.ends and last <= final.ends:
        between = final.begins - first.ends
        fixed = _mean_price(s, station, first.ends, between) * between
        fixed += first.price * first.ends - final.price * final.begins
        return Bill(final.price, (final.price - first.price) / pace, fixed / pace)
    return Bill(_least_price(s, station, soonest, last + margin), 0.0, 0.0)


@kernel
def _least_price(s: NetworkArrays, station: int, start: float, end: float) -> float:
    period = _period_at(s, station, start)
    least = period.price
    while period.ends < end and least > 0:
        period = _period_at(s, station, period.ends)
        least = min(least, period.price)
    return least


@inline
def _beginning(s: NetworkArrays, index: int, piece: int) -> int:
    return piece - 1 if piece > s.moments[index].first_piece else 0


@kernel
def pay(s: NetworkArrays, taxi: TaxiRecord, index: int) -> None:
    """Add the costs of a visit whose columns have been written."""
    moment, sheet = s.moments[index], s.sheet
    if s.terms[moment.node].is_swap:
        price = _bill(s, index, moment.first_piece, 0.0).per_kwh
        sheet.cost += price * (level_of(taxi, taxi.cells.capacity) - moment.level)
        for column in range(moment.first_energy, moment.first_charge):
            s.columns[column].cost -= price * s.columns[column].kwh
    for column in range(moment.first_charge, moment.end):
        bill = _bill(s, index, moment.first_piece + column - moment.first_charge, s.columns[column].minutes)
        s.columns[column].cost += bill.per_kwh
        sheet.cost += bill.fixed + bill.per_minute * (moment.soonest + moment.service)
        if moment.delay != NONE:
            s.columns[moment.delay].cost += bill.per_minute
        for earlier in range(moment.first_charge, column):
            s.columns[earlier].cost += bill.per_minute * s.columns[earlier].minutes


@kernel
def unpaid(s: NetworkArrays, taxi: TaxiRecord, index: int, level: float) -> float:
    """What the visit of the solution truly costs, less what the programme has paid. It begins at `level`."""
    moment = s.moments[index]
    station, time, kwh = moment.node, moment.tried.start + moment.service, moment.tried.kwh
    curve, total = curve_at(s, taxi, station), 0.0
    for piece in range(1, len(curve)):
        foot, top = curve[piece - 1, 0], curve[piece, 0]
        amount = min(top, level + kwh) - max(foot, level)
        if amount > 0:
            minutes = amount * (curve[piece, 1] - curve[piece - 1, 1]) / (top - foot)
            total, time = total + amount * _mean_price(s, station, time, minutes), time + minutes
    return total - _paid(s, index, False)


@inline
def cut_at_a_price(s: NetworkArrays) -> bool:
    cuts = s.sheet.cuts
    for index in range(s.sheet.moments):
        if s.sheet.cuts == cuts and is_visit(s, s.moments[index]) and s.terms[s.moments[index].node].periods:
            _paid(s, index, True)
    return s.sheet.cuts > cuts


@kernel
def _paid(s: NetworkArrays, index: int, may_cut: bool) -> float:
    """For a visit of the solution. It may cut at the first piece that pays too little."""
    moment = s.moments[index]
    time, total, is_swap = moment.tried.start + moment.service, 0.0, s.terms[moment.node].is_swap
    for column in range(moment.first_charge, moment.end + is_swap):
        piece = moment.first_piece + column - moment.first_charge
        pace, kwh = (0.0, moment.tried.kwh) if is_swap else (s.columns[column].minutes, s.solution[column])
        bill = _bill(s, index, piece, pace)
        paid = bill.per_kwh * kwh + bill.per_minute * time + bill.fixed
        if may_cut and kwh * _mean_price(s, moment.node, time, pace * kwh) > paid + SMALL * (1 + paid):
            is_cut = _cut(s, index, _beginning(s, index, piece), time, _LAST_CALL * (pace == 0), True)
            may_cut = not (is_cut or (pace > 0 and _cut(s, index, piece, time + pace * kwh, 0.0, False)))
        time, total = time + pace * kwh, total + paid
    return total


@kernel
def _cut(s: NetworkArrays, index: int, instant: int, time: float, margin: float, is_beginning: bool) -> bool:
    """Where the price changes near an instant that is now at `time`, unless it is in one period anyway."""
    station = s.moments[index].node
    (low, high), period = span_of_instant(s, index, instant), _period_at(s, station, time)
    near, far = (period.ends, period.begins) if is_beginning else (period.begins, period.ends)
    for change in (near, far, _period_at(s, station, low).ends):
        if low < change and change - margin < high:
            later = _least_price(s, station, change, high + margin)
            is_cheaper_after = later < _least_price(s, station, low, change)
            add_cut(s, PERIOD, index, instant, change - margin, change, is_cheaper_after)
            return True
    return False
