"""The methods that hand one solver package's work to the other: `bp` and `auto`."""

import math
from collections.abc import Callable

import numpy as np

from etaxi.options import Options
from etaxi_core.certify import allowed_gap
from etaxi_core.control import Control, Outcome
from etaxi_core.network import Tour
from etaxi_milp.bp.solver import branch_and_price
from etaxi_milp.flow import flow_bound
from etaxi_milp.recombine import recombine
from etaxi_sa.annealer import Annealer

_TINY = 8
_PROVABLE = 50
"""Up to this many customers, `auto` tries for a proof."""
_PROVING_SHARES = (15, 0.9), (30, 0.6), (_PROVABLE, 0.4)
"""Up to so many customers, the share of the time that it gives to that."""
_RECOMBINABLE = 400
_RECOMBINING_SHARE = 0.1
_FLOW_SHARE = 0.2
_FLOW_SECONDS = 10.0
"""What the flow bound may be expected to take in a run with no time limit."""


def after_the_flow(method: Callable[[Control, Options], Outcome], control: Control, options: Options) -> Outcome:
    """Start with the flow bound and its plan, and run `method` unless these settle the instance."""
    network, limit = control.network, control.time_limit
    bound = flow_bound(control, _FLOW_SHARE * limit if limit < math.inf else _FLOW_SECONDS)
    flow = Outcome(control.best, bound, network.fewest_routes if network.fleet_first else None)
    if _is_settled(control, flow):
        return flow
    outcome = method(control, options)
    if bound > outcome.bound:
        outcome.bound, outcome.notes = bound, [note for note in outcome.notes if "no bound" not in note]
    return outcome


def prove(control: Control, options: Options) -> Outcome:
    """Branch and price from the annealer's plan, which gets at most a sixth of the time."""
    n = len(control.network.customers)
    moves = options.iterations or (20 * n + 20 if n <= _TINY else 60 * n * n)
    with control.at_most(control.remaining / 6):
        annealer = _annealer(control, options, moves, keep_pool=n > _TINY)
        anneal_and_recombine(control, annealer, recombining=n > 30)
    return branch_and_price(control, options.memory_mb, _seeds(annealer) if n > _TINY else [])


def best_use(control: Control, options: Options) -> Outcome:
    """Prove the instance if that can be done in a share of the time; spend the rest on a better plan."""
    network = control.network
    n, outcome = len(network.customers), Outcome()
    if options.iterations is not None:
        # With no clock to go by, only what is certain to end soon and repeatably is added.
        if n > _TINY:
            return _annealer(control, options, options.iterations, keep_pool=False).solve()
        return prove(control, options)
    if n <= _PROVABLE:
        with control.at_most(control.remaining * _proving_share(control)):
            outcome = prove(control, options)
        if _is_settled(control, outcome):
            return outcome
    annealer = _annealer(control, options, None, keep_pool=n <= _RECOMBINABLE)
    # With this much time, the last quarter buys more as a bound than as annealing.
    bounding = _PROVABLE < n <= 150 and control.remaining >= 100
    with control.at_most(control.remaining * (0.75 if bounding else 1)):
        anneal_and_recombine(control, annealer, recombining=n <= _RECOMBINABLE)
    if bounding:
        outcome = branch_and_price(control, options.memory_mb, _seeds(annealer))
    outcome.tours = control.best
    if network.fleet_first and outcome.vehicles_bound is None:
        outcome.vehicles_bound = network.fewest_routes
    return outcome


def _proving_share(control: Control) -> float:
    """Rides have tight windows as a rule, so that proofs reach further and annealing needs less time."""
    network = control.network
    shares = (share for most, share in _PROVING_SHARES if len(network.customers) <= most)
    return _PROVING_SHARES[0][1] if len(network.rides) else next(shares)


def anneal_and_recombine(control: Control, annealer: Annealer, recombining: bool = True) -> None:
    """Anneal, and now and then look for a better plan among all the routes seen."""
    allowance = control.remaining * _RECOMBINING_SHARE

    def between_coolings(number: int, count: int) -> None:
        if recombining and number < count and number in (count // 2, count - 1 - count // 5):
            with control.at_most(min(allowance, control.remaining / 2)):
                recombine(control, annealer.pool())

    annealer.solve(between_coolings)


def _annealer(control: Control, options: Options, moves: int | None, keep_pool: bool) -> Annealer:
    return Annealer(control, options.annealer_settings(), options.seed, options.threads, moves, keep_pool)


def _seeds(annealer: Annealer) -> list[Tour]:
    """Routes of the best plans seen, to start the master with."""
    pool = annealer.pool()
    best = np.argsort(pool.plan_costs, kind="stable")[: 15 * len(annealer.network.customers)]
    return [pool.tour(index) for index in best.tolist()]


def _is_settled(control: Control, outcome: Outcome) -> bool:
    if control.best is None:
        return outcome.bound == math.inf
    vehicles, cost = control.rank
    return cost - outcome.bound <= allowed_gap(control.network, cost) and vehicles <= (outcome.vehicles_bound or 0)
