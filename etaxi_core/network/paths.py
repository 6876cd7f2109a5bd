"""The exact cost of a whole route, in compiled code.

A path is a row of node numbers, without the start and the end.
"""

import numpy as np

from etaxi_core.jit import entry, inline, kernel
from etaxi_core.network import profiles
from etaxi_core.network.arcs import NetworkArrays, arc, forward_charger
from etaxi_core.network.finish import at_the_end, finish_back, further_idle_minutes, idle_minutes
from etaxi_core.network.records import STATION, TaxiRecord
from etaxi_core.network.travel import end_limits, joins, possible, setting_out, step_back
from etaxi_core.network.trips import trips_cost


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
        if s.real_fleet and not s.has_curves and taxi.per_minute > 0:
            later, finish = finish, finish_back(finish, leg, s.nodes[node], limits, taxi)
            cost += taxi.per_minute * idle_minutes(later, finish, leg, s.nodes[node])
        load += s.nodes[node].demand
        after = node
    leg, state = arc(s, taxi, taxi.start, after, load), setting_out(taxi.leaves, taxi.start_used)
    if load > taxi.payload or not joins(state, leg, limits, taxi):
        return np.inf
    if s.has_curves:
        idle = _idle_minutes_by_curves(s, taxi, path[:size], load)
        if idle == np.inf:
            return np.inf
        cost += taxi.per_minute * idle
    elif s.real_fleet and taxi.per_minute > 0:
        cost += taxi.per_minute * further_idle_minutes(state, leg, finish, taxi)
    return cost + leg.cost + (trips_cost(s, taxi, path, size) if s.has_rides else 0.0)


@inline
def _idle_minutes_by_curves(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, load: float) -> float:
    """The least minutes that a route spends on neither driving nor serving, or infinity if it cannot be driven."""
    profile, out = s.profiles[0], s.profiles[1]
    size, here, busy = profiles.leaving(profile, taxi), taxi.start, 0.0
    for number in path:
        leg, node = arc(s, taxi, here, number, load), s.nodes[number]
        if profiles.room_needed(profile[:size], s.curves) > len(out):
            return np.inf
        size = profiles.step_forward(out, profile[:size], leg, node, forward_charger(s, taxi, number))
        profile, out, here, load = out, profile, number, load - node.demand
        busy += leg.minutes + (0.0 if node.kind == STATION else node.service)
    leg = arc(s, taxi, here, taxi.end, 0.0)
    return profiles.ending(out, profile[:size], leg, taxi) - taxi.leaves - busy - leg.minutes


@entry
def path_costs(s: NetworkArrays, taxis: np.ndarray, starts: np.ndarray, stops: np.ndarray, costs: np.ndarray) -> None:
    """Fill in the costs of a pool's routes."""
    for index in range(len(taxis)):
        costs[index] = path_cost(s, taxis[index], stops[starts[index] :], starts[index + 1] - starts[index])
