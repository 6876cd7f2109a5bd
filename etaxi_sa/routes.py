"""Make a path a route of the current plan. Every change to the plan goes through `set_route`."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc, kwh_per_kg, minutes
from etaxi_core.network.paths import path_cost
from etaxi_core.network.records import NONE, QUOTAS_OF_A_ROUTE, STATION, TaxiRecord
from etaxi_core.network.travel import end_limits, keep_limits, keep_state, setting_out, step_back, step_forward
from etaxi_core.network.trips import boarding, judge_trip
from etaxi_sa.state import Search


@kernel
def set_route(s: Search, r: int, k: int, path: np.ndarray, size: int) -> None:
    """Make a feasible path route r, driven by taxi k. With k NONE, or no stops and no duty, it is no more."""
    run, route, stops = s.run[0], s.routes[r], s.stops[r]
    _save(s, r)
    for position in range(1, route.size + 1):
        place = s.places[stops[position].node]
        place.visits -= 1
        if s.real_fleet and place.route == r:
            place.route = NONE
    _count_route(s, route.taxi, -1)
    route.taxi, route.size, route.served = k if k != NONE and (size or s.taxis[k].on_duty) else NONE, size, 0
    _count_route(s, route.taxi, 1)
    run.slots = max(run.slots, r + 1)
    for position in range(1, size + 1):
        stop, node = stops[position], path[position - 1]
        stop.node, stop.is_station = node, s.nodes[node].kind == STATION
        place = s.places[node]
        place.route, place.position = r, position
        place.visits += 1
        route.served += not stop.is_station
    cost = 0.0 if route.taxi == NONE else _refresh(s, s.taxis[k], stops, size)
    if s.has_rides and route.taxi != NONE:
        cost += _refresh_riding(s, r, path)
    if s.real_fleet and route.taxi != NONE and s.taxis[k].per_minute > 0:
        _refresh_waiting(s, r)
        cost = path_cost(s, k, path, size)
    run.cost += cost - route.cost
    route.cost = cost


@inline
def close_route(s: Search, r: int) -> None:
    set_route(s, r, NONE, s.path, 0)


@inline
def _save(s: Search, r: int) -> None:
    """Remember a route as it was before this move."""
    run, route = s.run[0], s.routes[r]
    if not route.touched:
        route.touched, route.saved_taxi, route.saved_size = True, route.taxi, route.size
        append_stops(s.stops[r], 1, route.size, s.saved_paths[r], 0)
        s.touched[run.touched] = r
        run.touched += 1


@inline
def _count_route(s: Search, k: int, change: int) -> None:
    if k != NONE:
        s.run[0].routes += change
        s.run[0].unstaffed -= change * s.taxis[k].on_duty
        for index in range(QUOTAS_OF_A_ROUTE):
            quota = s.taxis[k].quotas[index]
            if quota != NONE:
                s.in_use[quota] += change


@inline
def _refresh(s: Search, taxi: TaxiRecord, stops: np.ndarray, size: int) -> float:
    """Work out each stop's limits and state. Returns the route's cost."""
    first, last = stops[0], stops[size + 1]
    first.node, last.node, last.is_station = taxi.start, taxi.end, False
    _refresh_limits(s, taxi, stops, size)
    _refresh_states(s, taxi, stops, size)
    cost = last.cost + taxi.per_route
    for position in range(1, size + 1):
        cost += s.visit_cost[taxi.type, stops[position].node]
    return cost


@inline
def _refresh_limits(s: Search, taxi: TaxiRecord, stops: np.ndarray, size: int) -> None:
    limits, load = end_limits(taxi.latest, taxi.end_used, taxi), 0.0
    for position in range(size + 1, 0, -1):
        stop = stops[position]
        if position <= size:
            limits = step_back(
                limits, arc(s, taxi, stop.node, stops[position + 1].node, load), s.nodes[stop.node], taxi
            )
        keep_limits(stop, limits)
        stop.load = load
        load += s.nodes[stop.node].demand
    stops[0].load = load


@inline
def _refresh_states(s: Search, taxi: TaxiRecord, stops: np.ndarray, size: int) -> None:
    state = setting_out(taxi.leaves, taxi.start_used)
    keep_state(stops[0], state)
    for position in range(1, size + 2):
        before, stop = stops[position - 1], stops[position]
        leg = arc(s, taxi, before.node, stop.node, before.load)
        if position <= size:
            state = step_forward(state, leg, s.nodes[stop.node], taxi)
            keep_state(stop, state)
        stop.cost = before.cost + leg.cost
        if taxi.load_factor > 0:
            lift = kwh_per_kg(s, taxi, before.node, stop.node)
            stop.lift = before.lift + lift
            stop.leg_lift = 0.0 if stop.is_station else before.leg_lift + lift
        else:
            stop.lift = stop.leg_lift = 0.0


@inline
def _refresh_riding(s: Search, r: int, path: np.ndarray) -> float:
    """Work out who is on board along the route of this path. Returns the cost of their time."""
    route, stops, riding = s.routes[r], s.stops[r], s.riding[r]
    taxi, first = s.taxis[route.taxi], 1
    for position in range(1, route.size + 2):
        node, before, here = stops[position].node, riding[position - 1], riding[position]
        change, ride = boarding(s.nodes[node].kind), s.rides[node]
        here.rides, here.passengers = before.rides + change, before.passengers + change * ride.passengers
        here.cost, here.waiting_cost, here.is_exclusive = before.cost, 0.0, change > 0 and not ride.is_shared
        first = first if before.rides else position
        if taxi.per_ride_minute > 0:
            here.minutes = minutes(s, taxi, stops[position - 1].node, node)
            if before.rides and not here.rides:
                trip = judge_trip(s, taxi, path[first - 1 : position])
                here.cost += trip.cost
                for inside in range(first, position):
                    riding[inside].waiting_cost = trip.waiting_cost
    return riding[route.size].cost


@inline
def _refresh_waiting(s: Search, r: int) -> None:
    route, stops, waiting = s.routes[r], s.stops[r], s.waiting[r]
    waiting[route.size + 1] = 0.0
    for position in range(route.size, 0, -1):
        before, node = stops[position - 1], stops[position].node
        arrival = before.time + minutes(s, s.taxis[route.taxi], before.node, node)
        waiting[position] = waiting[position + 1] + max(0.0, s.nodes[node].earliest - arrival)


@inline
def append_stops(stops: np.ndarray, first: int, last: int, path: np.ndarray, size: int) -> int:
    """Append a route's positions first to last to a path, and return the path's new size."""
    for position in range(first, last + 1):
        path[size] = stops[position].node
        size += 1
    return size


@inline
def write_whole(s: Search, r: int) -> int:
    """Write route r to `s.path`, and return its size. So do the next two, with a stop less or more."""
    return append_stops(s.stops[r], 1, s.routes[r].size, s.path, 0)


@inline
def write_without(s: Search, r: int, position: int) -> int:
    size = append_stops(s.stops[r], 1, position - 1, s.path, 0)
    return append_stops(s.stops[r], position + 1, s.routes[r].size, s.path, size)


@inline
def write_with(s: Search, r: int, node: int, before: int, after: int) -> int:
    """The node takes the place of whatever lies between positions `before` and `after`."""
    size = append_stops(s.stops[r], 1, before, s.path, 0)
    s.path[size] = node
    return append_stops(s.stops[r], after, s.routes[r].size, s.path, size + 1)


@inline
def request_of(s: Search, node: int) -> int:
    """The customer itself, or the pickup of a ride's end."""
    return s.rides[node].request if s.has_rides else node


@inline
def leave_out(s: Search, customer: int) -> None:
    run = s.run[0]
    s.places[customer].route = NONE
    s.absent[run.absent] = customer
    run.absent += 1


@inline
def write_alone(s: Search, customer: int) -> int:
    """Write the path that serves one request and no more, and return its size."""
    s.path[0] = customer
    if s.has_rides:
        s.path[1] = s.rides[customer].partner
    return 2 if s.has_rides else 1


@inline
def free_slot(s: Search) -> int:
    """Where one more route can go, or NONE if the plan may have no more."""
    if s.run[0].routes < s.run[0].most_routes:
        for r in range(len(s.routes)):
            if s.routes[r].taxi == NONE:
                return r
    return NONE


@inline
def is_available(s: Search, k: int) -> bool:
    """Whether taxi k may drive one more route. The last places in a capped fleet are kept for duties."""
    run = s.run[0]
    return full_quota(s, k, NONE) == NONE and (s.taxis[k].on_duty or run.routes + run.unstaffed < run.most_routes)


@inline
def full_quota(s: Search, k: int, replaced: int) -> int:
    """A quota that has no room for taxi k's route in place of one by taxi `replaced`, or NONE."""
    for index in range(QUOTAS_OF_A_ROUTE):
        quota = s.taxis[k].quotas[index]
        is_freed = replaced != NONE and s.taxis[replaced].quotas[index] == quota
        if quota != NONE and not is_freed and s.in_use[quota] >= s.quotas[quota].most:
            return quota
    return NONE


@inline
def has_visit_left(s: Search, station: int, planned: int) -> bool:
    """Whether a station can take one more visit, on top of the plan's and `planned` others."""
    return s.places[station].visits + planned < s.nodes[station].max_visits
