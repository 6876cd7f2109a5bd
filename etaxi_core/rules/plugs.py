"""Each station's calendar of plugs in use, and the cuts that keep a schedule clear of it.

The calendar holds the uses of other routes. Routes that are in one programme take turns among themselves.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.cuts import add_cut
from etaxi_core.rules.moments import is_visit
from etaxi_core.rules.records import NONE, UNLIMITED
from etaxi_core.rules.scratch import ORDER, PLUG, Moment, Use

_OVERLAP = 1e-8
"""Uses that overlap by no more than this follow each other."""
NO_USE = Use(np.inf, -np.inf, 0.0)


@inline
def enter_hold(s: NetworkArrays, station: int, index: int) -> None:
    hold, first = s.holds[index], s.first_hold[station]
    hold.previous, hold.next, hold.excused, s.first_hold[station] = NONE, first, NONE, index
    if first != NONE:
        s.holds[first].previous = index


@inline
def strike_hold(s: NetworkArrays, station: int, index: int) -> None:
    hold = s.holds[index]
    if hold.next != NONE:
        s.holds[hold.next].previous = hold.previous
    if hold.previous != NONE:
        s.holds[hold.previous].next = hold.next
    else:
        s.first_hold[station] = hold.next


@kernel
def _first_rush(s: NetworkArrays, station: int, start: float, finish: float) -> tuple[float, float]:
    """From when to when all plugs are first taken, in or across a span. Both are infinite if one is free throughout."""
    count, index, plugs, look = 0, s.first_hold[station], s.terms[station].plugs, s.calendar.look
    while index != NONE and plugs < UNLIMITED:
        hold = s.holds[index]
        s.overlaps[count] = index
        count += (min(hold.use.finish, finish) - max(hold.use.start, start) > _OVERLAP) & (hold.excused != look)
        index = hold.next
    rush = np.inf, np.inf
    for one in s.overlaps[: count if count >= plugs else 0]:
        now, taken, since, until = max(start, s.holds[one].use.start) + _OVERLAP, 0, -np.inf, np.inf
        for other in s.overlaps[: count if now < rush[0] else 0]:
            use = s.holds[other].use
            if use.start <= now < use.finish:
                taken, since, until = taken + 1, max(since, use.start), min(until, use.finish)
        rush = (since, until) if taken >= plugs else rush
    return rush


@kernel
def _free_from(s: NetworkArrays, station: int, start: float, minutes: float) -> float:
    """The first minute from `start` on at which a plug is free for so long."""
    while True:
        until = _first_rush(s, station, start, start + minutes)[1]
        if until == np.inf:
            return start
        start = until


@kernel
def cut_at_a_queue(s: NetworkArrays) -> bool:
    """Whether some visit of the solution finds no plug. If that takes no cut, no schedule of this half has one."""
    for index in range(s.sheet.moments):
        moment = s.moments[index]
        if not is_visit(s, moment) or s.terms[moment.node].plugs == UNLIMITED:
            continue
        start, finish, _ = moment.tried
        since, until = _first_rush(s, moment.node, start, finish)
        if until < np.inf:
            least = moment.service + moment.charging
            later = _free_from(s, moment.node, until, max(least, 2 * _OVERLAP))
            can_be_done = moment.soonest + least <= since + _OVERLAP
            add_cut(s, PLUG, index, NONE, since, later, not can_be_done or later - start < finish - since)
            s.cuts[s.sheet.cuts - 1].is_half_done = not can_be_done
            return True
        if s.sheet.outings > 1 and _cut_between_visits(s, moment):
            return True
    return False


@inline
def _cut_between_visits(s: NetworkArrays, moment: Moment) -> bool:
    """Of one visit more than there are plugs, some visit must be over before some visit begins."""
    now, count, plugs = moment.tried.start + _OVERLAP, 0, s.terms[moment.node].plugs
    for index in range(s.sheet.moments):
        other = s.moments[index]
        if count <= plugs and other.node == moment.node and other.tried.start <= now < other.tried.finish:
            s.overlaps[count], count = index, count + 1
    least, first, second = np.inf, NONE, NONE
    for one in s.overlaps[: count if count > plugs else 0]:
        for another in s.overlaps[:count]:
            delay = s.moments[one].tried.finish - s.moments[another].tried.start
            # A visit that takes no time is over before it begins, and needs no plug.
            if delay < least and (one != another or s.moments[one].service == 0) and not _is_cut(s, one, another):
                least, first, second = delay, one, another
    if first != NONE:
        add_cut(s, ORDER, first, second, 0.0, 0.0, False)
    return count > plugs


@inline
def _is_cut(s: NetworkArrays, first: int, second: int) -> bool:
    for index in range(s.sheet.cuts):
        cut = s.cuts[index]
        if cut.kind == ORDER and cut.moment == first and cut.other == second:
            return True
    return False


@kernel
def queue_up(s: NetworkArrays) -> float:
    """For a route that no schedule fits: let each visit wait for a plug, and return the minutes by which it is late."""
    time, late = s.taxis[s.outings[0].taxi].leaves, 0.0
    for index in range(s.sheet.moments):
        moment = s.moments[index]
        time, minutes = max(time + moment.minutes, moment.earliest), moment.service
        if is_visit(s, moment):
            minutes = moment.use.finish - moment.use.start
            time = _free_from(s, moment.node, time, minutes)
            moment.use = Use(time, time + minutes, moment.use.kwh)
        time, late = min(time, moment.latest) + minutes, late + max(0.0, time - moment.latest)
    return late
