"""Changes that are made whatever the temperature: serve a request, mend a route, and close one."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.parts import is_faulty
from etaxi_core.rules.records import NONE
from etaxi_sa.insertion.insert import insert
from etaxi_sa.insertion.scan import Effort
from etaxi_sa.model.fleet import close_route, settle, smaller_route
from etaxi_sa.model.journal import begin, keep, undo
from etaxi_sa.model.records import CAREFUL, EXACT, QUICK
from etaxi_sa.model.routes import rise_of
from etaxi_sa.model.state import BEFORE_THE_MOVE, Search
from etaxi_sa.model.stops import after, as_tail, first_of, route_of
from etaxi_sa.moves.ruin import let_wait, take_out
from etaxi_sa.stations.place import place_stations


@kernel
def dispatch(s: Search, request: int, is_plain: bool) -> None:
    """Insert a request where it costs least. If it must be served, a place that is not plain is the last resort."""
    # The best few places may fail the exact look. So may all, and the one that seemed best then gets its best stations.
    attempts = 0 if is_plain and s.refusal_cost[request] < np.inf else 3 if s.needs_judging else 1
    for attempt in range(-1 if is_plain else 0, attempts):
        if route_of(s, request) != NONE:
            return
        begin(s)
        care = (CAREFUL, EXACT, QUICK)[max(0, attempt)] if s.needs_judging else QUICK
        if insert(s, request, _worth(s, request), Effort(0.0, care, True, attempt < 0)) and attempt == 2:
            place_stations(s, route_of(s, request), 0.0)
        settle(s)
        if s.tally.faulty > s.marks[BEFORE_THE_MOVE].faulty:
            undo(s, BEFORE_THE_MOVE)
        else:
            keep(s)


@inline
def _worth(s: Search, request: int) -> float:
    """Under strict prices, one that must be served is worth more than any other, and less than a fault."""
    return min(s.refusal_cost[request], 1e-3 * s.run.prices.breaches)


@kernel
def unload(s: Search, r: int) -> None:
    """Give a faulty route new stations, or else leave out what mends it most, until it breaks no rule."""
    route = s.routes[r]
    while route.taxi != NONE and is_faulty(route.quote.faults):
        begin(s)
        place_stations(s, r, 0.0)
        is_stuck = not is_faulty(route.quote.faults) or not _leave_out_the_worst(s, r)
        settle(s)
        keep(s)
        if is_stuck:
            return


@inline
def _leave_out_the_worst(s: Search, r: int) -> bool:
    head, worst, least, nothing = first_of(s, r), NONE, np.inf, s.paths[0][:0]
    while after(s, head) != s.routes[r].last:
        tail = as_tail(s, after(s, after(s, head)))
        stop = after(s, head)
        rise = rise_of(s, head, nothing, tail) + (0.0 if s.links[stop].is_station else _worth(s, stop))
        if rise < least and (rise < 0 or not s.links[stop].is_station):
            worst, least = head, rise
        head = int(s.links[tail].before)
    if worst == NONE:
        return False
    stop = after(s, worst)
    if not s.links[stop].is_station:
        let_wait(s, stop)
    take_out(s, worst, as_tail(s, after(s, stop)), s.links[stop].is_station)
    return True


@inline
def shed(s: Search) -> None:
    """Close the smallest route that is no duty, and leave out its requests."""
    smallest = NONE
    for r in range(s.run.slots):
        if s.routes[r].taxi != NONE and not s.taxis[s.routes[r].taxi].on_duty:
            smallest = smaller_route(s, smallest, r)
    if smallest != NONE:
        begin(s)
        close_route(s, smallest)
        keep(s)
