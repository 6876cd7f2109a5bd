"""The best stations for several routes at once, which share each station's `max_visits`."""

import heapq
import math
from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from etaxi_core.errors import InputError
from etaxi_core.network import Network, Tour
from etaxi_core.network.arrays import network_arrays
from etaxi_core.rules.records import NONE, UNLIMITED
from etaxi_core.stations.loops import stays_of
from etaxi_core.stations.search import Charging, charge_path
from etaxi_core.stations.state import stationing_space

Caps = tuple[tuple[int, int], ...]
"""Pairs of a station and the most visits that one route may make to it."""

_FIRST_STOPS, _FIRST_WAYS = 64, 1024
_MOST_WORK, _WORK_OF_A_CALL = 20_000_000, 2000
"""For each route. The ways to share limited visits, or to keep a rule on whole routes, can grow exponentially."""


class StationFinder:
    """Keeps its working space from call to call, so each thread needs its own."""

    def __init__(self, network: Network) -> None:
        self._network, self._work_left = network, 0
        self._most = {station: int(network.nodes["max_visits"][station]) for station in network.limited_stations}
        self._make_room(_FIRST_STOPS, _FIRST_WAYS)
        charge_path.load()

    def _make_room(self, stops: int, ways: int) -> None:
        network = self._network
        space = network_arrays(network, stops) | stationing_space(network, stops, ways)
        self._s = s = Charging(**space, path=np.zeros(stops, np.int32), tries_every_station=True)
        s.visits_left[:], s.stays = UNLIMITED, stays_of(network)
        s.keeps_every_way = bool(network.has_whole_route_rules.any())
        weighs_waits = len(network.rides) and network.terms["late_cost"].any()
        s.has_one_schedule = network.instance.recharge == "full" and not (network.rules or weighs_waits)

    def _route(self, tour: Tour, caps: Caps = ()) -> tuple[float, Tour] | None:
        """The least cost of a route, and its stops. Only `caps` limit its visits."""
        while True:
            s, size = self._s, len(tour.stops)
            if size < len(s.path):
                s.path[:size] = tour.stops
                size = self._run(tour.taxi, size, caps)
                self._network.referee.raise_any_error()
                if s.sheet.has_given_up:
                    s.sheet.has_given_up = False
                    raise InputError("there are too many ways to charge along these curves; give them fewer points")
                _, _, cost, _, is_overloaded, is_full, *_, work = s.placing.item()  # type: ignore[attr-defined]
                if caps or s.keeps_every_way:
                    self._spend(_WORK_OF_A_CALL + work)
                if not is_full:
                    found = size != NONE and not is_overloaded
                    return (cost, Tour(tour.taxi, tuple(s.best_path[:size].tolist()))) if found else None
            self._make_room(2 * len(s.path), 2 * len(s.ways))

    def _run(self, taxi: int, size: int, caps: Caps) -> int:
        s = self._s
        if s.taxi != taxi:
            s.taxi = taxi
        if not caps:
            return charge_path(s, size)
        stations, most = np.transpose(caps)
        s.visits_left[stations], s.counts_visits = most, True
        size = charge_path(s, size)
        s.visits_left[stations], s.counts_visits = UNLIMITED, False
        return size

    def _spend(self, work: int) -> None:
        self._work_left -= work
        if self._work_left < 0:
            raise InputError(
                "there are too many ways to place the stations to find the best; "
                "use fewer stations, or give the plan to `solve` as its start"
            )

    def routes(self, tours: Sequence[Tour]) -> list[tuple[float, Tour]] | None:
        """Each route's cost and stops, such that the sum is least and no station has too many visits.

        A limit is ignored until it is broken. Then some route has to do with fewer visits, and each is tried.
        """
        self._work_left = _MOST_WORK * len(tours)
        if not self._most:
            alone = [found for tour in tours if (found := self._route(tour))]
            return alone if len(alone) == len(tours) else None
        best = cache(self._route)
        # Where driving pays, a route with no limits would never end. Where no way dominates, limits only save work.
        is_capped = self._network.driving_pays or (self._s.keeps_every_way and not self._s.has_one_schedule)
        first = (tuple(self._most.items()) if is_capped else (),) * len(tours)
        queue: list[tuple[float, tuple[Caps, ...]]] = [(-math.inf, first)]
        seen = {first}
        while queue:
            _, caps = heapq.heappop(queue)
            charged = [found for found in map(best, tours, caps) if found]
            if len(charged) < len(tours):
                continue
            visits = Counter(stop for _, tour in charged for stop in tour.stops)
            crowded = next((station for station, most in self._most.items() if visits[station] > most), None)
            if crowded is None:
                return charged
            total, used = sum(cost for cost, _ in charged), [tour.stops.count(crowded) for _, tour in charged]
            greedy = [r for r, count in enumerate(used) if count > self._most[crowded]]
            for r in greedy[:1] or [r for r, count in enumerate(used) if count]:
                fewer = tuple(sorted((dict(caps[r]) | {crowded: min(used[r] - 1, self._most[crowded])}).items()))
                branch = (*caps[:r], fewer, *caps[r + 1 :])
                if branch not in seen and (found := best(tours[r], fewer)):
                    seen.add(branch)
                    heapq.heappush(queue, (total - charged[r][0] + found[0], branch))
        return None
