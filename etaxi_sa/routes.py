"""Evaluate a path, make it a route of the current plan, and undo that.

A path is a row of node numbers, without the depot. Every change to the plan goes through `set_route`.
"""

import numpy as np

from etaxi_core.jit import Record, inline, kernel
from etaxi_core.travel import Limits, State, arc, depot_limits, kwh_per_kg, step_back, step_forward
from etaxi_sa.state import ABSENT, ABSENT_NOW, IN_USE, NONE, SAVED, TOUCHED, Search


@inline
def state_at(stop: Record) -> State:
    return State(stop.time, stop.used, stop.reserve)


@inline
def limits_at(stop: Record) -> Limits:
    return Limits(stop.time_limit, stop.used_limit, stop.combined_limit)


@kernel
def path_cost(s: Search, k: int, row: int, size: int) -> float:
    """The exact cost of type k on the path in `s.lists[row]`, or infinity if it cannot be driven."""
    if size == 0:
        return 0.0
    taxi = s.taxis[k]
    limits = depot_limits(s.nodes[0], taxi)
    cost, load, after = taxi.per_route, 0.0, 0
    for position in range(size - 1, -2, -1):
        node = s.lists[row, position] if position >= 0 else 0
        leg = arc(s.layers, taxi, node, after, load)
        limits = step_back(limits, leg, s.nodes[node], node > s.customers, taxi)
        if limits.used < 0:
            return np.inf
        cost += leg.cost + s.visit_cost[k, node]
        load += s.nodes[node].demand
        after = node
    return cost if load <= taxi.payload else np.inf


@kernel
def set_route(s: Search, r: int, k: int, row: int, size: int) -> None:
    """Make the feasible path in `s.lists[row]` route r, of type k."""
    run, route, stops = s.run[0], s.routes[r], s.stops[r]
    if not route.touched:
        route.touched, route.saved_taxi, route.saved_size = 1, route.taxi, route.size
        for position in range(route.size):
            s.copies[r, SAVED, position] = stops[position + 1].node
        s.lists[TOUCHED, run.touched] = r
        run.touched += 1
    for position in range(1, route.size + 1):
        s.places[stops[position].node].visits -= 1
    s.lists[IN_USE, route.taxi] -= route.size > 0
    s.lists[IN_USE, k] += size > 0
    run.routes += (size > 0) - (route.size > 0)
    run.slots = max(run.slots, r + 1)
    route.taxi, route.size, route.served = k, size, 0
    for position in range(1, size + 1):
        node = s.lists[row, position - 1]
        stops[position].node = node
        place = s.places[node]
        place.route, place.position = r, position
        place.visits += 1
        route.served += node <= s.customers
    stops[size + 1].node = 0
    _refresh_limits(s.layers, s.nodes, s.taxis[k], s.customers, stops, size)
    _refresh_states(s.layers, s.nodes, s.taxis[k], s.customers, stops, size)
    cost = stops[size + 1].cost + s.taxis[k].per_route if size else 0.0
    for position in range(1, size + 1):
        cost += s.visit_cost[k, stops[position].node]
    run.cost += cost - route.cost
    route.cost = cost


@inline
def _refresh_limits(
    layers: np.ndarray, nodes: np.ndarray, taxi: Record, customers: int, stops: np.ndarray, size: int
) -> None:
    limits, load = depot_limits(nodes[0], taxi), 0.0
    for position in range(size + 1, -1, -1):
        stop = stops[position]
        if position <= size:
            leg = arc(layers, taxi, stop.node, stops[position + 1].node, load)
            limits = step_back(limits, leg, nodes[stop.node], stop.node > customers, taxi)
        stop.time_limit, stop.used_limit, stop.combined_limit = limits
        stop.load = load
        load += nodes[stop.node].demand


@inline
def _refresh_states(
    layers: np.ndarray, nodes: np.ndarray, taxi: Record, customers: int, stops: np.ndarray, size: int
) -> None:
    state = State(nodes[0].earliest, 0.0, 0.0)
    stops[0].time = state.time
    for position in range(1, size + 2):
        before, stop = stops[position - 1], stops[position]
        leg = arc(layers, taxi, before.node, stop.node, before.load)
        state = step_forward(state, leg, nodes[stop.node], stop.node > customers, taxi)
        stop.time, stop.used, stop.reserve = state
        stop.cost = before.cost + leg.cost
        if taxi.load_factor > 0:
            lift = kwh_per_kg(layers, taxi, before.node, stop.node)
            stop.lift = before.lift + lift
            stop.leg_lift = 0.0 if stop.node > customers else before.leg_lift + lift
        else:
            stop.lift = stop.leg_lift = 0.0


@inline
def copy_stops(stops: np.ndarray, first: int, last: int, path: np.ndarray, size: int) -> int:
    """Append a route's positions first to last to a path, and return the path's new size."""
    for position in range(first, last + 1):
        path[size] = stops[position].node
        size += 1
    return size


@inline
def leave_out(run: Record, places: np.ndarray, lists: np.ndarray, customer: int) -> None:
    places[customer].route = ABSENT
    lists[ABSENT_NOW, run.absent] = customer
    run.absent += 1


@inline
def free_slot(run: Record, routes: np.ndarray) -> int:
    """Where one more route can go, or NONE if the plan may have no more."""
    if run.routes < run.most_routes:
        for r in range(len(routes)):
            if routes[r].size == 0:
                return r
    return NONE
