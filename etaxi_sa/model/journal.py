"""Keep or undo the changes of a move, and keep the best plan."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.plugs import enter_hold, strike_hold
from etaxi_core.rules.records import NONE, QUOTAS_OF_A_ROUTE
from etaxi_sa.model.records import Tally
from etaxi_sa.model.state import BEFORE_THE_MOVE, Search
from etaxi_sa.model.stops import after, before, first_of, forget_heads, forget_tails, relabel, request_of

_LEAST_IMPROVEMENT = 1e-9


@inline
def begin(s: Search) -> None:
    """Begin a move."""
    tally, run = s.tally, s.run
    tally.rise, tally.link_notes, tally.route_notes, tally.use_notes, tally.touched = 0.0, 0, 0, 0, 0
    run.move, run.waiting, run.pending = run.move + 1, 0, 0.0
    mark(s, BEFORE_THE_MOVE)


@inline
def mark(s: Search, row: int) -> None:
    """Set a point to undo to."""
    s.marks[row] = s.tally


@inline
def has_room_to_note(s: Search) -> bool:
    """Whether the journal would hold a change to every stop, and more."""
    return 2 * (s.tally.link_notes + s.tally.use_notes) < len(s.link_notes) and 2 * s.tally.route_notes < len(
        s.route_notes
    )


@inline
def note_stop(s: Search, stop: int) -> None:
    """Call this before a stop is changed, and the next before a route is."""
    index = s.tally.link_notes
    s.old_links[index] = s.links[stop]
    s.link_notes[index].stop, s.link_notes[index].leg, s.tally.link_notes = stop, s.stops[stop].leg, index + 1


@inline
def note_route(s: Search, r: int) -> None:
    tally, route = s.tally, s.routes[r]
    s.old_routes[tally.route_notes] = route
    s.route_notes[tally.route_notes], tally.route_notes = r, tally.route_notes + 1
    if route.move != s.run.move:
        route.move, s.touched[tally.touched], tally.touched = s.run.move, r, tally.touched + 1


@inline
def count_route(s: Search, k: int, change: int) -> int:
    """Count a route of taxi k in or out of its quotas. Returns the change in the routes that are too many."""
    too_many = 0
    for index in range(QUOTAS_OF_A_ROUTE if k != NONE else 0):
        quota = s.taxis[k].quotas[index]
        if quota != NONE:
            too_many += change * (max(s.in_use[quota], s.in_use[quota] + change) > s.quotas[quota].most)
            s.in_use[quota] += change
    return too_many


@inline
def count_visit(s: Search, stop: int, change: int) -> None:
    """Count a visit in or out at its station."""
    station = s.links[stop].node
    s.visits_left[station] -= change
    if s.keeps_bookings and change > 0:
        enter_hold(s, station, stop)
    elif s.keeps_bookings:
        strike_hold(s, station, stop)


@inline
def _count_if_visit(s: Search, stop: int, change: int) -> None:
    if s.links[stop].is_station and s.links[stop].route != NONE:
        count_visit(s, stop, change)


@kernel
def undo(s: Search, row: int) -> None:
    """Go back to a mark."""
    tally, then = s.tally, s.marks[row]
    for index in range(tally.route_notes - 1, then.route_notes - 1, -1):
        r, old = s.route_notes[index], s.old_routes[index]
        if old.taxi != s.routes[r].taxi:
            count_route(s, s.routes[r].taxi, -1)
            count_route(s, old.taxi, 1)
        s.routes[r] = old
    for index in range(tally.link_notes - 1, then.link_notes - 1, -1):
        stop = s.link_notes[index].stop
        _count_if_visit(s, stop, -1)
        s.links[stop] = s.old_links[index]
        s.links[stop].has_head = s.links[stop].has_tail = False
        s.stops[stop].leg = s.link_notes[index].leg
        _count_if_visit(s, stop, 1)
    for index in range(then.link_notes, tally.link_notes):
        stop = s.link_notes[index].stop
        if s.links[stop].route != NONE:
            forget_heads(s, after(s, stop))
            forget_tails(s, before(s, stop))
            relabel(s, after(s, stop), s.links[stop].route)
    for index in range(tally.use_notes - 1, then.use_notes - 1, -1):
        s.holds[s.use_notes[index].stop].use = s.use_notes[index].use
    s.run.work += 2 * (tally.link_notes - then.link_notes)
    _restore(tally, then)


@inline
def _restore(tally: Tally, then: Tally) -> None:
    tally.rise, tally.cost, tally.fixed_cost, tally.routes = then.rise, then.cost, then.fixed_cost, then.routes
    tally.absent, tally.faulty, tally.visits = then.absent, then.faulty, then.visits
    tally.link_notes, tally.route_notes, tally.touched = then.link_notes, then.route_notes, then.touched
    tally.use_notes = then.use_notes


@kernel
def keep(s: Search) -> None:
    run = s.run
    for index in range(s.tally.use_notes):
        _list_as_changed(s, s.use_notes[index].stop)
    for index in range(s.tally.link_notes):
        stop = s.link_notes[index].stop
        _list_as_changed(s, stop)
        if stop < s.first_start and request_of(s, stop) == stop and s.refusal_cost[stop] == np.inf:
            _list_if_absent(s, stop)
    run.whole_fixed_cost = s.tally.fixed_cost if is_complete(s) else run.whole_fixed_cost
    if is_complete(s) and s.tally.cost < run.best_cost - _LEAST_IMPROVEMENT * run.scale:
        _keep_as_best(s)


@inline
def _list_as_changed(s: Search, stop: int) -> None:
    if not s.is_changed[stop]:
        s.is_changed[stop], s.changed[s.run.changed], s.run.changed = True, stop, s.run.changed + 1


@inline
def is_complete(s: Search) -> bool:
    return s.tally.absent + s.tally.faulty == 0


@inline
def _list_if_absent(s: Search, stop: int) -> None:
    run, request = s.run, s.requests[stop]
    if s.links[stop].route == NONE and request.absent_at == NONE:
        request.absent_at, s.absent[run.absent], run.absent = run.absent, stop, run.absent + 1
    elif s.links[stop].route != NONE and request.absent_at != NONE:
        run.absent -= 1
        last = s.absent[request.absent_at] = s.absent[run.absent]
        s.requests[last].absent_at = request.absent_at
        request.absent_at = NONE


@inline
def _keep_as_best(s: Search) -> None:
    run = s.run
    for stop in s.changed[: run.changed]:
        s.best_links[stop] = s.links[stop]
        if s.keeps_bookings:
            s.best_holds[stop].use = s.holds[stop].use
        s.is_changed[stop], r = False, (stop - s.first_start) >> 1
        if 0 <= r < len(s.routes) and stop == first_of(s, r):
            s.best_taxis[r] = s.routes[r].taxi
    run.changed, run.best_cost = 0, s.tally.cost
