"""Shortest routes by labelling backward from their ends, where the load on every arc is known.

The kernel can be paused, given larger arrays, and resumed.
"""

import numpy as np

from etaxi_core.jit import entry, inline
from etaxi_core.network.finish import (
    at_the_end,
    finish_back,
    finish_of,
    further_idle_minutes,
    idle_minutes,
    keep_finish,
)
from etaxi_core.network.records import NONE
from etaxi_core.network.travel import (
    Arc,
    Stop,
    end_limits,
    joins,
    keep_limits,
    limits_of,
    possible,
    setting_out,
    step_back,
)
from etaxi_milp.bp.charging import LOAD_ROUNDING, begin_profile, cost_of_closing, has_room_for_profiles, step_profile
from etaxi_milp.bp.closing import close, misses
from etaxi_milp.bp.dominance import is_dominated, penalty, settle
from etaxi_milp.bp.heap import pop, push
from etaxi_milp.bp.records import TripArc
from etaxi_milp.bp.state import (
    ENOUGH,
    FINISHED,
    FRONT_FULL,
    LABELS_FULL,
    PAUSED,
    POINTS_FULL,
    RUNAWAY,
    SAME_STOPS,
    TIME_BUCKETS,
    Labelling,
)

_WORK_OF_AN_EXTENSION = 10


@entry
def label_routes(s: Labelling, work: int) -> int:
    """Settle and extend labels for about `work` steps, and return why it stopped."""
    task, run = s.task[0], s.run[0]
    if run.labels == 0:
        if s.has_curves and len(s.points) < 2 * len(s.vertices) * len(s.loads):
            return POINTS_FULL
        _begin(s)
    run.work = 0
    while run.queued:
        index = s.queue[0].label
        label = s.labels[index]
        if run.work > work:
            return PAUSED
        if run.closed >= task.enough:
            return ENOUGH
        if run.labels + task.most_extensions > len(s.labels):
            return LABELS_FULL
        if s.has_curves and task.by_profiles and not has_room_for_profiles(s, index):
            return POINTS_FULL
        if s.vertices[label.vertex].front == s.fronts.shape[1]:
            return FRONT_FULL
        pop(s)
        _expire(s, label.time_limit)
        if task.rule == SAME_STOPS and misses(s, index, False):
            continue
        if is_dominated(s, index) or (task.completes and label.parent != NONE and not _can_complete(s, index)):
            continue
        if label.length > task.longest:
            run.culprit = index
            return RUNAWAY
        settle(s, index)
        run.work += _WORK_OF_AN_EXTENSION * len(s.vertices)
        for vertex in range(len(s.vertices)):
            if s.arcs[label.vertex, vertex].price < np.inf:
                _extend(s, index, vertex)
        if s.has_rides:
            here = s.vertices[label.vertex]
            run.work += _WORK_OF_AN_EXTENSION * here.trips
            for trip in range(here.first_trip, here.first_trip + here.trips):
                _extend_by_trip(s, index, s.trips[trip])
    return FINISHED


@inline
def _begin(s: Labelling) -> None:
    """Put a label at each end."""
    for word in range(len(s.live)):
        s.live[word] = ~np.uint64(0)
    for vertex in range(len(s.vertices)):
        s.vertices[vertex].front = 0
        for load in s.loads[: len(s.loads) * s.vertices[vertex].is_end]:
            _add_root(s, vertex, load)


@inline
def _add_root(s: Labelling, vertex: int, load: float) -> None:
    end, index = s.vertices[vertex], s.run[0].labels
    root = s.labels[index]
    keep_limits(root, end_limits(end.latest, end.used, s.taxi[0]))
    root.cost, root.paid, root.load = 0.0, 0.0, load
    root.cuts, root.key, root.vertex, root.parent, root.length = 0, end.key, vertex, NONE, 0
    for word in range(len(s.live)):
        s.masks[index, word] = s.memory[vertex, word]
    if s.is_timed:
        keep_finish(s.finishes[index], at_the_end(limits_of(root), s.taxi[0]))
    if s.has_rides:
        s.via[index] = NONE
    if s.has_curves and s.task[0].by_profiles:
        begin_profile(s, end)
    push(s)


@inline
def _expire(s: Labelling, now: float) -> None:
    run = s.run[0]
    while run.expired < len(s.expiries) and s.expiries[run.expired].time > now:
        bit = s.expiries[run.expired].bit
        s.live[bit >> 6] &= ~(np.uint64(1) << np.uint64(bit & 63))
        run.expired += 1


@inline
def _extend(s: Labelling, index: int, vertex: int) -> None:
    task, taxi, label, node = s.task[0], s.taxi[0], s.labels[index], s.vertices[vertex]
    way = s.arcs[label.vertex, vertex]
    load = label.load + node.demand
    if load > taxi.payload or (s.has_curves and load < -LOAD_ROUNDING):
        return
    carrying = label.load * way.lift
    leg = Arc(way.minutes, way.kwh + carrying, way.price + task.load_price * carrying)
    cost = label.cost + leg.cost
    if node.is_start and s.has_curves and task.by_profiles:
        close(s, index, vertex, cost + cost_of_closing(s, index, leg, node))
        return
    if node.is_start:
        state = setting_out(node.earliest, node.used)
        if joins(state, leg, limits_of(label), taxi):
            if s.is_timed:
                cost += task.minute_price * further_idle_minutes(state, leg, finish_of(s.finishes[index]), taxi)
            close(s, index, vertex, cost)
        return
    if _step(s, index, leg, node, vertex):
        new = s.labels[s.run[0].labels]
        new.load = load
        if s.has_rides:
            s.via[s.run[0].labels] = NONE
        if _visit(s, index, vertex) and not is_dominated(s, s.run[0].labels):
            push(s)


@inline
def _extend_by_trip(s: Labelling, index: int, trip: TripArc) -> None:
    if trip.price == np.inf or not _step(s, index, Arc(0.0, trip.kwh, trip.price), trip, trip.origin):
        return
    new = s.run[0].labels
    s.labels[new].load, s.via[new] = 0.0, trip.number
    for member in range(trip.rides):
        if not _visit(s, new if member else index, s.trip_rides[trip.first_ride + member]):
            return
    if not is_dominated(s, new):
        push(s)


@inline
def _step(s: Labelling, index: int, leg: Arc, stop: Stop, vertex: int) -> bool:
    """Begin the next label, at `vertex`, with its time, charge and cost. False if it leads nowhere."""
    task, taxi, label = s.task[0], s.taxi[0], s.labels[index]
    limits, cost = step_back(limits_of(label), leg, stop, taxi), label.cost + leg.cost
    if not possible(limits):
        return False
    if s.has_curves and task.by_profiles:
        limits, idle = step_profile(s, index, leg, stop, vertex)
        if not possible(limits):
            return False
        cost += task.minute_price * idle
    if s.is_timed:
        later = finish_of(s.finishes[index])
        finish = finish_back(later, leg, stop, limits, taxi)
        keep_finish(s.finishes[s.run[0].labels], finish)
        cost += task.minute_price * idle_minutes(later, finish, leg, stop)
    if task.completes:
        cheapest = s.first_prefix[vertex, _bucket(s, limits.time)]
        if cheapest == s.first_prefix[vertex, TIME_BUCKETS] or cost + s.prefixes[cheapest].cost >= task.ceiling:
            return False
    new = s.labels[s.run[0].labels]
    new.cost, new.vertex, new.parent = cost, vertex, index
    keep_limits(new, limits)
    return True


@inline
def _visit(s: Labelling, index: int, vertex: int) -> bool:
    """Give the next label the memory and the cuts of label `index`, and one more visit. False if that is barred."""
    node, label, number = s.vertices[vertex], s.labels[index], s.run[0].labels
    new, cuts = s.labels[number], label.cuts & node.kept_cuts
    paid = penalty(s.cut_penalties, cuts & node.cuts)
    new.cost, new.paid, new.cuts = new.cost + paid, label.paid + paid, cuts ^ node.cuts
    new.key, new.length = label.key + node.key, label.length + node.is_counted
    for word in range(len(s.live)):
        s.masks[number, word] = s.masks[index, word] & s.memory[vertex, word]
    for bit in range(node.first_bit, node.first_bit + node.bits):
        flag = np.uint64(1) << np.uint64(bit & 63)
        if not s.masks[number, bit >> 6] & flag:
            s.masks[number, bit >> 6] |= flag
            return True
    return node.bits == 0


@inline
def _bucket(s: Labelling, time: float) -> int:
    task = s.task[0]
    return int(max(0.0, min(TIME_BUCKETS - 1.0, (time - task.first_time) * task.buckets_per_minute)))


@inline
def _can_complete(s: Labelling, index: int) -> bool:
    """Whether some relaxed prefix is in time, shares no remembered customer, and is cheap enough."""
    run, label = s.run[0], s.labels[index]
    budget, low, high = s.task[0].ceiling - label.cost, s.masks[index, 0], s.masks[index, 1]
    room, by_then = s.taxi[0].payload - label.load, s.first_prefix[label.vertex]
    for position in range(by_then[_bucket(s, label.time_limit)], by_then[TIME_BUCKETS]):
        prefix = s.prefixes[position]
        run.work += 1
        if prefix.cost >= budget:
            return False
        shared = (prefix.low & low) | (prefix.high & high)
        if (prefix.start <= label.time_limit) & (prefix.load <= room) & (shared == 0):
            return True
    return False
