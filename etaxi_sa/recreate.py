"""Put the absent customers back, one at a time, in one of several orders."""

from etaxi_core.compiled import inline
from etaxi_sa.chance import below, uniform
from etaxi_sa.insertion import insert_customer, open_route
from etaxi_sa.state import ABSENT_NOW, NONE, Search
from etaxi_sa.stations import add_paying_stations, add_station_tour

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
    if paying and uniform(run) < 0.05:
        add_station_tour(s)
    _sort_absent(s)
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
