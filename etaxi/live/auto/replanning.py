"""Plan the open calls anew, from the orders that stand, and give the orders that have changed."""

import math

import numpy as np

from etaxi.live.auto.outlook import Outlook
from etaxi.live.auto.reach import in_reach, spare_kwh, stations_of_use
from etaxi.live.auto.searching import improved, priced_network
from etaxi.live.auto.snapshot import Snapshot, Standing
from etaxi.live.auto.tours import orders_of, stops_of, up_to_the_last_ride
from etaxi.live.cab import Cab
from etaxi.live.day import Day
from etaxi.live.orders import Order, Serve, Wait
from etaxi_core.instance import Ride
from etaxi_core.network import Tour

_FEWEST_CALLS, _CALLS_A_CAB = 30, 2
"""So many of the open calls are planned at once, the most urgent first."""
_MOVES_A_CALL, _LEAST_MOVES = 18, 30
_PASSES = 3
"""A step is planned again if an end has stood in the way, or if caution has left out a compulsory call."""


class Replanner:
    def __init__(self, day: Day, outlook: Outlook, seed: int) -> None:
        self._day, self._outlook, self._seed = day, outlook, seed
        self._searches, self._seen = 0, (0, False)
        self._homing = set[Cab]()
        """The cabs whose ends have stood in the way of an order. Until then, an end is too far off to plan for."""

    def replan(self) -> None:
        day = self._day
        if (state := (day.changes, self._outlook.price > 0)) == self._seen:
            return
        self._seen = state
        for number in range(_PASSES):
            calls = sorted(day.open.values(), key=lambda call: (call.id not in day.promised, call.pickup.latest))
            calls = calls[: max(_FEWEST_CALLS, _CALLS_A_CAB * len(day.on_shift), len(day.promised))]
            homing, urgent = len(self._homing), [call for call in calls if not call.optional]
            if calls:
                self._plan(calls, is_cautious=number == 0 or not urgent)
            if len(self._homing) == homing and (number or all(call.id in day.promised for call in urgent)):
                break

    def _plan(self, calls: list[Ride], is_cautious: bool) -> None:
        day, outlook = self._day, self._outlook
        standings, calls = in_reach(day, outlook, calls)
        if not calls:
            return
        spare = spare_kwh(day, outlook, calls) if is_cautious else [0.0] * len(day.known.vehicle_types)
        homing = {cab for cab, *_ in standings if cab in self._homing or (cab.shift.ends and not cab.has_left)}
        stations = stations_of_use(day, outlook, standings, calls, math.inf if homing else max(spare))
        snapshot = Snapshot(day, standings, calls, stations, homing, spare)
        network, self._searches = priced_network(day, outlook, snapshot, calls), self._searches + 1
        rows = np.unique(network.taxis["first_sibling"]).tolist()
        before = {row: stops_of(network, standing) for row, standing in zip(rows, standings, strict=True)}
        standing_tours = [Tour(row, stops) for row, stops in before.items() if stops]
        found = improved(
            network, standing_tours, _LEAST_MOVES + _MOVES_A_CALL * len(calls), (self._seed, self._searches)
        )
        if found is None:
            return
        after = {int(network.taxis["first_sibling"][tour.taxi]): tour for tour in found}
        changed = []
        for row, standing in zip(rows, standings, strict=True):
            tour = after.get(row, Tour(row, ()))
            if up_to_the_last_ride(network, tour.stops) != up_to_the_last_ride(network, before[row]):
                changed.append((standing, orders_of(network, standing, tour)))
        self._give(changed)

    def _give(self, changed: list[tuple[Standing, list[Order]]]) -> None:
        day, holders = self._day, set(self._day.promised.values())
        for cab in (standing.cab for standing, _ in changed if standing.cab in holders):
            day.try_to_give(cab, [Wait(cab, instead=True)], unplugs=False)
        for (cab, _, _, unplugs, _), orders in changed:
            ends = [count for count, order in enumerate(orders, start=1) if isinstance(order, Serve)]
            for count in reversed(ends):
                if day.try_to_give(cab, orders[:count], unplugs):
                    break
                self._homing.add(cab)
