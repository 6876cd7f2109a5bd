"""The times of a route's programme, and what they cost: lateness, time on board and the route's duration.

A stop gets a column, for its delay past the soonest start, only where that can vary and something depends on it. So the
programme of a long route is still small.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.records import NEVER, NONE, TaxiRecord
from etaxi_core.rules.scratch import Moment
from etaxi_core.rules.simplex import SMALL, add_column, add_row, add_term


@inline
def late_cost_at(s: NetworkArrays, number: int, start: float) -> float:
    return s.terms[number].late_cost * max(0.0, start - s.terms[number].due)


@inline
def set_out(s: NetworkArrays, taxi: TaxiRecord, last_leaving: float) -> int:
    """Returns the column of the minutes by which the route leaves late."""
    sheet = s.sheet
    sheet.soonest = sheet.unhindered = taxi.leaves
    sheet.last, sheet.room, sheet.first_timed = last_leaving, np.inf, sheet.columns
    return add_column(s, 0.0, last_leaving - taxi.leaves, 0.0, 1.0, 0.0) if last_leaving > taxi.leaves else NONE


@inline
def pass_time(s: NetworkArrays, minutes: float) -> None:
    sheet = s.sheet
    sheet.soonest, sheet.last, sheet.unhindered = (
        sheet.soonest + minutes,
        sheet.last + minutes,
        sheet.unhindered + minutes,
    )


@kernel
def start_service(s: NetworkArrays, earliest: float, latest: float, held_until: float, matters_after: float) -> int:
    """Returns the column of its delay, if it can start after `matters_after`. To wait past the hold is of no use."""
    sheet = s.sheet
    sheet.soonest, sheet.room = max(sheet.soonest, earliest), min(sheet.room, latest - sheet.unhindered)
    sheet.last = min(latest, max(sheet.last, sheet.soonest, held_until))
    if sheet.soonest > latest + SMALL:
        sheet.cost = np.inf
    if sheet.soonest < sheet.last <= matters_after:
        return NONE
    first, end, delay = sheet.first_timed, sheet.columns, NONE
    if sheet.last > sheet.soonest:
        delay = add_column(s, 0.0, sheet.last - sheet.soonest, 0.0, 1.0, 0.0)
    if first < end and sheet.room < NEVER / 2:
        _limit_minutes(s, first, end, sheet.room)
    if first < end and delay != NONE:
        _limit_minutes(s, first, end, sheet.soonest - sheet.unhindered)
        add_term(s, delay, -1.0)
    sheet.first_timed, sheet.unhindered, sheet.room = end, sheet.soonest, np.inf
    return delay


@inline
def _limit_minutes(s: NetworkArrays, first: int, end: int, most: float) -> None:
    add_row(s, -np.inf, most)
    for column in range(first, end):
        add_term(s, column, s.columns[column].minutes)


@inline
def _add_cost(s: NetworkArrays, column: int, rate: float) -> None:
    if column != NONE:
        s.columns[column].cost += rate


@inline
def pay_for_lateness(s: NetworkArrays, number: int, delay: int) -> None:
    sheet, terms = s.sheet, s.terms[number]
    sheet.cost += late_cost_at(s, number, sheet.soonest)
    if sheet.soonest >= terms.due:
        _add_cost(s, delay, terms.late_cost)
    elif sheet.last > terms.due:
        late = add_column(s, 0.0, sheet.last - terms.due, terms.late_cost, 0.0, 0.0)
        add_row(s, -np.inf, terms.due - sheet.soonest)
        add_term(s, delay, 1.0)
        add_term(s, late, -1.0)


@inline
def pay_for_riding(s: NetworkArrays, taxi: TaxiRecord, pickup: Moment, dropoff: Moment) -> None:
    least, most = dropoff.soonest - pickup.soonest - pickup.service, s.rides[dropoff.node].most_minutes
    _pay_between(s, pickup.delay, dropoff.delay, least, most - s.sheet.margin, taxi.per_ride_minute)


@inline
def pay_for_duration(s: NetworkArrays, taxi: TaxiRecord, leaving: int, busy: float, most: float) -> None:
    """At the route's end. Only the minutes beyond the `busy` ones are still to pay."""
    matters = taxi.per_minute > 0 or most < NEVER
    ending = start_service(s, -np.inf, taxi.latest - s.sheet.margin, -np.inf, -np.inf if matters else np.inf)
    if not matters and s.sheet.room < NEVER / 2:
        _limit_minutes(s, s.sheet.first_timed, s.sheet.columns, s.sheet.room)
    _pay_between(s, leaving, ending, s.sheet.soonest - taxi.leaves - busy, most - busy, taxi.per_minute)


@inline
def _pay_between(s: NetworkArrays, first: int, second: int, undelayed: float, most: float, rate: float) -> None:
    """For the minutes from one stop to another, whose delays have these columns."""
    s.sheet.cost += rate * undelayed
    _add_cost(s, first, -rate)
    _add_cost(s, second, rate)
    if most < NEVER / 2:
        add_row(s, -np.inf, most - undelayed)
        add_term(s, first, -1.0)
        add_term(s, second, 1.0)
