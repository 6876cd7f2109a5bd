"""Routes by numbers, one at a time or many at once."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np


class Booking(NamedTuple):
    """When service starts at a visit to a station, and what the battery takes there."""

    start: float
    kwh: float


class Tour(NamedTuple):
    """A route by numbers: its row of `Network.taxis`, and its stops without the start and the end."""

    taxi: int
    stops: tuple[int, ...]
    bookings: tuple[Booking, ...] = ()
    """One for each visit. A tour with none is costed as if no plug were taken, and every price at its lowest."""


def pins_of(tours: Sequence[Tour], stations: range) -> np.ndarray:
    """A row for each stop of the tours: its booking, or NaN."""
    stops = np.array([stop for tour in tours for stop in tour.stops], int)
    is_booked = np.repeat([bool(tour.bookings) for tour in tours], [len(tour.stops) for tour in tours]).astype(bool)
    pins = np.full((len(stops), 2), np.nan)
    pins[is_booked & (stations.start <= stops) & (stops < stations.stop)] = np.reshape(
        [booking for tour in tours for booking in tour.bookings], (-1, 2)
    )
    return pins


def with_pins(tours: Sequence[Tour], pins: np.ndarray, stations: range) -> list[Tour]:
    """The reverse of `pins_of`."""
    stops = np.array([stop for tour in tours for stop in tour.stops], int)
    (rows,) = np.nonzero((stations.start <= stops) & (stops < stations.stop))
    ends = np.searchsorted(rows, np.cumsum([0, *(len(tour.stops) for tour in tours)])).tolist()
    bookings = tuple(map(Booking._make, pins[rows].tolist()))
    return [tour._replace(bookings=bookings[a:b]) for tour, (a, b) in zip(tours, pairwise(ends), strict=True)]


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
