"""Rules that only a whole route can tell. Labels are optimistic about them, and are corrected one route at a time."""

import numpy as np

from etaxi_core.network import Network, Tour
from etaxi_core.rules.records import NONE, OWN_QUOTA
from etaxi_milp.bp.kernel.records import Ending

_MOST_ENDINGS = 300_000
"""Past this, labels stay optimistic, and the bound may stay short of the optimum."""
_ROUNDING = 1e-10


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

    def costs(self, tours: list[Tour]) -> list[float]:
        """As pricing sees them."""
        network, costs = self._network, self._network.tour_costs(tours, errs_low=True).tolist()
        if network.has_whole_route_rules.any():
            for n, (tour, low) in enumerate(zip(tours, network.tour_costs(tours, True).tolist(), strict=True)):
                is_misjudged = network.has_whole_route_rules[tour.taxi] and costs[n] > low + _ROUNDING * abs(low)
                if is_misjudged and tour not in self._made:
                    self.owed[tour], costs[n] = costs[n] - low, low
        return costs

    def make(self) -> set[Tour]:
        """From now on, pricing knows the true costs of the routes that were owed. Returns those routes."""
        size = 1 + len(self._numbers) + sum(len(tour.stops) + 2 for tour in self.owed)
        if size > _MOST_ENDINGS:
            return set()
        if size > len(self.endings):
            self.endings = np.append(self.endings, np.full(size, np.array((0.0, NONE, NONE, NONE), Ending.dtype)))
        for tour, surcharge in self.owed.items():
            (start, end), ending = names_of(self._network, self._network.taxis[tour.taxi]), 0
            names = [int(end), *reversed(tour.stops), int(start)]
            if needless := self._needless_ending(tour.stops):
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

    def _needless_ending(self, stops: tuple[int, ...]) -> int:
        """How many last stops hold more changes between the stations of one site than their curves call for, or 0.

        Such changes take no time, so there would be no end to them.
        """
        network, stay = self._network, list[int]()
        for count, stop in enumerate(reversed(stops), start=1):
            if stop not in network.stations or network.nodes["service"][stop]:
                stay = []
                continue
            stay = [*stay, stop] if stay and network.km_between(stop, stay[-1]) == 0 else [stop]
            if stay.count(stop) >= network.curves.points.shape[1]:
                return count
        return 0
