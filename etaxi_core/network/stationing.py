"""The cheapest stations for a fixed sequence of stops, under any charging curves.

Ways grow forward from the start and carry FORWARD profiles. The one whose route might cost least goes first, so
the search is over when no other can beat the best route. docs/proofs.md says why none is lost.
"""

import numpy as np

from etaxi_core.jit import entry, inline, kernel
from etaxi_core.network import profiles
from etaxi_core.network.arcs import forward_charger
from etaxi_core.network.records import NONE, STATION, UNLIMITED, TaxiRecord
from etaxi_core.network.stationing_bounds import any_detour, detour_in, plus, read_sequence, rest_of, untimed_arc
from etaxi_core.network.stationing_state import Stationing, Way, pop, push
from etaxi_core.network.travel import Arc

NO_ROOM = -2
_ANY_STATION = -2
"""As a lead's node, it stands for a lead to each station."""
_ROUNDING = 1e-12
"""A bound is summed in another order than its route, so it gives way by this share."""


@kernel
def best_stations(s: Stationing, k: int, path: np.ndarray, size: int, ceiling: float) -> int:
    """Rewrite the first `size` stops of a path with the best stations for taxi k. The cost is left in `s.placing`.

    Returns the new size, NONE if nothing costs less than `ceiling`, or NO_ROOM. The last two leave the path alone.
    """
    placing, taxi = s.placing[0], s.taxis[k]
    placing.cost, placing.best, placing.ways, placing.points, placing.leads = ceiling, NONE, 0, 0, 0
    if not read_sequence(s, taxi, path[:size]):
        return NONE
    push(s, -np.inf, NONE, taxi.start)
    while placing.leads and s.leads[0].bound < placing.cost:
        index, node = s.leads[0].way, s.leads[0].node
        pop(s)
        if not _has_room(s, index):
            return NO_ROOM
        if node == _ANY_STATION:
            _lead_to_stations(s, taxi, index)
        elif _add_way(s, taxi, index, node):
            _lead_on(s, taxi, placing.ways - 1)
    return NONE if placing.best == NONE else _write_best(s, path)


class Charging(Stationing):
    """For one route at a time from Python, which sets the taxi and the size in `placing`."""

    path: np.ndarray


@entry
def charge_path(s: Charging) -> int:
    return best_stations(s, s.placing[0].taxi, s.path, s.placing[0].size, np.inf)


@inline
def _has_room(s: Stationing, index: int) -> bool:
    """For one more way, for ending it, and for its leads."""
    placing = s.placing[0]
    way = s.ways[max(index, 0)]
    points = 0 if index == NONE else profiles.room_needed(s.way_points[way.first : way.end], s.curves)
    return (
        placing.ways < len(s.ways)
        and placing.points + points < len(s.way_points)
        and placing.leads + len(s.stations) + 2 < len(s.leads)
    )


@inline
def _add_way(s: Stationing, taxi: TaxiRecord, index: int, node: int) -> bool:
    """Extend a way to a node, or with NONE set out. False if that is impossible or dominated."""
    placing = s.placing[0]
    way, out = s.ways[placing.ways], s.way_points[placing.points :]
    if index == NONE:
        size, way.cost, way.gap = profiles.leaving(out, taxi), 0.0, 0
    else:
        parent, stop = s.ways[index], s.nodes[node]
        leg = untimed_arc(s, taxi, parent.node, node, s.sequence[parent.gap].load)
        size = profiles.step_forward(
            out, s.way_points[parent.first : parent.end], leg, stop, forward_charger(s, taxi, node)
        )
        way.cost, way.gap = parent.cost + leg.cost, parent.gap + int(stop.kind != STATION)
    gap = s.sequence[way.gap]
    way.node, way.parent, way.older, way.first, way.end = (
        node,
        index,
        gap.last_way,
        placing.points,
        placing.points + size,
    )
    if size == 0 or (node == gap.node and -out[0, 1] > gap.latest + _ROUNDING * abs(gap.latest)):
        return False
    if _is_dominated(s, placing.ways):
        return False
    way.emptied = np.inf
    for row in range(size):
        way.emptied = min(way.emptied, -out[row, 1] - taxi.charge_time * out[row, 0])
    gap.last_way, placing.ways, placing.points = placing.ways, placing.ways + 1, way.end
    return True


@inline
def _is_dominated(s: Stationing, index: int) -> bool:
    way = s.ways[index]
    older = way.older
    while older != NONE:
        other = s.ways[older]
        covers = other.node == way.node and other.cost <= way.cost
        covers = covers and profiles.lead(s.way_points[other.first : other.end], s.way_points[way.first : way.end]) >= 0
        if covers and (not s.placing[0].is_exact or _visits_no_more(s, older, index)):
            return True
        older = other.older
    return False


@kernel
def _visits(s: Stationing, index: int, station: int) -> int:
    visits = 0
    while index != NONE:
        visits, index = visits + int(s.ways[index].node == station), s.ways[index].parent
    return visits


@inline
def _visits_no_more(s: Stationing, first: int, second: int) -> bool:
    for station in s.stations:
        if s.visits_left[station] < UNLIMITED and _visits(s, first, station) > _visits(s, second, station):
            return False
    return True


@inline
def _bound(s: Stationing, taxi: TaxiRecord, way: Way, rest: Arc) -> float:
    """The least that a route can cost if `rest` is left of it after this way."""
    ends = max(-s.way_points[way.first, 1], way.emptied + taxi.charge_time * rest.kwh) + rest.minutes
    return _priced(s, taxi, way.cost + rest.cost, ends)


@inline
def _priced(s: Stationing, taxi: TaxiRecord, cost: float, ends: float) -> float:
    if ends - _ROUNDING * abs(ends) > taxi.latest:
        return np.inf
    # Where driving pays, the rest may earn any amount.
    return -np.inf if taxi.per_km < 0 else s.placing[0].fixed + cost + taxi.per_minute * ends


@inline
def _lead_on(s: Stationing, taxi: TaxiRecord, index: int) -> None:
    """Lead a new way to stations, and to the next stop or the end."""
    placing, way = s.placing[0], s.ways[index]
    gap, after = s.sequence[way.gap], s.sequence[way.gap + 1]
    leg, out = untimed_arc(s, taxi, way.node, after.node, gap.load), s.way_points[placing.points :]
    rest = plus(plus(leg, Arc(s.nodes[after.node].service, 0.0, 0.0)), rest_of(after))
    if way.gap == placing.size:
        cost = profiles.ending(out, s.way_points[way.first : way.end], leg, taxi)
        cost = placing.fixed + way.cost + leg.cost + taxi.per_minute * cost if cost < np.inf else cost
        if cost < placing.cost:
            placing.cost, placing.best = cost, index
    elif leg.kwh <= s.way_points[way.end - 1, 0]:
        bound = _bound(s, taxi, way, plus(rest, any_detour(after)))
        if profiles.drive(
            out, s.way_points[way.first : way.end], Arc(0.0, rest.kwh * (1 - _ROUNDING), 0.0), -np.inf, np.inf
        ):
            bound = min(bound, _priced(s, taxi, way.cost + rest.cost, rest.minutes - out[0, 1]))
        push(s, bound, index, after.node)
    if gap.is_open:
        if way.node == gap.node:
            rest = plus(rest_of(gap), detour_in(gap))
        elif not placing.is_metric:
            rest = rest_of(after)
        push(s, _bound(s, taxi, way, rest), index, _ANY_STATION)


@inline
def _lead_to_stations(s: Stationing, taxi: TaxiRecord, index: int) -> None:
    way = s.ways[index]
    gap, after = s.sequence[way.gap], s.sequence[way.gap + 1]
    for station in s.stations:
        leg, left = untimed_arc(s, taxi, way.node, station, gap.load), s.visits_left[station]
        if station == way.node or leg.kwh > s.way_points[way.end - 1, 0]:
            continue
        rest = plus(plus(leg, Arc(s.nodes[station].service + s.nodes[after.node].service, 0.0, 0.0)), rest_of(after))
        if s.placing[0].is_metric:
            rest = plus(rest, untimed_arc(s, taxi, station, after.node, gap.load))
        if left >= UNLIMITED or _visits(s, index, station) < left:
            push(s, _bound(s, taxi, way, rest), index, station)


@inline
def _write_best(s: Stationing, path: np.ndarray) -> int:
    size, index = 0, s.placing[0].best
    while s.ways[index].parent != NONE:
        size, index = size + 1, s.ways[index].parent
    if size > len(path):
        return NO_ROOM
    index = s.placing[0].best
    for position in range(size - 1, -1, -1):
        path[position], index = s.ways[index].node, s.ways[index].parent
    return size
