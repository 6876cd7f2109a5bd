"""Moves on stations alone: drop idle ones, place a route's anew, and add those that earn money."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc
from etaxi_core.network.paths import path_cost
from etaxi_core.network.records import NONE
from etaxi_core.network.travel import joins, limits_of, state_of, step_forward
from etaxi_sa.chance import below, chance
from etaxi_sa.overloads import overload_cost
from etaxi_sa.placement import place_stations
from etaxi_sa.routes import (
    close_route,
    free_slot,
    has_visit_left,
    is_available,
    set_route,
    write_whole,
    write_with,
    write_without,
)
from etaxi_sa.state import Search

_NO_CHANGE = 1e-9
"""A change of cost this small, in units of the search's scale, is rounding."""


@kernel
def drop_idle_stations(s: Search) -> None:
    """Remove from the touched routes each station that they are feasible and no dearer without."""
    for index in range(s.run[0].touched):
        r = s.touched[index]
        route, stops = s.routes[r], s.stops[r]
        for position in range(route.size if route.size > route.served else 0, 0, -1):
            if not stops[position].is_station:
                continue
            taxi, left, right = s.taxis[route.taxi], stops[position - 1], stops[position + 1]
            leg = arc(s, taxi, left.node, right.node, left.load)
            cheaper = leg.cost <= right.cost - left.cost + _NO_CHANGE * s.traits[0].scale
            if cheaper and joins(state_of(left), leg, limits_of(right), taxi):
                size = write_without(s, r, position)
                if not s.real_fleet or _is_no_worse(s, r, size):
                    set_route(s, r, route.taxi, s.path, size)
        if s.real_fleet and route.served == 0 and route.size and not s.taxis[route.taxi].on_duty:
            close_route(s, r)


@inline
def _is_no_worse(s: Search, r: int, size: int) -> bool:
    """Whether `s.path` is as good as route r, given that it seems so by its arcs and by the rules of `travel`."""
    route = s.routes[r]
    # Charging while the taxi would wait anyway can end the route sooner.
    is_timed = s.taxis[route.taxi].per_minute > 0
    if not (s.has_curves or is_timed):
        return True
    cost = path_cost(s, route.taxi, s.path, size)
    return cost <= route.cost if is_timed else cost < np.inf


@inline
def replace_stations(s: Search, needed: float) -> None:
    """Give each touched route the best stations for its customers. Give up once that cannot save what is `needed`."""
    traits = s.traits[0]
    stations_only_cost = traits.directness == 1 and not traits.driving_pays
    if s.plain_arcs and stations_only_cost:
        for index in range(s.run[0].touched):
            needed -= _detours(s, s.touched[index])
        if needed > 0:
            return
    for index in range(s.run[0].touched):
        r = s.touched[index]
        route = s.routes[r]
        serves_nobody = route.taxi == NONE or (route.served == 0 and not s.taxis[route.taxi].on_duty)
        if serves_nobody or (route.size == route.served and stations_only_cost):
            continue
        # What this route must save, even if the later ones do without stations.
        needed = needed + _detours(s, r) if s.plain_arcs and stations_only_cost else -np.inf
        cost = route.cost
        ceiling = cost - overload_cost(s, -route.room) - max(needed, _NO_CHANGE * traits.scale)
        size = place_stations(s, route.taxi, write_whole(s, r), r, ceiling)
        if size != NONE:
            set_route(s, r, route.taxi, s.path, size)
        elif needed > 0:
            return
        needed -= cost - route.cost


@inline
def _detours(s: Search, r: int) -> float:
    """What route r would save with no stations."""
    route, stops = s.routes[r], s.stops[r]
    saved, last = 0.0, 0
    for position in range(1, route.size + 2 if route.size > route.served else 0):
        if not stops[position].is_station:
            if position > last + 1:
                direct = arc(s, s.taxis[route.taxi], stops[last].node, stops[position].node, 0.0)
                saved += stops[position].cost - stops[last].cost - direct.cost
            last = position
    return saved


@kernel
def add_paying_stations(s: Search, most: int, blink_rate: float) -> None:
    """Where driving pays, spend up to `most` free station visits, each where it earns most."""
    count = len(s.stations)
    turn, failures = below(s, count), 0
    while most > 0 and failures < count:
        station = s.stations[turn % count]
        if has_visit_left(s, station, 0) and _add_station(s, station, blink_rate):
            most, failures, turn = most - 1, 0, below(s, count)
        else:
            failures, turn = failures + 1, turn + 1


@inline
def _add_station(s: Search, station: int, blink_rate: float) -> bool:
    least, best, best_gap, best_taxi = 0.0, NONE, 0, NONE
    for r in range(s.run[0].slots):
        route, stops = s.routes[r], s.stops[r]
        for gap in range(route.size + 1 if 0 < route.size < len(stops) - 2 else 0):
            taxi, left, right = s.taxis[route.taxi], stops[gap], stops[gap + 1]
            inward, onward = arc(s, taxi, left.node, station, left.load), arc(s, taxi, station, right.node, left.load)
            delta = inward.cost + onward.cost - (right.cost - left.cost)
            if delta < least and not chance(s, blink_rate):
                state = step_forward(state_of(left), inward, s.nodes[station], taxi)
                if joins(state, onward, limits_of(right), taxi):
                    least, best, best_gap, best_taxi = delta, r, gap, route.taxi
    slot, s.path[0] = free_slot(s), station
    for k in range(len(s.taxis) if slot != NONE else 0):
        delta = path_cost(s, k, s.path, 1) if is_available(s, k) else np.inf
        if delta < least and not chance(s, blink_rate):
            least, best, best_gap, best_taxi = delta, slot, 0, k
    if best == NONE:
        return False
    set_route(s, best, best_taxi, s.path, write_with(s, best, station, best_gap, best_gap + 1))
    return True
