"""Show a route to the user's own rules.

They judge the schedule that the checker prints. Where that is the usual one it is written here, and else the checker is
asked. It is asked too if a rule fails, since it can say how.
"""

import numpy as np

from etaxi_core.jit import call_c, inline, kernel
from etaxi_core.route_view import OPEN_END
from etaxi_core.rules.arcs import NetworkArrays, road
from etaxi_core.rules.energy import curve_at, fills_at, level_of
from etaxi_core.rules.moments import is_visit, trip_from
from etaxi_core.rules.profiles import minutes_at
from etaxi_core.rules.records import NEVER, NONE, PICKUP, SLACK, STATION, TaxiRecord
from etaxi_core.rules.simplex import SMALL

ARRIVAL, START, DEPARTURE, KM, LOAD, CHARGE = range(6)
"""`s.shown` holds the vehicle type, and then these rows of a `RouteView`, one after another."""


@kernel
def own_cost(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, is_faulty: bool) -> float:
    """For the legs in `s.legs`. For a route that breaks other rules it is only a guide, and never an error."""
    cost = np.nan
    if s.own_rules:
        _write_stops(s, taxi, path)
        if not s.rules_read_times or _write_schedule(s, taxi, path) or is_faulty:
            cost = call_c(s.own_rules, s.shown, s.shown_nodes[: len(path) + 2])
    if cost >= 0 or is_faulty:
        return cost if cost >= 0 else 0.0
    # The checker is told the taxi, and then the bookings and where they end.
    s.shown[0], size = taxi.row, 2
    for index in range(s.sheet.moments):
        if s.keeps_bookings and is_visit(s, s.moments[index]):
            s.shown[size], s.shown[size + 1], size = s.moments[index].use.start, s.moments[index].use.kwh, size + 2
    s.shown[1] = size
    return call_c(s.ask_checker, s.shown, path)


@inline
def _row(s: NetworkArrays, row: int, path: np.ndarray) -> np.ndarray:
    return s.shown[1 + row * (len(path) + 2) : 1 + (row + 1) * (len(path) + 2)]


@inline
def _write_stops(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray) -> None:
    nodes, km, load, end = s.shown_nodes, _row(s, KM, path), _row(s, LOAD, path), len(path) + 1
    s.shown[0], nodes[0], km[0], load[end] = taxi.type, taxi.start, 0.0, 0.0
    for index in range(1, end + 1):
        nodes[index] = path[index - 1] if index < end else taxi.end
        length = road(s, nodes[index - 1], nodes[index])[0]
        km[index] = km[index - 1] + (length if length < NEVER else 0.0)
    for index in range(end, 0, -1):
        load[index - 1] = max(0.0, load[index] + s.nodes[nodes[index]].load.kg)
    nodes[end] = OPEN_END if taxi.end == s.anywhere else taxi.end


@inline
def _write_schedule(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray) -> bool:
    """Leave at once, and serve each stop as soon as it opens. Returns whether the checker does so too."""
    arrival, start, departure = _row(s, ARRIVAL, path), _row(s, START, path), _row(s, DEPARTURE, path)
    charges, charge, is_usual = _row(s, CHARGE, path), taxi.cells.at_start, _write_openings(s, path, start)
    time = arrival[0] = start[0] = departure[0] = taxi.leaves
    charges[0], booked = charge, 0
    for position in range(len(path) + 1):
        leg, node = s.legs[position].arc, s.nodes[path[position] if position < len(path) else taxi.end]
        arrival[position + 1] = time = time + leg.minutes
        is_booked = s.keeps_bookings and node.kind == STATION and booked < s.sheet.moments
        while is_booked and not is_visit(s, s.moments[booked]):
            booked += 1
        is_usual = is_usual and not (is_booked and time > s.moments[booked].use.start + SLACK)
        start[position + 1] = time = s.moments[booked].use.start if is_booked else max(time, start[position + 1])
        time, charge = time + node.service, max(charge - leg.kwh, taxi.cells.reserve if taxi.has_tank else -np.inf)
        if is_booked:
            time, charge, booked = s.moments[booked].use.finish, charge + s.moments[booked].use.kwh, booked + 1
        elif node.kind == STATION and fills_at(s, taxi, path[position]):
            curve = curve_at(s, taxi, path[position])
            time += minutes_at(curve, level_of(taxi, taxi.cells.capacity)) - minutes_at(curve, level_of(taxi, charge))
            charge = taxi.cells.capacity
        elif node.kind == STATION:
            amount, is_usual = _usual_amount(s, taxi, path, position, time, charge), is_usual and s.has_usual_amounts
            time, charge = time + taxi.charge_time * amount, charge + amount
        departure[position + 1], charges[position + 1] = time, charge
    leaves_at_once = taxi.max_duration >= NEVER or (taxi.per_minute == 0 and time - taxi.leaves <= taxi.max_duration)
    return is_usual and leaves_at_once


@inline
def _write_openings(s: NetworkArrays, path: np.ndarray, openings: np.ndarray) -> bool:
    """A trip is held back until it need not wait on board. Returns whether that is plainly the best for each."""
    last, is_plain = NONE, True
    for position in range(len(path)):
        openings[position + 1] = earliest = s.nodes[path[position]].earliest
        if s.nodes[path[position]].kind == PICKUP and position > last:
            last, span = trip_from(s, path, position)
            if span.opens > earliest + SMALL:
                openings[position + 1] = min(span.opens, span.closes)
                is_plain = is_plain and span.opens <= span.closes and not s.prices_schedules
    openings[len(path) + 1] = 0.0
    return is_plain


@inline
def _usual_amount(
    s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, first: int, time: float, charge: float
) -> float:
    """What it takes to reach the next station, and as much more of the route's need as waiting has room for."""
    last, ahead, to_go = len(path), 0.0, taxi.cells.at_end
    for position in range(len(path), first, -1):
        is_station = position < len(path) and s.nodes[path[position]].kind == STATION
        last, ahead = (position, 0.0) if is_station else (last, ahead)
        ahead, to_go = ahead + s.legs[position].arc.kwh, to_go + s.legs[position].arc.kwh
    needed = max(0.0, ahead + (taxi.cells.at_end if last == len(path) else taxi.cells.reserve) - charge)
    time, waited, free, openings = time + taxi.charge_time * needed, 0.0, np.inf, _row(s, START, path)
    for position in range(first + 1, min(last + 1, len(path))):
        node, time = s.nodes[path[position]], time + s.legs[position].arc.minutes
        waited, time = waited + max(0.0, openings[position + 1] - time), max(time, openings[position + 1])
        free, time = min(free, waited + max(0.0, node.latest - SLACK - time)), time + node.service
    spare = min(free, waited) / taxi.charge_time if taxi.charge_time else np.inf
    return max(0.0, min(needed + spare, taxi.cells.capacity - charge, to_go - charge))
