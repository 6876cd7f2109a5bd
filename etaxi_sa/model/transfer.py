"""Take a plan from Python, and hand one back, through `plan_taxis`, `plan_starts` and `plan_stops`."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.parts import is_faulty
from etaxi_core.rules.records import NONE, STATION
from etaxi_sa.model.fleet import close_route, open_route, settle
from etaxi_sa.model.journal import begin, keep
from etaxi_sa.model.routes import has_room_for_visits, judge_route, rewrite
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import first_of


@kernel
def load_plan(s: Search, count: int) -> None:
    """Put so many routes in place of the present ones, and begin a move. They keep their bookings if they can."""
    # A plan that is half loaded must never be kept as the best.
    s.run.best_cost = -np.inf
    for r in range(s.run.slots):
        if s.routes[r].taxi != NONE:
            begin(s)
            close_route(s, r)
            keep(s)
    s.run.slots = 0
    for index in range(count):
        begin(s)
        size = _write_possible(s, s.paths[0], s.plan_stops[s.plan_starts[index] : s.plan_starts[index + 1]])
        r = open_route(s, s.plan_taxis[index])
        rewrite(s, r, s.paths[0][:size])
        if s.keeps_bookings and size == s.plan_starts[index + 1] - s.plan_starts[index]:
            s.sheet.first_pin = 1 + s.plan_starts[index]
            judge_route(s, r)
            s.sheet.first_pin, s.routes[r].is_judged = 0, not is_faulty(s.routes[r].quote.faults)
        settle(s)
        keep(s)
    s.run.best_cost = np.inf
    begin(s)


@inline
def _write_possible(s: Search, path: np.ndarray, stops: np.ndarray) -> int:
    """The stops, less the visits to stations that have none left."""
    size = visits = 0
    for node in stops:
        is_station = s.nodes[node].kind == STATION
        if not is_station or (s.visits_left[node] > 0 and has_room_for_visits(s, visits + 1)):
            path[size], size, visits = node, size + 1, visits + is_station
            s.visits_left[node] -= is_station
    for node in path[:size]:
        s.visits_left[node] += s.nodes[node].kind == STATION
    return size


@kernel
def export_plan(s: Search, is_best: bool) -> int:
    """Returns the number of routes."""
    links, holds, count, size = s.best_links if is_best else s.links, s.best_holds if is_best else s.holds, 0, 0
    for r in range(len(s.routes)):
        k = s.best_taxis[r] if is_best else s.routes[r].taxi
        if k != NONE:
            stop = links[first_of(s, r)].after
            while links[stop].after != NONE:
                if s.keeps_bookings:
                    s.pins[size, 0], s.pins[size, 1] = holds[stop].use.start, holds[stop].use.kwh
                s.plan_stops[size], size, stop = links[stop].node, size + 1, links[stop].after
            s.plan_taxis[count], s.plan_starts[count + 1], count = k, size, count + 1
    return count
