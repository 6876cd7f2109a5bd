"""Before the coolings, close every route that the fleet can do without."""

import numpy as np

from etaxi_sa import anneal as kernel
from etaxi_sa.schedule.budget import Budget
from etaxi_sa.schedule.cooling import WARM
from etaxi_sa.schedule.worker import Worker

_MOST_FLEET_SHARE, _HOTTEST, _WAVES = 0.7, 5, 6
_STRICT_MOVES, _MOVES_AT_ONCE = 20, 200
"""To close a route without faults may take so many moves for each request of the instance."""
_USUAL_RARITY = 5


def minimise_fleet(worker: Worker, budget: Budget) -> None:
    """Close a route, and anneal until everyone is served without it. Then close the next."""
    run, last = worker.run, budget.after(worker, _MOST_FLEET_SHARE)
    if worker.search.taxis["per_route"].any():
        patience = worker.settings.fleet_share * run.tightness
        _shed_loosely(worker, budget, _shed_strictly(worker, budget, patience, last), patience, last)
    run.most_routes = worker.most_routes
    # A tight fleet wants rarer faults. A large one that began with the usual prices would never lose them again.
    faults = worker.settings.fault_rate * len(worker.network.customers)
    worker.reset_prices(max(1.0, (1 + faults) / (1 + faults * (1 - run.tightness)) / _USUAL_RARITY))


def _shed_strictly(worker: Worker, budget: Budget, patience: float, last: float) -> float:
    """Allow no faults, since a large plan is seldom free of them all at once. Gives the progress at the last gain."""
    run, since, least = worker.run, budget.progress(worker), np.inf
    if (best := worker.tours()) is None:
        return since
    worker.load(best)
    worker.set_heat(worker.settings.end_temperature * WARM, 0.0)
    with worker.strictly():
        while run.best_cost < least and worker.tally.routes > worker.network.fewest_routes:
            since, least = budget.progress(worker), float(run.best_cost)
            if since >= last:
                break
            run.most_routes, moves = worker.tally.routes - 1, _STRICT_MOVES * len(worker.search.agenda)
            served = worker.served()
            worker.do(kernel.SHED)
            worker.dispatch(served, plainly=True)
            while run.best_cost == least and (len(worker.served()) < len(served) or not worker.is_complete):
                if moves <= 0 or budget.progress(worker) >= min(last, since + patience):
                    break
                moves -= budget.step(worker, min(moves, _MOVES_AT_ONCE))
    worker.load(worker.tours() or best)
    return since


def _shed_loosely(worker: Worker, budget: Budget, since: float, patience: float, last: float) -> None:
    """While it is stuck it heats up, and lets its prices fall and rise again a few times."""
    run, network, best, least = worker.run, worker.network, None, np.inf
    worker.reset_prices(fixed_share=0.0)
    while (now := budget.progress(worker)) < min(last, since + patience):
        if run.best_cost < least:
            budget.report(worker)
            since, best, least = now, worker.tours() or [], float(run.best_cost)
            if len(best) <= network.fewest_routes:
                break
            worker.shed_a_route(best)
        elif best and (found := worker.tours()) and len(network.refused(found)) <= len(network.refused(best)):
            break  # It can be done, and does not pay.
        waited = (now - since) / patience
        looseness = min(1.0, 2 * waited) * (1 - _WAVES * waited % 1)
        worker.set_heat(worker.settings.start_temperature * _HOTTEST ** (waited**2), looseness)
        budget.step(worker, budget.moves_in(worker, patience / _WAVES**2))
    if best is not None:
        worker.load((worker.tours() or best) if run.best_cost < least else best)
