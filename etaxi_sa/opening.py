"""Start a new route: for one customer, or for a few random stops."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc
from etaxi_core.network.paths import path_cost
from etaxi_core.network.records import NONE, STATION
from etaxi_sa.chance import below, chance, uniform
from etaxi_sa.placement import place_stations
from etaxi_sa.routes import free_slot, has_visit_left, is_available, may_open_route, set_route, write_alone
from etaxi_sa.state import Search

_FEWEST_RANDOM_STOPS, _MOST_RANDOM_STOPS = 2, 7
_MOST_STATION_SHARE, _MOST_PAID_STATION_SHARE = 0.5, 1.5


@kernel
def open_route(s: Search, customer: int, only_taxi: int, ceiling: float) -> bool:
    """Give the customer a route of its own, if one costs less than `ceiling`."""
    if not may_open_route(s):
        return False
    best = r = NONE
    for k in range(len(s.taxis)) if only_taxi == NONE else range(only_taxi, only_taxi + 1):
        taxi = s.taxis[k]
        if not is_available(s, k):
            continue
        last = s.rides[customer].partner if s.has_rides else customer
        driving = arc(s, taxi, taxi.start, customer, 0.0).cost + arc(s, taxi, last, taxi.end, 0.0).cost
        if taxi.per_route + s.visit_cost[taxi.type, customer] + driving >= ceiling:
            continue
        r = free_slot(s) if r == NONE else r
        size = _write_with_stations(s, customer, k, r)
        cost = path_cost(s, k, s.path, size) if size != NONE else np.inf
        if cost < ceiling:
            best, ceiling = k, cost
    if best == NONE:
        return False
    set_route(s, r, best, s.path, _write_with_stations(s, customer, best, r))
    return True


@kernel
def _write_with_stations(s: Search, customer: int, k: int, r: int) -> int:
    size = write_alone(s, customer)
    if not s.has_limits or path_cost(s, k, s.path, size) < np.inf:
        return size
    return place_stations(s, k, size, r, np.inf)


@inline
def open_random_route(s: Search) -> None:
    """Try a few absent customers and stations as one new route.

    Without the triangle inequality a route can be feasible though no part of it is, and single
    insertions would never build it.
    """
    run, path = s.run[0], s.path
    r, k = free_slot(s), below(s, len(s.taxis))
    if r == NONE or not is_available(s, k):
        return
    station_share = uniform(s) * (_MOST_PAID_STATION_SHARE if s.traits[0].driving_pays else _MOST_STATION_SHARE)
    wanted = _FEWEST_RANDOM_STOPS + below(s, 1 + _MOST_RANDOM_STOPS - _FEWEST_RANDOM_STOPS)
    size = served = 0
    for _ in range(min(wanted, s.stops.shape[1] - 2)):
        if len(s.stations) and chance(s, station_share):
            path[size] = station = s.stations[below(s, len(s.stations))]
            planned = 0
            for index in range(size):
                planned += path[index] == station
            size += has_visit_left(s, station, planned)
        elif served < run.absent:
            served += 1
            path[size] = s.absent[run.absent - served]
            size += 1
    if s.has_rides:
        size = _add_dropoffs(s, size)
    if size <= s.stops.shape[1] - 2 and path_cost(s, k, path, size) < (np.inf if served else 0.0):
        set_route(s, r, k, path, size)
        run.absent -= served


@inline
def _add_dropoffs(s: Search, size: int) -> int:
    """Put each pickup's drop-off at a random place after it, and before the next station."""
    path, room = s.path, 0
    for position in range(size - 1, -1, -1):
        if s.nodes[path[position]].kind == STATION:
            room = 0
            continue
        ride = s.rides[path[position]]
        index = position + 1 + (below(s, room + 1) if ride.is_shared else 0)
        for later in range(size, index, -1):
            path[later] = path[later - 1]
        path[index], size, room = ride.partner, size + 1, room + 2
    return size
