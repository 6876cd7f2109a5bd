"""Put the absent customers back, one at a time, in one of several orders."""

from etaxi_core.jit import inline
from etaxi_sa.chance import below, uniform
from etaxi_sa.insertion import insert_customer, open_route
from etaxi_sa.routes import free_slot, path_cost, set_route
from etaxi_sa.state import ABSENT_NOW, IN_USE, NONE, PATH, Search
from etaxi_sa.stations import add_paying_stations

_MOST_INSERTIONS = 200
"""Keeps one move short while a large plan is first built."""


@inline
def recreate(s: Search, ceiling: float) -> bool:
    """Returns False as soon as the plan's value can no longer come in under `ceiling`."""
    run, absent = s.run[0], s.lists[ABSENT_NOW]
    # Irregular instances need bolder moves, and small ones can afford them.
    bold = uniform(run) < (0.3 if s.customers <= 30 or run.driving_pays else 0.01)
    blink_rate = 0.5 * uniform(run) if bold else run.blink_rate
    paying = run.driving_pays and len(s.nodes) > s.customers + 1
    _sort_absent(s)
    if (paying or run.directness < 1) and uniform(run) < 0.1:
        _open_random_route(s)
    count, left_out, penalties = run.absent, 0, 0.0
    for index in range(count):
        customer = absent[index]
        if paying and uniform(run) < 0.15:
            add_paying_stations(s, 1, blink_rate)
        placed = False
        if index == 0 and not run.fleet_first and uniform(run) < (0.1 if len(s.taxis) > 1 else 0.02):
            placed = open_route(s, customer, below(run, len(s.taxis)), float("inf"))
        if not placed and index < _MOST_INSERTIONS:
            placed = insert_customer(s, customer, blink_rate, bold and uniform(run) < 0.5)
        if not placed:
            absent[left_out] = customer
            left_out += 1
            penalties += s.places[customer].absences if run.recruiting else s.places[customer].penalty
        if run.recruiting:
            if penalties > ceiling and left_out >= run.saved_absent:
                return False
        elif run.cost + penalties > ceiling and run.directness > 0 and not run.driving_pays:
            return False
    run.absent = left_out
    if paying:
        add_paying_stations(s, 50, blink_rate)
    return True


@inline
def _open_random_route(s: Search) -> None:
    """Try a few absent customers and stations as one new route.

    Without the triangle inequality a route can be feasible though no part of it is, and single
    insertions would never build it.
    """
    run, path, absent = s.run[0], s.lists[PATH], s.lists[ABSENT_NOW]
    r, k, stations = free_slot(run, s.routes), below(run, len(s.taxis)), len(s.nodes) - s.customers - 1
    if r == NONE or s.lists[IN_USE, k] >= s.taxis[k].count:
        return
    size, served, station_share = 0, 0, uniform(run) * (1.5 if run.driving_pays else 0.5)
    for _ in range(min(2 + below(run, 6), s.stops.shape[1] - 2)):
        if stations and uniform(run) < station_share:
            path[size] = station = s.customers + 1 + below(run, stations)
            visits = s.places[station].visits
            for index in range(size):
                visits += path[index] == station
            size += visits < s.nodes[station].max_visits
        elif served < run.absent:
            served += 1
            path[size] = absent[run.absent - served]
            size += 1
    if path_cost(s, k, PATH, size) < (float("inf") if served else 0.0):
        set_route(s, r, k, PATH, size)
        run.absent -= served


@inline
def _sort_absent(s: Search) -> None:
    run, absent = s.run[0], s.lists[ABSENT_NOW]
    rule = below(run, 16)
    for index in range(run.absent):
        customer = absent[index]
        node, place, km = s.nodes[customer], s.places[customer], s.layers[0, 0, customer]
        if rule < 4 or s.customers <= 10:
            place.order = uniform(run)
        elif rule < 6:
            place.order = -node.demand - uniform(run) * 1e-3
        elif rule < 9:
            place.order = km if rule == 6 else -km
        elif rule < 11:
            place.order = min(node.latest - node.earliest, 1e9) + uniform(run)
        elif rule < 13:
            place.order = node.earliest + uniform(run) if rule == 11 else -min(node.latest, 1e9) + uniform(run)
        else:
            place.order = -(place.absences if run.recruiting else place.penalty) * (1 + uniform(run))
        while index > 0 and s.places[absent[index - 1]].order > place.order:
            absent[index] = absent[index - 1]
            index -= 1
        absent[index] = customer
