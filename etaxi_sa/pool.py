"""The routes that a search has seen, kept for recombination: the cheapest for each set of stops."""

import numpy as np

from etaxi_core.jit import inline
from etaxi_core.network import UNLIMITED
from etaxi_sa.chance import mix
from etaxi_sa.state import Search


@inline
def remember_route(s: Search, r: int, plan_cost: float) -> None:
    run, route = s.run[0], s.routes[r]
    key = mix(np.uint64(route.taxi + 1))
    for position in range(1, route.size + 1):
        node = s.stops[r, position].node
        if s.nodes[node].max_visits < UNLIMITED:
            key += s.places[node].key
    mask = np.uint64(len(s.pool) - 1)
    slot = key & mask
    while s.pool[slot].size and s.pool[slot].key != key:
        slot = (slot + np.uint64(1)) & mask
    pooled = s.pool[slot]
    if pooled.size:
        pooled.plan_cost = min(pooled.plan_cost, plan_cost)
        if pooled.cost <= route.cost:
            return
    if run.pool_end + route.size > len(s.pool_stops) or 4 * run.pooled > 3 * len(s.pool):
        return
    if not pooled.size:
        pooled.key, pooled.plan_cost = key, plan_cost
        run.pooled += 1
    pooled.cost, pooled.start, pooled.size, pooled.taxi = route.cost, run.pool_end, route.size, route.taxi
    for position in range(route.size):
        s.pool_stops[run.pool_end + position] = s.stops[r, position + 1].node
    run.pool_end += route.size
