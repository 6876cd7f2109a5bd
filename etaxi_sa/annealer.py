"""Our annealer: how the budget is spent on recruiting and on coolings, by one or more searches."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from etaxi_core.checker import check
from etaxi_core.control import Control, Outcome
from etaxi_core.network import Tour, TourPool
from etaxi_sa.settings import AnnealerSettings
from etaxi_sa.traits import move_scale
from etaxi_sa.worker import Worker

_LAST_HEAT = 0.2
"""The last cooling is this much cooler than the others: it polishes the best plan."""
_LARGE_FIXED_COST = 10
"""A route that costs this many arcs is worth a phase that removes routes."""
_FREE_SHARE = 0.05
"""With large fixed costs, the share of the budget that first finds how many routes come naturally."""
_FREE_PERIOD, _MIXED_FREE_PERIOD = 5, 2
_BRIDGED_SHARE = 0.4
_BRIDGED_COOLINGS = (0.25, 0.5, 1.0)
_MOSTLY_CLOSED = 0.5
_STOPS_A_SECOND = 5e6
"""A fixed guess at moves a second times (customers + 20), which keeps the schedule the same from run to run."""
_REPORTING_SHARE = 0.02
_MOST_COOLINGS = 1000
_STOPS_BETWEEN_PAUSES = 40_000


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
        self._seed = seed
        self._chunk = max(4, min(256, _STOPS_BETWEEN_PAUSES // self.network.size))
        self._began = control.elapsed

    def solve(self, between_coolings: Callable[[int, int], None] | None = None) -> Outcome:
        """Spend the whole budget. `between_coolings` is told "number of count", and may offer better plans."""
        self._began = self.control.elapsed
        self._find_first_plan()
        smallest = self._shrink_fleet() if self._fixed_costs_are_large() else None
        count = self._coolings(self.progress())
        hot, cold = self.settings.start_temperature, self.settings.end_temperature
        for number in range(1, count + 1):
            if (begin := self.progress()) >= 1:
                break
            until = 1 - (1 - begin) * (count - number) / (count - number + 1)
            if smallest is not None and number > 1:
                self._put_fleet_first(self._fleet_stays_first(number, len(smallest)))
            start = smallest if number == 1 else None
            if number < count:
                self.cool(until, hot, cold, start)
            else:
                self.cool(until, hot if count == 1 else hot * _LAST_HEAT, cold * _LAST_HEAT, start)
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

        self._on_each_worker(work, self.control.best)

    def cool(self, until: float, hot: float, cold: float, start: list[Tour] | None = None) -> None:
        """One cooling from `start`, or else from the best plan."""
        begin, scale = self.progress(), move_scale(self.network)

        def temperature(progress: float) -> float:
            return scale * hot * (cold / hot) ** max(0.0, (progress - begin) / (until - begin))

        def work(worker: Worker) -> None:
            worker.run["recruiting"] = 0
            while self._advance(worker, until, temperature):
                pass

        self._on_each_worker(work, self.control.best if start is None else start)

    def pool(self) -> TourPool:
        return TourPool.joined([worker.pool() for worker in self.workers])

    def _find_first_plan(self) -> None:
        self.recruit(self.settings.fleet_share)
        if not self.network.is_metric:
            from etaxi_sa.bridges import closed_roads

            closed = closed_roads(self.network)
            if closed.mean() > _MOSTLY_CLOSED or (self.control.best is None and closed.any()):
                self._search_over_bridges(closed)
        if self.control.best is None:
            self.recruit(1.0)

    def _search_over_bridges(self, closed: np.ndarray) -> None:
        from etaxi_sa.bridges import bridged, cut_at_bridges

        def pass_on(inner: Control) -> None:
            inner.interrupted = self.control.should_stop()

        inner = Control(bridged(self.network, closed), self.control.remaining * _BRIDGED_SHARE, pass_on)
        moves = None if self.iterations is None else math.ceil(self.iterations * _BRIDGED_SHARE)
        annealer = Annealer(inner, None, self._seed, len(self.workers), moves)
        annealer.recruit(1.0)
        for until in _BRIDGED_COOLINGS:
            if inner.best is None:
                break
            annealer.cool(until, annealer.settings.start_temperature, annealer.settings.end_temperature)
            tours = cut_at_bridges(inner.network, inner.best, closed)
            if check(self.network.instance, self.network.plan(tours)).valid:
                self.control.offer(tours)
        self.control.iterations += inner.iterations
        for worker, other in zip(self.workers, annealer.workers, strict=True):
            worker.run["iterations"] += other.run["iterations"]

    def _fixed_costs_are_large(self) -> bool:
        taxis = self.network.taxis
        least = taxis["per_route"][taxis["count"] > 0].min(initial=math.inf)
        return (
            bool(self.control.best) and not self.network.optional and least > _LARGE_FIXED_COST * self.network.arc_cost
        )

    def _shrink_fleet(self) -> list[Tour]:
        """The plan with the fewest routes that recruiting finds. Annealing alone seldom empties a long route."""
        settings = self.settings
        self.cool(self.progress() + _FREE_SHARE, settings.start_temperature, settings.end_temperature)
        self._put_fleet_first(True)
        self.recruit(self.progress() + settings.fleet_share)
        found = [self.control.best, *(worker.best() for worker in self.workers)]
        return min((tours for tours in found if tours), key=lambda tours: (len(tours), self.network.cost(tours)))

    def _fleet_stays_first(self, cooling: int, fewest: int) -> bool:
        """Yes while the smallest fleet is the best, but for some turns in which more and cheaper routes are tried."""
        period = _MIXED_FREE_PERIOD if len(self.network.taxis) > 1 else _FREE_PERIOD
        return len(self.control.best or []) <= fewest and cooling % period != 0

    def _put_fleet_first(self, first: bool) -> None:
        for worker in self.workers:
            worker.put_fleet_first(first)

    def _coolings(self, begin: float) -> int:
        n = max(1, len(self.network.customers))
        moves = self.iterations if self.iterations is not None else self.control.remaining * _STOPS_A_SECOND / (n + 20)
        cycle = self.settings.cycle_moves * n * min(1, n / 100)
        return max(1, min(_MOST_COOLINGS, round(moves * (1 - begin) / cycle)))

    def _advance(self, worker: Worker, until: float, temperature: Callable[[float], float]) -> bool:
        progress = self.progress(worker)
        if progress >= min(until, 1.0):
            self._report(worker)
            return False
        worker.run["temperature"] = temperature(progress)
        moves = self._chunk
        if self.iterations is not None:
            moves = max(1, min(moves, math.ceil((until - progress) * self.iterations - 1e-6)))
        made = worker.advance(moves)
        self.control.iterations += made
        if made < moves or self.control.elapsed >= worker.next_report:
            self._report(worker)
        if self.control.best is None and not worker.has_plan:
            self.control.note_attempt(worker.absent())
        return made == moves

    def _report(self, worker: Worker) -> None:
        """Offer the worker's best plan. For a large plan that is slow, so it is not done again for a while."""
        began = self.control.elapsed
        self.control.offer(worker.news())
        worker.next_report = began + (self.control.elapsed - began) / _REPORTING_SHARE

    def _on_each_worker(self, work: Callable[[Worker], None], start: list[Tour] | None) -> None:
        if start is not None:
            for worker in self.workers:
                worker.load(start)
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
