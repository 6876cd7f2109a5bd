"""Add, change or drop single stations near a stop, for as long as that lowers its route's value."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import arc
from etaxi_core.rules.records import NONE
from etaxi_core.stations.shortlists import shortlist
from etaxi_sa.model.chance import chance
from etaxi_sa.model.journal import has_room_to_note
from etaxi_sa.model.routes import has_room_for_visits, judge_route, judged_rise, rise_of, splice
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import after, before, first_of, route_of, taxi_of

_ROUNDING, _REACH, _UNSEEN_RATE = 1e-9, 12, 0.2
"""The last is how often a station is tried in the hope of a gain that only the exact look shows."""


@kernel
def mend_stations(s: Search, stop: int, may_add: bool, is_exact: bool) -> None:
    """Without `may_add`, it only drops stations."""
    r, path = route_of(s, stop), s.paths[2]
    while has_room_to_note(s):
        if is_exact:
            judge_route(s, r)
            stop = stop if route_of(s, stop) == r else first_of(s, r)
        _, head, station, tail = _best_change(s, r, stop, may_add and has_room_for_visits(s, 1), is_exact)
        if head == NONE:
            return
        path[0] = station
        splice(s, head, path[: station != NONE], tail)
        stop = stop if route_of(s, stop) == r and not s.links[stop].is_station else head


@inline
def _best_change(s: Search, r: int, stop: int, may_add: bool, is_exact: bool) -> tuple[float, int, int, int]:
    """Look from the last station before the stop to the next one after it, within reach."""
    route, taxi, path = s.routes[r], taxi_of(s, r), s.paths[2]
    best, head, steps, is_past_a_station = (-_ROUNDING * s.run.scale, NONE, NONE, NONE), stop, 0, False
    while steps < _REACH and head != first_of(s, r) and not is_past_a_station:
        is_past_a_station, head, steps = s.links[head].is_station, before(s, head), steps + 1
    unseen = max(0.0, route.correction) if is_exact and chance(s, _UNSEEN_RATE) else 0.0
    relief = route.value - route.quote.cost + unseen
    for step in range(steps + _REACH):
        following = after(s, head)
        if following == NONE or (step > steps and s.links[head].is_station):
            break
        for replaces in range(1 + s.links[following].is_station if s.links[head].is_free else 0):
            tail, saved, old = following, s.stops[following].leg.arc.cost, NONE
            if replaces:
                tail, old = after(s, following), int(s.links[following].node)
                saved += s.stops[tail].leg.arc.cost + s.stops[following].leg.dues
                rise = _rise(s, head, path[:0], tail, unseen, is_exact)
                best = (rise, head, NONE, tail) if rise < best[0] or (rise <= 0 and best[1] == NONE) else best
            if not may_add or not (replaces or relief > 0 or s.driving_pays or not s.obeys_triangles):
                continue
            origin, destination = s.links[head].node, s.links[tail].node
            for station in shortlist(s, taxi, origin, destination):
                detour = arc(s, taxi, origin, station, 0.0).cost + arc(s, taxi, station, destination, 0.0).cost
                s.run.work += 2
                if min(detour, s.run.prices.breaches) - saved - relief >= best[0]:
                    break
                if station != old and station != origin and station != destination and s.visits_left[station] > 0:
                    path[0] = station
                    rise = _rise(s, head, path[:1], tail, best[0] + unseen, is_exact)
                    best = (rise, head, int(station), tail) if rise < best[0] else best
        head, s.run.work = following, s.run.work + 1
    return best


@inline
def _rise(s: Search, head: int, path: np.ndarray, tail: int, ceiling: float, is_exact: bool) -> float:
    """Only a change that seems to add no more than `ceiling` gets the exact look."""
    rise = rise_of(s, head, path, tail)
    if not is_exact:
        return rise
    route = s.routes[route_of(s, head)]
    hidden = min(max(0.0, route.correction), route.value - route.quote.cost)
    return judged_rise(s, head, path, tail) if rise <= ceiling + hidden else np.inf
