"""The routes that a search has seen, kept for recombination: the cheapest for each set of stops."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.records import NONE, UNLIMITED
from etaxi_sa.chance import mix
from etaxi_sa.routes import append_stops, set_route
from etaxi_sa.state import Search

_MOST_FILLED = 0.75


@inline
def _look_up(s: Search, r: int) -> tuple[np.uint64, np.uint64]:
    """The key of route r, and its slot in the pool or else a free one."""
    route = s.routes[r]
    key = mix(np.uint64(route.taxi + 1))
    for position in range(1, route.size + 1):
        node = s.stops[r, position].node
        if s.nodes[node].max_visits < UNLIMITED:
            key += s.places[node].key
    mask = np.uint64(len(s.pool) - 1)
    slot = key & mask
    while s.pool[slot].key and s.pool[slot].key != key:
        slot = (slot + np.uint64(1)) & mask
    return key, slot


@inline
def recall_route(s: Search, r: int) -> None:
    """Give route r the cheapest order in which its stops have been seen."""
    route = s.routes[r]
    if route.taxi == NONE:
        return
    pooled = s.pool[_look_up(s, r)[1]]
    if pooled.key and pooled.cost < route.cost:
        set_route(s, r, route.taxi, s.pool_stops[pooled.start :], pooled.size)


@kernel
def remember_route(s: Search, r: int, plan_cost: float) -> None:
    use, route = s.pool_use[0], s.routes[r]
    key, slot = _look_up(s, r)
    pooled = s.pool[slot]
    if pooled.key:
        pooled.plan_cost = min(pooled.plan_cost, plan_cost)
        if pooled.cost <= route.cost:
            return
    if use.stops + route.size > len(s.pool_stops) or use.routes > _MOST_FILLED * len(s.pool):
        return
    if not pooled.key:
        pooled.key, pooled.plan_cost = key, plan_cost
        use.routes += 1
    pooled.cost, pooled.start, pooled.size, pooled.taxi = route.cost, use.stops, route.size, route.taxi
    use.stops = append_stops(s.stops[r], 1, route.size, s.pool_stops, use.stops)
