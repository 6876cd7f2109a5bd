"""Judge routes as they stand, with the solvers' compiled rules in place of the checker."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from etaxi_core.network import UNLIMITED, Network
from etaxi_core.network.arrays import network_arrays
from etaxi_core.network.own_rules import callables_of
from etaxi_core.notes import warn
from etaxi_core.rules.costing import Costing, cost_routes

_FIRST_STOPS = 64


class Evaluator:
    """A path is a route's stops by their numbers. It keeps working space, so each thread needs its own."""

    def __init__(self, network: Network) -> None:
        self._network, instance = network, network.instance
        self._most = network.nodes["max_visits"].tolist()
        stops = [*network.customers, *(station for station in network.stations if self._most[station])]
        self._numbers = {instance.nodes[node].id: node for node in stops}
        self._unlimited = frozenset(station for station in network.stations if self._most[station] >= UNLIMITED)
        self._pickups = frozenset(network.customers if instance.rides else ())
        self._may_drive, self._on_duty = (network.taxis["count"] > 0).tolist(), network.taxis["on_duty"].tolist()
        self._own_rules = {}
        if network.rules:
            callables_of.cache_clear()
            function, reads_times, notes = callables_of(network.rules)
            self._own_rules = {"own_rules": function, "rules_read_times": reads_times}
            for note in notes:
                warn(note)
        self._make_room(_FIRST_STOPS, 1, _FIRST_STOPS)

    def _make_room(self, longest: int, routes: int, stops: int) -> None:
        network = self._network
        s = self._s = Costing(**network_arrays(network, longest) | self._own_rules, minds_loads=True)
        s.visit_cost = network.visit_cost + network.least_visit_cost
        s.pool_taxis, s.pool_costs = np.zeros(routes, np.int32), np.zeros(routes)
        s.pool_starts, s.pool_stops = np.zeros(routes + 1, int), np.zeros(stops, np.int32)
        self._room = longest, routes, stops

    def _fit(self, *needs: int) -> Costing:
        longest, routes, stops = (max(2 * need, room) for need, room in zip(needs, self._room, strict=True))
        self._make_room(longest, routes, max(stops, longest))
        return self._s

    def may_stop_at(self, stops: Sequence[str]) -> bool:
        """False for a depot, or a station that allows no visits."""
        return all(stop in self._numbers for stop in stops)

    def path(self, taxi: int, stops: Sequence[str]) -> list[int] | None:
        """None if the stops alone rule the route out. Raises KeyError unless it `may_stop_at` them."""
        path = [self._numbers[stop] for stop in stops]
        if self._pickups and not self._pair(path):
            return None
        if len(set(path)) < len(path):
            limited = [node for node in path if node not in self._unlimited]
            if len(set(limited)) < len(limited) and any(n > self._most[node] for node, n in Counter(limited).items()):
                return None
        return path if self._may_drive[taxi] and (path or self._on_duty[taxi]) else None

    def _pair(self, path: list[int]) -> bool:
        """Turn each ride's second mention into its drop-off, which has the next number. False if one has none."""
        aboard, pickups = set[int](), self._pickups
        for position, node in enumerate(path):
            if node in aboard:
                aboard.remove(node)
                path[position] = node + 1
            elif node in pickups:
                aboard.add(node)
        return not aboard

    def value(self, taxi: int, path: list[int]) -> float | None:
        size = len(path)
        s = self._s if size <= self._room[0] else self._fit(size, 0, 0)
        s.pool_taxis[0], s.pool_starts[1], s.pool_stops[:size] = taxi, size, path
        cost_routes(s, 1)
        self._network.referee.raise_any_error()
        cost = s.pool_costs.item(0)
        return self._network.sign * cost if cost < math.inf else None

    def values(self, taxis: list[int], paths: list[list[int]]) -> list[float | None]:
        sizes, stops = list(map(len, paths)), [node for path in paths for node in path]
        longest, count = max(sizes, default=0), len(paths)
        s, room = self._s, self._room
        if longest > room[0] or count > room[1] or len(stops) > room[2]:
            s = self._fit(longest, count, len(stops))
        s.pool_taxis[:count], s.pool_stops[: len(stops)] = taxis, stops
        s.pool_starts[1 : count + 1] = list(accumulate(sizes))
        cost_routes(s, count)
        self._network.referee.raise_any_error()
        sign = self._network.sign
        return [sign * cost if cost < math.inf else None for cost in s.pool_costs[:count].tolist()]
