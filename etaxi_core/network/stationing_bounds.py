"""What is left of a fixed sequence of stops from each of them, at the least, whichever stations go in."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc
from etaxi_core.network.records import NEVER, NONE, STATION, TaxiRecord
from etaxi_core.network.stationing_state import Gap, Stationing
from etaxi_core.network.travel import Arc
from etaxi_core.network.trips import boarding, trips_cost


@inline
def untimed_arc(s: Stationing, taxi: TaxiRecord, i: int, j: int, load: float) -> Arc:
    """An arc whose cost leaves out its time, which is paid for when the route ends."""
    leg = arc(s, taxi, i, j, load)
    return Arc(leg.minutes, leg.kwh, leg.cost - taxi.per_minute * leg.minutes)


@inline
def plus(a: Arc, b: Arc) -> Arc:
    return Arc(a.minutes + b.minutes, a.kwh + b.kwh, a.cost + b.cost)


@inline
def _least(a: Arc, b: Arc) -> Arc:
    return Arc(min(a.minutes, b.minutes), min(a.kwh, b.kwh), min(a.cost, b.cost))


@inline
def rest_of(gap: Gap) -> Arc:
    return Arc(gap.rest_minutes, gap.rest_kwh, gap.rest_cost)


@inline
def detour_in(gap: Gap) -> Arc:
    return Arc(gap.detour_minutes, gap.detour_kwh, gap.detour_cost)


@inline
def any_detour(gap: Gap) -> Arc:
    return Arc(gap.any_minutes, gap.any_kwh, gap.any_cost)


@kernel
def read_sequence(s: Stationing, taxi: TaxiRecord, path: np.ndarray) -> bool:
    """Fill in `s.sequence` from a path, without its stations. False if no stations can help."""
    placing, gaps = s.placing[0], s.sequence
    size, aboard = 0, 0
    gaps[0].node, gaps[0].is_open = taxi.start, True
    placing.fixed = taxi.per_route - taxi.per_minute * taxi.leaves
    for node in path:
        if s.nodes[node].kind != STATION:
            size, aboard = size + 1, aboard + boarding(s.nodes[node].kind)
            gaps[size].node, gaps[size].is_open = node, aboard == 0
            placing.fixed += s.visit_cost[taxi.type, node] - taxi.per_minute * s.nodes[node].service
    if s.has_rides:
        placing.fixed += trips_cost(s, taxi, path, len(path))
    placing.size, end = size, gaps[size + 1]
    end.node, end.load, end.latest = taxi.end, 0.0, taxi.latest
    end.rest_minutes, end.rest_kwh, end.rest_cost = 0.0, taxi.battery - taxi.end_used, 0.0
    end.any_minutes = end.any_kwh = end.any_cost = NEVER
    for position in range(size, -1, -1):
        _bound_gap(s, taxi, gaps[position], gaps[position + 1])
    return gaps[0].load <= taxi.payload and placing.fixed < np.inf


@inline
def _bound_gap(s: Stationing, taxi: TaxiRecord, gap: Gap, after: Gap) -> None:
    node = s.nodes[after.node]
    gap.load, gap.last_way = after.load + node.demand, NONE
    least, detour = untimed_arc(s, taxi, gap.node, after.node, gap.load), Arc(NEVER, NEVER, NEVER)
    if gap.is_open and len(s.stations):
        via = _through_stations(s, taxi, gap, after.node)
        least = _least(least, via)
        detour = Arc(via.minutes - least.minutes, via.kwh - least.kwh, via.cost - least.cost)
    gap.rest_minutes, gap.rest_kwh, gap.rest_cost = plus(plus(least, Arc(node.service, 0.0, 0.0)), rest_of(after))
    gap.detour_minutes, gap.detour_kwh, gap.detour_cost = detour
    gap.any_minutes, gap.any_kwh, gap.any_cost = _least(detour, any_detour(after))
    gap.latest = min(after.latest - node.service, node.latest) - least.minutes


@inline
def _through_stations(s: Stationing, taxi: TaxiRecord, gap: Gap, destination: int) -> Arc:
    """No way over the gap by one station or more takes less."""
    both = inward = onward = Arc(NEVER, NEVER, NEVER)
    for station in s.stations:
        there = plus(untimed_arc(s, taxi, gap.node, station, gap.load), Arc(s.nodes[station].service, 0.0, 0.0))
        back = untimed_arc(s, taxi, station, destination, gap.load)
        both, inward, onward = _least(both, plus(there, back)), _least(inward, there), _least(onward, back)
    return both if s.placing[0].is_metric else plus(inward, onward)
