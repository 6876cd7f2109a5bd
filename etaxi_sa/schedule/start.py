"""A first plan, and from it a unit for the temperature."""

from collections.abc import Iterator

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import Network, Tour
from etaxi_core.rules.records import DROPOFF
from etaxi_sa.schedule.budget import Budget
from etaxi_sa.schedule.worker import DISPATCHED_AT_ONCE, Worker
from etaxi_sa.settings import STEP

_LONGEST_ARC = 10
"""In ordinary arcs. A closed road is often entered as a huge distance."""
_UNSEEN_SHARE = 0.1
"""Of what lateness, prices and the user's rules cost for each request. The unit is at least that."""
_SAMPLE_SHARE, _SAMPLE_MOVES = 0.01, 3
"""The sample of moves takes this share of the budget, or else so many for each request."""


def start(worker: Worker, budget: Budget, plan: list[Tour] | None) -> None:
    """Begin from a plan, or as a plain dispatcher would if that is better. A few cool moves then show their pace."""
    budget.enlist(worker)
    dispatched = dispatch(worker, budget.control, []) if plan is None or not worker.is_scaled else None
    if not worker.is_scaled:
        worker.is_scaled = True
        unseen = worker.search.routes["correction"].sum() / max(1, len(worker.network.customers))
        worker.set_scale(max(_usual_change(worker.network, worker.tours(is_best=False) or []), _UNSEEN_SHARE * unseen))
    if plan is not None and worker.network.rank(plan) < worker.network.rank(dispatched):
        worker.load(plan)
    budget.report(worker)
    # With large fixed costs, the best so far may be to serve nobody. Routes are easier to close than to found.
    worker.keep_the_present()
    worker.run.tightness = _fixed_part(worker, worker.tours(is_best=False) or [])
    worker.reset_prices()
    worker.set_heat(worker.settings.end_temperature, 0.0)
    moves, until = _SAMPLE_MOVES * len(worker.search.agenda), budget.after(worker, _SAMPLE_SHARE)
    while moves > 0 and budget.progress(worker) < until:
        moves -= budget.step(worker, min(moves, budget.moves_in(worker, _SAMPLE_SHARE)))


def dispatch(worker: Worker, control: Control, routes: list[Tour]) -> list[Tour] | None:
    """Add everyone to some routes. However short the time, a plan with all who must be served is worth waiting for."""
    agenda, is_required = worker.search.agenda, worker.network.refusal_cost == np.inf

    def batches() -> Iterator[np.ndarray]:
        for first in range(0, len(agenda), DISPATCHED_AT_ONCE):
            requests, earlier = agenda[first : first + DISPATCHED_AT_ONCE], agenda[:first]
            if control.should_stop():
                if control.interrupted or control.best is not None or worker.leaves_out(earlier[is_required[earlier]]):
                    break
                requests = requests[is_required[requests]]
            yield requests

    worker.refill(routes, batches(), plainly=True)
    return worker.tours()


def _usual_change(network: Network, tours: list[Tour]) -> float:
    """The size of the costs that a move changes. They are those of the arcs, but for the drives to a drop-off.

    Where driving is nearly free, it is the choice of whom to refuse that counts.
    """
    costs = [np.zeros(0)]
    for k, stops, _ in tours:
        path = np.array([network.taxis["start"][k], *stops])
        arcs = network.driving_cost_between(k, path[:-1], path[1:])
        arcs += max(0.0, network.taxis["per_battery_kwh"][k]) * network.between("energy", k, path[:-1], path[1:])
        costs.append(arcs[network.nodes["kind"][path[1:]] != DROPOFF])
    sizes = np.minimum(np.abs(np.concatenate(costs)), _LONGEST_ARC * network.arc_cost or np.inf)
    spread = np.ptp(np.quantile(network.refusal_cost[network.optional], (0.25, 0.75))) if network.optional else 0.0
    choice = STEP * spread * len(network.refused(tours)) / max(1, len(network.customers))
    return float(max(sizes.mean() if sizes.any() else network.arc_cost, choice)) or network.cost_scale


def _fixed_part(worker: Worker, tours: list[Tour]) -> float:
    """The fixed costs that could be saved, as a part of the routes' whole cost.

    Requests that cost less to refuse than a route do not count, since an ordinary move can close their route.
    """
    network, taxis = worker.network, worker.search.taxis[[tour.taxi for tour in tours]]
    if not (fixed := taxis["per_route"][~taxis["on_duty"]]).any():
        return 0.0
    driving = max(0.0, worker.search.routes["quote"]["cost"].sum() - taxis["per_route"].sum())
    needs = np.clip(network.refusal_cost[network.customers] / fixed.max() - 1, 0.0, 1.0)
    return float(needs.sum() / max(1, len(needs)) * fixed.sum() / (fixed.sum() + driving))
