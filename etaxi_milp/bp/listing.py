"""Finish the root without branching: list every route that could be in a better plan, and solve one MIP."""

import math

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import Tour
from etaxi_milp.bp import state
from etaxi_milp.bp.completion import bound_completions
from etaxi_milp.bp.master import Duals, Goal
from etaxi_milp.bp.memory import Memory
from etaxi_milp.bp.mirror import as_labelled, with_one_root
from etaxi_milp.bp.pricing import Pricing
from etaxi_milp.partition import columns_of, solve_partition

_MOST_ROUTES = 6_000
_MOST_STATION_BITS = 256
_SLACK = 1e-7


def finish_by_listing(
    control: Control,
    pricing: Pricing,
    goal: Goal,
    duals: Duals,
    gap: float,
    most_routes: int,
    most_labels: int,
) -> float:
    """A bound on every plan, or -inf if the list is too long.

    `duals` are the root's, and no route of a better plan has a reduced cost above `gap` under them.
    """
    network, labeller = control.network, pricing.labeller
    if network.nodes["max_visits"][network.limited_stations].sum() > _MOST_STATION_BITS:
        return -math.inf
    customers, everything = len(network.customers), Memory.of_everything(network)
    tours: list[Tour] = []
    for graph in pricing.graphs.with_one_end():
        pricing.set_cuts(graph, duals)
        prices = goal.weight, duals.prizes, duals.features, goal.per_route
        relaxed = as_labelled(graph.problem(pricing.memory, *prices))
        if bound_completions(labeller, relaxed, customers) != state.FINISHED:
            return -math.inf
        # A plan's only route has to serve everyone.
        required = sum(1 << everything.first_bit[customer] for customer in network.required) if most_routes == 1 else 0
        problem = as_labelled(graph.problem(everything, *prices))
        if network.taxis["load_factor"][graph.k] and problem.is_mirrored and not problem.arcs["lift"].any():
            return -math.inf
        for part in with_one_root(problem):
            paths = labeller.list_routes(part, gap + _SLACK, required, _MOST_ROUTES - len(tours), most_labels)
            if paths is None:
                return -math.inf
            tours += map(graph.tour, paths)
    pool = network.pool(tours)
    if np.isinf(pool.costs).any():
        return -math.inf  # The two evaluations differ at the very edge of a limit, so the list proves nothing.
    return solve_partition(control, pool, np.arange(len(tours)), columns_of(network, pool), most_routes)
