"""Branch and price from start to end: the number of routes where that comes first, then the cost."""

import math
from dataclasses import replace

from etaxi_core.control import Control, Outcome
from etaxi_core.limits import DEFAULT_MEMORY_MB
from etaxi_core.network import Tour
from etaxi_core.results.certify import settles
from etaxi_milp.bp.pricing.groups import graph_bytes
from etaxi_milp.bp.pricing.trips import list_trips
from etaxi_milp.bp.timed.plans import prove_timed
from etaxi_milp.bp.timed.relaxed import Relaxed
from etaxi_milp.bp.tree.search import Tree
from etaxi_milp.partition import Finisher


def branch_and_price(
    control: Control,
    memory_mb: float = DEFAULT_MEMORY_MB,
    seeds: list[Tour] | None = None,
    finisher: Finisher | None = None,
    seconds: float = math.inf,
) -> Outcome:
    """Prove `control.best` optimal or improve on it. `seeds` are true routes to start the master with.

    `seconds` is how long it expects to be left to work, if that is less than the control's time.
    """
    network, seeds = control.network, seeds or []
    if network.needs_bookings:
        return _with_bookings(control, memory_mb, seeds, finisher, seconds)
    outcome = Outcome(control.best)
    if network.fewest_routes > network.most_routes:
        return Outcome(bound=math.inf)
    if network.fewest_routes == 0:
        control.offer([])
        outcome.tours = control.best
    if network.most_routes == 0:
        return Outcome([], bound=network.cost([]), vehicles_bound=0)
    trees = 2 if network.fleet_first else 1
    label_bytes = memory_mb * 2**20 / trees - graph_bytes(network)
    if label_bytes <= 0:
        outcome.notes.append(f"The pricing graph alone needs more than {memory_mb:g} MB, so the bound may be weak.")
        return outcome

    if len(network.rides) and not list_trips(control):
        limit = "in this time" if control.should_stop() else "at all"
        outcome.notes.append(f"There are too many ways to share a taxi to list them {limit}, so the bound may be weak.")
        return outcome

    fleet = cost = None
    if network.fleet_first and (control.best is None or len(control.best) > network.fewest_routes):
        fleet = Tree(control, label_bytes, seeds, True, len(control.best) if control.best else network.most_routes)
        with control.at_most(0.4 * min(seconds, control.remaining) if control.best else math.inf):
            fleet.search()
        if fleet.bound == math.inf:
            return Outcome(control.best, bound=math.inf)
    while (most := _most_routes(control)) and (cost is None or (cost.is_outdated and not control.should_stop())):
        cost = Tree(control, label_bytes, seeds, False, most, finisher)
        cost.search()
        outcome.bound, control.statistics["root_lp"] = max(outcome.bound, cost.bound), cost.root_lp
        if fleet:
            fleet.search()
    outcome.tours = control.best
    if network.fleet_first:
        outcome.vehicles_bound = int(min(fleet.bound, 2**30)) if fleet else network.fewest_routes
    if any(tree and tree.relaxation.pricing.labeller.out_of_memory for tree in (fleet, cost)):
        outcome.notes.append(f"Pricing reached its memory cap of {memory_mb:g} MB, so the bound may be weak.")
    return outcome


def _with_bookings(
    control: Control, memory_mb: float, seeds: list[Tour], finisher: Finisher | None, seconds: float
) -> Outcome:
    """Solve the relaxation. If no timed plan meets its bound, go on to the plans that cost more there."""
    relaxed = Relaxed(control, control.network.relaxed())
    outcome = branch_and_price(relaxed, memory_mb, seeds, finisher, seconds)
    is_solved = settles(outcome, relaxed) and relaxed.best is not None
    if is_solved and finisher and relaxed.best and not settles(outcome, control):
        finisher(relaxed.best)
    outcome = replace(outcome, tours=control.best, bound=outcome.bound if relaxed.bounds_the_true_plan else -math.inf)
    if is_solved and not settles(outcome, control):
        return prove_timed(control, relaxed.network, outcome, memory_mb * 2**20)
    return outcome


def fewest_routes(control: Control, memory_mb: float = DEFAULT_MEMORY_MB) -> int:
    """A bound on the number of routes, from as much of the search for it as time allows."""
    known = control.network.fewest_routes
    if not control.best or len(control.best) <= known or (len(control.network.rides) and not list_trips(control)):
        return known
    fleet = Tree(control, memory_mb * 2**20, [], True, len(control.best))
    fleet.search()
    return int(min(fleet.bound, len(control.best)))


def _most_routes(control: Control) -> int:
    return len(control.best or []) if control.network.fleet_first else control.network.most_routes
