"""Look over the whole plan now and then: adapt the prices of faults and absences, and pool the routes."""

import math

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.parts import Faults, faults_of, is_faulty
from etaxi_core.rules.records import NONE, UNLIMITED
from etaxi_sa.model.chance import mix
from etaxi_sa.model.fleet import may_open_route
from etaxi_sa.model.journal import is_complete
from etaxi_sa.model.records import DISTRICT
from etaxi_sa.model.routes import value_of
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import after, first_of, head_at, write_route

_LEAST_PRICE, _PRICE_RANGE = 0.01, 1e9
"""In average arcs."""
_PRICE_STEP, _FEWEST_FAULTS, _MOST_FAULTY_ROUTES = 0.05, 0.5, 0.4
_MOST_STEPS = 4.0
"""Of a price at once. A large plan has few surveys in which to lose its many faults."""
_HEAT_OF_REFUSALS, _DEAREST_REFUSAL = 0.7, 30
_MOST_FILLED = 0.75


@kernel
def survey(s: Search, moves: int) -> None:
    """After so many moves. Each price seeks the level at which as many stops break its rule as are wanted."""
    run, settings = s.run, s.settings
    late = short = excess = 0.0
    prices, units = run.prices, run.units
    for r in range(run.slots):
        faults = s.routes[r].quote.faults
        places = _places_at_fault(s, r) if faults.late + faults.short > 0 else (0.0, 0.0)
        late += _count(faults.late / units.late, places[0])
        short += _count(faults.short / units.short, places[1])
        excess += _count(faults.excess / units.excess, 0.0)
    stops = run.looseness * (_FEWEST_FAULTS + settings.fault_rate * (1 - run.tightness) * len(s.customers))
    routes = min(stops, run.looseness * _MOST_FAULTY_ROUTES * s.tally.routes)
    run.prices = Faults(
        _adapted(s, prices.late, units.late, late, stops),
        _adapted(s, prices.short, units.short, short, routes),
        _adapted(s, prices.excess, units.excess, excess, routes),
        _adapted(s, prices.breaches, units.breaches, _breaches(s), 0.0),
    )
    absent = settings.mean_absent * run.looseness / max(1, len(s.customers))
    decay = math.exp(-_growth(s) * moves * absent)
    for request in s.customers:
        if s.refusal_cost[request] == np.inf:
            s.requests[request].price = max(s.requests[request].price * decay, run.least_price)
    recount(s)
    _weigh_districts(s)
    if len(s.pool):
        _pool_routes(s)


@inline
def _weigh_districts(s: Search) -> None:
    for first in range(0, len(s.agenda) if s.has_refusals else 0, DISTRICT):
        requests, lost = s.agenda[first : first + DISTRICT], 0.0
        for request in requests:
            if s.links[request].route == NONE and s.refusal_cost[request] < np.inf:
                lost += min(max(0.0, s.refusal_cost[request]), _DEAREST_REFUSAL * s.run.scale)
        s.heats[first // DISTRICT] = 1 + _HEAT_OF_REFUSALS * math.sqrt(lost / len(requests) / s.run.scale)


@inline
def _count(size: float, places: float) -> float:
    """A large fault counts as several. Else a few routes would take all the faults, and a great many at that."""
    return max(1.0, size, places) if size > 0 else 0.0


@inline
def _places_at_fault(s: Search, r: int) -> tuple[float, float]:
    stop, late, short = first_of(s, r), 0.0, 0.0
    so_far = faults_of(head_at(s, stop))
    while after(s, stop) != s.routes[r].last:
        stop = after(s, stop)
        faults = faults_of(head_at(s, stop))
        late, short, so_far = late + (faults[0] > so_far[0]), short + (faults[1] > so_far[1]), faults
    return late, short


@inline
def _breaches(s: Search) -> float:
    count = 0.0
    for r in range(s.run.slots):
        count += s.routes[r].quote.faults.breaches
    for quota in range(len(s.quotas)):
        count += s.in_use[quota] > s.quotas[quota].most
    return count


@inline
def _adapted(s: Search, price: float, unit: float, count: float, wanted: float) -> float:
    price *= math.exp(_PRICE_STEP * min(_MOST_STEPS, (count - wanted) / max(wanted, 1.0)))
    return min(max(price, _LEAST_PRICE * s.run.scale / unit), s.run.scale * _PRICE_RANGE)


@kernel
def recount(s: Search) -> None:
    """Value the routes at the present prices, and add up the cost afresh, so that rounding cannot build up."""
    s.tally.cost = s.tally.fixed_cost = 0.0
    for r in range(s.run.slots):
        route = s.routes[r]
        route.value, s.tally.cost = value_of(s, route.quote), s.tally.cost + route.quote.cost
        s.tally.fixed_cost += s.taxis[route.taxi].per_route if route.taxi != NONE else 0.0
    for request in s.customers if s.has_refusals else s.customers[:0]:
        if s.links[request].route == NONE and s.refusal_cost[request] < np.inf:
            s.tally.cost += s.refusal_cost[request]


@inline
def _growth(s: Search) -> float:
    """Few requests need few moves, so their prices must move faster."""
    return s.settings.penalty_growth * (1 + 100 / (1 + len(s.customers)))


@inline
def raise_prices_of_absence(s: Search) -> None:
    """In a tight fleet they rise by even steps. Else one who is absent would soon push out two, and they four."""
    steady = s.run.steady_price / (max(s.run.tightness, 1 / _PRICE_RANGE) if may_open_route(s) else 1.0)
    for request in s.absent[: s.run.absent]:
        price = s.requests[request].price + _growth(s) * min(s.requests[request].price, steady)
        s.requests[request].price = min(price, s.run.scale * _PRICE_RANGE)


@inline
def _pool_routes(s: Search) -> None:
    """Keep the cheapest route for each set of stops."""
    run, path, mask = s.run, s.paths[2], np.uint64(len(s.pool) - 1)
    if max(run.pooled_stops / len(s.pool_stops), (run.pooled + 1) / len(s.pool)) > _MOST_FILLED:
        # Later routes are better than those that have filled it.
        run.pooled = run.pooled_stops = 0
        for index in range(len(s.pool)):
            s.pool[index].key = 0
    plan_cost = s.tally.cost if is_complete(s) else np.inf
    for r in range(run.slots):
        route = s.routes[r]
        if route.taxi == NONE or is_faulty(route.quote.faults):
            continue
        size, key = write_route(s, path, r), mix(np.uint64(len(s.nodes) + route.taxi))
        for node in path[:size]:
            key += mix(np.uint64(node)) if s.nodes[node].max_visits < UNLIMITED else np.uint64(0)
        slot = key & mask
        while s.pool[slot].key and s.pool[slot].key != key:
            slot = (slot + np.uint64(1)) & mask
        pooled = s.pool[slot]
        pooled.plan_cost = min(pooled.plan_cost, plan_cost) if pooled.key else plan_cost
        has_room = run.pooled_stops + size <= len(s.pool_stops) and run.pooled < _MOST_FILLED * len(s.pool)
        if has_room and (not pooled.key or route.quote.cost < pooled.cost):
            run.pooled += pooled.key == 0
            pooled.key, pooled.cost, pooled.taxi = key, route.quote.cost, route.taxi
            pooled.start, pooled.size, run.pooled_stops = run.pooled_stops, size, run.pooled_stops + size
            for position in range(size):
                s.pool_stops[pooled.start + position] = path[position]
