"""Give a route the best stations for its requests."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.records import NONE, STATION
from etaxi_core.stations.search import best_stations
from etaxi_sa.model.bookings import excuse
from etaxi_sa.model.routes import has_room_for_visits, judge_route, rewrite
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import taxi_of, write_route

_ROUNDING = 1e-9


@kernel
def place_stations(s: Search, r: int, needed: float) -> None:
    """Unless that would lower its value by less than is `needed`."""
    route, path = s.routes[r], s.paths[1]
    if route.taxi == NONE or not len(s.stations):
        return
    judge_route(s, r)
    size = write_route(s, path, r)
    visits = _free_visits(s, path[:size], 1)
    ceiling = route.value - s.run.prices.excess * route.quote.faults.excess - max(needed, _ROUNDING * s.run.scale)
    may_pay = s.prices_schedules or s.has_own_rules or s.driving_pays
    is_hopeless = visits == 0 and route.value == route.quote.cost and s.obeys_triangles and not may_pay
    if s.keeps_bookings:
        excuse(s, r)
    new_size = NONE if is_hopeless else best_stations(s, taxi_of(s, r), path[:size], ceiling)
    s.run.work += size if is_hopeless else s.placing.work + 10 * size
    _free_visits(s, path[:size], -1)
    if new_size != NONE and has_room_for_visits(s, new_size - size):
        rewrite(s, r, s.best_path[:new_size])
        judge_route(s, r)


@inline
def _free_visits(s: Search, path: np.ndarray, change: int) -> int:
    visits = 0
    for node in path:
        if s.nodes[node].kind == STATION:
            s.visits_left[node], visits = s.visits_left[node] + change, visits + 1
    return visits
