"""What pricing remembers of a route, and how that grows until the master uses only true routes.

These are the ng-routes of Baldacci, Mingozzi and Roberti (Operations Research, 2011), with two
additions: a station with `max_visits` is remembered like a customer that may be visited that often,
and each limit on load is ignored until it is broken. Forgetting only adds routes, so bounds stay valid.
"""

from collections.abc import Sequence

import numpy as np

from etaxi_core.network import UNLIMITED, Network, Tour
from etaxi_core.rules.records import CUSTOMER, DEPOT
from etaxi_milp.bp.kernel.records import Expiry
from etaxi_milp.bp.kernel.state import NO_CUSTOMER_YET
from etaxi_milp.bp.master.features import dropoffs_of
from etaxi_milp.bp.pricing.corrections import Corrections

_NEIGHBOURS = 6
_NEARLY_FULL = 0.9
_CYCLES_FORBIDDEN_AT_ONCE = 3
_ROUNDING = 1e-9


class Memory:
    def __init__(self, network: Network, plan: list[Tour] | None) -> None:
        self.network, self.version = network, object()
        self.corrections = Corrections(network)
        self._limits: list[int] = network.nodes["max_visits"].tolist()
        loads, capacity = network.nodes["load"], network.taxis["capacity"]
        parts = [] if len(network.rides) else [part for part in ("kg", "volume") if loads[part].any()]
        self._loads: dict[str, list[float]] = {part: loads[part].tolist() for part in parts}
        """With rides there are none: their trips are listed within the limits."""
        self._capacity: dict[str, list[float]] = {part: capacity[part].tolist() for part in parts}
        self._dropoffs = dropoffs_of(network)
        self._types: list[int] = network.taxis["type"].tolist()
        self.first_bit = {customer: bit for bit, customer in enumerate(network.customers, start=1)}
        self._next_bit = len(network.customers) + 1
        customers = np.array(network.customers, int)
        nearest = np.argsort(network.km_between(np.arange(network.size)[:, None], customers), axis=1, kind="stable")
        self._nearest = customers[nearest[:, :_NEIGHBOURS]]
        self.remembered: list[set[int]] = []
        self._remember_the_nearest()
        tight = {part for part in parts if any(self._is_nearly_full(tour, part) for tour in plan or [])}
        self.weighs: dict[int, set[str]] = {
            kind: tight | ({"kg"} if factor else set())
            for kind, factor in network.taxis[["type", "load_factor"]].tolist()
        }
        """For each vehicle type, the parts of the load that pricing counts."""

    @classmethod
    def of_everything(cls, network: Network) -> "Memory":
        """A memory under which every route is true."""
        memory = cls(network, None)
        for node in (*network.customers, *network.limited_stations):
            memory._remember(node, range(network.size))
        memory.weighs = {kind: set(memory._loads) for kind in memory.weighs}
        return memory

    def _remember_the_nearest(self) -> None:
        self.remembered, self.version = [set(row) for row in self._nearest.tolist()], object()
        for node in self.first_bit:
            self.remembered[node].add(node)
        if self._nearest.size:
            # Or a route could forget a customer by stopping to charge.
            for station in self.network.stations:
                self.remembered[station].update(self.network.customers)

    def shrink(self) -> bool:
        """Forget all that was learnt, and half of the neighbours. False if none were left."""
        kept = self._nearest.shape[1]
        self._nearest = self._nearest[:, : kept // 2]
        self._remember_the_nearest()
        return kept > 0

    def overloads(self, tour: Tour) -> set[str]:
        """The parts of its load that do not fit."""
        return {part for part, limits in self._capacity.items() if self._load(tour, part) > limits[tour.taxi]}

    def _is_nearly_full(self, tour: Tour, part: str) -> bool:
        """Where customers are heavy, a taxi that is far from full may still have no room for another."""
        load, payload = self._load(tour, part), self._capacity[part][tour.taxi]
        served = sum(stop in self.network.customers for stop in tour.stops)
        return load > _NEARLY_FULL * payload or load + load / max(1, served) > payload

    def _load(self, tour: Tour, part: str) -> float:
        return sum(map(self._loads[part].__getitem__, reversed(tour.stops)))

    def bits(self, node: int) -> int:
        return self._limits[node] if node in self.first_bit else 0

    def is_true(self, tour: Tour) -> bool:
        """Whether a route that pricing found is a route of the instance."""
        stops = tour.stops
        repeats = len(set(stops)) < len(stops) and any(stops.count(s) > self._limits[s] for s in stops)
        return not repeats and not self.overloads(tour)

    def allows(self, tour: Tour) -> bool:
        if self.weighs[self._types[tour.taxi]] & self.overloads(tour):
            return False
        return not any(all(node in self.remembered[stop] for stop in cycle) for node, cycle in self._cycles(tour.stops))

    def forbid(self, tour: Tour) -> None:
        """Remember enough that pricing never returns this false route again."""
        self.version = object()
        if cycles := self._cycles(tour.stops):
            shortest: dict[int, Sequence[int]] = {}
            for node, cycle in sorted(cycles, key=lambda pair: -len(pair[1])):
                shortest[node] = cycle
            for node, cycle in sorted(shortest.items(), key=lambda pair: len(pair[1]))[:_CYCLES_FORBIDDEN_AT_ONCE]:
                self._remember(node, cycle)
        self.weighs[self._types[tour.taxi]] |= self.overloads(tour)

    def _remember(self, node: int, where: Sequence[int]) -> None:
        if node not in self.first_bit:
            self.first_bit[node] = self._next_bit
            self._next_bit += self._limits[node]
        for stop in where:
            self.remembered[stop].add(node)

    def _cycles(self, stops: Sequence[int]) -> list[tuple[int, Sequence[int]]]:
        """Each stretch that begins and ends at one node, and holds one visit more than it may."""
        seen: dict[int, list[int]] = {}
        cycles: list[tuple[int, Sequence[int]]] = []
        stops = [stop for stop in stops if stop not in self._dropoffs]
        for position, node in enumerate(stops):
            visits, limit = seen.setdefault(node, []), self._limits[node]
            if limit < UNLIMITED and len(visits) >= limit:
                cycles.append((node, stops[visits[-limit] : position + 1]))
            visits.append(position)
        return cycles

    def words(self) -> np.ndarray:
        """For each node, the bits that it keeps. A depot's row is what a label starts with."""
        count = max(2, -(-self._next_bit // 64))
        fields = {node: ((1 << self.bits(node)) - 1) << first for node, first in self.first_bit.items()}
        rows = [sum(fields[node] for node in nodes) for nodes in self.remembered]
        for depot in np.flatnonzero(self.network.nodes["kind"] == DEPOT).tolist():
            rows[depot] = 0 if self.network.driving_pays else NO_CUSTOMER_YET
        for station in self.network.stations:
            rows[station] |= NO_CUSTOMER_YET
        packed = b"".join(row.to_bytes(8 * count, "little") for row in rows)
        return np.frombuffer(packed, "<u8").reshape(len(rows), count).astype(np.uint64)


def expiries(vertices: np.ndarray, arcs: np.ndarray) -> np.ndarray:
    """For each customer, the earliest that a taxi can be anywhere else after serving it. Latest first."""
    served = np.flatnonzero(vertices["kind"] == CUSTOMER)
    onward = np.where(arcs["price"] < np.inf, arcs["minutes"], np.inf).min(axis=0)[served]
    onward[onward == np.inf] = 0.0
    result = Expiry.zeros(len(served))
    times = vertices["earliest"][served] + vertices["service"][served] + onward - _ROUNDING
    order = np.argsort(-times)
    result["time"], result["bit"] = times[order], order + 1
    return result
