"""Moves between ruin and recreate that insertion alone cannot make: other tails, and other types."""

import numpy as np

from etaxi_core.jit import inline
from etaxi_core.travel import arc, joins
from etaxi_sa.chance import below, uniform
from etaxi_sa.routes import copy_stops, limits_at, path_cost, set_route, state_at
from etaxi_sa.ruin import settle
from etaxi_sa.state import IN_USE, NONE, OTHER_PATH, PATH, TOUCHED, Search


@inline
def reshape(s: Search) -> None:
    run = s.run[0]
    if run.touched >= 2 and uniform(run) < run.tail_swap_rate:
        _swap_tails(s, s.lists[TOUCHED, 0], s.lists[TOUCHED, 1 + below(run, run.touched - 1)])
    if run.touched and len(s.taxis) > 1 and uniform(run) < run.retype_rate:
        _retype(s, s.lists[TOUCHED, below(run, run.touched)])


@inline
def _swap_tails(s: Search, a: int, b: int) -> None:
    """Exchange two routes' tails, at the cuts that look cheapest after some noise."""
    run, first, second = s.run[0], s.routes[a], s.routes[b]
    if first.size == 0 or second.size == 0 or first.size + second.size > s.lists.shape[1]:
        return
    taxi_a, taxi_b = s.taxis[first.taxi], s.taxis[second.taxi]
    least, cut_a, cut_b = np.inf, NONE, NONE
    for i in range(first.size + 1):
        head_a, tail_a = s.stops[a, i], s.stops[a, i + 1]
        for j in range(second.size + 1):
            head_b, tail_b = s.stops[b, j], s.stops[b, j + 1]
            if head_b.time > tail_a.time_limit:
                break
            if head_a.time > tail_b.time_limit or i + j == 0 or i + j == first.size + second.size:
                continue
            ab = arc(s.layers, taxi_a, head_a.node, tail_b.node, head_b.load)
            ba = arc(s.layers, taxi_b, head_b.node, tail_a.node, head_a.load)
            delta = ab.cost + ba.cost - (tail_a.cost - head_a.cost) - (tail_b.cost - head_b.cost)
            delta += run.scale * uniform(run)
            if (
                delta < least
                and joins(state_at(head_a), ab, limits_at(tail_b), taxi_a)
                and joins(state_at(head_b), ba, limits_at(tail_a), taxi_b)
            ):
                least, cut_a, cut_b = delta, i, j
    if cut_a == NONE:
        return
    size_a = copy_stops(s.stops[a], 1, cut_a, s.lists[PATH], 0)
    size_a = copy_stops(s.stops[b], cut_b + 1, second.size, s.lists[PATH], size_a)
    size_b = copy_stops(s.stops[b], 1, cut_b, s.lists[OTHER_PATH], 0)
    size_b = copy_stops(s.stops[a], cut_a + 1, first.size, s.lists[OTHER_PATH], size_b)
    cost = path_cost(s, first.taxi, PATH, size_a) + path_cost(s, second.taxi, OTHER_PATH, size_b)
    if cost < np.inf and max(size_a, size_b) + 2 <= s.stops.shape[1]:
        set_route(s, a, first.taxi, PATH, size_a)
        set_route(s, b, second.taxi, OTHER_PATH, size_b)


@inline
def _retype(s: Search, r: int) -> None:
    """Give a route another type. If none of that type is left, exchange types with a route that has it."""
    run, old = s.run[0], s.routes[r].taxi
    new = (old + 1 + below(run, len(s.taxis) - 1)) % len(s.taxis)
    if s.routes[r].size == 0 or s.taxis[new].count == 0:
        return
    if s.lists[IN_USE, new] >= s.taxis[new].count:
        other = below(run, run.slots)
        while s.routes[other].size == 0 or s.routes[other].taxi != new:
            other = (other + 1) % run.slots
        _change_type(s, other, old)
    _change_type(s, r, new)


@inline
def _change_type(s: Search, r: int, k: int) -> None:
    size = copy_stops(s.stops[r], 1, s.routes[r].size, s.lists[PATH], 0)
    settle(s, r, k, size, below(s.run[0], size))
