"""The compiled loop: ruin, recreate, then accept or undo.

While `recruiting`, the aim is only to serve everyone with the routes allowed, and a customer weighs as
much as it has been absent. Otherwise the loop anneals the cost plus a penalty for each absent customer.
"""

import math

import numpy as np

from etaxi_core.jit import entry, inline, kernel
from etaxi_sa.chance import below, uniform
from etaxi_sa.pool import remember_route
from etaxi_sa.recreate import recreate
from etaxi_sa.reshape import reshape
from etaxi_sa.routes import set_route
from etaxi_sa.ruin import remove_route, ruin
from etaxi_sa.state import ABSENT, ABSENT_BEFORE, ABSENT_NOW, BEST, PATH, SAVED, TOUCHED, Search
from etaxi_sa.stations import drop_idle_stations, replace_stations

_DECAY_PERIOD = 128


@entry
def anneal(s: Search, moves: int) -> None:
    """Make some moves. Recruiting returns early when there is nothing left for it to do."""
    run = s.run[0]
    # Python hands in a plan as a move to be undone, with the new routes as the saved ones.
    if run.loading:
        _undo(s)
        _keep(s)
        run.loading = 0
    for _ in range(moves):
        if run.recruiting and run.absent == 0 and run.best_version:
            if not run.fleet_first or run.routes <= run.fewest_routes:
                return
            _give_up_a_route(s)
        run.iterations += 1
        _move(s)
        _update_weights(s)


@inline
def _move(s: Search) -> None:
    run = s.run[0]
    run.saved_absent, routes_before = run.absent, run.routes
    for index in range(run.absent):
        s.lists[ABSENT_BEFORE, index] = s.lists[ABSENT_NOW, index]
    threshold = _value(s) - (0.0 if run.recruiting else run.temperature * math.log(1 - uniform(run)))
    margin = 0.0 if run.recruiting else run.placement_margin
    ruin(s)
    reshape(s)
    if uniform(run) < run.drop_idle_rate:
        drop_idle_stations(s)
    if not recreate(s, threshold + margin + (0.0 if run.recruiting else 0.3 * run.scale)):
        _undo(s)
        return
    drop_idle_stations(s)
    if run.recruiting:
        accepted = run.absent < run.saved_absent or _value(s) <= threshold
        if accepted and not run.driving_pays:
            replace_stations(s)
    else:
        if uniform(run) < 0.1 if run.driving_pays else _value(s) < threshold + margin or run.directness == 0:
            replace_stations(s)
        fewer = run.fleet_first and run.absent == 0 and run.routes < min(routes_before, run.best_routes)
        accepted = fewer or _value(s) < threshold
    if accepted:
        _keep(s)
    else:
        _undo(s)


@inline
def _value(s: Search) -> float:
    run = s.run[0]
    value = 0.0 if run.recruiting else run.cost
    for index in range(run.absent):
        place = s.places[s.lists[ABSENT_NOW, index]]
        value += place.absences if run.recruiting else place.penalty
    return value


@kernel
def _keep(s: Search) -> None:
    run = s.run[0]
    # Summed afresh, so that rounding cannot build up over millions of moves.
    run.cost = 0.0
    for r in range(run.slots):
        run.cost += s.routes[r].cost
    for index in range(run.touched):
        r = s.lists[TOUCHED, index]
        s.routes[r].touched = 0
        if len(s.pool) and s.routes[r].size:
            remember_route(s, r, np.inf if run.recruiting else _value(s))
    run.touched = 0
    fewer = run.best_routes - run.routes if run.fleet_first else 0
    if run.absent == 0 and (fewer > 0 or (fewer == 0 and run.cost < run.best_cost - 1e-12 * run.scale)):
        run.best_cost, run.best_routes = run.cost, run.routes
        run.best_version += 1
        if run.fleet_first:
            run.most_routes = run.routes
        for r in range(run.slots):
            route = s.routes[r]
            route.best_taxi, route.best_size = route.taxi, route.size
            for position in range(route.size):
                s.copies[r, BEST, position] = s.stops[r, position + 1].node


@kernel
def _undo(s: Search) -> None:
    run = s.run[0]
    for index in range(run.touched):
        r = s.lists[TOUCHED, index]
        route = s.routes[r]
        for position in range(route.saved_size):
            s.lists[PATH, position] = s.copies[r, SAVED, position]
        set_route(s, r, route.saved_taxi, PATH, route.saved_size)
        route.touched = 0
    run.touched, run.absent = 0, run.saved_absent
    for index in range(run.absent):
        customer = s.lists[ABSENT_NOW, index] = s.lists[ABSENT_BEFORE, index]
        s.places[customer].route = ABSENT


@inline
def _update_weights(s: Search) -> None:
    """Absent customers get dearer, and now and then everyone gets cheaper."""
    run = s.run[0]
    for index in range(run.absent):
        place = s.places[s.lists[ABSENT_NOW, index]]
        if run.recruiting:
            place.absences += 1
        else:
            place.penalty = min(place.penalty * (1 + run.penalty_growth), 1e6 * run.least_penalty)
    if not run.recruiting and run.iterations % _DECAY_PERIOD == 0:
        decay = math.exp(-run.penalty_growth * _DECAY_PERIOD * run.mean_absent / max(1, s.customers))
        for customer in range(1, s.customers + 1):
            s.places[customer].penalty = max(s.places[customer].penalty * decay, run.least_penalty)


@inline
def _give_up_a_route(s: Search) -> None:
    """Remove the smallest of a few random routes, and allow no more than remain."""
    run, smallest = s.run[0], -1
    for _ in range(4):
        r = below(run, run.slots)
        while s.routes[r].size == 0:
            r = (r + 1) % run.slots
        if smallest < 0 or s.routes[r].served < s.routes[smallest].served:
            smallest = r
    remove_route(s, smallest)
    run.most_routes = run.routes
    _keep(s)
