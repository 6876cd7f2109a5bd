"""Our annealer: how the budget is spent on recruiting and on coolings, by one or more searches."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from etaxi_core.control import Control, Outcome
from etaxi_core.network import Tour, TourPool
from etaxi_sa.settings import AnnealerSettings
from etaxi_sa.worker import Worker

_LAST_HEAT = 0.2
"""The last cooling is this much cooler than the others: it polishes the best plan."""


class Annealer:
    """Progress runs from 0 to 1: by moves if `iterations` is given, and otherwise by the clock."""

    def __init__(
        self,
        control: Control,
        settings: AnnealerSettings | None = None,
        seed: int = 0,
        threads: int = 1,
        iterations: int | None = None,
        keep_pool: bool = False,
    ) -> None:
        self.control, self.network = control, control.network
        self.settings = (settings or AnnealerSettings()).scaled_for(self.network)
        self.iterations = iterations
        self.workers = [Worker(self.network, self.settings, (seed, n), keep_pool) for n in range(threads)]
        self._chunk = max(4, min(256, 40_000 // self.network.size))
        self._began = control.elapsed

    def solve(self, between_coolings: Callable[[int, int], None] | None = None) -> Outcome:
        """Spend the whole budget. `between_coolings` is told "number of count", and may offer better plans."""
        self._began = self.control.elapsed
        self.recruit(self.settings.fleet_share)
        if self.control.best is None:
            self.recruit(1.0)
        count = self._coolings(self.progress())
        hot, cold = self.settings.start_temperature, self.settings.end_temperature
        for number in range(1, count + 1):
            if (begin := self.progress()) >= 1:
                break
            until = 1 - (1 - begin) * (count - number) / (count - number + 1)
            if number < count:
                self.cool(until, hot, cold)
            else:
                self.cool(until, hot if count == 1 else hot * _LAST_HEAT, cold * _LAST_HEAT)
            if between_coolings:
                between_coolings(number, count)
        return Outcome(self.control.best)

    def progress(self, worker: Worker | None = None) -> float:
        control = self.control
        if control.should_stop():
            return 1.0
        by_clock = (control.elapsed - self._began) / max(1e-9, control.deadline - self._began)
        if self.iterations is None:
            return by_clock
        done = max(w.run["iterations"] for w in ([worker] if worker else self.workers))
        # The clock takes over only once it is clearly ahead, so a run that ends in time is repeatable.
        return max(done / self.iterations if self.iterations else 1.0, 2 * by_clock - 1)

    def recruit(self, until: float) -> None:
        """Find a first plan and, where the objective asks for it, remove routes."""

        def work(worker: Worker) -> None:
            worker.run["recruiting"] = 1
            while self._advance(worker, until, lambda _: 0.0):
                pass

        self._on_each_worker(work)

    def cool(self, until: float, hot: float, cold: float) -> None:
        """One cooling from the best plan."""
        begin = self.progress()

        def temperature(progress: float) -> float:
            return self.network.cost_scale * hot * (cold / hot) ** max(0.0, (progress - begin) / (until - begin))

        def work(worker: Worker) -> None:
            worker.run["recruiting"] = 0
            while self._advance(worker, until, temperature):
                pass

        self._on_each_worker(work)

    def pool(self) -> TourPool:
        return TourPool.joined([worker.pool() for worker in self.workers])

    def _coolings(self, begin: float) -> int:
        n = max(1, len(self.network.customers))
        # A fixed guess at the speed keeps the schedule the same from run to run.
        moves = self.iterations if self.iterations is not None else self.control.remaining * 5e6 / (n + 20)
        return max(1, min(1000, round(moves * (1 - begin) / (self.settings.cycle_moves * n * min(1, n / 100)))))

    def _advance(self, worker: Worker, until: float, temperature: Callable[[float], float]) -> bool:
        progress = self.progress(worker)
        if progress >= min(until, 1.0):
            return False
        worker.run["temperature"] = temperature(progress)
        moves = self._chunk
        if self.iterations is not None:
            moves = max(1, min(moves, math.ceil((until - progress) * self.iterations - 1e-6)))
        made = worker.advance(moves)
        self.control.iterations += made
        self.control.offer(worker.news())
        return made == moves

    def _on_each_worker(self, work: Callable[[Worker], None]) -> None:
        best: list[Tour] | None = self.control.best
        if best is not None:
            for worker in self.workers:
                worker.load(best)
        if len(self.workers) == 1:
            work(self.workers[0])
            return
        with ThreadPoolExecutor(len(self.workers)) as threads:
            running = [threads.submit(work, worker) for worker in self.workers]
            # Waiting in short steps lets this thread see Ctrl-C.
            while wait(running, timeout=0.1).not_done:
                pass
            for finished in running:
                finished.result()
