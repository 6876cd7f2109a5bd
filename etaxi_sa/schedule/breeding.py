"""Make children of a population. Each way to make one gets a share of the moves that follows what it has paid."""

from dataclasses import dataclass
from random import Random

from etaxi_core.network import Tour
from etaxi_sa.schedule.budget import Budget
from etaxi_sa.schedule.cooling import WARM, cool_briefly, whole_cooling
from etaxi_sa.schedule.crossover import cross
from etaxi_sa.schedule.population import Population
from etaxi_sa.schedule.worker import Worker

CROSS, COPY, RESTART = range(3)
_SHORT, _LONGER = 3, 8
"""A short cooling's moves for each request, and the factor for a longer one."""
_HOTTEST_RESTART, _STRICTEST_RESTART, _MEMORY = 30, 1e4, 0.98


@dataclass
class Way:
    origin: int
    heat: float
    """As a factor on the last temperature of a whole cooling."""
    moves: float
    paid: float = 0.0
    tried: float = 1.0


class Breeder:
    def __init__(self, worker: Worker, population: Population) -> None:
        self.worker, self.population, self._random = worker, population, Random(int(worker.run.random))
        settings, short = worker.settings, _SHORT * max(1, len(worker.network.customers))
        self._ways = [
            Way(CROSS, WARM, short),
            Way(COPY, 2 * WARM, short),
            Way(CROSS, 2 * WARM, _LONGER * short),
            Way(COPY, 4 * WARM, _LONGER * short),
            Way(RESTART, settings.start_temperature / settings.end_temperature, whole_cooling(worker)),
        ]

    def breed(self, budget: Budget, share: float, arrivals: list[list[Tour] | None]) -> None:
        """For a share of what is left of the budget."""
        worker, population, until = self.worker, self.population, budget.after(self.worker, share)
        for plan in arrivals:
            population.enter(plan, 1 - budget.progress(worker))
        while (progress := budget.progress(worker)) < until:
            way = self._choose(budget.moves_left(worker))
            heat, moves = way.heat * worker.settings.end_temperature, min(way.moves, budget.moves_left(worker))
            worker.search.tries_every_station = way.origin == RESTART
            if way.origin == RESTART:
                heat *= _HOTTEST_RESTART ** self._random.random() ** 2
                # A tiny fault is cheap, and can hide every plan that has none.
                worker.reset_prices(_STRICTEST_RESTART ** self._random.random() ** 2)
            else:
                worker.loosen()
            child = cool_briefly(worker, budget, self._routes(way), heat, moves, wanders=way.origin == COPY)
            worker.search.tries_every_station = False
            is_kept = population.enter(child, 1 - progress)
            way.paid, way.tried = _MEMORY * way.paid + is_kept, _MEMORY * way.tried + 1

    def _choose(self, moves_left: float) -> Way:
        """Each way's share of the moves follows its successes for each move. One that has had none gets a little."""
        if not self.population.members:
            return self._ways[-1]
        shortest = min(way.moves for way in self._ways)
        ways = [way for way in self._ways if way.moves <= max(shortest, moves_left)]
        weights = [(way.paid + 0.2 * (way.moves / shortest) ** 0.5) / way.tried / way.moves**2 for way in ways]
        return self._random.choices(ways, weights)[0]

    def _routes(self, way: Way) -> list[Tour]:
        plans = [member.tours for member in self.population.members]
        if way.origin == RESTART:
            return []
        if way.origin == CROSS and len(plans) > 1:
            mother, father = self._random.sample(plans, 2)
            return cross(self.worker.network, mother, father, self._random)
        return self._random.choice(plans)
