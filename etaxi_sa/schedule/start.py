"""What comes before the coolings: a first plan, a unit for the temperature, and a fleet with no needless route."""

import numpy as np

from etaxi_core.network import Network, Tour
from etaxi_core.rules.records import DROPOFF
from etaxi_sa import anneal as kernel
from etaxi_sa.schedule.budget import Budget
from etaxi_sa.schedule.worker import Worker

_DISPATCHED_AT_ONCE, _MOST_FLEET_SHARE = 200, 0.7
_SAMPLE_SHARE, _SAMPLE_MOVES = 0.01, 3
"""The sample of moves takes this share of the budget, or else so many for each request."""


def start(worker: Worker, budget: Budget, plan: list[Tour] | None) -> None:
    """Begin from a plan, or as a plain dispatcher would if that is better. A few cool moves then show their pace."""
    budget.enlist(worker)
    if plan is None or not worker.is_scaled:
        _dispatch(worker, budget)
    if plan is not None and (worker.is_scaled or worker.network.rank(plan) <= worker.network.rank(worker.tours())):
        worker.load(plan)
    budget.report(worker)
    if not worker.is_scaled:
        worker.is_scaled = True
        worker.set_scale(_usual_arc_cost(worker.network, worker.tours(is_best=False) or []))
    worker.run.tightness = _fixed_part(worker)
    worker.reset_prices()
    worker.set_heat(worker.settings.end_temperature, 0.0)
    moves, until = _SAMPLE_MOVES * len(worker.search.agenda), budget.after(worker, _SAMPLE_SHARE)
    while moves > 0 and budget.progress(worker) < until:
        moves -= budget.step(worker, min(moves, budget.moves_in(worker, _SAMPLE_SHARE)))


def _dispatch(worker: Worker, budget: Budget) -> None:
    """However short the time, a plan that serves all who must be served is worth waiting for."""
    control, agenda = budget.control, worker.search.agenda
    worker.load([])
    with worker.strictly():
        worker.do(kernel.UNLOAD)
        for first in range(0, len(agenda), _DISPATCHED_AT_ONCE):
            requests = agenda[first : first + _DISPATCHED_AT_ONCE]
            if control.should_stop():
                if control.interrupted or control.best is not None:
                    break
                requests = requests[worker.network.refusal_cost[requests] == np.inf]
            worker.dispatch(requests)


def _usual_arc_cost(network: Network, tours: list[Tour]) -> float:
    """The mean size of the costs that a move can change: those of the arcs, but for the drives to a drop-off."""
    costs = [np.zeros(0)]
    for k, stops in tours:
        path = np.array([network.taxis["start"][k], *stops])
        arcs = network.driving_cost_between(k, path[:-1], path[1:])
        costs.append(arcs[network.nodes["kind"][path[1:]] != DROPOFF])
    sizes = np.abs(np.concatenate(costs))
    return float(sizes.mean()) if sizes.any() else network.arc_cost or network.cost_scale


def _fixed_part(worker: Worker) -> float:
    """The routes' fixed costs, as a part of the whole cost.

    Requests that may be refused do not count, since an ordinary move can close their route.
    """
    fixed, network = float(worker.tally.fixed_cost), worker.network
    required_part = len(network.required) / max(1, len(network.customers))
    return required_part * fixed / max(abs(worker.tally.cost), fixed) if fixed > 0 else 0.0


def minimise_fleet(worker: Worker, budget: Budget) -> None:
    """Close a route, and anneal until everyone is served without it. Then close the next."""
    run, network = worker.run, worker.network
    patience, last = worker.settings.fleet_share * run.tightness, budget.after(worker, _MOST_FLEET_SHARE)
    until, best, least = min(last, budget.progress(worker) + patience), None, np.inf
    worker.reset_prices(fixed_share=0.0)
    worker.set_heat(worker.settings.start_temperature, 0.0)
    while (now := budget.progress(worker)) < until:
        if (found := worker.tours()) is not None:
            budget.report(worker)
            if run.best_cost >= least:
                break
            best, least, until = found, float(run.best_cost), min(last, now + patience)
            if len(best) <= network.fewest_routes:
                break
            worker.shed_a_route(best)
        budget.step(worker, budget.moves_in(worker, patience / 8))
    run.most_routes = worker.most_routes
    if best is not None:
        worker.load((worker.tours() or best) if run.best_cost < least else best)
    worker.reset_prices()
