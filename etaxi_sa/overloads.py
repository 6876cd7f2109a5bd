"""On plain arcs a route may carry too much for a while, at a price. Full routes can then still trade customers.

The price is part of the route's cost. No plan with an overloaded route counts as complete.
"""

import numpy as np

from etaxi_core.jit import inline
from etaxi_sa.state import Search

_PERIOD, _STEP = 128, 0.01
"""After so many moves, the price rises or falls by this share."""
_PRICE_RANGE = 1e4
"""It stays within this factor of the usual price."""


@inline
def may_overload(s: Search) -> bool:
    return s.plain_arcs and s.run[0].overload_price < np.inf


@inline
def overload_cost(s: Search, kg: float) -> float:
    """For so many kg too many."""
    return s.run[0].overload_price * kg if kg > 0 and may_overload(s) else 0.0


@inline
def update_overload_price(s: Search) -> None:
    run, usual = s.run[0], s.traits[0].usual_overload_price
    if not may_overload(s) or run.iterations % _PERIOD:
        return
    price = run.overload_price * (1 + _STEP if run.overloaded > run.overloads_wanted else 1 - _STEP)
    price = min(max(price, usual / _PRICE_RANGE), usual * _PRICE_RANGE)
    for r in range(run.slots):
        route = s.routes[r]
        if route.is_overloaded:
            rise = (run.overload_price - price) * route.room
            route.cost += rise
            run.cost += rise
    run.overload_price = price
