"""Routes by numbers, one at a time or many at once."""

from typing import NamedTuple

import numpy as np


class Tour(NamedTuple):
    """A route by numbers: its row of `Network.taxis`, and its stops without the start and the end."""

    taxi: int
    stops: tuple[int, ...]


class TourPool(NamedTuple):
    """Many routes at once. `plan_costs` is the cost of the best plan that each was seen in."""

    taxis: np.ndarray
    costs: np.ndarray
    plan_costs: np.ndarray
    starts: np.ndarray
    stops: np.ndarray

    def tour(self, index: int) -> Tour:
        stops = self.stops[self.starts[index] : self.starts[index + 1]]
        return Tour(int(self.taxis[index]), tuple(stops.tolist()))

    @staticmethod
    def joined(pools: "list[TourPool]") -> "TourPool":
        taxis, costs, plan_costs, _, stops = map(np.concatenate, zip(*pools, strict=True))
        sizes = np.concatenate([[0], *(np.diff(pool.starts) for pool in pools)])
        return TourPool(taxis, costs, plan_costs, sizes.cumsum(), stops)
