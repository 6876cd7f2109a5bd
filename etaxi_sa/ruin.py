"""Take a plan apart. Strings follow Christiaens and Vanden Berghe's SISR (Transportation Science, 2020)."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.records import NONE, STATION
from etaxi_sa.chance import below, chance, uniform
from etaxi_sa.routes import append_stops, close_route, leave_out, request_of, try_route, write_without
from etaxi_sa.state import Search

_FREE_VISITS_RATE, _PAID_FREE_VISITS_RATE = 0.1, 0.5
"""How often a move frees visits of limited stations, and how often where driving pays."""
_VISITS_ALONE_RATE = 0.3
_MOST_FREED_VISITS = 3
_ABSENT_SEED_RATE = 0.3
"""How often the ruin is near an absent customer, to make room for it."""
_WITH_STATIONS_RATE, _PAID_WITH_STATIONS_RATE = 0.05, 0.5
"""How often a string takes its stations with it."""
_IDLE_DUTY_RATE = 0.2
"""How often a route that serves nobody is looked for and given up, as no string reaches it."""
_MOST_NEIGHBOURS_RECONSIDERED = 40
_CUSTOMERS_IN_THE_CACHE = 400
_MOVES_IN_AN_AREA, _CUSTOMERS_OF_AN_AREA = 128, 30


@inline
def ruin(s: Search) -> None:
    """Apply the ruin operators. A new one is called from here."""
    traits = s.traits[0]
    rate = _PAID_FREE_VISITS_RATE if traits.driving_pays else _FREE_VISITS_RATE
    frees_visits = traits.limited_stations and s.run[0].routes > 0 and chance(s, rate)
    if len(s.customers) and not (frees_visits and chance(s, _VISITS_ALONE_RATE)):
        _remove_strings(s)
    for _ in range(1 + below(s, _MOST_FREED_VISITS) if frees_visits else 0):
        _remove_station_visit(s)
    if s.real_fleet and traits.has_duties and s.run[0].routes and chance(s, _IDLE_DUTY_RATE):
        r = below(s, s.run[0].slots)
        if s.routes[r].served == 0:
            close_route(s, r)


@inline
def _remove_strings(s: Search) -> None:
    """Remove one string of stops from each of a few routes near a random customer."""
    run, settings = s.run[0], s.settings[0]
    longest = min(settings.longest_string, max(1.0, (len(s.customers) - run.absent) / max(1, run.routes)))
    # SISR's equation (6): it gives the wanted mean number of removed customers.
    strings = 1 + int(uniform(s) * max(1.0, 4 * settings.removed_customers / (1 + longest) - 1))
    seed = _random_customer(s)
    if run.absent and chance(s, _ABSENT_SEED_RATE):
        seed = s.absent[below(s, run.absent)]
    if s.has_rides and below(s, 2):
        seed = s.rides[seed].partner
    if s.real_fleet and s.traits[0].has_refusals:
        _reconsider_refused(s, seed)
    for customer in s.neighbours[seed]:
        place = s.places[customer]
        if place.route != NONE and not s.routes[place.route].touched:
            size = s.routes[place.route].size
            reach = size if s.traits[0].is_small else longest * size / s.routes[place.route].served
            _remove_string(s, place.route, place.position, 1 + int(uniform(s) * min(size, reach)))
            if run.touched >= strings:
                break


@inline
def _random_customer(s: Search) -> int:
    """In a large instance, moves stay in one area for a while, so that its arcs stay in the processor's cache."""
    run = s.run[0]
    if s.has_rides or len(s.customers) <= _CUSTOMERS_IN_THE_CACHE:
        return s.customers[below(s, len(s.customers))]
    if run.centre == NONE or run.iterations % _MOVES_IN_AN_AREA == 0:
        run.centre = s.customers[below(s, len(s.customers))]
    return s.neighbours[run.centre, below(s, _CUSTOMERS_OF_AN_AREA)]


@inline
def _reconsider_refused(s: Search, seed: int) -> None:
    """Let some refused customers near the seed wait to be served again."""
    run = s.run[0]
    most = run.absent + 1 + int(2 * s.settings[0].removed_customers * uniform(s))
    for node in s.neighbours[seed, : 1 + below(s, _MOST_NEIGHBOURS_RECONSIDERED)]:
        customer = request_of(s, node)
        is_refused = s.places[customer].route == NONE and s.refusal_cost[customer] < np.inf
        for index in range(run.saved_absent, run.absent if s.has_rides else 0):
            is_refused &= s.absent[index] != customer
        if is_refused and run.absent < most:
            run.refusals -= s.refusal_cost[customer]
            leave_out(s, customer)


@inline
def _remove_string(s: Search, r: int, around: int, length: int) -> None:
    route, path = s.routes[r], s.path
    spared = 0
    if 1 < length < route.size and chance(s, s.settings[0].split_rate):
        spared = 1 + below(s, route.size - length)
    lowest = max(1, around - length - spared + 1)
    first = lowest + below(s, min(around, route.size - length - spared + 1) - lowest + 1)
    first_spared = first + 1 + below(s, length - 1)
    with_stations = chance(s, _PAID_WITH_STATIONS_RATE if s.traits[0].driving_pays else _WITH_STATIONS_RATE)
    size, end = append_stops(s.stops[r], 1, first - 1, path, 0), first + length + spared
    for position in range(first, min(end, route.size) + 1):
        stop = s.stops[r, position]
        if position < end and not first_spared <= position < first_spared + spared:
            if not stop.is_station and s.places[request_of(s, stop.node)].route != NONE:
                leave_out(s, request_of(s, stop.node))
            if not stop.is_station or with_stations:
                continue
        if size == 0 or path[size - 1] != stop.node:
            path[size] = stop.node
            size += 1
    size, route.cut = append_stops(s.stops[r], end + 1, route.size, path, size), first - 1
    settle(s, r, route.taxi, _without_left_out(s, size) if s.has_rides else size, first - 1)


@kernel
def _without_left_out(s: Search, size: int) -> int:
    """Take the other ends of the rides that were left out off the path, and return its new size."""
    kept = 0
    for node in s.path[:size]:
        if s.nodes[node].kind == STATION or s.places[s.rides[node].request].route != NONE:
            s.path[kept] = node
            kept += 1
    return kept


@inline
def _remove_station_visit(s: Search) -> None:
    """Free one visit of a station for other routes."""
    r = below(s, s.run[0].slots)
    route = s.routes[r]
    skipped = below(s, route.size - route.served)
    for position in range(1, route.size + 1):
        skipped -= s.stops[r, position].is_station
        if skipped < 0:
            settle(s, r, route.taxi, write_without(s, r, position), position - 1)
            break


@kernel
def settle(s: Search, r: int, k: int, size: int, near: int) -> None:
    """Make `s.path` route r, removing stops around index `near` until it can be driven.

    Removing a stop can break a route: it may have been a station, or lain on the quicker way.
    """
    path = s.path
    while _is_of_use(s, size):
        if try_route(s, r, k, size):
            return
        near = max(0, min(size - 1, near - below(s, 2)))
        if s.nodes[path[near]].kind != STATION:
            leave_out(s, request_of(s, path[near]))
        size -= 1
        for index in range(near, size):
            path[index] = path[index + 1]
        if s.has_rides:
            size = _without_left_out(s, size)
    close_route(s, r)


@inline
def _is_of_use(s: Search, size: int) -> bool:
    for node in s.path[:size]:
        if s.traits[0].driving_pays or s.nodes[node].kind != STATION:
            return True
    return False


@kernel
def remove_route(s: Search, r: int) -> None:
    for position in range(1, s.routes[r].size + 1):
        stop = s.stops[r, position]
        if not stop.is_station and request_of(s, stop.node) == stop.node:
            leave_out(s, stop.node)
    close_route(s, r)
