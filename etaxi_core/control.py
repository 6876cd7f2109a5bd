"""What a running solver shares with its caller: the clock, the stop flag, and the best so far."""

import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field

from etaxi_core.history import BoundMilestone, Milestone
from etaxi_core.network import Network, Tour
from etaxi_core.signals import stop_signals_caught

_NOTABLE_RISE = 1e-4


@dataclass
class Outcome:
    """What a solver claims. `bound` is on the linear cost, and infinite if there is no plan."""

    tours: list[Tour] | None = None
    bound: float = -math.inf
    vehicles_bound: int | None = None
    within_copies: bool = False
    notes: list[str] = field(default_factory=list)


class Control:
    def __init__(
        self,
        network: Network,
        time_limit: float | None = None,
        on_progress: Callable[["Control"], None] | None = None,
        started: float | None = None,
    ) -> None:
        self.network = network
        self.started = time.perf_counter() if started is None else started
        self.time_limit = self.deadline = math.inf if time_limit is None else time_limit
        self.interrupted = False
        self.iterations = 0
        self.rounds, self.work = 0, 0.0
        """The rounds of column generation, and the seconds that they should have taken, whatever the clock says."""
        self.best: list[Tour] | None = None
        self.rank = network.rank(None)
        self.bound = -math.inf
        self.left_out: list[int] | None = None
        """While there is no plan, the customers that the best attempt did not serve."""
        self.history: list[Milestone] = []
        self.bound_history: list[BoundMilestone] = []
        self.statistics: dict[str, float] = defaultdict(int)
        """Those of `COUNTS` that a solver keeps, and `root_lp` as a cost."""
        self._on_progress = on_progress
        self._next_progress = 0.0
        self._watcher: Callable[[], bool] | None = None
        self._lock = threading.Lock()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.deadline - self.elapsed)

    @property
    def cost_scale(self) -> float:
        """A unit of cost for solvers with absolute tolerances: never larger than the best plan's own cost."""
        return min(self.network.cost_scale, abs(self.rank[1] - self.network.offset) or math.inf)

    def should_stop(self) -> bool:
        """Solvers call this several times a second. It also drives the progress display."""
        now = self.elapsed
        if self._on_progress and now >= self._next_progress:
            self._next_progress = now + 0.1
            self._on_progress(self)
        return self.interrupted or now >= self.deadline or (self._watcher is not None and self._watcher())

    @contextmanager
    def watched(self, watcher: Callable[[], bool] | None) -> Iterator[None]:
        """For one stage of the work, `should_stop` also asks the watcher."""
        outer, self._watcher = self._watcher, watcher
        try:
            yield
        finally:
            self._watcher = outer

    @contextmanager
    def at_most(self, seconds: float) -> Iterator[None]:
        """Bring the deadline forward for one stage of the work."""
        outer = self.deadline
        self.deadline = min(outer, self.elapsed + seconds)
        try:
            yield
        finally:
            self.deadline = outer

    def raise_bound(self, bound: float) -> None:
        """Show a proven bound in the progress display and in the history. Only an Outcome makes it a claim."""
        with self._lock:
            self.bound, sign = max(self.bound, bound), self.network.sign
            noted = sign * self.bound_history[-1].bound if self.bound_history else -math.inf
            if math.isfinite(bound) and bound - noted > _NOTABLE_RISE * abs(bound):
                self.bound_history.append(BoundMilestone(self.elapsed, self.iterations, sign * bound + 0.0))

    def note_attempt(self, left_out: list[int]) -> None:
        with self._lock:
            if self.left_out is None or (len(left_out), left_out) < (len(self.left_out), self.left_out):
                self.left_out = left_out

    def offer(self, tours: list[Tour] | None) -> bool:
        """Keep a complete plan if it is the best so far."""
        if tours is not None and self.network.needs_bookings:
            tours = self.network.booked(tours).tours
        rank = self.network.rank(tours)
        with self._lock:
            # Ties go by the routes, so that the order in which threads report does not matter.
            if tours is None or rank[1] == math.inf or (rank, sorted(tours)) >= (self.rank, self.best or []):
                return False
            if rank[0] != self.rank[0] or self.rank[1] - rank[1] > 1e-12 * abs(rank[1]):
                objective = self.network.sign * rank[1] + 0.0
                self.history.append(Milestone(self.elapsed, self.iterations, objective, len(tours)))
            self.best, self.rank = sorted(tours), rank
            return True


def interruptible(control: Control) -> AbstractContextManager[None]:
    """Turn Ctrl-C, SIGTERM and SIGHUP into a request to stop and keep the best plan."""
    return stop_signals_caught(lambda: setattr(control, "interrupted", True))
