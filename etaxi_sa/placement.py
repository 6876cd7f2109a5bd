"""Place the stations of a fixed customer sequence, by labelling backward from the depot."""

import numpy as np

from etaxi_core.jit import Record, inline, kernel
from etaxi_core.travel import Limits, arc, depot_limits, minutes, step_back
from etaxi_sa.chance import mix
from etaxi_sa.shortlists import shortlist
from etaxi_sa.state import MOST_LABELS_AT_A_STOP, NONE, PATH, REMEMBERED_STATIONS, Search

# A label's `depth` counts the stations in a row from it to the next customer. Labels at the customer
# under work are gathered at the start of `s.labels`, then moved to the end of those in use.
_FIRST = MOST_LABELS_AT_A_STOP


@kernel
def place_stations(s: Search, k: int, size: int, r: int, ceiling: float) -> int:
    """Rewrite PATH with the best stations for its customers, and return its new size.

    Returns NONE, and leaves PATH alone, if nothing costs less than `ceiling`.
    The station visits of route r count as free, as the path is meant to replace it.
    """
    _count_visits(s, r, -1)
    count, key = _read_customers(s, k, size)
    memo = s.memos[key & np.uint64(len(s.memos) - 1)]
    if memo.key == key and (memo.size != NONE or memo.cost >= ceiling):
        size = _recall(s, memo, count) if memo.cost < ceiling else NONE
    else:
        best = _label_sequence(s, k, count, ceiling) if _bound_prefixes(s, k, count) else NONE
        size = _write_path(s, best, memo, key, ceiling)
    _count_visits(s, r, 1)
    return size


@inline
def _count_visits(s: Search, r: int, change: int) -> None:
    if s.run[0].limited_stations:
        for position in range(1, s.routes[r].size + 1):
            s.places[s.stops[r, position].node].visits += change


@inline
def _read_customers(s: Search, k: int, size: int) -> tuple[int, np.uint64]:
    """Copy PATH's customers to `s.prefixes`. Returns their number and a hash of the problem posed."""
    count, key = 0, np.uint64(k + 1)
    for position in range(size):
        node = s.lists[PATH, position]
        if node <= s.customers:
            count += 1
            s.prefixes[count].node = node
            key = key * np.uint64(0x9E3779B97F4A7C15) + s.places[node].key
    s.prefixes[count + 1].node = 0
    if s.run[0].limited_stations:
        for station in range(s.customers + 1, len(s.nodes)):
            free = min(s.nodes[station].max_visits - s.places[station].visits, REMEMBERED_STATIONS)
            key += s.places[station].key * np.uint64(free)
    return count, mix(key) | np.uint64(1 << 63)


@inline
def _bound_prefixes(s: Search, k: int, count: int) -> bool:
    """The load on leaving each customer, and the least cost and time by then. False if hopeless."""
    run, taxi, prefixes = s.run[0], s.taxis[k], s.prefixes
    prefixes[count].load = 0.0
    prefixes[0].cost, prefixes[0].time = taxi.per_route, s.nodes[0].earliest
    for position in range(count, 0, -1):
        node = prefixes[position].node
        prefixes[position - 1].load = prefixes[position].load + s.nodes[node].demand
        prefixes[0].cost += s.visit_cost[k, node]
    for position in range(1, count + 1):
        before, here = prefixes[position - 1], prefixes[position]
        leg, node = arc(s.layers, taxi, before.node, here.node, before.load), s.nodes[here.node]
        start = max(before.time + run.directness * leg.minutes, node.earliest)
        if start > node.latest:
            return False
        here.cost, here.time = before.cost + run.directness * leg.cost, start + node.service
    return prefixes[0].load <= taxi.payload


@inline
def _label_sequence(s: Search, k: int, count: int, ceiling: float) -> int:
    """The cheapest label at the start of the route, or NONE."""
    labels = s.labels
    _set(labels[_FIRST], 0.0, depot_limits(s.nodes[0], s.taxis[k]), 0, NONE, 0)
    first, end = _FIRST, _FIRST + 1
    for position in range(count, -1, -1):
        gathered, first = _label_gap(s, k, s.prefixes[position], first, end, ceiling, count <= 1)
        if gathered == 0 or first + gathered > len(labels):
            return NONE
        end = first + gathered
        for index in range(gathered):
            labels[first + index] = labels[index]
    best = first
    for index in range(first, end):
        if labels[index].cost < labels[best].cost:
            best = index
    labels[best].cost += s.prefixes[0].cost
    return best if labels[best].cost < ceiling else NONE


@inline
def _label_gap(
    s: Search, k: int, prefix: Record, first: int, end: int, ceiling: float, thorough: bool
) -> tuple[int, int]:
    """Extend labels first to end back to the prefix's node, directly and through stations."""
    run, taxi, labels = s.run[0], s.taxis[k], s.labels
    node, gathered, index, stations_start = prefix.node, 0, first, end
    budget = np.inf if run.driving_pays else ceiling - prefix.cost
    room = len(labels) - MOST_LABELS_AT_A_STOP
    if not thorough:
        room = min(room, end + 7 * MOST_LABELS_AT_A_STOP)
    while index < end:
        label = labels[index]
        limits = Limits(label.time, label.used, label.combined)
        leg = arc(s.layers, taxi, node, label.node, prefix.load)
        direct = step_back(limits, leg, s.nodes[node], False, taxi)
        in_time = direct.time + s.nodes[node].service >= prefix.time
        if direct.used >= 0 and in_time and label.cost + leg.cost < budget:
            gathered = _gather(labels, gathered, label.cost + leg.cost, direct, node, index)
        # A second station in a row is tried where one will not do, or the instance is small.
        if label.depth == 0 or direct.used < 0 or s.customers <= 30 or run.directness == 0:
            listed = shortlist(s, k, node, label.node)
            every = thorough and (label.depth > 0 or not run.alike_stations) and len(s.nodes) - s.customers < 200
            for choice in range(len(s.nodes) - s.customers - 1 if every else listed.size):
                station = s.customers + 1 + choice if every else listed.stations[choice]
                leg = arc(s.layers, taxi, station, label.node, prefix.load)
                approach = arc(s.layers, taxi, node, station, prefix.load)
                cost = label.cost + leg.cost
                if cost + run.directness * approach.cost >= budget or station == label.node or end >= room:
                    continue
                charged = step_back(limits, leg, s.nodes[station], True, taxi)
                if (
                    charged.used >= 0
                    and prefix.time + run.directness * minutes(s.layers, taxi, node, station) <= charged.time
                    and not _dominated(labels, stations_start, end, cost, charged, station)
                    and (not run.limited_stations or _has_visit_left(s.nodes, s.places, labels, index, station))
                ):
                    _set(labels[end], cost, charged, station, index, label.depth + 1)
                    end += 1
        index += 1
    return gathered, end


@inline
def _set(label: Record, cost: float, limits: Limits, node: int, parent: int, depth: int) -> None:
    label.cost, label.node, label.parent, label.depth = cost, node, parent, depth
    label.time, label.used, label.combined = limits


@inline
def _dominated(labels: np.ndarray, first: int, end: int, cost: float, limits: Limits, node: int) -> bool:
    for index in range(first, end):
        other = labels[index]
        roomier = (other.time >= limits.time) & (other.used >= limits.used) & (other.combined >= limits.combined)
        if roomier & (other.cost <= cost) & (other.node == node):
            return True
    return False


@inline
def _gather(labels: np.ndarray, count: int, cost: float, limits: Limits, node: int, parent: int) -> int:
    """Add a label to the undominated ones; when they are full, it replaces the dearest."""
    if _dominated(labels, 0, count, cost, limits, node):
        return count
    kept = dearest = 0
    for index in range(count):
        other = labels[index]
        roomier = (other.time > limits.time) | (other.used > limits.used) | (other.combined > limits.combined)
        if roomier | (other.cost < cost):
            labels[kept] = other
            if labels[kept].cost > labels[dearest].cost:
                dearest = kept
            kept += 1
    _set(labels[kept if kept < MOST_LABELS_AT_A_STOP else dearest], cost, limits, node, parent, 0)
    return min(kept + 1, MOST_LABELS_AT_A_STOP)


@inline
def _has_visit_left(nodes: np.ndarray, places: np.ndarray, labels: np.ndarray, index: int, station: int) -> bool:
    left = nodes[station].max_visits - places[station].visits
    while index != NONE and left > 0:
        left -= labels[index].node == station
        index = labels[index].parent
    return left > 0


@inline
def _write_path(s: Search, best: int, memo: Record, key: np.uint64, ceiling: float) -> int:
    """Write the best label's stops to PATH and to the memo. Returns the path's size, or NONE."""
    memo.key, memo.size, memo.cost = key, NONE, ceiling
    if best == NONE:
        return NONE
    size, index = 0, s.labels[best].parent
    while index != _FIRST:
        size, index = size + 1, s.labels[index].parent
    if size > s.stops.shape[1] - 2:
        return NONE
    memo.size, memo.cost, index = 0, s.labels[best].cost, best
    for position in range(size):
        index = s.labels[index].parent
        node = s.lists[PATH, position] = s.labels[index].node
        if node > s.customers and memo.size == REMEMBERED_STATIONS:
            memo.key = 0
        elif node > s.customers:
            memo.positions[memo.size], memo.stations[memo.size] = position, node
            memo.size += 1
    return size


@inline
def _recall(s: Search, memo: Record, count: int) -> int:
    placed = 0
    for position in range(count + memo.size):
        if placed < memo.size and memo.positions[placed] == position:
            s.lists[PATH, position] = memo.stations[placed]
            placed += 1
        else:
            s.lists[PATH, position] = s.prefixes[position - placed + 1].node
    return count + memo.size
