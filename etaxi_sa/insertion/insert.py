"""Choose the routes to scan for a request, and make the best insertion that they offer."""

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.records import NONE
from etaxi_sa.insertion.scan import Effort, is_doubtful, scan_route, scan_taxi, write_insertion
from etaxi_sa.model.chance import below
from etaxi_sa.model.fleet import full_quota, may_open_route, open_route
from etaxi_sa.model.journal import mark, undo
from etaxi_sa.model.neighbours import neighbours_of
from etaxi_sa.model.records import EXACT, QUICK, Candidate
from etaxi_sa.model.routes import judge_route, splice
from etaxi_sa.model.state import BEFORE_THE_TRY, Search
from etaxi_sa.model.stops import first_of, route_of
from etaxi_sa.stations.mend import mend_stations

TAXIS_TO_TRY, _NEARBY = 8, 16


@kernel
def insert(s: Search, request: int, ceiling: float, effort: Effort) -> bool:
    """Insert the request where it adds least to the routes' value, if that is below `ceiling`."""
    begin_scan(s, ceiling)
    for index in range(s.tally.touched):
        scan_route(s, s.touched[index], s.routes[s.touched[index]].cursor, request, effort)
    if effort.is_everywhere:
        for r in range(s.run.slots):
            scan_route(s, r, s.routes[r].cursor, request, effort)
        s.run.work += s.run.slots
    else:
        for stop in neighbours_of(s, request)[:_NEARBY]:
            if route_of(s, stop) != NONE:
                scan_route(s, route_of(s, stop), stop, request, effort)
        # No neighbour leads to a taxi that has long been idle.
        r, s.run.work = below(s, s.run.slots), s.run.work + _NEARBY // 2
        scan_route(s, r, s.routes[r].cursor, request, effort)
    if may_open_route(s):
        first = below(s, len(s.taxis))
        for turn in range(len(s.taxis) if effort.is_everywhere else min(len(s.taxis), TAXIS_TO_TRY)):
            k = first + turn - len(s.taxis) * (first + turn >= len(s.taxis))
            if full_quota(s, k, NONE) == NONE:
                scan_taxi(s, k, request, effort)
    return make_the_best(s, request, effort)


@inline
def begin_scan(s: Search, ceiling: float) -> None:
    run = s.run
    run.scan, run.hopefuls, run.ceiling, run.first_ceiling = run.scan + 1, 0, ceiling, ceiling
    s.sure.rise, s.sure.route, s.sure.taxi = ceiling, NONE, NONE


@kernel
def make_the_best(s: Search, request: int, effort: Effort) -> bool:
    """Try the hopeful insertions for real, best first, until none is left that could win."""
    best, least, run = NONE, s.sure.rise, s.run
    if is_doubtful(s, effort):
        if least < run.first_ceiling and least > s.hopefuls[run.hopefuls - 1].rise:
            s.hopefuls[run.hopefuls] = s.sure
            run.hopefuls += 1
        least, s.sure.route, s.sure.taxi = run.first_ceiling, NONE, NONE
    for index in range(s.run.hopefuls):
        if s.hopefuls[index].rise >= least:
            break
        mark(s, BEFORE_THE_TRY)
        rise = _make(s, s.hopefuls[index], request, effort)
        if rise < least:
            best, least = index, rise
            if index + 1 == s.run.hopefuls or rise <= s.hopefuls[index + 1].rise:
                return True
        undo(s, BEFORE_THE_TRY)
    if best != NONE:
        _make(s, s.hopefuls[best], request, effort)
    elif s.sure.route != NONE or s.sure.taxi != NONE:
        r = _put(s, s.sure, request)
        if effort.care == EXACT:
            judge_route(s, r)
    return best != NONE or s.sure.route != NONE or s.sure.taxi != NONE


@kernel
def _make(s: Search, candidate: Candidate, request: int, effort: Effort) -> float:
    """Returns what it has added to the routes' value."""
    before = s.tally.rise - s.requests[request].price
    before += s.taxis[candidate.taxi].per_route if effort.is_plain and candidate.route == NONE else 0.0
    r = _put(s, candidate, request)
    if len(s.stations):
        mend_stations(s, request, True, effort.care == EXACT)
    if effort.care != QUICK:
        judge_route(s, r)
    return s.tally.rise - before


@kernel
def _put(s: Search, candidate: Candidate, request: int) -> int:
    r, head, tail = int(candidate.route), int(candidate.before), int(candidate.after)
    if r == NONE:
        r = open_route(s, candidate.taxi)
        head, tail = first_of(s, r), int(s.routes[r].last)
    head, size, tail = write_insertion(s, head, tail, request)
    splice(s, head, s.paths[0][:size], tail)
    return r
