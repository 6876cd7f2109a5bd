"""Shortest routes by labelling backward from the depot, where the load on every arc is known.

Vertex 0 is the depot. The kernel can be paused, given larger arrays, and resumed.
"""

import numpy as np

from etaxi_core.jit import entry, inline
from etaxi_core.travel import Arc, Limits, depot_limits, step_back
from etaxi_milp.bp.dominance import is_dominated, penalty, settle
from etaxi_milp.bp.state import (
    ENOUGH,
    FINISHED,
    FRONT_FULL,
    LABELS_FULL,
    NO_CUSTOMER_YET,
    PAUSED,
    RUNAWAY,
    SAME_STOPS,
    TIME_BUCKETS,
    Labelling,
)


@entry
def label_routes(s: Labelling, work: int) -> int:
    """Settle and extend labels for about `work` steps, and return why it stopped."""
    run = s.run[0]
    if run.labels == 0:
        _start(s)
    run.work = 0
    while run.queued:
        index = s.queue[0].label
        label = s.labels[index]
        if run.work > work:
            return PAUSED
        if run.closed >= run.enough:
            return ENOUGH
        if run.labels + len(s.vertices) > len(s.labels):
            return LABELS_FULL
        if s.vertices[label.vertex].front == s.fronts.shape[1]:
            return FRONT_FULL
        _pop(s)
        _expire(s, label.time)
        if run.rule == SAME_STOPS and _misses(s, index, False):
            continue
        if is_dominated(s, index) or (run.completes and index > 0 and not _can_complete(s, index)):
            continue
        if label.length > run.longest:
            run.culprit = index
            return RUNAWAY
        settle(s, index)
        run.work += 10 * len(s.vertices)
        for vertex in range(len(s.vertices)):
            if s.arcs[label.vertex, vertex].price < np.inf:
                _extend(s, index, vertex)
    return FINISHED


@inline
def _start(s: Labelling) -> None:
    root = s.labels[0]
    root.time, root.used, root.combined = depot_limits(s.vertices[0], s.taxi[0])
    root.cost = root.paid = root.load = 0.0
    root.cuts, root.key, root.vertex, root.parent, root.length = 0, 0, 0, -1, 0
    for word in range(len(s.live)):
        s.masks[0, word], s.live[word] = s.memory[0, word], ~np.uint64(0)
    for vertex in range(len(s.vertices)):
        s.vertices[vertex].front = 0
    _push(s)


@inline
def _expire(s: Labelling, now: float) -> None:
    run = s.run[0]
    while run.expired < len(s.expiries) and s.expiries[run.expired].time > now:
        bit = s.expiries[run.expired].bit
        s.live[bit >> 6] &= ~(np.uint64(1) << np.uint64(bit & 63))
        run.expired += 1


@inline
def _extend(s: Labelling, index: int, vertex: int) -> None:
    run, taxi, label, node = s.run[0], s.taxi[0], s.labels[index], s.vertices[vertex]
    way = s.arcs[label.vertex, vertex]
    load = label.load + node.demand
    if load > taxi.payload:
        return
    carrying = label.load * way.lift
    leg = Arc(way.minutes, way.kwh + carrying, way.price + run.load_price * carrying)
    limits = step_back(Limits(label.time, label.used, label.combined), leg, node, node.is_station, taxi)
    cost = label.cost + leg.cost
    if limits.used < 0:
        return
    if vertex == 0:
        if cost < run.ceiling and not s.masks[index, 0] & np.uint64(NO_CUSTOMER_YET):
            if run.rule == SAME_STOPS:
                _list_route(s, index, cost)
            else:
                _record_route(s, index, cost)
        return
    cuts = label.cuts & node.kept_cuts
    paid = penalty(s.cut_penalties, cuts & node.cuts)
    cost += paid
    if run.completes:
        cheapest = s.first_prefix[vertex, _bucket(s, limits.time)]
        if cheapest == s.first_prefix[vertex, TIME_BUCKETS] or cost + s.prefixes[cheapest].cost >= run.ceiling:
            return
    if not _remember(s, index, vertex):
        return
    new = s.labels[run.labels]
    new.cost, new.load, new.cuts, new.key = cost, load, cuts ^ node.cuts, label.key + node.key
    new.time, new.used, new.combined = limits
    new.paid = label.paid + paid
    new.vertex, new.parent, new.length = vertex, index, label.length + node.is_counted
    if not is_dominated(s, run.labels):
        _push(s)


@inline
def _remember(s: Labelling, index: int, vertex: int) -> bool:
    """Write the next label's memory. False if the vertex has had all its visits."""
    node, new = s.vertices[vertex], s.run[0].labels
    for word in range(len(s.live)):
        s.masks[new, word] = s.masks[index, word] & s.memory[vertex, word]
    for bit in range(node.first_bit, node.first_bit + node.bits):
        flag = np.uint64(1) << np.uint64(bit & 63)
        if not s.masks[new, bit >> 6] & flag:
            s.masks[new, bit >> 6] |= flag
            return True
    return node.bits == 0


@inline
def _bucket(s: Labelling, time: float) -> int:
    run = s.run[0]
    return int(max(0.0, min(TIME_BUCKETS - 1.0, (time - run.first_time) * run.buckets_per_minute)))


@inline
def _can_complete(s: Labelling, index: int) -> bool:
    """Whether some relaxed prefix is in time, shares no remembered customer, and is cheap enough."""
    run, label = s.run[0], s.labels[index]
    budget, low, high = run.ceiling - label.cost, s.masks[index, 0], s.masks[index, 1]
    room = s.taxi[0].payload - label.load
    for position in range(
        s.first_prefix[label.vertex, _bucket(s, label.time)], s.first_prefix[label.vertex, TIME_BUCKETS]
    ):
        prefix = s.prefixes[position]
        run.work += 1
        if prefix.cost >= budget:
            return False
        if (prefix.start <= label.time) & (prefix.load <= room) & (((prefix.low & low) | (prefix.high & high)) == 0):
            return True
    return False


@inline
def _record_route(s: Labelling, index: int, cost: float) -> None:
    """Keep the cheapest routes, one for each set of stops. The cheapest of all is never lost."""
    run, key = s.run[0], s.labels[index].key
    slot = 0
    for position in range(run.found):
        if s.found[position].key == key:
            slot = position
            break
        if s.found[position].cost > s.found[slot].cost:
            slot = position
    if run.found == 0 or s.found[slot].key != key:
        run.closed += 1
        if run.found < len(s.found):
            slot = run.found
            s.found[slot].cost = np.inf
            run.found += 1
    if cost < s.found[slot].cost:
        s.found[slot].cost, s.found[slot].key, s.found[slot].label = cost, key, index


@inline
def _misses(s: Labelling, index: int, at_end: bool) -> bool:
    """Whether a required customer is unserved, and can no longer be served."""
    for word in range(len(s.live)):
        lost = s.required[word] if at_end else s.required[word] & ~s.live[word]
        if lost & ~s.masks[index, word]:
            return True
    return False


@inline
def _list_route(s: Labelling, index: int, cost: float) -> None:
    """Keep a finished route as a label at the depot, which is settled but never queued."""
    run, new = s.run[0], s.run[0].labels
    s.labels[new] = s.labels[index]
    s.labels[new].cost, s.labels[new].vertex, s.labels[new].parent = cost, 0, index
    for word in range(len(s.live)):
        s.masks[new, word] = s.masks[index, word]
    if not _misses(s, index, True) and not is_dominated(s, new):
        settle(s, new)
        run.labels += 1
        run.closed += 1


@inline
def _before(time: float, length: int, other_time: float, other_length: int) -> bool:
    return time > other_time or (time == other_time and length < other_length)


@inline
def _push(s: Labelling) -> None:
    """Queue the label just written. The queue is a binary heap."""
    run, queue = s.run[0], s.queue
    label, position = s.labels[run.labels], run.queued
    while position > 0:
        parent = queue[(position - 1) // 2]
        if not _before(label.time, label.length, parent.time, parent.length):
            break
        queue[position] = parent
        position = (position - 1) // 2
    queue[position].time, queue[position].length, queue[position].label = label.time, label.length, run.labels
    s.settled[run.labels] = False
    run.labels += 1
    run.queued += 1


@inline
def _pop(s: Labelling) -> None:
    run, queue = s.run[0], s.queue
    run.queued -= 1
    last, position = queue[run.queued], 0
    while 2 * position + 1 < run.queued:
        child = 2 * position + 1
        left, right = queue[child], queue[child + 1]
        child += child + 1 < run.queued and _before(right.time, right.length, left.time, left.length)
        if not _before(queue[child].time, queue[child].length, last.time, last.length):
            break
        queue[position] = queue[child]
        position = child
    queue[position] = last
