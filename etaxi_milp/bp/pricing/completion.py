"""Completion bounds from a quick run with time mirrored and the battery ignored."""

import numpy as np

from etaxi_core.rules.records import STATION
from etaxi_milp.bp.kernel import state
from etaxi_milp.bp.kernel.records import Prefix, PricedArc
from etaxi_milp.bp.pricing.labeller import Labeller, Problem
from etaxi_milp.bp.pricing.mirror import opposite_of
from etaxi_milp.bp.pricing.prefixes import buckets_over, prefixes_of


class CoarseBounds:
    """Prefixes with no battery and no cuts. Stations are then mere waypoints, folded into the arcs unless loops pay."""

    def __init__(self, problem: Problem, customers: int, weighs: bool) -> None:
        """Unless it `weighs`, the loads are ignored too."""
        price, minutes = problem.arcs["price"].copy(), problem.arcs["minutes"].copy()
        folded = np.flatnonzero(problem.vertices["kind"] == STATION)
        among = price[np.ix_(folded, folded)]
        for via in range(len(folded) if (among < 0).any() else 0):
            if among[via, via] < 0:
                folded = folded[:0]
                break
            among = np.minimum(among, among[:, via, None] + among[via])
        minutes[price == np.inf] = np.inf
        for via in folded.tolist():
            np.minimum(price, price[:, via, None] + price[via], out=price)
            np.minimum(minutes, minutes[:, via, None] + minutes[via], out=minutes)
        arcs = PricedArc.zeros(*problem.arcs.shape)
        arcs["price"], arcs["minutes"] = price + problem.repeats, minutes
        arcs["price"][folded] = arcs["price"][:, folded] = np.inf
        np.fill_diagonal(arcs["price"], np.inf)
        self._ahead = opposite_of(problem._replace(arcs=arcs), has_battery=False, weighs=weighs)
        self._ahead.vertices["cuts"] = 0
        self._price, self._folded, self._customers = price, folded, customers

    def give(self, labeller: Labeller, most_labels: int) -> int:
        """Give the problem's labeller its prefixes, and return the outcome of finding them."""
        vertices, outcome = self._ahead.vertices, labeller.begin(self._ahead, 0.0, state.EXACT, False)
        if outcome == state.PAUSED:
            least = np.full((len(vertices), state.TIME_BUCKETS), -np.inf)
            first_time, rate = buckets_over(np.concatenate((vertices["earliest"], vertices["latest"])))
            labeller.use_prefixes(
                labeller.prefixes._replace(least=least, first_time=first_time, buckets_per_minute=rate)
            )
            labeller.task["screens"] = True
            outcome = labeller.finish(most_labels)
        if outcome == state.FINISHED:
            self._adopt(labeller, self._price)
        return outcome

    def give_opposite(self, labeller: Labeller, ceiling: float, most_labels: int) -> int:
        """After `give`, the same for the labeller's opposite. Only those of routes below `ceiling` are looked for."""
        other, back = labeller.opposite, opposite_of(self._ahead, has_battery=False)
        other.use_prefixes(labeller.prefixes)
        outcome = other.solve(back, ceiling, state.EXACT, True, most_labels=most_labels)
        if outcome == state.FINISHED:
            self._adopt(other, self._price.T)
        return outcome

    def _adopt(self, labeller: Labeller, price: np.ndarray) -> None:
        """Make the labeller's own labels its prefixes."""
        prefixes, folded = prefixes_of(labeller, self._customers), self._folded
        if len(folded):
            # A folded station gets one prefix a bucket: the cheapest way in from any vertex, in no time.
            extra, table = Prefix.zeros(len(folded), state.TIME_BUCKETS), prefixes.first
            prefixes.least[folded] = (prefixes.least[:, None, :] + price[folded].T[:, :, None]).min(axis=0)
            extra["cost"], extra["time_limit"], extra["combined_limit"] = prefixes.least[folded, ::-1], -np.inf, -np.inf
            ends = len(prefixes.ways) + state.TIME_BUCKETS * np.arange(1, len(extra) + 1)[:, None]
            table[folded] = np.hstack((ends - 1 - np.arange(state.TIME_BUCKETS), ends))
            prefixes = prefixes._replace(ways=np.concatenate((prefixes.ways, extra.reshape(-1))))
        labeller.use_prefixes(prefixes)
