"""The network in compiled code: what its arcs take, and the exact cost of a whole route.

A path is a row of node numbers, without the start and the end.
"""

import numpy as np

from etaxi_core.jit import Bundle, entry, inline, kernel
from etaxi_core.network.finish import at_the_end, finish_back, further_idle_minutes, idle_minutes
from etaxi_core.network.records import TaxiRecord
from etaxi_core.network.travel import Arc, end_limits, joins, possible, setting_out, step_back


class NetworkArrays(Bundle):
    """The fields of `Network.arrays`."""

    layers: np.ndarray
    nodes: np.ndarray
    taxis: np.ndarray
    quotas: np.ndarray
    visit_cost: np.ndarray
    customers: np.ndarray
    stations: np.ndarray
    refusal_cost: np.ndarray
    real_fleet: bool
    """Whether there can be taxis of their own, refusals, shared places or a price on time."""


@inline
def _entry(s: NetworkArrays, layer: int, i: int, j: int) -> float:
    if s.real_fleet:
        i, j = s.nodes[np.uint64(i)].place, s.nodes[np.uint64(j)].place
    # Unsigned indices spare the test for Python's negative ones.
    return s.layers[np.uint64(layer), np.uint64(i), np.uint64(j)]


@inline
def km(s: NetworkArrays, i: int, j: int) -> float:
    return _entry(s, 0, i, j)


@inline
def minutes(s: NetworkArrays, taxi: TaxiRecord, i: int, j: int) -> float:
    return taxi.time_factor * _entry(s, taxi.time_layer, i, j)


@inline
def kwh_per_kg(s: NetworkArrays, taxi: TaxiRecord, i: int, j: int) -> float:
    return taxi.load_factor * _entry(s, taxi.load_layer, i, j)


@inline
def arc(s: NetworkArrays, taxi: TaxiRecord, i: int, j: int, load: float) -> Arc:
    """The drive from node i to node j with `load` kg on board."""
    kwh = taxi.energy_factor * _entry(s, taxi.energy_layer, i, j)
    if taxi.load_factor > 0:
        kwh += load * kwh_per_kg(s, taxi, i, j)
    time, cost = minutes(s, taxi, i, j), taxi.per_km * km(s, i, j) + taxi.per_kwh * kwh
    return Arc(time, kwh, cost + taxi.per_minute * time if s.real_fleet else cost)


@kernel
def path_cost(s: NetworkArrays, k: int, path: np.ndarray, size: int) -> float:
    """The exact cost of taxi k on the first `size` nodes of a path, or infinity if it cannot be driven."""
    taxi = s.taxis[k]
    if size == 0 and not taxi.on_duty:
        return 0.0
    limits = end_limits(taxi.latest, taxi.end_used, taxi)
    finish = at_the_end(limits, taxi)
    cost, load, after = taxi.per_route, 0.0, taxi.end
    for position in range(size - 1, -1, -1):
        node = path[position]
        leg = arc(s, taxi, node, after, load)
        limits = step_back(limits, leg, s.nodes[node], taxi)
        if not possible(limits):
            return np.inf
        cost += leg.cost + s.visit_cost[taxi.type, node]
        if s.real_fleet and taxi.per_minute > 0:
            later, finish = finish, finish_back(finish, leg, s.nodes[node], limits, taxi)
            cost += taxi.per_minute * idle_minutes(later, finish, leg, s.nodes[node])
        load += s.nodes[node].demand
        after = node
    leg, state = arc(s, taxi, taxi.start, after, load), setting_out(taxi.leaves, taxi.start_used)
    if load > taxi.payload or not joins(state, leg, limits, taxi):
        return np.inf
    if s.real_fleet and taxi.per_minute > 0:
        cost += taxi.per_minute * further_idle_minutes(state, leg, finish, taxi)
    return cost + leg.cost


@entry
def path_costs(s: NetworkArrays, taxis: np.ndarray, starts: np.ndarray, stops: np.ndarray, costs: np.ndarray) -> None:
    """Fill in the costs of a pool's routes."""
    for index in range(len(taxis)):
        costs[index] = path_cost(s, taxis[index], stops[starts[index] :], starts[index + 1] - starts[index])
