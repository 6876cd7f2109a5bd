"""Moves on stations alone: drop idle ones, place a route's anew, and add those that earn money."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.travel import arc, joins, step_forward
from etaxi_sa.chance import below, uniform
from etaxi_sa.placement import place_stations
from etaxi_sa.routes import copy_stops, free_slot, limits_at, path_cost, set_route, state_at
from etaxi_sa.state import IN_USE, NONE, PATH, TOUCHED, Search


@kernel
def drop_idle_stations(s: Search) -> None:
    """Remove from the touched routes each station that they are feasible and no dearer without."""
    for index in range(s.run[0].touched):
        r = s.lists[TOUCHED, index]
        route, stops = s.routes[r], s.stops[r]
        taxi = s.taxis[route.taxi]
        for position in range(route.size, 0, -1):
            if stops[position].node <= s.customers:
                continue
            left, right = stops[position - 1], stops[position + 1]
            leg = arc(s.layers, taxi, left.node, right.node, left.load)
            cheaper = leg.cost <= right.cost - left.cost + 1e-9 * s.run[0].scale
            if cheaper and joins(state_at(left), leg, limits_at(right), taxi):
                size = copy_stops(stops, 1, position - 1, s.lists[PATH], 0)
                size = copy_stops(stops, position + 1, route.size, s.lists[PATH], size)
                set_route(s, r, route.taxi, PATH, size)


@inline
def replace_stations(s: Search) -> None:
    """Give each touched route the best stations for its customers."""
    run = s.run[0]
    for index in range(run.touched):
        r = s.lists[TOUCHED, index]
        route = s.routes[r]
        if route.served == 0 or (route.size == route.served and run.directness == 1 and not run.driving_pays):
            continue
        size = copy_stops(s.stops[r], 1, route.size, s.lists[PATH], 0)
        size = place_stations(s, route.taxi, size, r, route.cost - 1e-9 * run.scale)
        if size != NONE:
            set_route(s, r, route.taxi, PATH, size)


@kernel
def add_paying_stations(s: Search, most: int, blink_rate: float) -> None:
    """Where driving pays, spend up to `most` free station visits, each where it earns most."""
    run, stations = s.run[0], len(s.nodes) - s.customers - 1
    turn, failures = below(run, stations), 0
    while most > 0 and failures < stations:
        station = s.customers + 1 + turn % stations
        if s.places[station].visits < s.nodes[station].max_visits and _add_station(s, station, blink_rate):
            most, failures, turn = most - 1, 0, below(run, stations)
        else:
            failures, turn = failures + 1, turn + 1


@inline
def _add_station(s: Search, station: int, blink_rate: float) -> bool:
    run, path = s.run[0], s.lists[PATH]
    least, best, best_gap, best_type = 0.0, NONE, 0, NONE
    for r in range(run.slots):
        route, stops = s.routes[r], s.stops[r]
        taxi = s.taxis[route.taxi]
        for gap in range(route.size + 1 if 0 < route.size < len(stops) - 2 else 0):
            left, right = stops[gap], stops[gap + 1]
            inward = arc(s.layers, taxi, left.node, station, left.load)
            onward = arc(s.layers, taxi, station, right.node, left.load)
            delta = inward.cost + onward.cost - (right.cost - left.cost)
            if delta < least and uniform(run) >= blink_rate:
                state = step_forward(state_at(left), inward, s.nodes[station], True, taxi)
                if joins(state, onward, limits_at(right), taxi):
                    least, best, best_gap, best_type = delta, r, gap, route.taxi
    slot, path[0] = free_slot(run, s.routes), station
    for k in range(len(s.taxis) if slot != NONE else 0):
        delta = path_cost(s, k, PATH, 1) if s.lists[IN_USE, k] < s.taxis[k].count else np.inf
        if delta < least and uniform(run) >= blink_rate:
            least, best, best_gap, best_type = delta, slot, 0, k
    if best == NONE:
        return False
    size = copy_stops(s.stops[best], 1, best_gap, path, 0)
    path[size] = station
    size = copy_stops(s.stops[best], best_gap + 1, s.routes[best].size, path, size + 1)
    set_route(s, best, best_type, PATH, size)
    return True
