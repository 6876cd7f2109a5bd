"""Search the ways from station to station. The lead whose route might cost least goes first.

So the search is over when no other can beat the best route. docs/proofs.md says why none is lost.
"""

import numpy as np

from etaxi_core import heap
from etaxi_core.jit import array, entry, inline, kernel
from etaxi_core.rules import duration
from etaxi_core.rules.duration import NO_SPAN, Span
from etaxi_core.rules.records import NONE, UNLIMITED, Arc, TaxiRecord
from etaxi_core.rules.route import judge
from etaxi_core.stations.bounds import (
    is_direct,
    lateness_cost,
    later_lateness_cost,
    plus,
    read_sequence,
    untimed_arc,
    with_service,
)
from etaxi_core.stations.shortlists import stations_to_try
from etaxi_core.stations.state import Lead, Stationing
from etaxi_core.stations.ways import add_way, ending_of, has_room_for_a_way, origin_of, set_out, visits

_ANY_STATION, _HOME = -2, -3
"""These stand for a lead's node."""
_ROUNDING = 1e-12
"""A bound is summed in another order than its route, so it gives way by this share."""
_WORK_OF_A_LEAD = 8


@kernel
def best_stations(s: Stationing, taxi: TaxiRecord, path: np.ndarray, ceiling: float) -> int:
    """Write to `s.best_path` the stops of a path with the best stations, and return their number.

    It is NONE if nothing costs less than `ceiling`. The cost is left in `s.placing`. Loads are not looked at.
    """
    placing = s.placing
    placing.cost, placing.best_size, placing.is_full = ceiling, NONE, False
    placing.ways = placing.leads = placing.queued = placing.work = 0
    if read_sequence(s, taxi, path):
        set_out(s, taxi)
        _lead_on(s, taxi, 0)
    while placing.queued and s.queue[0].key < placing.cost and not placing.is_full:
        lead = s.leads[s.queue[0].item]
        placing.queued, placing.work = heap.pop(s.queue, placing.queued), placing.work + _WORK_OF_A_LEAD
        if not has_room_for_a_way(s, lead):
            placing.is_full = True
        elif lead.node == _HOME:
            _drive_home(s, taxi, lead)
        elif lead.node == _ANY_STATION:
            _lead_to_stations(s, taxi, lead)
        elif add_way(s, taxi, lead):
            _lead_on(s, taxi, placing.ways - 1)
    return placing.best_size


class Charging(Stationing):
    """For one route at a time from Python."""

    path = array(np.int32)
    taxi = 0


@entry
def charge_path(s: Charging, size: int) -> int:
    return best_stations(s, s.taxis[s.taxi], s.path[:size], np.inf)


@inline
def _push(s: Stationing, taxi: TaxiRecord, index: int, span: Span, cost: float, gap: int, node: int, rest: Arc) -> None:
    """Queue a lead whose route has `rest` to go, unless it cannot beat the best route."""
    placing, way = s.placing, s.ways[index]
    ends = max(way.clock, way.emptied + taxi.charge_time * (span.kwh + rest.kwh)) + span.minutes + rest.minutes
    # Where driving pays, the rest may earn any amount.
    bound = -np.inf if taxi.per_km < 0 else placing.fixed + cost + rest.cost + taxi.per_minute * ends
    if s.keeps_every_way:
        onward = rest.minutes - s.sequence[gap + 1].rest.minutes
        bound += later_lateness_cost(s, gap, max(way.travel.time, span.opens) + span.minutes + onward)
    if ends - _ROUNDING * abs(ends) > min(taxi.latest, taxi.leaves + taxi.max_duration) or bound >= placing.cost:
        return
    if placing.leads == len(s.leads):
        placing.is_full = True
        return
    lead = s.leads[placing.leads]
    lead.span, lead.cost, lead.way, lead.gap, lead.node = span, cost, index, gap, node
    placing.queued = heap.push(s.queue, placing.queued, bound, -placing.leads, placing.leads)
    placing.leads += 1


@inline
def _lead_on(s: Stationing, taxi: TaxiRecord, index: int) -> None:
    """Drive on from a new way for as far as it gets. Lead to the stations in each gap, and home."""
    way = s.ways[index]
    span, cost = NO_SPAN, way.cost
    for position in range(way.gap, s.placing.size + 1):
        gap, after = s.sequence[position], s.sequence[position + 1]
        leg, rest = gap.direct, plus(gap.rest, Arc(0.0, 0.0, gap.detour))
        if index and position == way.gap:
            leg = untimed_arc(s, taxi, way.node, after.node, gap.kg)
            rest = plus(with_service(s, leg, after.node), after.rest) if is_direct(s) else after.rest
        if gap.detour < np.inf:
            _push(s, taxi, index, span, cost, position, _ANY_STATION, plus(rest, Arc(0.0, 0.0, gap.later_detours)))
        if position == s.placing.size:
            if way.travel.used + span.kwh + leg.kwh <= taxi.end_used * (1 + _ROUNDING):
                _push(s, taxi, index, span, cost, position, _HOME, plus(leg, after.rest))
            break
        span, cost = duration.span_on(span, leg, s.nodes[after.node]), cost + leg.cost
        leaves, s.placing.work = max(way.travel.time, span.opens) + span.minutes, s.placing.work + 2
        if leaves - _ROUNDING * abs(leaves) > after.latest or way.travel.used + span.kwh > taxi.battery:
            break
        if s.keeps_every_way:
            cost += lateness_cost(s, after.node, leaves)


@inline
def _lead_to_stations(s: Stationing, taxi: TaxiRecord, lead: Lead) -> None:
    gap, after, origin = s.sequence[lead.gap], s.sequence[lead.gap + 1], origin_of(s, lead)
    reach = taxi.battery - s.ways[lead.way].travel.used - lead.span.kwh
    for station in stations_to_try(s, taxi, origin, after.node):
        leg, left = untimed_arc(s, taxi, origin, station, gap.kg), s.visits_left[station]
        if station != origin and leg.kwh <= reach and (left > UNLIMITED // 2 or visits(s, lead.way, station) < left):
            rest = plus(with_service(s, with_service(s, leg, station), after.node), after.rest)
            if is_direct(s):
                rest = plus(rest, untimed_arc(s, taxi, station, after.node, gap.kg))
            rest = plus(rest, Arc(0.0, 0.0, gap.later_detours))
            _push(s, taxi, lead.way, lead.span, lead.cost, lead.gap, station, rest)


@inline
def _drive_home(s: Stationing, taxi: TaxiRecord, lead: Lead) -> None:
    """Keep the lead's route if it is the best so far. Only a route that may be is judged in full."""
    placing = s.placing
    leg = untimed_arc(s, taxi, origin_of(s, lead), taxi.end, 0.0)
    ends = ending_of(s, taxi, lead, leg)
    if ends == np.inf:
        return
    if (
        not duration.may_leave_late(taxi)
        and placing.fixed + lead.cost + leg.cost + taxi.per_minute * ends >= placing.cost
    ):
        return
    size = _write_route(s, lead.way)
    # Only a taxi on duty may drive a route with no stops. The search drops any other by itself.
    if size != NONE and (size > 0 or taxi.on_duty or not s.tries_every_station):
        cost, faults = judge(s, taxi, s.tried_path[:size])
        placing.work += _WORK_OF_A_LEAD * size
        if faults.late + faults.short + faults.breaches == 0 and cost < placing.cost:
            placing.cost, placing.best_size, placing.is_overloaded = cost, size, faults.excess > 0
            for position in range(size):
                s.best_path[position] = s.tried_path[position]


@inline
def _write_route(s: Stationing, last_way: int) -> int:
    """Write the sequence with the stations of a way to `s.tried_path`. Returns the size, or NONE if it has no room."""
    size, index = s.placing.size, last_way
    while index:
        size, index = size + 1, s.ways[index].parent
    if size > len(s.tried_path):
        s.placing.is_full = True
        return NONE
    gap, index = s.placing.size, last_way
    for position in range(size - 1, -1, -1):
        if index and s.ways[index].gap == gap:
            s.tried_path[position], index = s.ways[index].node, s.ways[index].parent
        else:
            s.tried_path[position], gap = s.sequence[gap].node, gap - 1
    return size
