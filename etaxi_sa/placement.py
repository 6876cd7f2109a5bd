"""Place the stations of a fixed sequence of customers, and remember the answer."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc
from etaxi_core.network.records import NONE, STATION, TaxiRecord
from etaxi_core.network.stationing import best_stations
from etaxi_core.network.trips import boarding, trips_cost
from etaxi_sa.chance import GOLDEN, mix
from etaxi_sa.labelling import label_sequence
from etaxi_sa.records import REMEMBERED_STATIONS, Memo
from etaxi_sa.shortlists import shortest_detour
from etaxi_sa.state import Search


@kernel
def place_stations(s: Search, k: int, size: int, r: int, ceiling: float) -> int:
    """Rewrite `s.path` with the best stations for its customers, and return its new size.

    Returns NONE, and leaves the path alone, if nothing costs less than `ceiling`.
    The station visits of route r count as free, as the path is meant to replace it.
    """
    _count_visits(s, r, -1)
    count, key = _read_customers(s, k, size)
    memo, taxi = s.memos[key & np.uint64(len(s.memos) - 1)], s.taxis[k]
    if memo.key == key and (memo.size != NONE or memo.cost >= ceiling):
        size = _recall(s, memo, count) if memo.cost < ceiling else NONE
    elif s.has_curves:
        memo.key, memo.size, memo.cost = key, NONE, ceiling
        size = _place_by_curves(s, k, size, memo)
    else:
        if s.has_rides:
            _count_rides(s, count)
        riding = trips_cost(s, taxi, s.path, size) if s.has_rides else 0.0
        best = label_sequence(s, taxi, count, ceiling) if _bound_prefixes(s, taxi, count, riding) else NONE
        memo.key, memo.size, memo.cost = key, NONE, ceiling
        size = NONE if best == NONE else _write_path(s, best, memo)
    _count_visits(s, r, 1)
    return size


@inline
def _place_by_curves(s: Search, k: int, size: int, memo: Memo) -> int:
    """Write the best stops under the memo's cost to the path and to the memo. Returns the path's size, or NONE."""
    if s.traits[0].limited_stations:
        for station in s.stations:
            s.visits_left[station] = s.nodes[station].max_visits - s.places[station].visits
    size = best_stations(s, k, s.path[: s.stops.shape[1] - 2], size, memo.cost)
    if size < 0:
        return NONE
    memo.size, memo.cost = 0, s.placing[0].cost
    for position in range(size):
        _remember_stop(s, memo, position)
    return size


@inline
def _count_visits(s: Search, r: int, change: int) -> None:
    if s.traits[0].limited_stations:
        for position in range(1, s.routes[r].size + 1):
            s.places[s.stops[r, position].node].visits += change


@inline
def _read_customers(s: Search, k: int, size: int) -> tuple[int, np.uint64]:
    """Copy the path's customers to `s.prefixes`. Returns their number and a hash of the problem posed."""
    count, key = 0, np.uint64(k + 1)
    s.prefixes[0].node = s.taxis[k].start
    for position in range(size):
        node = s.path[position]
        if s.nodes[node].kind != STATION:
            count += 1
            s.prefixes[count].node = node
            key = key * np.uint64(GOLDEN) + s.places[node].key
    if s.traits[0].limited_stations:
        for station in s.stations:
            free = min(s.nodes[station].max_visits - s.places[station].visits, REMEMBERED_STATIONS)
            key += s.places[station].key * np.uint64(free)
    return count, mix(key) | np.uint64(1 << 63)


@inline
def _count_rides(s: Search, count: int) -> None:
    for position in range(1, count + 1):
        prefix = s.prefixes[position]
        prefix.rides = s.prefixes[position - 1].rides + boarding(s.nodes[prefix.node].kind)


@inline
def _bound_prefixes(s: Search, taxi: TaxiRecord, count: int, riding: float) -> bool:
    """Fill in the prefixes' loads, costs and times, given the cost of the trips. False if the sequence is hopeless."""
    directness, prefixes = s.traits[0].directness, s.prefixes
    prefixes[count].load = 0.0
    prefixes[0].cost, prefixes[0].time = taxi.per_route + riding, taxi.leaves
    for position in range(count, 0, -1):
        node = prefixes[position].node
        prefixes[position - 1].load = prefixes[position].load + s.nodes[node].demand
        prefixes[0].cost += s.visit_cost[taxi.type, node]
    for position in range(1, count + 1):
        before, here = prefixes[position - 1], prefixes[position]
        leg, node = arc(s, taxi, before.node, here.node, before.load), s.nodes[here.node]
        start = max(before.time + directness * leg.minutes, node.earliest)
        if start > node.latest:
            return False
        here.cost, here.time, here.kwh = before.cost + directness * leg.cost, start + node.service, before.kwh + leg.kwh
    if s.plain_arcs and directness == 1:
        _add_least_detours(s, taxi, count)
    # On plain arcs the load makes no difference to the stations, and the route may be overloaded on purpose.
    return s.plain_arcs or prefixes[0].load <= taxi.payload


@inline
def _add_least_detours(s: Search, taxi: TaxiRecord, count: int) -> None:
    """Raise each prefix's cost by the least that its stations add, if each is on its arc's shortest detour."""
    prefixes, first, cheapest = s.prefixes, 1, 0
    prefixes[0].detours = least = 0.0
    for position in range(1, count + 1):
        before, here = prefixes[position - 1], prefixes[position]
        here.detours = least + shortest_detour(s, taxi, before.node, here.node)
        if here.kwh > taxi.battery:
            # The last station is on the arc into one of the prefixes from `first` on.
            while here.kwh - prefixes[first].kwh > taxi.battery:
                first += 1
            for last in range(first if cheapest < first else position, position + 1):
                if cheapest < first or prefixes[last].detours <= prefixes[cheapest].detours:
                    cheapest = last
            least = prefixes[cheapest].detours
        here.cost += least


@inline
def _write_path(s: Search, best: int, memo: Memo) -> int:
    """Write the best label's stops to the path and to the memo. Returns the path's size, or NONE."""
    size, index = 0, s.labels[best].parent
    while s.labels[index].parent != NONE:
        size, index = size + 1, s.labels[index].parent
    if size > s.stops.shape[1] - 2:
        return NONE
    memo.size, memo.cost, index = 0, s.labels[best].cost, best
    for position in range(size):
        index = s.labels[index].parent
        s.path[position] = s.labels[index].node
        _remember_stop(s, memo, position)
    return size


@inline
def _remember_stop(s: Search, memo: Memo, position: int) -> None:
    if s.nodes[s.path[position]].kind != STATION:
        return
    if memo.size == REMEMBERED_STATIONS:
        memo.key = 0
    else:
        memo.positions[memo.size], memo.stations[memo.size] = position, s.path[position]
        memo.size += 1


@inline
def _recall(s: Search, memo: Memo, count: int) -> int:
    placed = 0
    for position in range(count + memo.size):
        if placed < memo.size and memo.positions[placed] == position:
            s.path[position] = memo.stations[placed]
            placed += 1
        else:
            s.path[position] = s.prefixes[position - placed + 1].node
    return count + memo.size
