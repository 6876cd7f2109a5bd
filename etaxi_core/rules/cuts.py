"""The cuts that lead to one half of the schedules, depth first.

Instant 0 of a visit is when its charging begins, and instant p is when the battery is past piece p of its curve.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.records import UNLIMITED
from etaxi_core.rules.scratch import BEND, ORDER, PERIOD, PLUG, Moment
from etaxi_core.rules.simplex import add_row, add_term

FINISH = UNLIMITED
"""The last instant of any visit."""


@inline
def add_cut(s: NetworkArrays, kind: int, moment: int, other: int, below: float, above: float, is_above: bool) -> None:
    cut, s.sheet.cuts = s.cuts[s.sheet.cuts], s.sheet.cuts + 1
    cut.kind, cut.moment, cut.other, cut.below, cut.above = kind, moment, other, below, above
    cut.is_above, cut.is_half_done = is_above, False


@inline
def next_half(s: NetworkArrays, ceiling: float) -> bool:
    """Go on to the next half that may cost less than `ceiling`, if there is one."""
    sheet = s.sheet
    while sheet.cuts and (s.cuts[sheet.cuts - 1].is_half_done or s.cuts[sheet.cuts - 1].bound >= ceiling):
        sheet.cuts -= 1
    if sheet.cuts:
        cut = s.cuts[sheet.cuts - 1]
        cut.is_above, cut.is_half_done = not cut.is_above, True
    return sheet.cuts > 0


@inline
def apply_cuts(s: NetworkArrays) -> float:
    """Before the programme is written. Returns the last minute at which a visit opens."""
    opens = -np.inf
    for index in range(s.sheet.moments):
        moment = s.moments[index]
        moment.low = moment.opens = -np.inf
        moment.high = moment.closes = np.inf
        opens = moment.pinned_start if moment.pinned_start > opens else opens
    for index in range(s.sheet.cuts):
        cut = s.cuts[index]
        moment = s.moments[cut.moment]
        if cut.kind == BEND:
            moment.low, moment.high = (cut.above, moment.high) if cut.is_above else (moment.low, cut.below)
        elif cut.is_above and (cut.kind == PLUG or (cut.kind == PERIOD and cut.other == 0)):
            moment.opens = max(moment.opens, cut.above - moment.service * (cut.kind == PERIOD))
            opens = max(opens, moment.opens)
        elif cut.kind == PLUG:
            moment.closes = min(moment.closes, cut.below)
    return opens


@kernel
def write_cuts(s: NetworkArrays) -> None:
    """After it is written."""
    for index in range(s.sheet.cuts):
        cut = s.cuts[index]
        if cut.kind == BEND or (cut.kind == PLUG and cut.is_above):
            continue
        moment = s.moments[cut.moment]
        fixed = moment.soonest + moment.service + moment.charging
        fixed -= s.moments[cut.other].soonest if cut.kind == ORDER else 0.0
        add_row(s, cut.above - fixed if cut.is_above else -np.inf, np.inf if cut.is_above else cut.below - fixed)
        add_term(s, moment.delay, 1.0)
        for column in range(moment.first_charge, _columns_until(moment, cut.other if cut.kind == PERIOD else FINISH)):
            add_term(s, column, s.columns[column].minutes)
        if cut.kind == ORDER:
            add_term(s, s.moments[cut.other].delay, -1.0)


@inline
def _columns_until(moment: Moment, instant: int) -> int:
    return min(moment.end, moment.first_charge + 1 + instant - moment.first_piece)


@inline
def span_of_instant(s: NetworkArrays, index: int, instant: int) -> tuple[float, float]:
    """The first and the last minute at which it can be."""
    moment, following = s.moments[index], s.moments[index + 1]
    low, high = moment.soonest + moment.service, moment.last + moment.service + moment.longest * (instant > 0)
    high = min(high, moment.closes, following.latest - following.minutes)
    for number in range(s.sheet.cuts):
        cut = s.cuts[number]
        if cut.kind == PERIOD and cut.moment == index:
            low = max(low, cut.above) if cut.is_above and cut.other <= instant else low
            high = min(high, cut.below) if not cut.is_above and cut.other >= instant else high
    return low, max(low, high)
