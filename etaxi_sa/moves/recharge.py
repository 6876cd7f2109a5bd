"""Move a visit to a station: drop one somewhere, and add one near a request."""

from etaxi_core.jit import inline
from etaxi_core.rules.records import NONE
from etaxi_core.stations.shortlists import shortlist
from etaxi_sa.model.chance import below, uniform
from etaxi_sa.model.fleet import may_open_route, open_route
from etaxi_sa.model.routes import has_room_for_visits, may_pay, splice
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import after, as_head, before, first_of, route_of, taxi_of
from etaxi_sa.moves.taxis import near_taxi
from etaxi_sa.stations.mend import mend_stations


@inline
def recharge(s: Search, seed: int, is_exact: bool) -> None:
    """The new visit is the best or a random one. One visit is dropped from its route, or to free its station."""
    path, r = s.paths[0], route_of(s, seed)
    if r == NONE or below(s, 8) == 0:
        # A route that serves nobody has no request to lead to it.
        k = near_taxi(s, seed, NONE, True) if may_open_route(s) and below(s, 2) else NONE
        r = open_route(s, k) if k != NONE and may_pay(s, s.taxis[k]) else below(s, s.run.slots)
        seed = first_of(s, r)
    if s.routes[r].taxi == NONE or not has_room_for_visits(s, 1):
        return
    head = as_head(s, seed if below(s, 2) or before(s, seed) == NONE else before(s, seed))
    listed = shortlist(s, taxi_of(s, r), s.links[head].node, s.links[after(s, head)].node)
    station = int(listed[int(uniform(s) ** 2 * len(listed))]) if len(listed) and below(s, 2) else NONE
    is_full = station != NONE and s.visits_left[station] <= 0
    dropped = _visit_to(s, station) if is_full else _visit_in(s, r) if below(s, 3) else NONE
    if dropped != NONE:
        head, other = before(s, head) if head == dropped else head, before(s, dropped)
        splice(s, other, path[:0], after(s, dropped))
    if station != NONE and s.visits_left[station] > 0 and station != s.links[head].node:
        path[0] = station
        splice(s, head, path[:1], after(s, head))
    else:
        mend_stations(s, head, True, is_exact)
    if is_full and dropped != NONE and route_of(s, other) != NONE:
        mend_stations(s, other, True, is_exact)


@inline
def _visit_in(s: Search, r: int) -> int:
    """A random one of the route's visits, or NONE."""
    stop, chosen, count = first_of(s, r), NONE, 0
    while stop != NONE:
        count, s.run.work = count + s.links[stop].is_station, s.run.work + 1
        chosen, stop = stop if s.links[stop].is_station and below(s, count) == 0 else chosen, after(s, stop)
    return chosen


@inline
def _visit_to(s: Search, station: int) -> int:
    count = len(s.links) - s.first_visit
    first = below(s, count)
    for turn in range(count):
        stop = s.first_visit + (first + turn) % count
        if s.links[stop].node == station and route_of(s, stop) != NONE:
            return stop
    return NONE
