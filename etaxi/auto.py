"""The methods that hand one solver package's work to the other: `bp` and `auto`."""

import math
from dataclasses import replace

import numpy as np

from etaxi.options import Options
from etaxi.side_by_side import side_by_side
from etaxi.turns import Turns, is_in_reach
from etaxi_core.control import Control, Outcome
from etaxi_core.network import Tour
from etaxi_core.results.certify import settles
from etaxi_milp.bounds.flow import flow_bound
from etaxi_milp.bounds.links.bound import link_bound
from etaxi_milp.bounds.links.plain import plain_bound
from etaxi_milp.bp.solver import branch_and_price
from etaxi_milp.recombine import recombine
from etaxi_sa.search import Annealer

_PLAIN_SHARE, _FLOW_SHARE, _LINK_SHARE, _RECOMBINING_SHARE = 0.03, 0.2, 0.03, 0.02
_FLOW_SECONDS = 10.0
"""What the flow bound may be expected to take in a run with no time limit."""
_PROVING_SHARE, _MOST_PROVING_SHARE = 0.27, 0.8
_OPENING_SHARE, _OPENING_MOVES = 1 / 6, 10
"""Before a proof, the search has at most this share of its time, and so many moves for each pair of requests."""
_FINISHING_MOVES, _SEEDS = 1000, 15
"""For each request."""
_LEAST_WORK, _WORK_OF_A_MOVE = 0.3, 1e-6
"""In a run by iterations, the seconds of foreseen work that a proof may take."""


class Effort:
    """One run's search, and the best of its bounds. Each stage is left out once the instance is settled."""

    def __init__(self, control: Control, options: Options) -> None:
        self.control, self.network, self.options = control, control.network, options
        self.annealer = Annealer(control, options.annealer_settings(), options.seed, options.threads, keeps_pool=True)
        self._outcome = Outcome(vehicles_bound=self.network.fewest_routes if self.network.fleet_first else None)

    @property
    def outcome(self) -> Outcome:
        return replace(self._outcome, tours=self.control.best)

    @property
    def is_settled(self) -> bool:
        return settles(self._outcome, self.control)

    def note(self, new: Outcome) -> None:
        old = self._outcome
        self.control.offer(new.tours)
        self.control.raise_bound(new.bound)
        old.bound, old.notes = max(old.bound, new.bound), old.notes + new.notes
        old.vehicles_bound = max(new.vehicles_bound or 0, old.vehicles_bound or 0) or old.vehicles_bound

    def bound_at_once(self) -> None:
        """The bounds that take no search. The flow's routes are mended into a plan."""
        self.note(Outcome(bound=plain_bound(self.network, _PLAIN_SHARE * self.control.time_limit)))
        limit = self.control.time_limit
        seconds = _FLOW_SHARE * limit if limit < math.inf else _FLOW_SECONDS

        def mend(routes: list[Tour]) -> None:
            with self.control.at_most(math.inf if self.options.iterations else seconds):
                self.annealer.mend(routes)

        self.note(Outcome(bound=flow_bound(self.control, seconds, mend)))

    def bound_by_links(self, seconds: float) -> None:
        control, network = self.control, self.network
        if not self.is_settled:
            most = len(control.best) if network.fleet_first and control.best else network.most_routes
            with control.at_most(seconds):
                self.note(Outcome(bound=link_bound(control, most)))

    def prove(self, seconds: float = math.inf) -> Outcome:
        """A short search, and then branch and price. That has so many seconds, or as `Turns` sees fit."""
        control, moves = self.control, self.options.iterations
        if not self.is_settled:
            with control.at_most(_OPENING_SHARE * min(seconds, control.remaining)):
                self.annealer.solve(moves or _OPENING_MOVES * (1 + len(self.network.customers)) ** 2)
        if not self.is_settled:
            is_by_the_clock = not moves and control.deadline < math.inf
            with control.watched(Turns(control, self.annealer.solve, seconds) if is_by_the_clock else None):
                self.note(branch_and_price(control, self.options.memory_mb, self._seeds(), self.finish, seconds))
        return self.outcome

    def prove_repeatably(self, work: float) -> None:
        """Branch and price, on a control that has no deadline to go by."""
        if not self.is_settled and is_in_reach(self.control, work):
            own = Control(self.network)
            own.statistics = self.control.statistics
            own.offer(self.control.best)
            with own.watched(lambda: own.work > work or self.control.should_stop()):
                self.note(branch_and_price(own, self.options.memory_mb, self._seeds()))

    def finish(self, routes: list[Tour]) -> None:
        with self.control.watched(None):
            self.annealer.finish(routes, _FINISHING_MOVES * len(self.network.customers))

    def search(self) -> None:
        """Anneal, and now and then recombine the routes seen. That gets more time if it pays, and less if not."""
        control, seconds = self.control, _RECOMBINING_SHARE * self.control.remaining

        def between_generations() -> None:
            nonlocal seconds
            before = control.rank
            with control.at_most(min(seconds, control.remaining / 2)):
                recombine(control, self.annealer.pool())
            seconds *= 2 if control.rank < before else 0.5

        if not self.is_settled and (control.best is None or not control.should_stop()):
            self.annealer.solve(self.options.iterations, None if self.options.iterations else between_generations)

    def spend(self, proving_share: float) -> Outcome:
        """Try for a proof while there is hope of one, and spend the rest of the time on a better plan."""
        control, limit = self.control, self.control.time_limit
        if is_in_reach(control, proving_share * limit):
            with control.at_most(max(_MOST_PROVING_SHARE, proving_share - _LINK_SHARE) * control.remaining):
                self.prove(proving_share * limit)
        self.bound_by_links(_LINK_SHARE * limit)
        self.search()
        return self.outcome

    def _seeds(self) -> list[Tour]:
        """Routes of the best plans seen, to start the master with."""
        pool = self.annealer.pool()
        best = np.argsort(pool.plan_costs, kind="stable")[: _SEEDS * len(self.network.customers)]
        return [pool.tour(index) for index in best.tolist()]


def prove(control: Control, options: Options) -> Outcome:
    """The method `bp`. The link bound has the end of the time, or all that branch and price gives up."""
    effort = Effort(control, options)
    effort.bound_at_once()
    with control.at_most((1 - _LINK_SHARE) * control.remaining):
        effort.prove()
    effort.bound_by_links(math.inf)
    return effort.outcome


def best_use(control: Control, options: Options) -> Outcome:
    """The method `auto`. Of several threads, one tries for the proof."""
    effort = Effort(control, options)
    effort.bound_at_once()
    if options.iterations:
        effort.search()
        effort.prove_repeatably(_LEAST_WORK + _WORK_OF_A_MOVE * options.iterations)
    elif options.threads > 1 and not effort.is_settled and is_in_reach(control, control.time_limit):
        alone, others = (
            replace(options, threads=1),
            replace(options, threads=options.threads - 1, seed=options.seed + 1),
        )
        effort.note(side_by_side(control, lambda c: Effort(c, alone).spend(1.0), lambda c: Effort(c, others).search()))
    else:
        effort.spend(_PROVING_SHARE)
    return effort.outcome
