"""A small and quick move for instances where driving pays: two short stretches of stops change places.

Good routes then zigzag across the map. One stop more or less spoils a zigzag, so insertion seldom builds a better one.
"""

import math
from typing import NamedTuple

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc
from etaxi_core.network.paths import path_cost
from etaxi_core.network.records import NONE
from etaxi_sa.chance import below, uniform
from etaxi_sa.routes import append_stops, set_route
from etaxi_sa.state import Search

_TRIES = 8
_LONGEST_STRETCH = 3
_STARTS_AROUND_A_CUSTOMER = 4


class _Stretch(NamedTuple):
    """The stops of a route between positions `before` and `after`. There may be none."""

    route: int
    before: int
    after: int
    is_reversed: bool


@kernel
def trade(s: Search) -> bool:
    """Try a few random trades until annealing accepts one, and say whether it did."""
    allowed = -s.run[0].temperature * math.log(1 - uniform(s))
    for _ in range(_TRIES):
        customer = s.customers[below(s, len(s.customers))]
        other = s.neighbours[customer, below(s, s.neighbours.shape[1])]
        if s.places[customer].route == NONE or s.places[other].route == NONE:
            continue
        one, two = _stretch_near(s, customer), _stretch_near(s, other)
        if one.route == two.route:
            if _trade_within(s, one, two, allowed):
                return True
            continue
        kg = _load(s, two) - _load(s, one)
        if kg > s.routes[one.route].room or -kg > s.routes[two.route].room:
            continue
        if _rise(s, one, two) + _rise(s, two, one) < allowed and _trade_between(s, one, two, allowed):
            return True
    return False


@inline
def _stretch_near(s: Search, customer: int) -> _Stretch:
    """One draw gives its way, its start and its length."""
    place, draw = s.places[customer], below(s, 2 * _STARTS_AROUND_A_CUSTOMER * (_LONGEST_STRETCH + 1))
    length, start = draw // 2 // _STARTS_AROUND_A_CUSTOMER, draw // 2 % _STARTS_AROUND_A_CUSTOMER
    size = s.routes[place.route].size
    before = min(size, max(0, place.position + start - _STARTS_AROUND_A_CUSTOMER // 2))
    return _Stretch(place.route, before, min(before + length, size) + 1, draw % 2 == 1)


@inline
def _load(s: Search, stretch: _Stretch) -> float:
    return s.stops[stretch.route, stretch.before].load - s.stops[stretch.route, stretch.after - 1].load


@inline
def _node(s: Search, stretch: _Stretch, step: int) -> int:
    return s.stops[stretch.route, stretch.after - step if stretch.is_reversed else stretch.before + step].node


@kernel
def _rise(s: Search, old: _Stretch, new: _Stretch) -> float:
    """About what a route's cost rises by with one stretch in place of another."""
    taxi, left, right = s.taxis[s.routes[old.route].taxi], s.stops[old.route, old.before], s.stops[old.route, old.after]
    rise, here = left.cost - right.cost, left.node
    for step in range(1, new.after - new.before + 1):
        node = _node(s, new, step) if new.before + step < new.after else right.node
        rise, here = rise + arc(s, taxi, here, node, left.load).cost, node
    return rise


@kernel
def _append(s: Search, old: _Stretch, new: _Stretch, first: int, path: np.ndarray, size: int) -> int:
    """Append the old stretch's route from position `first` up to it, and then the new stretch."""
    size = append_stops(s.stops[old.route], first, old.before, path, size)
    for step in range(1, new.after - new.before):
        path[size] = _node(s, new, step)
        size += 1
    return size


@kernel
def _cost(s: Search, r: int, path: np.ndarray, size: int) -> float:
    """Of a path in place of route r. It is infinite for one that is too long, or calls at a station twice running."""
    for index in range(1, size):
        if path[index] == path[index - 1]:
            return np.inf
    return path_cost(s, s.routes[r].taxi, path, size) if size + 2 <= s.stops.shape[1] else np.inf


@inline
def _trade_within(s: Search, one: _Stretch, two: _Stretch, allowed: float) -> bool:
    r, route = one.route, s.routes[one.route]
    if two.before < one.before:
        one, two = two, one
    if two.before < one.after - 1:
        # They overlap, so all of it is reversed.
        two = _Stretch(r, one.before, max(one.after, two.after), True)
        size = _append(s, one, two, 1, s.path, 0)
    else:
        size = _append(s, two, one, one.after, s.path, _append(s, one, two, 1, s.path, 0))
    size = append_stops(s.stops[r], two.after, route.size, s.path, size)
    rise = _cost(s, r, s.path, size) - route.cost
    if rise >= allowed or rise == 0:
        return False
    set_route(s, r, route.taxi, s.path, size)
    return True


@inline
def _trade_between(s: Search, one: _Stretch, two: _Stretch, allowed: float) -> bool:
    first, second = s.routes[one.route], s.routes[two.route]
    if one.after == one.before + 1 and two.after == two.before + 1:
        return False
    size = append_stops(s.stops[one.route], one.after, first.size, s.path, _append(s, one, two, 1, s.path, 0))
    rise = _cost(s, one.route, s.path, size) - first.cost - second.cost
    if rise == np.inf:
        return False
    other = _append(s, two, one, 1, s.other_path, 0)
    other = append_stops(s.stops[two.route], two.after, second.size, s.other_path, other)
    if rise + _cost(s, two.route, s.other_path, other) >= allowed:
        return False
    set_route(s, one.route, first.taxi, s.path, size)
    set_route(s, two.route, second.taxi, s.other_path, other)
    return True
