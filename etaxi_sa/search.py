"""The one search: how its budget is spent, on every instance alike.

It builds a first plan, tries to do without some routes, cools a few plans from full heat, and then breeds them. How
many it cools follows from the moves that the budget holds. If that is one, little time is left to breed.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from etaxi_core.control import Control, Outcome
from etaxi_core.network import Tour, TourPool
from etaxi_core.signals import result_of
from etaxi_sa.schedule.breeding import Breeder
from etaxi_sa.schedule.budget import Budget
from etaxi_sa.schedule.cooling import WARM, cool, cool_briefly, whole_cooling
from etaxi_sa.schedule.population import Population
from etaxi_sa.schedule.shedding import minimise_fleet
from etaxi_sa.schedule.start import dispatch, start
from etaxi_sa.schedule.worker import Worker
from etaxi_sa.settings import AnnealerSettings

_MOST_FOUNDING, _FOUNDING_POWER = 0.97, 0.4
"""One founder gets nearly the whole budget, and ten get 40% of it between them."""
_MENDING_MOVES = 100
"""For each request that is left out."""
_GENERATIONS = 4
"""Between these, the threads pool their plans."""


class Annealer:
    """It keeps its population and all that it has learned, so `solve` may be called again."""

    def __init__(
        self,
        control: Control,
        settings: AnnealerSettings | None = None,
        seed: int = 0,
        threads: int = 1,
        keeps_pool: bool = False,
    ) -> None:
        self.control, self.settings = control, settings or AnnealerSettings()
        workers = [Worker(control.network, self.settings, (seed, number), keeps_pool) for number in range(threads)]
        self._breeders = [Breeder(worker, Population(control.network)) for worker in workers]

    def solve(self, iterations: int | None = None, between_generations: Callable[[], None] | None = None) -> Outcome:
        """Spend so many moves, or else the control's time. `between_generations` may offer better plans."""
        budget = Budget(self.control, iterations)
        self._on_each_thread(partial(self._found, budget, self.control.best))
        for left in range(_GENERATIONS, 0, -1):
            if budget.is_spent():
                break
            if between_generations:
                between_generations()
            plans = [member.tours for breeder in self._breeders for member in breeder.population.members]
            arrivals = [self.control.best, *plans]
            self._on_each_thread(partial(Breeder.breed, budget=budget, share=1 / left, arrivals=arrivals))
        return Outcome(self.control.best)

    def _found(self, budget: Budget, plan: list[Tour] | None, breeder: Breeder) -> None:
        worker = breeder.worker
        start(worker, budget, plan)
        minimise_fleet(worker, budget)
        founders = max(1.0, budget.moves_left(worker) / whole_cooling(worker)) ** 0.5
        end = budget.after(worker, _MOST_FOUNDING * founders**-_FOUNDING_POWER)
        for left in range(round(founders), 0, -1):
            breeder.population.enter(cool(worker, budget, budget.after(worker, 1 / left, end)))

    def mend(self, routes: list[Tour]) -> None:
        """Make a whole plan from some routes. It takes moves only if somebody who must be served is left out."""
        worker = self._breeders[0].worker
        dispatch(worker, self.control, routes)
        worker.keep_the_present()
        self.control.offer(worker.news())
        if not worker.is_complete:
            self.finish(worker.tours(is_best=False) or [], _MENDING_MOVES * len(worker.absent()))

    def finish(self, routes: list[Tour], moves: int) -> None:
        """Make a whole plan from some routes, and cool it briefly."""
        worker, budget = self._breeders[0].worker, Budget(self.control, moves)
        budget.enlist(worker)
        cool_briefly(worker, budget, routes, self.settings.end_temperature * WARM, moves)

    def pool(self) -> TourPool:
        """The routes that it has seen."""
        return TourPool.joined([breeder.worker.pool() for breeder in self._breeders])

    def _on_each_thread(self, work: Callable[[Breeder], None]) -> None:
        if len(self._breeders) == 1:
            return work(self._breeders[0])
        with ThreadPoolExecutor(len(self._breeders)) as threads:
            for running in [threads.submit(work, breeder) for breeder in self._breeders]:
                result_of(running)
