"""One compiled search, as Python sees it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np

from etaxi_core.network import Network, Tour, TourPool
from etaxi_core.network.tours import pins_of, with_pins
from etaxi_core.rules.records import NEVER, NONE
from etaxi_sa import anneal as kernel
from etaxi_sa.model.allocate import new_search
from etaxi_sa.settings import STEP, AnnealerSettings

_FIRST_PRICE, _STEADY_PRICE, _PROHIBITIVE = 3, 20, 1e9
_PLACES_SAMPLED = 30
DISPATCHED_AT_ONCE = 200


class Worker:
    def __init__(self, network: Network, settings: AnnealerSettings, seed: tuple[int, int], keeps_pool: bool) -> None:
        self.search = new_search(network, settings, seed, keeps_pool)
        self.run, self.tally = self.search.run, self.search.tally
        self.network, self.settings = network, settings
        self.run.most_routes = self.most_routes = min(network.most_routes, len(self.search.routes) - 2)
        taxis = self.search.taxis[np.argsort(self.search.taxis["per_route"])]
        counts = np.minimum(taxis["count"], self.most_routes)
        self._least_fixed_costs = np.cumsum([(0, 0), *zip(counts * taxis["per_route"], counts, strict=True)], axis=0).T
        self.set_scale(network.arc_cost or network.cost_scale)
        self.is_scaled, self._reported_cost = False, np.inf
        self.loose_prices: tuple[float, ...] = ()
        self._moves, self._work, self._seconds = 1.0, 1e5, 1e-4

    def do(self, task: int, count: int = 0) -> int:
        self.search.task = task
        result = kernel.anneal(self.search, count)
        self.network.referee.raise_any_error()
        return result

    def note_pace(self, moves: int, work: int, seconds: float) -> None:
        self._moves, self._work, self._seconds = self._moves + moves, self._work + work, self._seconds + seconds

    @property
    def moves_a_second(self) -> float:
        return self._moves / self._seconds

    @property
    def work_of_a_move(self) -> float:
        return self._work / self._moves

    def set_scale(self, scale: float) -> None:
        """Set the unit of cost. A fault is first priced by what an arc of that cost takes."""
        network, taxi, step = self.network, self.network.taxis[0], 1 + len(self.network.km) // _PLACES_SAMPLED
        arc = np.median(network.roads[::step, ::step], axis=(0, 1)) * scale / (network.arc_cost or 1.0)
        minutes, kwh = arc[taxi["time_layer"]] * taxi["time_factor"], arc[taxi["energy_layer"]] * taxi["energy_factor"]
        units = minutes, kwh, np.abs(network.nodes["load"]["kg"]).mean() * STEP, STEP
        self.run.scale, self.run["units"] = scale, tuple(unit if 0 < unit < NEVER else 1.0 for unit in units)
        self.reset_prices()

    def reset_prices(self, strictness: float = 1.0, fixed_share: float = 1.0) -> None:
        """Of faults and absences. An absence costs at least so much of a request's share of the fixed costs."""
        run, network = self.run, self.network
        least = self.settings.least_penalty * STEP * run.scale + network.visit_cost.max(initial=0)
        run.least_price = least + fixed_share * run.tightness * self.tally.fixed_cost / max(1, len(network.customers))
        run.steady_price = _STEADY_PRICE * least
        self.search.requests["price"][network.required] = 10 * strictness * run.least_price
        run["prices"] = tuple(strictness * _FIRST_PRICE * run.scale / unit for unit in run["units"].item())
        self.do(kernel.RECOUNT)

    def loosen(self) -> None:
        """A cooling ends with prices that allow no fault. Put back those from the middle of the last whole one."""
        if self.loose_prices:
            self.run["prices"] = self.loose_prices
            self.do(kernel.RECOUNT)

    def set_heat(self, temperature: float, looseness: float) -> None:
        self.run.temperature, self.run.looseness = temperature * STEP * self.run.scale, looseness

    @contextmanager
    def strictly(self) -> Iterator[None]:
        """Price all faults so high that none is ever chosen."""
        prices = self.run["prices"].item()
        most = _PROHIBITIVE * (self.run.scale + self.search.taxis["per_route"].max() / 1000)
        self.run["prices"] = (most,) * len(prices)
        self.do(kernel.RECOUNT)
        yield
        self.run["prices"] = prices
        self.do(kernel.RECOUNT)

    def dispatch(self, requests: np.ndarray, plainly: bool = False) -> None:
        self.search.plan_stops[: len(requests)] = requests
        self.do(kernel.DISPATCH_PLAINLY if plainly else kernel.DISPATCH, len(requests))

    def refill(self, tours: list[Tour], batches: Iterable[np.ndarray], plainly: bool) -> None:
        """Load some routes, mend their faults, and dispatch those of these requests who are in none."""
        self.load(tours)
        with self.strictly():
            self.do(kernel.UNLOAD)
            for requests in batches:
                self.dispatch(requests, plainly)

    def land(self) -> None:
        """Mend the faults of the present plan, and serve whoever that leaves out. It gives up once that has failed."""
        if not self.is_complete:
            with self.strictly():
                served = self.served()
                self.do(kernel.UNLOAD)
                absent = self.search.absent[: self.run.absent].copy()
                for first in range(0, len(absent), DISPATCHED_AT_ONCE):
                    if self.leaves_out(absent[:first]):
                        return
                    self.dispatch(absent[first : first + DISPATCHED_AT_ONCE])
                self.dispatch(served)

    @property
    def is_complete(self) -> bool:
        return not (self.tally.faulty or self.tally.absent)

    def served(self) -> np.ndarray:
        return self.search.agenda[self.search.links["route"][self.search.agenda] != NONE]

    def leaves_out(self, requests: np.ndarray) -> bool:
        return bool((self.search.links["route"][requests] == NONE).any())

    def absent(self) -> list[int]:
        return sorted(self.search.absent[: self.run.absent].tolist())

    def load(self, tours: list[Tour]) -> None:
        s, pool = self.search, TourPool.of(tours[: self.most_routes])
        s.plan_taxis[: len(pool.taxis)], s.plan_starts[: len(pool.starts)] = pool.taxis, pool.starts
        s.plan_stops[: len(pool.stops)] = pool.stops
        if s.keeps_bookings:
            s.pins[: len(pool.stops)] = pins_of(tours[: self.most_routes], self.network.stations)
            # A booking that leans on the tolerance must stay too, or it could move onto a later route's.
            s.avoids_leaning = not any(tour.bookings for tour in tours)
        self.do(kernel.LOAD, len(pool.taxis))
        s.avoids_leaning = s.keeps_bookings

    def shed_a_route(self, tours: list[Tour]) -> None:
        """Load a plan less its smallest route, and allow no more routes than are left."""
        self.load(tours)
        self.forget_best()
        self.run.most_routes = len(tours) - 1
        self.do(kernel.SHED)

    def limit_routes(self) -> None:
        """Allow no more routes than could beat the best plan, even if they drove nowhere."""
        if not self.network.driving_pays:
            most = int(
                np.interp((self.run.best_cost - self.network.most_credit) * (1 + 1e-9) + 1e-9, *self._least_fixed_costs)
            )
            self.most_routes = min(self.most_routes, most)
            self.run.most_routes = min(self.run.most_routes, most)

    def forget_best(self) -> None:
        self.run.best_cost = np.inf

    def keep_the_present(self) -> None:
        """Make the present plan the best, if it is complete."""
        self.forget_best()
        self.do(kernel.RECOUNT)

    def tours(self, is_best: bool = True) -> list[Tour] | None:
        """The best plan that breaks no rule, or else the present routes."""
        if is_best and self.run.best_cost == np.inf:
            return None
        s, count = self.search, self.do(kernel.EXPORT, is_best)
        starts = s.plan_starts[: count + 1].tolist()
        stops, taxis = s.plan_stops[: starts[-1]].tolist(), s.plan_taxis[:count].tolist()
        tours = [Tour(k, tuple(stops[a:b])) for k, (a, b) in zip(taxis, pairwise(starts), strict=True)]
        return with_pins(tours, s.pins, self.network.stations) if s.keeps_bookings and is_best else tours

    def news(self) -> list[Tour] | None:
        """The best plan, if no better one has been asked for before."""
        if self.run.best_cost >= self._reported_cost:
            return None
        self._reported_cost = float(self.run.best_cost)
        return self.tours()

    def pool(self) -> TourPool:
        seen = self.search.pool[self.search.pool["key"] > 0]
        starts = np.concatenate(([0], seen["size"].cumsum(dtype=np.int64)))
        index = np.repeat(seen["start"] - starts[:-1], seen["size"]) + np.arange(starts[-1])
        surcharge = (self.search.taxis["per_route"] - self.network.taxis["per_route"])[seen["taxi"]]
        return TourPool(
            seen["taxi"], seen["cost"] - surcharge, seen["plan_cost"], starts, self.search.pool_stops[index]
        )
