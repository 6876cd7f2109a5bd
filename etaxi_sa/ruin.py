"""Take a plan apart. Strings follow Christiaens and Vanden Berghe's SISR (Transportation Science, 2020)."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_sa.chance import below, uniform
from etaxi_sa.routes import copy_stops, leave_out, path_cost, set_route
from etaxi_sa.state import ABSENT, ABSENT_NOW, PATH, Search


@inline
def ruin(s: Search) -> None:
    """Apply the ruin operators. A new one is called from here."""
    run = s.run[0]
    scarce = run.limited_stations and run.routes > 0 and uniform(run) < (0.5 if run.driving_pays else 0.1)
    if s.customers and not (scarce and uniform(run) < 0.3):
        _remove_strings(s)
    for _ in range(1 + below(run, 3) if scarce else 0):
        _remove_station_visit(s)


@inline
def _remove_strings(s: Search) -> None:
    """Remove one string of stops from each of a few routes near a random customer."""
    run = s.run[0]
    longest = min(run.longest_string, max(1.0, (s.customers - run.absent) / max(1, run.routes)))
    strings = 1 + int(uniform(run) * max(1.0, 4 * run.removed_customers / (1 + longest) - 1))
    seed = 1 + below(run, s.customers)
    if run.absent and uniform(run) < 0.3:
        seed = s.lists[ABSENT_NOW, below(run, run.absent)]
    for customer in s.neighbours[seed]:
        place = s.places[customer]
        if place.route != ABSENT and not s.routes[place.route].touched:
            size = s.routes[place.route].size
            reach = size if s.customers <= 30 else longest * size / s.routes[place.route].served
            _remove_string(s, place.route, place.position, 1 + int(uniform(run) * min(size, reach)))
            if run.touched >= strings:
                break


@inline
def _remove_string(s: Search, r: int, around: int, length: int) -> None:
    run, route, path = s.run[0], s.routes[r], s.lists[PATH]
    spared = 0
    if 1 < length < route.size and uniform(run) < run.split_rate:
        spared = 1 + below(run, route.size - length)
    lowest = max(1, around - length - spared + 1)
    first = lowest + below(run, min(around, route.size - length - spared + 1) - lowest + 1)
    first_spared = first + 1 + below(run, length - 1)
    with_stations = uniform(run) < (0.5 if run.driving_pays else 0.05)
    size = 0
    for position in range(1, route.size + 1):
        node = s.stops[r, position].node
        inside = first <= position < first + length + spared
        if inside and not first_spared <= position < first_spared + spared:
            if node <= s.customers:
                leave_out(run, s.places, s.lists, node)
            if node <= s.customers or with_stations:
                continue
        if size == 0 or path[size - 1] != node:
            path[size] = node
            size += 1
    settle(s, r, route.taxi, size, first - 1)


@inline
def _remove_station_visit(s: Search) -> None:
    """Free one visit of a station for other routes."""
    run = s.run[0]
    r = below(run, run.slots)
    route = s.routes[r]
    skipped = below(run, route.size - route.served)
    for position in range(1, route.size + 1):
        skipped -= s.stops[r, position].node > s.customers
        if skipped < 0:
            size = copy_stops(s.stops[r], 1, position - 1, s.lists[PATH], 0)
            size = copy_stops(s.stops[r], position + 1, route.size, s.lists[PATH], size)
            settle(s, r, route.taxi, size, position - 1)
            break


@kernel
def settle(s: Search, r: int, k: int, size: int, near: int) -> None:
    """Make PATH route r, removing stops around index `near` until it can be driven.

    Removing a stop can break a route: it may have been a station, or lain on the quicker way.
    """
    run, path = s.run[0], s.lists[PATH]
    while path_cost(s, k, PATH, size) == np.inf:
        near = max(0, min(size - 1, near - below(run, 2)))
        if path[near] <= s.customers:
            leave_out(run, s.places, s.lists, path[near])
        size -= 1
        for index in range(near, size):
            path[index] = path[index + 1]
    served = False
    for index in range(size):
        served |= path[index] <= s.customers
    set_route(s, r, k, PATH, size if served or run.driving_pays else 0)


@kernel
def remove_route(s: Search, r: int) -> None:
    for position in range(1, s.routes[r].size + 1):
        if s.stops[r, position].node <= s.customers:
            leave_out(s.run[0], s.places, s.lists, s.stops[r, position].node)
    set_route(s, r, s.routes[r].taxi, PATH, 0)
