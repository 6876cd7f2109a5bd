"""The moves that ruin a part of the plan and recreate it. Each returns False if it has given up half way."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.records import NONE
from etaxi_sa.insertion.insert import begin_scan, insert, make_the_best
from etaxi_sa.insertion.scan import Effort, scan_route, scan_taxi
from etaxi_sa.model.chance import below, chance, uniform
from etaxi_sa.model.fleet import close_route, may_open_route, smaller_route
from etaxi_sa.model.journal import has_room_to_note
from etaxi_sa.model.neighbours import neighbours_of
from etaxi_sa.model.records import EXACT, QUICK
from etaxi_sa.model.routes import is_needless, judge_route
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import last_end, leaves_some_out, request_of, route_of
from etaxi_sa.moves.recreate import recreate
from etaxi_sa.moves.ruin import empty_route, let_wait, ruin
from etaxi_sa.moves.tails import swap_tails
from etaxi_sa.moves.taxis import change_taxi, choose_end, near_taxi
from etaxi_sa.settings import STEP
from etaxi_sa.stations.mend import mend_stations
from etaxi_sa.stations.place import place_stations

_MOST_ABSENT_TRIED = 3
_ROUTES_TO_CHOOSE_FROM, _THIN_STRING = 3, 1.5
_BOLD_RATE = 0.04
"""How often a rebuild overlooks many places, or looks at every route, or places stations however poor it seems."""


@kernel
def rebuild(s: Search, seed: int, allowed: float, is_thin: bool, care: int) -> bool:
    """Remove strings near the seed, perhaps let two of their routes exchange tails, and insert the requests again."""
    ruin(s, seed, s.settings.removed_customers / (1 + is_thin), _THIN_STRING if is_thin else s.settings.longest_string)
    touched = s.tally.touched
    if touched > 1 and chance(s, s.settings.tail_swap_rate):
        swap_tails(s, s.touched[0], s.touched[1 + below(s, touched - 1)])
    if len(s.stations) and chance(s, s.settings.drop_idle_rate):
        _mend_touched(s, False, care)
    return _refill(s, allowed, care)


@inline
def _effort(s: Search, care: int) -> Effort:
    blink_rate = 0.5 * uniform(s) if chance(s, _BOLD_RATE) else s.settings.blink_rate
    return Effort(blink_rate, care, chance(s, _BOLD_RATE), False)


@kernel
def _refill(s: Search, allowed: float, care: int) -> bool:
    """Insert those who wait and some who are absent, and then see to the stations and the ends."""
    first = below(s, s.run.absent)
    for index in range(min(s.run.absent, _MOST_ABSENT_TRIED)):
        let_wait(s, s.absent[(first + index) % s.run.absent])
    # Better stations or ends may still bring the value down, and where driving pays so may any insertion.
    margin = s.settings.placement_margin * STEP * s.run.scale * (len(s.stations) > 0 or s.has_ends_to_choose)
    margin = np.inf if margin and care != QUICK and chance(s, _BOLD_RATE) else margin
    for index in range(s.tally.touched if care == EXACT else 0):
        if s.routes[s.touched[index]].taxi != NONE:
            judge_route(s, s.touched[index])
    if not recreate(s, np.inf if s.driving_pays else allowed + margin, _effort(s, care)):
        return False
    if len(s.stations):
        _mend_touched(s, True, care)
    for index in range(s.tally.touched if s.has_ends_to_choose else 0):
        choose_end(s, s.touched[index])
    for index in range(s.tally.touched if care != QUICK else 0):
        if s.tally.rise < allowed + margin and has_room_to_note(s):
            place_stations(s, s.touched[index], s.tally.rise - allowed if index + 1 == s.tally.touched else 0.0)
    return True


@inline
def _mend_touched(s: Search, may_add: bool, care: int) -> None:
    for index in range(s.tally.touched):
        route = s.routes[s.touched[index]]
        if route.taxi != NONE:
            mend_stations(s, route.cursor, may_add, care == EXACT)


@inline
def retype(s: Search, seed: int, allowed: float, care: int) -> bool:
    """Give the seed's route, or any other, another taxi or end, and rebuild around the seed."""
    r = route_of(s, seed) if route_of(s, seed) != NONE and below(s, 4) else below(s, s.run.slots)
    if s.routes[r].taxi == NONE:
        return False
    change_taxi(s, r)
    if s.routes[r].value > s.routes[r].quote.cost and below(s, 2):
        place_stations(s, r, 0.0)
    if len(s.agenda) and below(s, 4):
        ruin(s, seed, s.settings.removed_customers, s.settings.longest_string)
    return _refill(s, allowed, care)


@inline
def close(s: Search, seed: int, allowed: float, care: int) -> bool:
    """Give up the smallest of a few routes near the seed. Its requests go elsewhere, or are refused."""
    smallest = NONE
    for _ in range(_ROUTES_TO_CHOOSE_FROM):
        near = route_of(s, neighbours_of(s, seed)[below(s, s.neighbours.shape[1])])
        smallest = smaller_route(s, smallest, near if below(s, 2) else below(s, s.run.slots))
    if smallest == NONE:
        return False
    empty_route(s, smallest)
    if is_needless(s, smallest):
        close_route(s, smallest)
    return _refill(s, allowed, care)


@inline
def found(s: Search, seed: int, allowed: float, care: int) -> bool:
    """Serve the seed whatever that costs, in a route of its own or in any. Then serve the cluster around it.

    One request seldom pays for a taxi, or for a long drive. So each that joins the seed's route brings its refused
    neighbours.
    """
    run, effort = s.run, _effort(s, care)
    is_new = may_open_route(s) and (route_of(s, seed) != NONE or below(s, 2) == 0)
    if not is_new and route_of(s, seed) != NONE:
        return False
    ruin(s, seed, s.settings.removed_customers, s.settings.longest_string)
    k, most = near_taxi(s, seed, NONE, True), run.prices.breaches * 1e9
    if is_new and k != NONE and route_of(s, seed) == NONE:
        begin_scan(s, most)
        scan_taxi(s, k, seed, effort)
        make_the_best(s, seed, effort)
    elif route_of(s, seed) == NONE:
        insert(s, seed, most, effort)
    r, index, generosity = route_of(s, seed), 0, 1 + uniform(s) ** 2
    if r == NONE:
        return False
    if s.routes[r].value > s.routes[r].quote.cost:
        # It may need several new stations at once.
        place_stations(s, r, 0.0)
    let_wait(s, seed)
    while index < run.waiting and has_room_to_note(s):
        request, index = int(s.waiting[index]), index + 1
        if route_of(s, request) == NONE and s.refusal_cost[request] < np.inf:
            begin_scan(s, generosity * s.requests[request].price)
            scan_route(s, r, s.routes[r].cursor, request, effort)
            make_the_best(s, request, effort)
        if route_of(s, request) == r:
            run.pending -= s.requests[request].price
            for stop in (request_of(s, request), last_end(s, request)):
                for neighbour in neighbours_of(s, stop) if leaves_some_out(s) else s.waiting[:0]:
                    if route_of(s, neighbour) == NONE:
                        let_wait(s, request_of(s, neighbour))
    return _refill(s, allowed, care)
