"""Change a route of the current plan. Every change to the plan goes through `splice`, as a rule by `set_route`."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.paths import path_cost
from etaxi_core.network.records import NONE, QUOTAS_OF_A_ROUTE, STATION
from etaxi_core.network.travel import joins, limits_of, state_of
from etaxi_core.network.trips import boarding, judge_trip
from etaxi_sa.overloads import may_overload, overload_cost
from etaxi_sa.state import Search
from etaxi_sa.stops import arc_to, refresh_backward, refresh_forward, set_ends, shift


@kernel
def set_route(s: Search, r: int, k: int, path: np.ndarray, size: int) -> None:
    """Make a feasible path route r, driven by taxi k. With k NONE, or no stops and no duty, it is no more."""
    route, stops = s.routes[r], s.stops[r]
    k = k if k != NONE and (size or s.taxis[k].on_duty) else NONE
    head = tail = 0
    if k == route.taxi:
        shorter = min(size, route.size)
        while head < shorter and stops[head + 1].node == path[head]:
            head += 1
        while head + tail < shorter and stops[route.size - tail].node == path[size - 1 - tail]:
            tail += 1
    else:
        _hand_over(s, r, k)
    splice(s, r, head, route.size + 1 - tail, path[head : size - tail])
    if s.has_rides and k != NONE:
        _set_cost(s, r, route.cost + _refresh_riding(s, r, path))
    if s.real_fleet and k != NONE and s.taxis[k].per_minute > 0:
        _refresh_waiting(s, r)
        _set_cost(s, r, path_cost(s, k, path, size))


@kernel
def splice(s: Search, r: int, before: int, after: int, nodes: np.ndarray) -> None:
    """Put nodes in place of whatever lies between two positions. It knows nothing of rides or the price of time."""
    route, stops = s.routes[r], s.stops[r]
    _save(s, r)
    for position in range(before + 1, after):
        place = s.places[stops[position].node]
        place.visits -= 1
        route.served -= not stops[position].is_station
        if s.real_fleet and place.route == r:
            place.route = NONE
    growth = len(nodes) - (after - before - 1)
    shift(s, stops, after, route.size + 1, growth)
    route.size += growth
    for index in range(len(nodes)):
        stop, node = stops[before + 1 + index], nodes[index]
        stop.node, stop.is_station = node, s.has_limits and s.nodes[node].kind == STATION
        s.places[node].route = r
        s.places[node].visits += 1
        route.served += not stop.is_station
    s.run[0].overloaded -= route.is_overloaded
    cost, route.room, route.is_overloaded = 0.0, -np.inf, False
    if route.taxi != NONE:
        taxi = s.taxis[route.taxi]
        refresh_backward(s, taxi, stops, before, after + growth)
        refresh_forward(s, taxi, stops, before, route.size + 1)
        cost, route.room = stops[route.size + 1].cost + taxi.per_route, taxi.payload - stops[0].load
        if s.plain_arcs and route.room < 0 and may_overload(s):
            route.is_overloaded, cost = True, cost + overload_cost(s, -route.room)
            s.run[0].overloaded += 1
        # With one vehicle type, no visit costs anything.
        for position in range(1, route.size + 1 if len(s.visit_cost) > 1 else 0):
            cost += s.visit_cost[taxi.type, stops[position].node]
    _set_cost(s, r, cost)


@inline
def try_route(s: Search, r: int, k: int, size: int) -> bool:
    """Make `s.path` route r, and say whether it can be driven. If not, the caller must set the route again."""
    if not s.plain_arcs and path_cost(s, k, s.path, size) == np.inf:
        return False
    set_route(s, r, k, s.path, size)
    if not s.plain_arcs or size == 0:
        return True
    start, first = s.stops[r, 0], s.stops[r, 1]
    in_limits = not s.has_limits or joins(state_of(start), arc_to(first), limits_of(first), s.taxis[k])
    return in_limits and (s.routes[r].room >= 0 or may_overload(s))


@inline
def _set_cost(s: Search, r: int, cost: float) -> None:
    s.run[0].cost += cost - s.routes[r].cost
    s.routes[r].cost = cost


@inline
def _hand_over(s: Search, r: int, k: int) -> None:
    run, route = s.run[0], s.routes[r]
    _save(s, r)
    _count_route(s, route.taxi, -1)
    _count_route(s, k, 1)
    route.taxi, run.slots = k, max(run.slots, r + 1)
    if k != NONE:
        set_ends(s.taxis[k], s.stops[r, 0], s.stops[r, route.size + 1])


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
        if taxi.per_ride_minute > 0 and before.rides and not here.rides:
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
        arrival = stops[position - 1].time + stops[position].arc_minutes
        waiting[position] = waiting[position + 1] + max(0.0, s.nodes[stops[position].node].earliest - arrival)


@inline
def append_stops(stops: np.ndarray, first: int, last: int, path: np.ndarray, size: int) -> int:
    """Append a route's positions first to last to a path, and return the path's new size."""
    for position in range(first, last + 1):
        path[np.uint64(size)] = stops[np.uint64(position)].node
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
def may_open_route(s: Search) -> bool:
    return s.run[0].routes < s.run[0].most_routes


@inline
def free_slot(s: Search) -> int:
    """Where one more route can go, or NONE if the plan may have no more."""
    if may_open_route(s):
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
