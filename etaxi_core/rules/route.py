"""The exact look at a whole route. A rule that has no constant-time test in `parts` is kept here.

A path is a row of node numbers, without the start and the end.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules import duration
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.idle import charges, forgive_faults, idle_minutes
from etaxi_core.rules.moments import clear_routes, read_route
from etaxi_core.rules.own import own_cost
from etaxi_core.rules.parts import Faults, Part, Quote, end_of, head_on, join, lay_out, start_of, whole_span
from etaxi_core.rules.plugs import queue_up
from etaxi_core.rules.records import SLACK, TaxiRecord
from etaxi_core.rules.schedule import schedule_cost


@inline
def judge(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray) -> Quote:
    """Its cost and its faults. It leaves the route's legs in `s.legs`, and any bookings in `s.moments`."""
    lay_out(s, taxi, taxi.start, path, taxi.end, 0.0)
    return judge_legs(s, taxi, path)


@kernel
def judge_legs(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray) -> Quote:
    """`judge`, for a route whose legs are in `s.legs` already."""
    head, home = start_of(taxi), s.legs[len(path)]
    for position in range(len(path)):
        head = head_on(s, taxi, head, s.legs[position], path[position])
    cost, (late, short, excess, breaches) = join(s, taxi, head, home, end_of(taxi))
    short = 0.0 if taxi.has_tank else short
    books = s.keeps_bookings and charges(s, path)
    if s.keeps_bookings:
        clear_routes(s)
    if books or s.prices_schedules or ((s.has_curves or s.has_spans) and len(s.stations)):
        more, overtime = _scheduled(s, taxi, path, head, late + short > 0, books)
        cost, late, breaches = cost + (more if more < np.inf else 0.0), late + overtime, breaches + (more == np.inf)
        if books and more == np.inf:
            clear_routes(s)
    if s.has_own_rules:
        own = own_cost(s, taxi, path, late + short + excess + breaches > 0)
        # A longer route that is forbidden counts for more, or else it would take in every request for free.
        cost, breaches = (cost + s.own_rate * own, breaches) if own < np.inf else (cost, breaches + 1 + len(path))
    return Quote(cost, Faults(late, short, excess, breaches))


@inline
def _scheduled(
    s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, head: Part, is_faulty: bool, books: bool
) -> tuple[float, float]:
    """The cost and the lateness that the parts have missed. The cost is infinite if there is no schedule."""
    span = whole_span(head, s.legs[len(path)], end_of(taxi))
    idle = least = duration.least_idle(span, taxi) if s.has_spans else 0.0
    is_least, queued = True, 0.0
    if (s.has_curves or s.has_spans) and len(s.stations):
        idle, is_least = idle_minutes(s, taxi, path, head.travel, span, is_faulty)
    if idle == np.inf:
        return np.inf, 0.0
    cost, over = taxi.per_minute * idle, duration.overtime(span, idle, taxi)
    if books or s.prices_schedules or not is_least:
        if is_faulty:
            forgive_faults(s, taxi, path)
        last_leaving = max(taxi.leaves, span.opens) if duration.may_leave_late(taxi) else taxi.leaves
        clear_routes(s)
        read_route(s, taxi, path, last_leaving, taxi.max_duration + over * is_least)
        best = np.inf
        for margin in (SLACK if books and s.avoids_leaning and not (is_faulty or over) else 0.0, 0.0):
            s.sheet.margin = margin
            best = schedule_cost(s)
            if min(best, s.sheet.crowded) < np.inf or not margin or s.sheet.first_pin:
                break
        if best == np.inf and s.sheet.crowded < np.inf:
            queued = queue_up(s)
            best = s.sheet.crowded if queued else np.inf
        if best < np.inf or is_least or books or not over:
            cost, over = taxi.per_minute * least if best == -np.inf else best, over * is_least
    return cost - taxi.per_minute * least, queued + max(0.0, over - duration.overtime(span, least, taxi))
