"""The exact look for Python: cost many routes, or book them at their stations."""

import numpy as np

from etaxi_core.jit import array, entry, inline
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.moments import clear_routes, is_visit, read_route
from etaxi_core.rules.parts import lay_out
from etaxi_core.rules.plugs import enter_hold
from etaxi_core.rules.records import SLACK, STATION
from etaxi_core.rules.route import judge
from etaxi_core.rules.schedule import schedule_cost

COST, BOOK, BOOK_TOGETHER = range(3)


class Costing(NetworkArrays):
    """The fields of a `TourPool`. `pins` has a row for each of its stops, where bookings go in and come out."""

    task = 0
    pool_taxis = array(np.int32)
    pool_starts = array(int)
    pool_stops = array(np.int32)
    pool_costs = array(float)
    minds_loads = False
    """Whether customers must fit their taxi. Rides always must."""


@entry
def cost_routes(s: Costing, count: int) -> int:
    """To BOOK, each route in turn keeps its bookings if they are free, and else takes the best that are."""
    if s.task == BOOK_TOGETHER:
        return _book_together(s, count)
    for index in range(count):
        for attempt in range(1 + (s.task == BOOK)):
            s.sheet.first_pin = 1 + s.pool_starts[index] if s.keeps_bookings and not attempt else 0
            cost, faults = judge(s, s.taxis[s.pool_taxis[index]], _path(s, index))
            is_broken = faults.late + faults.short + faults.breaches > 0 or (s.minds_loads and faults.excess > 0)
            s.pool_costs[index] = np.inf if is_broken else cost
            if s.task == BOOK and not is_broken:
                _hold(s, index, 0)
                break
    return count


@inline
def _path(s: Costing, index: int) -> np.ndarray:
    return s.pool_stops[s.pool_starts[index] : s.pool_starts[index + 1]]


@inline
def _hold(s: Costing, index: int, moment: int) -> None:
    """Enter a route's uses, from this moment on, in the calendar and in `pins`."""
    for row in range(s.pool_starts[index], s.pool_starts[index + 1]):
        if s.nodes[s.pool_stops[row]].kind == STATION:
            while not is_visit(s, s.moments[moment]):
                moment += 1
            use, moment = s.moments[moment].use, moment + 1
            s.holds[s.calendar.holds].use = use
            enter_hold(s, s.pool_stops[row], s.calendar.holds)
            s.calendar.holds += 1
            s.pins[row, 0], s.pins[row, 1] = use.start, use.kwh


@inline
def _book_together(s: Costing, count: int) -> int:
    """For routes that are each valid alone. It leaves their schedule's cost in the first of `pool_costs`."""
    clear_routes(s)
    s.sheet.first_pin, s.sheet.margin = 0, SLACK * s.avoids_leaning
    for index in range(count):
        taxi, path = s.taxis[s.pool_taxis[index]], _path(s, index)
        lay_out(s, taxi, taxi.start, path, taxi.end, 0.0)
        read_route(s, taxi, path, taxi.leaves, taxi.max_duration)
    s.pool_costs[0] = schedule_cost(s)
    for index in range(count if s.pool_costs[0] < np.inf else 0):
        _hold(s, index, s.outings[index].first)
    return count
