"""The cheapest times and amounts of whole routes, where no single pass finds them. docs/proofs.md has the argument.

The programme is a relaxation. Where its solution crosses a bend, lacks a plug or pays too little for its energy, a cut
divides the schedules in two, and each half is searched in turn.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules import delays, energy, plugs, tariffs
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.cuts import add_cut, apply_cuts, next_half, write_cuts
from etaxi_core.rules.duration import may_leave_late
from etaxi_core.rules.moments import is_visit
from etaxi_core.rules.records import DROPOFF, NEVER, NONE
from etaxi_core.rules.scratch import BEND, Outing, Use
from etaxi_core.rules.simplex import SMALL, minimise

_NEGLIGIBLE, _WORK_OF_A_MOMENT = 1e-8, 10


@kernel
def schedule_cost(s: NetworkArrays) -> float:
    """What the best schedule that it finds adds to the legs of the routes that have been read, or else infinity."""
    sheet, best = s.sheet, np.inf
    sheet.cuts, sheet.bound, sheet.crowded = 0, np.inf, np.inf
    for _ in range(s.most_sheets):
        _write(s)
        cost, cuts = minimise(s) if sheet.cost < np.inf else np.inf, sheet.cuts
        sheet.work += _WORK_OF_A_MOMENT * sheet.moments + sheet.rows * sheet.columns // 2
        if sheet.is_full or cuts == len(s.cuts):
            break
        if cost < best - SMALL and not _cut_at_a_bend(s):
            best = _book(s, cost, best) if s.keeps_bookings else cost
        if sheet.cuts > cuts:
            s.cuts[cuts].bound = cost
        elif not next_half(s, best - SMALL):
            sheet.bound = min(sheet.bound, best)
            return best
    sheet.has_given_up, sheet.bound = sheet.has_given_up or not s.keeps_bookings, -np.inf
    return -np.inf if s.errs_low else best


@inline
def _cut_at_a_bend(s: NetworkArrays) -> bool:
    """At the first place where the solution could not be driven."""
    for number in range(s.sheet.outings):
        outing = s.outings[number]
        for index in range(outing.first, outing.last + 1):
            if index == outing.last or is_visit(s, s.moments[index]):
                bend = energy.crossed_bend(s, s.taxis[outing.taxi], s.moments[index])
                if bend >= 0:
                    add_cut(s, BEND, index, NONE, bend, bend, True)
                    return True
    return False


@kernel
def _book(s: NetworkArrays, cost: float, best: float) -> float:
    """Keep a solution that has its plugs and is truly the best, and cut where it errs. Returns the best cost."""
    sheet, unpaid = s.sheet, 0.0
    for number in range(sheet.outings):
        taxi = s.taxis[s.outings[number].taxi]
        for index in range(s.outings[number].first, s.outings[number].last):
            moment = s.moments[index]
            if is_visit(s, moment):
                start = moment.soonest + (s.solution[moment.delay] if moment.delay != NONE else 0.0)
                level, kwh, minutes = energy.taken(s, taxi, moment)
                if moment.pinned_start > -np.inf:
                    start, kwh = moment.pinned_start, kwh if abs(kwh - moment.pinned_kwh) > 1e-8 else moment.pinned_kwh
                moment.tried = Use(start, start + moment.service + minutes, kwh)
                if s.terms[moment.node].periods:
                    unpaid += tariffs.unpaid(s, taxi, index, level)
    if plugs.cut_at_a_queue(s):
        if best == sheet.crowded == np.inf:
            sheet.crowded = cost + unpaid
            _keep(s)
        return best
    if cost + unpaid < best:
        best = cost + unpaid
        _keep(s)
    if unpaid > _NEGLIGIBLE * (1 + abs(cost)) and not tariffs.cut_at_a_price(s):
        sheet.bound = min(sheet.bound, cost)
    return best


@inline
def _keep(s: NetworkArrays) -> None:
    for index in range(s.sheet.moments):
        s.moments[index].use = s.moments[index].tried


@inline
def _write(s: NetworkArrays) -> None:
    sheet = s.sheet
    sheet.rows = sheet.columns = sheet.cells = 0
    sheet.cost, sheet.is_full = 0.0, False
    opens = apply_cuts(s)
    for number in range(sheet.outings):
        _write_route(s, s.outings[number], opens)
    write_cuts(s)


@inline
def _write_route(s: NetworkArrays, outing: Outing, opens: float) -> None:
    """No cut asks for a start after `opens`."""
    sheet, taxi, last_leaving = s.sheet, s.taxis[outing.taxi], outing.last_leaving
    if s.keeps_bookings and may_leave_late(taxi):
        last_leaving = min(max(last_leaving, opens, s.all_done_by) + tariffs.DAY * (len(s.tariffs) > 0), taxi.latest)
    sheet.cost -= taxi.credit
    leaving, busy, last, hold = delays.set_out(s, taxi, last_leaving), 0.0, NONE, -np.inf
    energy.set_level(s, energy.level_of(taxi, taxi.cells.at_start))
    for index in range(outing.first, outing.last):
        moment = s.moments[index]
        delays.pass_time(s, moment.minutes)
        energy.drain(s, taxi, moment.kwh)
        hold = hold + moment.minutes if index <= last else -np.inf
        if moment.trip_opens > max(sheet.soonest, moment.earliest) + SMALL:
            # The legs have paid for the least time on board. Where there may be waits, the programme pays instead.
            last, hold, sheet.cost = moment.other_end, moment.trip_opens, sheet.cost - moment.trip_cost
        earliest, visits, until = max(moment.earliest, moment.opens), is_visit(s, moment), hold
        if visits and s.keeps_bookings:
            wait = tariffs.DAY * (s.terms[moment.node].periods > 0)
            until = max(sheet.last, earliest, s.all_done_by) + wait
        matters = until > -np.inf or (visits and not energy.fills_at(s, taxi, moment.node))
        due = -np.inf if matters else NEVER if moment.node == NONE else s.terms[moment.node].due
        latest = moment.latest if moment.pinned_start > -np.inf else moment.latest - sheet.margin
        moment.delay = delays.start_service(s, earliest, latest, until, due)
        moment.soonest, moment.last = sheet.soonest, sheet.last
        if moment.node != NONE:
            delays.pay_for_lateness(s, moment.node, moment.delay)
            if hold > -np.inf and s.nodes[moment.node].kind == DROPOFF:
                delays.pay_for_riding(s, taxi, s.moments[moment.other_end], moment)
        delays.pass_time(s, moment.service)
        busy, hold = busy + moment.minutes + moment.service - moment.waiting, hold + moment.service
        if visits:
            energy.arrive(s, taxi, moment, sheet.margin)
            energy.charge(s, taxi, moment)
            if s.keeps_bookings and s.terms[moment.node].periods:
                tariffs.pay(s, taxi, index)
    home = s.moments[outing.last]
    delays.pass_time(s, home.minutes)
    energy.drain(s, taxi, home.kwh)
    delays.pay_for_duration(s, taxi, leaving, busy + home.minutes, outing.longest - sheet.margin)
    energy.arrive(s, taxi, home, taxi.cells.at_end - taxi.cells.reserve + sheet.margin)
