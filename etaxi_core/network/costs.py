"""What routes cost, and when each has its plugs. The compiled rules do the work."""

import math
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from etaxi_core.limits import ROUNDING
from etaxi_core.network.arrays import empty_calendar, network_arrays
from etaxi_core.network.own_rules import reads_times
from etaxi_core.network.tours import Tour, TourPool, pins_of, with_pins
from etaxi_core.rules.costing import BOOK, BOOK_TOGETHER, COST, Costing, cost_routes
from etaxi_core.rules.records import NEVER
from etaxi_core.rules.scratch import MOST_SHEETS
from etaxi_core.rules.tariffs import DAY

_ORDERS_TO_TRY, _MOST_SHEETS_TOGETHER, _FEW_VISITS = 3, 20_000, 12
"""More visits make each sheet slower, so they get fewer."""
_ONE_AT_A_TIME = threading.RLock()
"""Searches on several threads ask one network for costs, and it has one working space."""


class Booked(NamedTuple):
    tours: list[Tour] | None
    bound: float
    """In any timed plan, these routes together cost at least this."""


class Costs:
    def __init__(self, network: Any) -> None:
        self._network = network
        self._s: Costing | None = None

    @property
    def has_given_up(self) -> bool:
        """Whether the search for some route's best schedule has been given up."""
        return self._s is not None and bool(self._s.sheet.has_given_up)

    def of(self, tours: Sequence[Tour], optimistic: bool, errs_low: bool) -> np.ndarray:
        """A plan that has bookings has them for all its visits."""
        books = any(tour.bookings for tour in tours)
        with _ONE_AT_A_TIME:
            return self._run(COST, tours, books, optimistic, not optimistic, errs_low).pool_costs

    def booked(self, tours: list[Tour], exactly: bool) -> Booked:
        with _ONE_AT_A_TIME:
            if not self._network.needs_bookings:
                return Booked(tours, self._total(tours, False, not reads_times(self._network.rules), True))
            in_turn = self._booked_in_turn(tours)
            return self._booked_together(tours, in_turn) if exactly else Booked(in_turn, -math.inf)

    def without_idle_visits(self, tours: list[Tour]) -> list[Tour]:
        """A visit that takes no charge still takes a plug. It goes wherever that costs nothing."""
        shorter = [_with_charges_only(tour, self._network.stations) for tour in tours]
        pairs = zip(tours, shorter, self.of(tours, False, False), self.of(shorter, False, False), strict=True)
        return [new if new.stops and cost <= before + ROUNDING else old for old, new, before, cost in pairs]

    def without_leaning(self, tours: list[Tour], allowance: float) -> list[Tour]:
        """The same routes, booked within their limits as stated, if that costs at most `allowance` more."""
        with _ONE_AT_A_TIME:
            ceiling, plan = self._total(tours, True, True, False) + allowance, self._booked_in_turn(tours, True)
            if plan is None or self._total(plan, True, True, False) > ceiling:
                s = self._run(BOOK_TOGETHER, tours, avoids_leaning=True)
                plan = with_pins(tours, s.pins, self._network.stations) if s.pool_costs[0] < math.inf else tours
            return plan if self._total(plan, True, True, False) <= ceiling else tours

    def _booked_in_turn(self, tours: list[Tour], avoids_leaning: bool = False) -> list[Tour] | None:
        """Those that have found no plug go first the next time."""
        order = sorted(range(len(tours)), key=lambda index: not tours[index].bookings)
        for _ in range(_ORDERS_TO_TRY):
            s = self._run(BOOK, queue := [tours[index] for index in order], avoids_leaning=avoids_leaning)
            if np.isfinite(s.pool_costs).all():
                booked = dict(zip(order, with_pins(queue, s.pins, self._network.stations), strict=True))
                return [booked[index] for index in range(len(tours))]
            order = [order[place] for place in np.argsort(np.isfinite(s.pool_costs), kind="stable")]
        return None

    def _booked_together(self, tours: list[Tour], in_turn: list[Tour] | None) -> Booked:
        network, bare = self._network, [Tour(tour.taxi, tour.stops) for tour in tours]
        # A rule that reads times may be kept by a schedule that is not tried here, so no bound counts it.
        counts_rules = not reads_times(network.rules)
        bound, plans = self._total(bare, False, counts_rules, True), [in_turn]
        if bound < math.inf and tours:
            s = self._run(BOOK_TOGETHER, bare)
            best, least = s.pool_costs[0], s.sheet.bound
            if best < math.inf:
                plans.append(together := with_pins(bare, s.pins, network.stations))
                cost = self._total(together, True, counts_rules, False)
                bound = max(bound, cost - (best - least)) if cost < math.inf else bound
            elif least == math.inf:
                bound = math.inf
        costed = [(self._total(plan, True, True, False), plan) for plan in plans if plan is not None]
        cost, plan = min(costed, default=(math.inf, None))
        return Booked(plan if cost < math.inf else None, min(bound, cost))

    def _total(self, tours: list[Tour], books: bool, counts_rules: bool, errs_low: bool) -> float:
        costs = self._run(COST, tours, books, False, counts_rules, errs_low).pool_costs
        return math.inf if (costs == math.inf).any() else math.fsum(costs.tolist())

    def _run(
        self,
        task: int,
        tours: Sequence[Tour],
        books: bool = True,
        optimistic: bool = False,
        counts_rules: bool = True,
        errs_low: bool = False,
        avoids_leaning: bool = False,
    ) -> Costing:
        network, pool = self._network, TourPool.of(tours)
        sizes = np.diff(pool.starts)
        longest = int(len(tours) + sizes.sum() if task == BOOK_TOGETHER else sizes.max(initial=0))
        if (s := self._s) is None or len(s.legs) <= longest:
            s = self._s = Costing(**network_arrays(network, 2 * longest))
        s.pool_taxis, s.pool_starts, s.pool_stops, s.pool_costs = pool.taxis, pool.starts, pool.stops, pool.costs
        s.task, s.errs_low, s.keeps_bookings, s.avoids_leaning = task, errs_low, books, avoids_leaning
        s.has_curves, s.prices_schedules = (
            on and not optimistic for on in (network.has_curves, network.prices_schedules)
        )
        s.has_own_rules = bool(network.rules) and counts_rules
        s.most_sheets, s.all_done_by = MOST_SHEETS, 0.0
        if books:
            s.pins, s.calendar.holds = pins_of(tours, network.stations), 0
            for name, value in empty_calendar(network, len(pool.stops)).items():
                setattr(s, name, value)
        if task == BOOK_TOGETHER:
            visits = max(_FEW_VISITS, int(np.isin(pool.stops, network.stations).sum()))
            s.most_sheets = int(_MOST_SHEETS_TOGETHER * (_FEW_VISITS / visits) ** 3)
            s.all_done_by = _all_done_by(network, tours)
        cost_routes(s, len(tours))
        network.referee.raise_any_error()
        return s


def _with_charges_only(tour: Tour, stations: range) -> Tour:
    bookings = iter(tour.bookings)
    stops = tuple(stop for stop in tour.stops if stop not in stations or next(bookings).kwh > ROUNDING)
    return Tour(tour.taxi, stops, tuple(booking for booking in tour.bookings if booking.kwh > ROUNDING))


def _all_done_by(network: Any, tours: Sequence[Tour]) -> float:
    """Once every window has opened, a best schedule never has all taxis wait at once, unless for tomorrow's price."""
    opened, minutes = 0.0, 0.0
    longest_charge = network.curves.points[:, -1, 1].max() + DAY * (len(network.tariffs) > 0)
    for tour in tours:
        taxi = network.taxis[tour.taxi]
        path = np.array([taxi["start"], *tour.stops, taxi["end"]])
        opened = max(opened, taxi["leaves"], network.nodes["earliest"][path].max())
        minutes += np.minimum(network.between("time", tour.taxi, path[:-1], path[1:]), NEVER).sum()
        minutes += network.nodes["service"][path].sum()
        minutes += longest_charge * sum(stop in network.stations for stop in tour.stops)
    return float(opened + minutes)
