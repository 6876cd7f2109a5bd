"""What is left of a fixed sequence of stops from each of them, at the least, whichever stations go in."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import arc
from etaxi_core.rules.parts import lay_out
from etaxi_core.rules.records import NEVER, NONE, STATION, Arc, TaxiRecord
from etaxi_core.rules.trips import boarding
from etaxi_core.stations.shortlists import stations_to_try
from etaxi_core.stations.state import Gap, Stationing

_NO_WAY = Arc(NEVER, NEVER, NEVER)


@inline
def untimed_arc(s: Stationing, taxi: TaxiRecord, i: int, j: int, kg: float) -> Arc:
    """An arc whose cost leaves out its time, which is paid for when the route ends."""
    leg = arc(s, taxi, i, j, kg)
    return Arc(leg.minutes, leg.kwh, leg.cost - taxi.per_minute * leg.minutes) if leg.minutes < NEVER else _NO_WAY


@inline
def plus(a: Arc, b: Arc) -> Arc:
    return Arc(a.minutes + b.minutes, a.kwh + b.kwh, a.cost + b.cost)


@inline
def with_service(s: Stationing, way: Arc, node: int) -> Arc:
    return Arc(way.minutes + s.nodes[node].service, way.kwh, way.cost)


@inline
def _least(a: Arc, b: Arc) -> Arc:
    return Arc(min(a.minutes, b.minutes), min(a.kwh, b.kwh), min(a.cost, b.cost))


@inline
def is_direct(s: Stationing) -> bool:
    """Whether no chain of stations is taken to be shorter than its first station alone."""
    return s.obeys_triangles or not s.tries_every_station


@kernel
def read_sequence(s: Stationing, taxi: TaxiRecord, path: np.ndarray) -> bool:
    """Fill in `s.sequence` from a path, without its stations. False if one of its trips breaks a rule."""
    placing, gaps, size = s.placing, s.sequence, 0
    for node in path:
        s.tried_path[size] = node
        size += s.nodes[node].kind != STATION
    lay_out(s, taxi, taxi.start, s.tried_path[:size], taxi.end, 0.0)
    placing.size, placing.fixed = size, taxi.per_route + taxi.credit - taxi.per_minute * taxi.leaves
    end, aboard = gaps[size + 1], 0
    end.node, end.kg, end.latest, end.rest = taxi.end, 0.0, taxi.latest, Arc(0.0, taxi.battery - taxi.end_used, 0.0)
    for position in range(size, -1, -1):
        gap, after, leg = gaps[position], gaps[position + 1], s.legs[position]
        gap.node, node = s.tried_path[position - 1] if position else taxi.start, s.nodes[after.node]
        gap.kg, gap.last_way, aboard = after.kg + node.load.kg, NONE, aboard - boarding(node.kind)
        gap.direct = untimed_arc(s, taxi, gap.node, after.node, gap.kg)
        if leg.breaches > (gap.direct.minutes == NEVER):
            return False
        placing.fixed += leg.dues - taxi.per_minute * node.service
        _bound_gap(s, taxi, gap, after, aboard == 0)
        gap.later_detours = _later_detours(s, taxi, position)
        if position:
            gap.latest = min(gap.latest, s.nodes[gap.node].latest + s.nodes[gap.node].service)
    return True


@inline
def _bound_gap(s: Stationing, taxi: TaxiRecord, gap: Gap, after: Gap, is_open: bool) -> None:
    via = _through_stations(s, taxi, gap, after.node) if is_open else _NO_WAY
    least = _least(gap.direct, via)
    detour = via.cost - least.cost + taxi.per_minute * (via.minutes - least.minutes)
    gap.detour, least = detour if via.minutes < NEVER else np.inf, with_service(s, least, after.node)
    gap.rest, gap.latest = plus(least, after.rest), after.latest - least.minutes


@inline
def _through_stations(s: Stationing, taxi: TaxiRecord, gap: Gap, destination: int) -> Arc:
    """No way over the gap by one station or more takes less."""
    both = inward = onward = _NO_WAY
    for station in stations_to_try(s, taxi, gap.node, destination):
        there = with_service(s, untimed_arc(s, taxi, gap.node, station, gap.kg), station)
        back = untimed_arc(s, taxi, station, destination, gap.kg)
        both, inward, onward = _least(both, plus(there, back)), _least(inward, there), _least(onward, back)
        s.placing.work += 2
    return both if is_direct(s) else plus(inward, onward)


@inline
def lateness_cost(s: Stationing, number: int, leaves: float) -> float:
    """At a stop that is left then."""
    return s.terms[number].late_cost * max(0.0, leaves - s.nodes[number].service - s.terms[number].due)


@kernel
def later_lateness_cost(s: Stationing, position: int, leaves: float) -> float:
    """At the stops after this gap, if the first of them is left no sooner than that."""
    cost = 0.0
    for later in range(position + 1, s.placing.size + 1):
        gap = s.sequence[later]
        leaves = max(leaves, s.nodes[gap.node].earliest + s.nodes[gap.node].service)
        cost += lateness_cost(s, gap.node, leaves)
        leaves += gap.rest.minutes - s.sequence[later + 1].rest.minutes
    return cost


@inline
def _later_detours(s: Stationing, taxi: TaxiRecord, position: int) -> float:
    """For a taxi that is full on reaching the stop after this gap."""
    gaps, least = s.sequence, np.inf
    reach = gaps[position + 1].rest.kwh * (1 - 1e-12) - taxi.battery
    if reach <= 0:
        return 0.0
    for later in range(position + 1, s.placing.size + 1):
        if gaps[later].rest.kwh < reach:
            break
        least = min(least, gaps[later].detour + gaps[later].later_detours)
    return least
