"""Shortest routes by labelling backward from their ends, where the load on every arc is known.

The kernel can be paused, given larger arrays, and resumed.
"""

import numpy as np

from etaxi_core import heap
from etaxi_core.jit import entry, inline
from etaxi_core.rules.finish import at_the_end, finish_back, further_idle_minutes, idle_minutes
from etaxi_core.rules.limits import admits, end_limits, keep_limits, limits_of, possible, step_ahead, step_back
from etaxi_core.rules.records import NONE, Arc
from etaxi_core.rules.travel import Stop
from etaxi_milp.bp.kernel.charging import (
    LOAD_ROUNDING,
    begin_profile,
    cost_of_closing,
    has_room_for_profiles,
    step_profile,
)
from etaxi_milp.bp.kernel.closing import close, longer_ending, misses
from etaxi_milp.bp.kernel.dominance import is_dominated, penalty, settle
from etaxi_milp.bp.kernel.joining import can_complete, cannot_complete, screen_with
from etaxi_milp.bp.kernel.records import TripArc
from etaxi_milp.bp.kernel.state import (
    ENOUGH,
    FINISHED,
    FRONT_FULL,
    LABELS_FULL,
    PAUSED,
    POINTS_FULL,
    RUNAWAY,
    SAME_STOPS,
    Labelling,
)
from etaxi_milp.bp.kernel.whole_routes import least_surcharge, loops_in_vain

_WORK_OF_AN_EXTENSION = 10


@entry
def label_routes(s: Labelling, work: int) -> int:
    """Settle and extend labels for about `work` steps, and return why it stopped."""
    task, run = s.task, s.run
    run.work = 0
    if run.labels == 0:
        if s.has_curves and len(s.points) < 2 * len(s.vertices) * len(s.loads):
            return POINTS_FULL
        _begin(s)
    while run.queued:
        index = s.queue[0].item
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
        run.queued = heap.pop(s.queue, run.queued)
        _expire(s, label.time_limit)
        if task.rule == SAME_STOPS and misses(s, index, False):
            continue
        if (task.completes and label.parent != NONE and not can_complete(s, index, 0.0)) or is_dominated(s, index):
            continue
        if label.length > task.longest:
            run.culprit = index
            return RUNAWAY
        settle(s, index)
        run.work += _WORK_OF_AN_EXTENSION * len(s.vertices)
        _extend_by_arcs(s, index)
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
        if s.vertices[vertex].is_end:
            for load in s.loads:
                _add_root(s, vertex, load)


@inline
def _queue(s: Labelling) -> None:
    """Queue the label just written."""
    run, label = s.run, s.labels[s.run.labels]
    run.queued = heap.push(s.queue, run.queued, -label.time_limit, label.length, run.labels)
    s.settled[run.labels] = False
    if s.has_curves and s.task.by_profiles:
        run.points = s.spans[run.labels].end
    run.labels += 1


@inline
def _add_root(s: Labelling, vertex: int, load: float) -> None:
    end, index = s.vertices[vertex], s.run.labels
    root = s.labels[index]
    keep_limits(root, end_limits(end.latest, end.used, s.taxi[0]))
    root.cost, root.paid, root.load, root.volume = 0.0, 0.0, load, 0.0
    root.key, root.vertex, root.parent, root.length = end.key, vertex, NONE, 0
    for word in range(len(root.cuts)):
        root.cuts[word] = 0
    for word in range(len(s.live)):
        s.masks[index, word] = s.memory[vertex, word]
    root.ending = longer_ending(s, 0, end.name) if len(s.endings) else NONE
    if s.task.by_finishes:
        s.finishes[index] = at_the_end(limits_of(root), s.taxi[0])
    if s.has_rides:
        s.via[index] = NONE
    if s.has_curves and s.task.by_profiles:
        begin_profile(s, end)
    _queue(s)


@inline
def _expire(s: Labelling, now: float) -> None:
    run = s.run
    while run.expired < len(s.expiries) and s.expiries[run.expired].time > now:
        bit = s.expiries[run.expired].bit
        s.live[bit >> 6] &= ~(np.uint64(1) << np.uint64(bit & 63))
        run.expired += 1


@inline
def _extend_by_arcs(s: Labelling, index: int) -> None:
    """Most arcs fail at a glance. Those that do not are gathered first, by a loop with no branches to mispredict."""
    label, count, completes = s.labels[index], 0, s.task.completes or s.task.screens
    ways, cost, time_limit = s.arcs[label.vertex], label.cost, label.time_limit
    for vertex in range(len(ways)):
        way, node = ways[vertex], s.vertices[vertex]
        time = time_limit - (way.minutes + node.service)
        is_open = (way.price < np.inf) & (time >= node.earliest)
        if completes:
            is_open &= node.is_start | (not cannot_complete(s, vertex, time, cost + way.price))
        s.nearby[count] = vertex
        count += is_open
    for position in range(count):
        _extend(s, index, s.nearby[position])


@inline
def _extend(s: Labelling, index: int, vertex: int) -> None:
    task, taxi, label, node = s.task, s.taxi[0], s.labels[index], s.vertices[vertex]
    way = s.arcs[label.vertex, vertex]
    load, volume = label.load + node.demand, label.volume + node.volume
    if load > taxi.capacity.kg or volume > taxi.capacity.volume or (s.has_curves and load < -LOAD_ROUNDING):
        return
    carrying = label.load * way.lift
    leg = Arc(way.minutes, way.kwh + carrying, way.price + task.load_price * carrying)
    cost = label.cost + leg.cost
    if node.is_start and s.has_curves and task.by_profiles:
        close(s, index, vertex, cost + cost_of_closing(s, index, leg, node))
        return
    if node.is_start:
        arrival, used = node.earliest + leg.minutes, node.used + leg.kwh
        if admits(limits_of(label), arrival, used, taxi):
            if task.by_finishes:
                idle = further_idle_minutes(limits_of(label), arrival, used, s.finishes[index], taxi)
                if leg.minutes + s.finishes[index].duration + idle > taxi.max_duration:
                    return
                cost += task.minute_price * idle
            close(s, index, vertex, cost)
        return
    if _step(s, index, leg, node, vertex):
        new = s.labels[s.run.labels]
        new.load, new.volume, new.ending = load, volume, longer_ending(s, label.ending, node.name)
        if s.has_rides:
            s.via[s.run.labels] = NONE
        if (new.ending != NONE and s.endings[new.ending].surcharge == np.inf) or not _visit(s, index, vertex):
            return
        if task.marks and not s.usable[label.vertex, vertex]:
            s.usable[label.vertex, vertex] = can_complete(s, s.run.labels, 0.0)
        if _is_wanted(s, s.run.labels):
            if task.screens:
                screen_with(s, s.run.labels)
            _queue(s)


@inline
def _extend_by_trip(s: Labelling, index: int, trip: TripArc) -> None:
    if trip.price == np.inf or not _step(s, index, Arc(0.0, trip.kwh, trip.price), trip, trip.origin):
        return
    new = s.run.labels
    ending, stop = s.labels[index].ending, 2 * (trip.first_ride + trip.rides) - 1
    while ending != NONE and stop > 2 * trip.first_ride:
        ending, stop = longer_ending(s, ending, s.trip_stops[stop - 1]), stop - 1
    s.labels[new].load, s.labels[new].volume, s.labels[new].ending, s.via[new] = 0.0, 0.0, ending, trip.number
    for member in range(trip.rides):
        if not _visit(s, new if member else index, s.trip_rides[trip.first_ride + member]):
            return
    if _is_wanted(s, new):
        _queue(s)


@inline
def _is_wanted(s: Labelling, index: int) -> bool:
    if s.task.keeps_twins:
        return not loops_in_vain(s, index) and can_complete(s, index, least_surcharge(s, index))
    return not is_dominated(s, index)


@inline
def _step(s: Labelling, index: int, leg: Arc, stop: Stop, vertex: int) -> bool:
    """Begin the next label, at `vertex`, with its time, charge and cost. False if it leads nowhere."""
    task, taxi, label = s.task, s.taxi[0], s.labels[index]
    before, cost = limits_of(label), label.cost + leg.cost
    limits = step_ahead(before, leg, stop, taxi) if task.is_forward else step_back(before, leg, stop, taxi)
    if not possible(limits):
        return False
    if s.has_curves and task.by_profiles:
        limits, idle = step_profile(s, index, leg, stop, vertex)
        if not possible(limits):
            return False
        cost += task.minute_price * idle
    if task.by_finishes:
        later = s.finishes[index]
        finish = finish_back(later, leg, stop, limits, taxi)
        if finish.duration > taxi.max_duration:
            return False
        s.finishes[s.run.labels] = finish
        cost += task.minute_price * idle_minutes(later, finish, leg, stop)
    if task.completes and cannot_complete(s, vertex, limits.time, cost):
        return False
    new = s.labels[s.run.labels]
    new.cost, new.vertex, new.parent = cost, vertex, index
    keep_limits(new, limits)
    return True


@inline
def _visit(s: Labelling, index: int, vertex: int) -> bool:
    """Give the next label the memory and the cuts of label `index`, and one more visit. False if that is barred."""
    node, label, number = s.vertices[vertex], s.labels[index], s.run.labels
    new, paid = s.labels[number], 0.0
    for word in range(s.task.cut_words):
        cuts = label.cuts[word] & node.kept_cuts[word]
        paid += penalty(s, word, cuts & node.cuts[word])
        new.cuts[word] = (cuts ^ node.cuts[word]) | node.covers[word]
    new.cost, new.paid = new.cost + paid, label.paid + paid
    new.key, new.length = label.key + node.key, label.length + node.is_counted
    for word in range(len(s.live)):
        s.masks[number, word] = s.masks[index, word] & s.memory[vertex, word]
    for bit in range(node.first_bit, node.first_bit + node.bits):
        flag = np.uint64(1) << np.uint64(bit & 63)
        if not s.masks[number, bit >> 6] & flag:
            s.masks[number, bit >> 6] |= flag
            return True
    return node.bits == 0
