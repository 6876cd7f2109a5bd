"""Rules that only a whole route can tell. Labels are optimistic about them, and are corrected one route at a time."""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise, takewhile

import numpy as np

from etaxi_core.network import Network, Tour
from etaxi_core.rules.records import NONE, OWN_QUOTA
from etaxi_core.stations.loops import NO_LOOP, is_in_vain, loop_on, stays_of
from etaxi_milp.bp.kernel.records import Ending

_MOST_ENDINGS, _MOST_STOPS_A_NODE = 300_000, 10
"""Past either, labels stay optimistic, and the bound may stay short of the optimum."""
_ROUNDING = 1e-10


def most_stops(network: Network) -> int:
    return _MOST_STOPS_A_NODE * network.size


def names_of(network: Network, taxis: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What stands for each taxi's start, and for its end. Between these, a route is its nodes."""
    return network.size + taxis["quotas"][..., OWN_QUOTA], taxis["team"]


class Corrections:
    def __init__(self, network: Network) -> None:
        self._network, self.endings = network, Ending.zeros(0)
        self.owed: dict[Tour, float] = {}
        """The surcharges that are known, and that pricing does not make yet."""
        self._made: set[Tour] = set()
        self._numbers: dict[tuple[int, int], int] = {}

    @cached_property
    def stays(self) -> np.ndarray:
        return stays_of(self._network)

    def costs(self, tours: list[Tour], is_true: Callable[[Tour], bool]) -> list[float]:
        """As pricing sees them. Memory bars a route that is not true, so that is never corrected or shown to a rule."""
        network, is_optimistic = self._network, self._network.has_whole_route_rules
        if not is_optimistic.any():
            return network.tour_costs(tours, errs_low=True).tolist()
        costs = dict(zip(tours, network.tour_costs(tours, optimistic=True).tolist(), strict=True))
        judged = [tour for tour in tours if not is_optimistic[tour.taxi] or is_true(tour)]
        for tour, cost in zip(judged, network.tour_costs(judged, errs_low=True).tolist(), strict=True):
            low = costs[tour]
            if is_optimistic[tour.taxi] and cost > low + _ROUNDING * abs(low) and tour not in self._made:
                self.owed[tour] = cost - low
            else:
                costs[tour] = cost
        return [costs[tour] for tour in tours]

    def make(self) -> set[Tour]:
        """From now on, pricing knows the true costs of the routes that were owed. Returns those routes."""
        size = 1 + len(self._numbers) + sum(len(tour.stops) + 2 for tour in self.owed)
        if size > _MOST_ENDINGS or any(len(tour.stops) > most_stops(self._network) for tour in self.owed):
            return set()
        if size > len(self.endings):
            self.endings = np.append(self.endings, np.full(size, np.array((0.0, NONE, NONE, NONE), Ending.dtype)))
        for tour, surcharge in self.owed.items():
            (start, end), ending = names_of(self._network, self._network.taxis[tour.taxi]), 0
            names = [int(end), *reversed(tour.stops), int(start)]
            if needless := self._needless_ending(tour):
                names, surcharge = names[: 1 + needless], np.inf
            for name in names:
                if (ending, name) not in self._numbers:
                    new = self._numbers[ending, name] = 1 + len(self._numbers)
                    self.endings[new] = 0.0, name, NONE, self.endings["first_longer"][ending]
                    self.endings["first_longer"][ending] = new
                ending = self._numbers[ending, name]
            self.endings["surcharge"][ending] = surcharge
        made, self.owed = set(self.owed), {}
        self._made |= made
        return made

    def _needless_ending(self, tour: Tour) -> int:
        """How many last stops it takes to hold a loop that is in vain, or 0."""
        network, stops = self._network, tour.stops
        stays = self.stays[network.taxis["type"][tour.taxi]].view(np.recarray)
        for first in reversed(range(len(stops))):
            loop = NO_LOOP
            for here, there in pairwise(takewhile(network.stations.__contains__, stops[first:])):
                minutes = network.between("time", tour.taxi, here, there) + network.nodes["service"][there]
                loop = loop_on(loop, float(minutes), stays[there], there == stops[first])
                if there == stops[first] and is_in_vain(loop, stays[there]):
                    return len(stops) - first
        return 0
