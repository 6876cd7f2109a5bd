"""One vehicle type's pricing graph, and the duals of the master as prices on its arcs."""

import numpy as np

from etaxi_core.network import Network
from etaxi_milp.bp import features as kinds
from etaxi_milp.bp import state
from etaxi_milp.bp.features import Feature
from etaxi_milp.bp.labeller import Problem
from etaxi_milp.bp.memory import Memory, expiries
from etaxi_milp.usable import usable_arcs

_GOLDEN = 0x9E3779B97F4A7C15


class Graph:
    """Vertices are the nodes, then private copies of stations that tell branched segments apart.

    A copy stands for one ending (station, ..., anchor) of such a segment. Read backward, a route
    goes through the copy for as long as it matches, so each route has exactly one path.
    """

    def __init__(self, network: Network, k: int, segments: frozenset[tuple[int, ...]]) -> None:
        self.network, self.k, self.segments = network, k, segments
        endings = {path[first:] for path in segments for first in range(1, len(path) - 1)}
        self._copy = {ending: network.size + n for n, ending in enumerate(sorted(endings))}
        self.node = np.array([*range(network.size), *(ending[0] for ending in self._copy)])
        drives = self.node[None, :], self.node[:, None]
        allowed = usable_arcs(network, k)[drives]
        allowed[:, network.size :] = False
        for ending, vertex in self._copy.items():
            later = self._vertex(ending[1:])
            allowed[later, vertex], allowed[later, ending[0]] = allowed[later, ending[0]], False
        self._barred = np.where(allowed, 0.0, np.inf)
        self._cost = network.empty_cost(k)[drives]
        self._cost[:, 0] += network.taxis["per_route"][k]
        self.arcs = np.zeros(allowed.shape, state.ARC)
        self.arcs["price"] = self._barred
        for field, name in (("minutes", "time"), ("kwh", "energy"), ("lift", "load")):
            self.arcs[field] = network.matrix(name, k)[drives]
        self.vertices = self._vertices()
        self._expiries = expiries(self.vertices, self.arcs, len(network.customers))
        self._taxi = network.taxis[k : k + 1].copy()
        # Only where driving pays can a cycle of stations alone be worth repeating.
        counted = [*network.customers, *(network.limited_stations if network.driving_pays else ())]
        self._longest = 4 * int(network.nodes["max_visits"][counted].sum()) + 20
        self.vertices["is_counted"] = np.isin(self.node, counted)
        self._memory_version, self._memory = object(), np.zeros(0)

    def _vertex(self, ending: tuple[int, ...]) -> int:
        return ending[0] if len(ending) == 1 else self._copy[ending]

    def _vertices(self) -> np.ndarray:
        network, vertices = self.network, np.zeros(len(self.node), state.VERTEX)
        for name in ("earliest", "latest", "service"):
            vertices[name] = network.nodes[name][self.node]
        counted = {*network.customers, *network.limited_stations}
        nodes = self.node.tolist()
        vertices["is_station"] = self.node >= network.stations.start
        vertices["key"] = [pow(_GOLDEN, node, 2**64 - 59) if node in counted else 0 for node in nodes]
        return vertices

    def problem(
        self, memory: Memory, weight: float, prizes: np.ndarray, duals: dict[Feature, float], per_route: float
    ) -> Problem:
        """Arcs priced at `weight` times their cost, less the duals. `prizes` has the duals of visits."""
        if self._memory_version is not memory.version:
            self._follow(memory)
        price = self.arcs["price"]
        np.add(weight * self._cost - prizes[self.node, None], self._barred, out=price)
        price[:, 0] += per_route
        for (kind, *detail), dual in duals.items():
            if kind == kinds.FLEET or (kind == kinds.TYPE and detail[0] == self.k):
                price[:, 0] -= dual
            elif kind == kinds.SERVES and detail[0] == self.k:
                price[detail[1]] -= dual
            elif kind == kinds.ARC:
                price[np.ix_(self.node == detail[1], self.node == detail[0])] -= dual
            elif kind == kinds.SEGMENT and detail[0] == self.k:
                price[self._vertex(tuple(detail[2:])), detail[1]] -= dual
        load_price = weight * self._taxi["per_kwh"].item()
        return Problem(self._taxi, self.arcs, self.vertices, self._memory, self._expiries, load_price, self._longest)

    def _follow(self, memory: Memory) -> None:
        self._memory_version, self._memory = memory.version, memory.words()[self.node]
        nodes = self.node.tolist()
        self.vertices["first_bit"] = [memory.first_bit.get(node, 0) for node in nodes]
        self.vertices["bits"] = [memory.bits(node) for node in nodes]
        self.vertices["demand"] = self.network.nodes["demand"][self.node] * memory.weighs[self.k]
