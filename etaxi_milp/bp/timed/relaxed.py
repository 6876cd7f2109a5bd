"""A run on the relaxation that has no limit on plugs, and each station at its lowest price."""

from etaxi_core.control import Control
from etaxi_core.network import Network, Tour


class Relaxed(Control):
    """It has a best plan of its own, and trades plans with the true run, whose clock it obeys."""

    def __init__(self, true: Control, network: Network) -> None:
        super().__init__(network, true.deadline, started=true.started)
        self._true, self.statistics = true, true.statistics
        self._seen: list[Tour] | None = None
        self._take_the_true_plan()

    @property
    def bounds_the_true_plan(self) -> bool:
        """Where vehicles come first, a bound on the cost says nothing of plans with more routes than the best."""
        return self._true.rank[0] <= self.rank[0] or not self.network.fleet_first

    def should_stop(self) -> bool:
        true = self._true
        true.rounds, true.work, self.rounds, self.work = true.rounds + self.rounds, true.work + self.work, 0, 0.0
        self.interrupted = true.should_stop()
        self._take_the_true_plan()
        return super().should_stop()

    def raise_bound(self, bound: float) -> None:
        if self.bounds_the_true_plan:
            self._true.raise_bound(bound)

    def offer(self, tours: list[Tour] | None) -> bool:
        self._true.offer(tours)
        return super().offer(tours)

    def _take_the_true_plan(self) -> None:
        if (best := self._true.best) is not None and best is not self._seen:
            self._seen = best
            super().offer([Tour(tour.taxi, tour.stops) for tour in best])
