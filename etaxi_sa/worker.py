"""One compiled search, as Python sees it."""

from collections.abc import Callable

import numpy as np

from etaxi_core.instance import Depot, Instance, VehicleType
from etaxi_core.jit import prepare
from etaxi_core.network import Network, Tour, TourPool
from etaxi_sa.search import anneal
from etaxi_sa.settings import AnnealerSettings
from etaxi_sa.state import ABSENT_BEFORE, ABSENT_NOW, BEST, SAVED, TOUCHED, new_search, penalty_scale


def compile_annealer(announce: Callable[[], None]) -> None:
    """Load or compile the kernel. Any instance will do to show it the types."""
    taxi = VehicleType(id="any", payload=1, battery=1, speed=1, charge_time=0, consumption=0)
    network = Network(Instance(depot=Depot(id="D", x=0, y=0), customers=(), vehicle_types=(taxi,)))
    prepare(anneal, (new_search(network, AnnealerSettings(), (0, 0), pool=False), 0), announce)


class Worker:
    def __init__(self, network: Network, settings: AnnealerSettings, seed: tuple[int, int], pool: bool) -> None:
        self.search = new_search(network, settings, seed, pool)
        self.run = self.search.run[0]
        self._most_routes = int(self.run["most_routes"])
        self._reported = 0
        self._network, self._settings = network, settings

    def put_fleet_first(self, first: bool) -> None:
        """Search as if fewer routes were always better, or stop doing so."""
        if self.run["fleet_first"] != first:
            scale = penalty_scale(self._network, first)
            self.run["fleet_first"], self.run["least_penalty"] = first, self._settings.least_penalty * scale
            self.search.places["penalty"] = 10 * scale

    def advance(self, moves: int) -> int:
        """Make up to `moves` moves, and return how many were made."""
        before = int(self.run["iterations"])
        anneal(self.search, moves)
        return int(self.run["iterations"]) - before

    def load(self, tours: list[Tour]) -> None:
        """Carry on from these routes. Customers that they leave out, or that do not fit, become absent."""
        s, run = self.search, self.run
        tours = [tour for tour in tours if len(tour.stops) + 2 <= s.stops.shape[1]][: len(s.routes)]
        slots = max(int(run["slots"]), len(tours))
        s.routes["saved_size"][:slots], s.routes["touched"][:slots] = 0, 1
        s.lists[TOUCHED, :slots] = range(slots)
        for r, (k, stops) in enumerate(tours):
            s.routes["saved_taxi"][r], s.routes["saved_size"][r] = k, len(stops)
            s.copies[r, SAVED, : len(stops)] = stops
        absent = sorted(set(range(1, s.customers + 1)).difference(*(tour.stops for tour in tours)))
        s.lists[ABSENT_BEFORE, : len(absent)] = absent
        run["touched"], run["saved_absent"], run["loading"] = slots, len(absent), 1
        run["most_routes"] = len(tours) if run["fleet_first"] and not absent else self._most_routes
        anneal(s, 0)

    def current(self) -> list[Tour]:
        routes, nodes = self.search.routes, self.search.stops["node"]
        return [
            Tour(int(routes["taxi"][r]), tuple(nodes[r, 1 : routes["size"][r] + 1].tolist()))
            for r in np.flatnonzero(routes["size"])
        ]

    def absent(self) -> list[int]:
        return sorted(self.search.lists[ABSENT_NOW, : self.run["absent"]].tolist())

    def best(self) -> list[Tour] | None:
        if not self.run["best_version"]:
            return None
        routes, copies = self.search.routes, self.search.copies
        return [
            Tour(int(routes["best_taxi"][r]), tuple(copies[r, BEST, : routes["best_size"][r]].tolist()))
            for r in np.flatnonzero(routes["best_size"])
        ]

    def news(self) -> list[Tour] | None:
        """The best plan, if it has changed since the last call."""
        if self._reported == self.run["best_version"]:
            return None
        self._reported = int(self.run["best_version"])
        return self.best()

    def pool(self) -> TourPool:
        seen = self.search.pool[self.search.pool["size"] > 0]
        starts = np.concatenate(([0], seen["size"].cumsum(dtype=np.int64)))
        index = np.repeat(seen["start"] - starts[:-1], seen["size"]) + np.arange(starts[-1])
        return TourPool(seen["taxi"], seen["cost"], seen["plan_cost"], starts, self.search.pool_stops[index])
