"""Find and make the cheapest insertion of one ride: its pickup, and later in the same route its drop-off.

The scan looks at time, seats and cost alone. A would-be winner is then driven exactly, over the trips that it joins.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc
from etaxi_core.network.paths import path_cost
from etaxi_core.network.records import NONE, TaxiRecord
from etaxi_core.network.travel import joins, limits_of, state_of, step_forward
from etaxi_core.network.trips import judge_trip
from etaxi_sa.chance import chance
from etaxi_sa.choices import Effort, add_gap, bring_cheapest_forward, later_end
from etaxi_sa.gaps import first_in_time
from etaxi_sa.opening import open_route
from etaxi_sa.placement import place_stations
from etaxi_sa.records import Insertion
from etaxi_sa.routes import set_route
from etaxi_sa.state import BEST_SO_FAR, CANDIDATE, Search

_ROOM_NEEDED = 4
"""Two stops, the start and the end."""
_STOPS_PLACED = 60
"""For one ride, stations are placed anew in routes of about this many stops in all."""


@kernel
def insert_ride(s: Search, pickup: int, effort: Effort) -> bool:
    best, candidate = s.choices[BEST_SO_FAR], s.choices[CANDIDATE]
    best.delta, best.route, candidate.customer = effort.ceiling, NONE, pickup
    pending = 0
    for r in range(s.run[0].slots):
        if s.routes[r].taxi != NONE and s.routes[r].size + _ROOM_NEEDED <= s.stops.shape[1]:
            candidate.route = r
            pending = _scan_pickups(s, effort.blink_rate, pending)
    _try_with_other_stations(s, pending)
    if open_route(s, pickup, NONE, best.delta):
        return True
    if best.route == NONE:
        return False
    k, size = s.routes[best.route].taxi, _write(s, best, 1, s.routes[best.route].size)
    if best.needs_stations:
        size = place_stations(s, k, size, best.route, np.inf)
    if size != NONE:
        set_route(s, best.route, k, s.path, size)
    return size != NONE


@inline
def _scan_pickups(s: Search, blink_rate: float, pending: int) -> int:
    """Try the candidate's route. Returns the new number of promising insertions that lack only charge."""
    candidate, directness = s.choices[CANDIDATE], s.traits[0].directness
    r, pickup = candidate.route, candidate.customer
    route, stops, node, ride = s.routes[r], s.stops[r], s.nodes[pickup], s.rides[pickup]
    taxi = s.taxis[route.taxi]
    for before in range(first_in_time(stops, route.size, node.earliest + node.service), route.size + 1):
        left, on_board = stops[before], s.riding[r, before]
        if left.time > node.latest:
            break
        if (on_board.rides and not ride.is_shared) or not _has_room(s, taxi, r, before):
            continue
        inward = arc(s, taxi, left.node, pickup, left.load)
        arrival = left.time + (1.0 if on_board.rides else directness) * inward.minutes
        if arrival <= node.latest:
            candidate.before = before
            spent = inward.cost + taxi.per_ride_minute * on_board.rides * (inward.minutes + node.service)
            spent += s.visit_cost[taxi.type, pickup] - s.riding[r, before].waiting_cost
            pending = _scan_dropoffs(s, max(arrival, node.earliest) + node.service, spent, blink_rate, pending)
    return pending


@inline
def _has_room(s: Search, taxi: TaxiRecord, r: int, position: int) -> bool:
    """Whether the candidate's ride fits on the arc that leaves a position."""
    pickup, on_board = s.choices[CANDIDATE].customer, s.riding[r, position]
    return (
        not on_board.is_exclusive
        and on_board.passengers + s.rides[pickup].passengers <= taxi.seats
        and s.stops[r, position].load - s.nodes[pickup].demand <= taxi.payload
    )


@inline
def _scan_dropoffs(s: Search, leaves: float, spent: float, blink_rate: float, pending: int) -> int:
    """Ride on from the pickup, which is left at `leaves` with `spent` added to the route's cost so far."""
    best, candidate, directness = s.choices[BEST_SO_FAR], s.choices[CANDIDATE], s.traits[0].directness
    r, ride = candidate.route, s.rides[candidate.customer]
    route, stops, dropoff = s.routes[r], s.stops[r], s.nodes[ride.partner]
    taxi, here, on_board_for = s.taxis[route.taxi], candidate.customer, 0.0
    price = taxi.per_ride_minute
    for position in range(candidate.before, route.size + 1):
        right, others, load = stops[position + 1], s.riding[r, position].rides, stops[position].load
        # From here on the old arc out of this position is no longer driven.
        spent -= right.arc_cost + price * others * right.arc_minutes
        inward = arc(s, taxi, here, ride.partner, load + dropoff.demand)
        onward = arc(s, taxi, ride.partner, right.node, load)
        start = max(leaves + inward.minutes, dropoff.earliest)
        arrival = start + dropoff.service + (1.0 if others else directness) * onward.minutes
        in_time = start <= dropoff.latest and arrival <= right.time_limit
        if in_time and on_board_for + inward.minutes <= ride.most_minutes:
            riding = (others + 1) * inward.minutes + others * (dropoff.service + onward.minutes)
            delta = spent + inward.cost + onward.cost + price * riding
            if taxi.per_minute > 0:
                service = s.nodes[candidate.customer].service + dropoff.service
                delta = later_end(s, r, position + 1, arrival, service, delta)
            if delta < best.delta and not chance(s, blink_rate):
                candidate.delta, candidate.after = delta, position + 1
                pending = _consider(s, pending)
        if position == route.size or not ride.is_shared:
            break
        if right.is_station:
            continue  # It is given up, as nobody may be on board there.
        leg, node = arc(s, taxi, here, right.node, load + dropoff.demand), s.nodes[right.node]
        start, on_board_for = max(leaves + leg.minutes, node.earliest), on_board_for + leg.minutes + node.service
        leaves, here = start + node.service, right.node
        spent += leg.cost + price * ((others + 1) * leg.minutes + node.service)
        too_late = start > right.time_limit or leaves > dropoff.latest or on_board_for > ride.most_minutes
        if too_late or not _has_room(s, taxi, r, position + 1) or _is_too_dear(s, taxi, spent):
            break
    return pending


@inline
def _is_too_dear(s: Search, taxi: TaxiRecord, spent: float) -> bool:
    """Whether no later drop-off can win, if it adds to what is spent."""
    return s.traits[0].insertions_only_cost and taxi.per_minute == 0 and spent >= s.choices[BEST_SO_FAR].delta


@kernel
def _consider(s: Search, pending: int) -> int:
    """Drive the candidate exactly. It becomes the best so far, or joins those that lack only charge, or is dropped."""
    best, candidate = s.choices[BEST_SO_FAR], s.choices[CANDIDATE]
    r = candidate.route
    route, stops, taxi = s.routes[r], s.stops[r], s.taxis[s.routes[r].taxi]
    before, after = candidate.before, candidate.after
    while s.riding[r, before].rides:
        before -= 1
    while s.riding[r, after - 1].rides:
        after += 1
    size = _write(s, candidate, before + 1, after - 1)
    state, cost, load, here = state_of(stops[before]), 0.0, 0.0, stops[before].node
    for node in s.path[:size]:
        leg = arc(s, taxi, here, node, load)
        state = step_forward(state, leg, s.nodes[node], taxi)
        cost, load, here = cost + leg.cost, load - s.nodes[node].demand, node
    leg = arc(s, taxi, here, stops[after].node, 0.0)
    fits = joins(state, leg, limits_of(stops[after]), taxi)
    if not fits and len(s.stations) == 0:
        return pending
    cost += leg.cost + s.visit_cost[taxi.type, candidate.customer] + judge_trip(s, taxi, s.path[:size]).cost
    delta = cost - (stops[after].cost - stops[before].cost) - (s.riding[r, after - 1].cost - s.riding[r, before].cost)
    if taxi.per_minute == 0 or delta == np.inf:
        candidate.delta = delta
    if s.has_curves and fits and delta < np.inf and candidate.delta < best.delta:
        fits = path_cost(s, route.taxi, s.path, _write(s, candidate, 1, route.size)) < np.inf
    if fits and taxi.per_minute > 0 and delta < np.inf:
        candidate.delta = max(
            candidate.delta, path_cost(s, route.taxi, s.path, _write(s, candidate, 1, route.size)) - route.cost
        )
    candidate.needs_stations = not fits
    if candidate.delta >= best.delta:
        return pending
    if not fits:
        return add_gap(s, pending)
    s.choices[BEST_SO_FAR] = candidate
    return pending


@inline
def _try_with_other_stations(s: Search, pending: int) -> None:
    best, stops_left = s.choices[BEST_SO_FAR], _STOPS_PLACED
    for attempt in range(pending):
        bring_cheapest_forward(s, attempt, pending)
        gap = s.gaps[attempt]
        if gap.delta >= best.delta or stops_left <= 0:
            break
        route = s.routes[gap.route]
        size = _write(s, gap, 1, route.size)
        stops_left -= size
        size = place_stations(s, route.taxi, size, gap.route, route.cost + best.delta)
        if size != NONE:
            gap.delta = path_cost(s, route.taxi, s.path, size) - route.cost
            s.choices[BEST_SO_FAR] = gap


@kernel
def _write(s: Search, insertion: Insertion, first: int, last: int) -> int:
    """Write positions first to last of the route, with the ride in them, to `s.path`. Returns the size."""
    size = 0
    for position in range(first, last + 2):
        if position == insertion.before + 1:
            s.path[size] = insertion.customer
            size += 1
        if position == insertion.after:
            s.path[size] = s.rides[insertion.customer].partner
            size += 1
        if position <= last:
            stop = s.stops[insertion.route, position]
            s.path[size] = stop.node
            size += not (stop.is_station and insertion.before < position < insertion.after)
    return size
