"""Moves between ruin and recreate that insertion alone cannot make: other tails, taxis and ends."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc, arc_into
from etaxi_core.network.paths import path_cost
from etaxi_core.network.records import NONE
from etaxi_core.network.travel import joins, limits_of, state_of
from etaxi_sa.chance import below, chance, uniform
from etaxi_sa.exchange import change_end, change_taxi
from etaxi_sa.routes import append_stops, set_route, splice
from etaxi_sa.state import Search

_REVERSAL_RATE = 0.5
_CUTS_BESIDE_THE_RUIN = 2
"""Without windows, any two cuts might do. So those of the first route are sought this near to where it was ruined."""


@inline
def reshape(s: Search) -> None:
    touched, settings = s.run[0].touched, s.settings[0]
    if touched >= 2 and chance(s, settings.tail_swap_rate):
        other = s.touched[1 + below(s, touched - 1)]
        if s.plain_arcs and not s.traits[0].has_windows and chance(s, _REVERSAL_RATE):
            _reverse(s, other)
        _swap_tails(s, s.touched[0], other)
    if touched and len(s.taxis) > 1 and chance(s, settings.retype_rate):
        change_taxi(s, s.touched[below(s, touched)])
    if s.real_fleet and touched and chance(s, settings.retype_rate):
        change_end(s, s.touched[below(s, touched)])


@inline
def _reverse(s: Search, r: int) -> None:
    """On plain arcs this costs nothing, and it lets a route's head become another's tail."""
    route = s.routes[r]
    for index in range(route.size):
        s.path[index] = s.stops[r, route.size - index].node
    if route.size > 1 and (not s.has_limits or path_cost(s, route.taxi, s.path, route.size) < np.inf):
        splice(s, r, 0, route.size + 1, s.path[: route.size])


@inline
def _swap_tails(s: Search, a: int, b: int) -> None:
    first, second = s.routes[a], s.routes[b]
    if first.taxi == NONE or second.taxi == NONE:
        return
    cut_a, cut_b = _cheapest_cuts(s, a, b)
    if cut_a == NONE:
        return
    size_a = append_stops(s.stops[a], 1, cut_a, s.path, 0)
    size_a = append_stops(s.stops[b], cut_b + 1, second.size, s.path, size_a)
    size_b = append_stops(s.stops[b], 1, cut_b, s.other_path, 0)
    size_b = append_stops(s.stops[a], cut_a + 1, first.size, s.other_path, size_b)
    cost = path_cost(s, first.taxi, s.path, size_a) + path_cost(s, second.taxi, s.other_path, size_b)
    if cost < np.inf and max(size_a, size_b) + 2 <= s.stops.shape[1]:
        set_route(s, a, first.taxi, s.path, size_a)
        set_route(s, b, second.taxi, s.other_path, size_b)


@kernel
def _cheapest_cuts(s: Search, a: int, b: int) -> tuple[int, int]:
    """The last positions that two routes keep, for the exchange of tails that looks cheapest after some noise."""
    first, second, traits = s.routes[a], s.routes[b], s.traits[0]
    taxi_a, taxi_b = s.taxis[first.taxi], s.taxis[second.taxi]
    least, cut_a, cut_b = np.inf, NONE, NONE
    same_start, first_j = taxi_a.start == taxi_b.start, 0
    reach = s.stops.shape[1] if traits.has_windows or traits.is_small else _CUTS_BESIDE_THE_RUIN
    for i in range(max(0, first.cut - reach), min(first.size, first.cut + reach) + 1):
        head_a, tail_a = s.stops[a, i], s.stops[a, i + 1]
        if s.has_rides and s.riding[a, i].rides:
            continue
        while first_j <= second.size and _is_too_much(s, a, i, b, first_j):
            first_j += 1
        for j in range(first_j, second.size + 1):
            head_b, tail_b = s.stops[b, j], s.stops[b, j + 1]
            if _is_too_much(s, b, j, a, i):
                break
            if (
                (s.has_rides and s.riding[b, j].rides)
                or (i + j == 0 and same_start)
                or i + j == first.size + second.size
            ):
                continue
            ab = arc(s, taxi_a, head_a.node, tail_b.node, head_b.load)
            ba = arc_into(s, taxi_b, head_b.node, tail_a.node, head_a.load)
            delta = ab.cost + ba.cost - tail_a.arc_cost - tail_b.arc_cost
            if delta < least:
                delta += traits.scale * uniform(s)
            if delta < least and (
                not s.has_limits
                or (
                    joins(state_of(head_a), ab, limits_of(tail_b), taxi_a)
                    and joins(state_of(head_b), ba, limits_of(tail_a), taxi_b)
                )
            ):
                least, cut_a, cut_b = delta, i, j
    return cut_a, cut_b


@inline
def _is_too_much(s: Search, a: int, i: int, b: int, j: int) -> bool:
    """Whether what follows position j of route b is too heavy, or due too soon, to follow position i of route a.

    If so, the same holds for an earlier j or a later i.
    """
    head = s.stops[a, i]
    too_heavy = not s.has_rides and s.stops[b, j].load - head.load > s.routes[a].room
    return too_heavy or (s.has_limits and head.time > s.stops[b, j + 1].time_limit)
