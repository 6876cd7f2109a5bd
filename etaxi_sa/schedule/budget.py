"""What a search may spend, and the steps between which it looks at the clock."""

import math

from etaxi_core.control import Control
from etaxi_sa import anneal as kernel
from etaxi_sa.schedule.worker import Worker

_WORK_OF_A_STEP = 500_000
"""A few milliseconds."""
_REPORTING_SHARE = 0.02


class Budget:
    """Progress runs from 0 to 1: by each worker's moves if `iterations` is given, and otherwise by the clock."""

    def __init__(self, control: Control, iterations: int | None) -> None:
        self.control, self._iterations = control, iterations
        self._began, self._seconds = control.elapsed, max(1e-9, control.deadline - control.elapsed)
        self._moves_before: dict[Worker, int] = {}
        self._next_report = 0.0

    def enlist(self, worker: Worker) -> None:
        self._moves_before[worker] = int(worker.run.iterations)

    def progress(self, worker: Worker) -> float:
        if self.control.should_stop():
            return 1.0
        by_clock = min(1.0, (self.control.elapsed - self._began) / self._seconds)
        if self._iterations is None:
            return by_clock
        done = int(worker.run.iterations) - self._moves_before[worker]
        # The clock takes over only once it is clearly ahead, so a run that ends in time is repeatable.
        return min(1.0, max(done / self._iterations if self._iterations else 1.0, 2 * by_clock - 1))

    def is_spent(self) -> bool:
        return all(self.progress(worker) >= 1 for worker in self._moves_before)

    def after(self, worker: Worker, share: float, end: float = 1.0) -> float:
        """The progress after this share of what is left up to `end`."""
        return end - (1 - share) * (end - self.progress(worker))

    def moves_in(self, worker: Worker, share: float) -> float:
        return share * (self._seconds * worker.moves_a_second if self._iterations is None else self._iterations)

    def moves_left(self, worker: Worker) -> float:
        return self.moves_in(worker, 1 - self.progress(worker))

    def step(self, worker: Worker, most: float) -> int:
        """Make at most so many moves, but at least one. Returns how many."""
        run, began = worker.run, self.control.elapsed
        most = min(most, _WORK_OF_A_STEP / worker.work_of_a_move, self.moves_left(worker) if self._iterations else most)
        moves, work = max(1, math.ceil(most - 1e-6)), int(run.work)
        worker.do(kernel.ANNEAL, moves)
        worker.limit_routes()
        worker.note_pace(moves, int(run.work) - work, self.control.elapsed - began)
        self.control.iterations += moves
        if self.control.elapsed >= self._next_report:
            self.report(worker)
        return moves

    def report(self, worker: Worker) -> None:
        """Offer the worker's best plan. For a large plan that is slow, so steps do not do it again for a while."""
        control, began = self.control, self.control.elapsed
        control.offer(worker.news())
        if control.best is None and not worker.tally.faulty:
            control.note_attempt(worker.absent())
        self._next_report = began + (control.elapsed - began) / _REPORTING_SHARE
