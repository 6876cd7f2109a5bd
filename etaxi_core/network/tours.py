"""Routes by numbers, one at a time or many at once."""

from collections.abc import Sequence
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
    def of(tours: Sequence[Tour]) -> "TourPool":
        """These routes, with their costs left at zero."""
        starts = np.cumsum([0, *(len(tour.stops) for tour in tours)], dtype=np.int64)
        stops = np.array([stop for tour in tours for stop in tour.stops], np.int32)
        taxis = np.array([tour.taxi for tour in tours], np.int32)
        return TourPool(taxis, np.zeros(len(tours)), np.full(len(tours), -np.inf), starts, stops)

    @staticmethod
    def joined(pools: "list[TourPool]") -> "TourPool":
        taxis, costs, plan_costs, _, stops = map(np.concatenate, zip(*pools, strict=True))
        sizes = np.concatenate([[0], *(np.diff(pool.starts) for pool in pools)])
        return TourPool(taxis, costs, plan_costs, sizes.cumsum(), stops)
