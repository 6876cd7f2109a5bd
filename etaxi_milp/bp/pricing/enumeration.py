"""List every route that could be in a better plan (Baldacci, Christofides and Mingozzi, 2008)."""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import Tour, TourPool
from etaxi_milp.bp.master.programme import Duals, Goal
from etaxi_milp.bp.pricing.memory import Memory
from etaxi_milp.bp.pricing.mirror import as_labelled, with_one_root
from etaxi_milp.bp.pricing.pricer import Pricing

_MOST_ROUTES = 100_000
_MOST_STATION_BITS = 256
_ROUTES_AT_ONCE, _SECONDS_A_ROUTE = 256, 1e-4
SLACK = 1e-7
"""Added to a gap, for the rounding of reduced costs."""


def list_routes(
    pricing: Pricing,
    goal: Goal,
    duals: Duals,
    gap: float,
    most_routes: int,
    most_labels: int,
    choose: Callable[[Control, Iterator[Tour]], list[Tour]] | None = None,
) -> TourPool | None:
    """For each set of stops, the cheapest route with a reduced cost below `gap`. None if there are too many.

    The duals must be the same for all routes with the same stops, but for those of cuts. Under rules of a whole
    route no label dominates, and `choose` may keep other routes than the cheapest.
    """
    network, labeller = pricing.network, pricing.labeller
    if network.nodes["max_visits"][network.limited_stations].sum() > _MOST_STATION_BITS:
        return None
    everything = Memory.of_everything(network)
    # A plan's only route has to serve everyone.
    required = sum(1 << everything.first_bit[customer] for customer in network.required) if most_routes == 1 else 0
    tours: list[Tour] = []
    for graph in pricing.graphs.with_one_end():
        usable = pricing.usable(as_labelled(pricing.problem(graph, goal, duals)), gap + SLACK, most_labels)
        if usable is None:
            return None
        problem = as_labelled(pricing.problem(graph, goal, duals, everything))
        if network.taxis["load_factor"][graph.k] and problem.is_mirrored and not problem.arcs["lift"].any():
            return None
        problem.arcs["price"][~usable] = np.inf
        if graph.is_optimistic:
            problem = graph.with_twins(problem, pricing.memory.corrections.stays)
        for part in with_one_root(problem):
            paths = labeller.list_routes(part, gap + SLACK, required, _MOST_ROUTES - len(tours), most_labels)
            pricing.work += int(labeller.run["labels"])
            if paths is None:
                return None
            found = map(graph.tour, paths)
            tours += (choose or _cheapest_twins)(labeller.control, found) if graph.is_optimistic else found
            if next(paths, None):
                return None
    pool = TourPool.of(tours)._replace(costs=network.tour_costs(tours, errs_low=True))
    # If the two evaluations differ at the very edge of a limit, the list proves nothing.
    return None if np.isinf(pool.costs).any() else pool


def _cheapest_twins(control: Control, tours: Iterator[Tour]) -> list[Tour]:
    """For each taxi and set of stops, the route that truly costs least. If time runs out, some are left unread."""
    network = control.network
    counted = {*network.customers, *network.limited_stations}
    best: dict[tuple[int, ...], tuple[float, Tour]] = {}

    def key_of(tour: Tour) -> tuple[int, ...]:
        return tour.taxi, *sorted(filter(counted.__contains__, tour.stops))

    def beats(cost: float, tour: Tour) -> bool:
        return cost < best.get(key_of(tour), (math.inf,))[0]

    while not control.should_stop() and (batch := list(islice(tours, _ROUTES_AT_ONCE))):
        control.work += _SECONDS_A_ROUTE * len(batch)
        lows = network.tour_costs(batch, optimistic=True).tolist()
        hopeful = [tour for low, tour in zip(lows, batch, strict=True) if beats(low, tour)]
        for cost, tour in zip(network.tour_costs(hopeful, errs_low=True).tolist(), hopeful, strict=True):
            if beats(cost, tour):
                best[key_of(tour)] = cost, tour
    return [tour for _, tour in best.values()]
