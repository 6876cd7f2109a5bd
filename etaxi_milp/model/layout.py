"""The MILP's vertices and arcs: the depot twice, the customers, and the copies of each station."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from etaxi_core.errors import InputError
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.limits import MAX_MILP_ARCS
from etaxi_core.network import Network
from etaxi_milp.usable import usable_arcs

ArcKey = tuple[str, str, str]
"""(vehicle type, origin, destination)."""


class Drive(NamedTuple):
    minutes: float
    kwh: float
    kwh_per_kg: float
    cost: float
    cost_per_kg: float


def copies_of(instance: Instance, copies: int | None) -> list[int]:
    """How many vertices each station gets. Refuses a model past the size limit."""
    wanted = None if copies is None else valid.whole(copies, "copies")
    counts = [station.copies(wanted) for station in instance.stations]
    arcs = len(instance.vehicle_types) * (1 + len(instance.customers) + sum(counts)) ** 2
    if arcs > MAX_MILP_ARCS:
        raise InputError(
            f"the MILP would have {arcs:,} arcs, over the limit of {MAX_MILP_ARCS:,}; "
            "use the method bp or auto, or fewer copies"
        )
    return counts


class Layout:
    """Vertices are named by id. The nth copy of station S is "S#n", and the depot D ends at "D#end"."""

    def __init__(self, instance: Instance, copies: int | None, prune: bool) -> None:
        counts = copies_of(instance, copies)
        network = self.network = Network(instance)
        self.has_every_visit = all(n == s.max_visits for n, s in zip(counts, instance.stations, strict=True))
        self.start, self.customers = instance.depot.id, [customer.id for customer in instance.customers]
        self.node = {name: instance.node_index[name] for name in (self.start, *self.customers)}
        self.end = self._add_vertex(f"{self.start}#end", 0)
        self.copies = [
            [self._add_vertex(f"{instance.nodes[s].id}#{n + 1}", s) for n in range(count)]
            for s, count in zip(network.stations, counts, strict=True)
        ]
        self.stations = [name for names in self.copies for name in names]
        self.inner = self.customers + self.stations
        self.types = [taxi.id for taxi in instance.vehicle_types]
        self.taxi = {name: _as_floats(record) for name, record in zip(self.types, network.taxis, strict=True)}
        self.data = {name: _as_floats(network.nodes[node]) for name, node in self.node.items()}
        # The model states the limits exactly, and has a slack of its own.
        for taxi in instance.vehicle_types:
            self.taxi[taxi.id] |= {"payload": taxi.payload, "battery": taxi.battery}
        for name, node in self.node.items():
            self.data[name]["latest"] = instance.nodes[node].latest

        self.drives: dict[ArcKey, Drive] = {}
        self.leaving: dict[tuple[str, str], list[ArcKey]] = defaultdict(list)
        self.entering: dict[tuple[str, str], list[ArcKey]] = defaultdict(list)
        for k in range(len(self.types)):
            self._add_arcs(k, self._useful_arcs(k) if prune else ~np.eye(network.size, dtype=bool))
        self.horizon = self._horizon()

    def _add_vertex(self, name: str, node: int) -> str:
        while name in self.node:
            name += "'"
        self.node[name] = node
        return name

    def _useful_arcs(self, k: int) -> np.ndarray:
        """The usable arcs, less those between the depot and a station that is its twin in every matrix."""
        useful, layers = usable_arcs(self.network, k), self.network.layers
        for s in self.network.stations:
            if (layers[:, s] == layers[:, 0]).all() and (layers[:, :, s] == layers[:, :, 0]).all():
                useful[0, s] = useful[s, 0] = False
        return useful

    def _add_arcs(self, k: int, allowed: np.ndarray) -> None:
        network, kind = self.network, self.types[k]
        cost = network.empty_cost(k) + network.least_visit_cost
        cost[0] += network.taxis["per_route"][k]
        matrices = [network.matrix(name, k) for name in ("time", "energy", "load")]
        values = np.stack([*matrices, cost, network.taxis["per_kwh"][k] * matrices[2]], axis=-1)
        for i in (self.start, *self.inner):
            for j in (*self.inner, self.end):
                if allowed[self.node[i], self.node[j]]:
                    self.drives[kind, i, j] = Drive(*values[self.node[i], self.node[j]].tolist())
                    self.leaving[kind, i].append((kind, i, j))
                    self.entering[kind, j].append((kind, i, j))

    def _horizon(self) -> float:
        """A finite time by which every route that never waits needlessly is home."""
        longest: dict[str, float] = defaultdict(float)
        for (_, i, _), drive in self.drives.items():
            longest[i] = max(longest[i], drive.minutes)
        charging = max(taxi["charge_time"] * taxi["battery"] for taxi in self.taxi.values())
        last_opening = max(data["earliest"] for data in self.data.values())
        busy = sum(longest[i] + self.data[i]["service"] for i in self.data) + charging * len(self.stations)
        return max(last_opening, min(self.data[self.end]["latest"], last_opening + busy + 1))

    def out_of(self, vertex: str) -> list[ArcKey]:
        return [arc for kind in self.types for arc in self.leaving[kind, vertex]]

    def into(self, vertex: str) -> list[ArcKey]:
        return [arc for kind in self.types for arc in self.entering[kind, vertex]]

    def idle_arcs(self, at_most: float) -> list[ArcKey]:
        """Arcs that drop no load and take at most this long, service included."""
        return [
            (kind, i, j)
            for (kind, i, j), drive in self.drives.items()
            if i != self.start
            and j != self.end
            and max(drive.minutes + self.data[i]["service"], self.data[i]["demand"]) <= at_most
        ]


def _as_floats(record: np.void) -> dict[str, float]:
    return {name: float(record[name]) for name in record.dtype.names or () if not record[name].ndim}
