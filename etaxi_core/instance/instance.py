"""The instance as a whole, and the checks that span its parts."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from etaxi_core.clock import Clock, time_text
from etaxi_core.errors import InputError, KeyPath, shown, under
from etaxi_core.instance import validation as valid
from etaxi_core.instance.fleet import Physics, VehicleType
from etaxi_core.instance.nodes import Customer, Depot, Node, Station, check_window
from etaxi_core.instance.parts import ComparedByValue, check_kind, check_unique, store, store_numbers
from etaxi_core.instance.roads import great_circle
from etaxi_core.limits import MAX_NODES, MAX_VEHICLE_TYPES
from etaxi_core.notebook import instance_html
from etaxi_core.objectives import OBJECTIVES

RECHARGE_RULES = ("full", "partial")
LISTS: dict[str, type] = {"customers": Customer, "stations": Station, "vehicle_types": VehicleType}
"""The instance's lists, and what each holds."""
_Stop = TypeVar("_Stop", bound=Node)


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance(ComparedByValue):
    """One routing problem. Nodes are numbered depot, customers, stations, as in its matrices."""

    name: str = ""
    objective: str = "profit"
    recharge: str = "full"
    energy_price: float = 0.0
    tax_rate: float = 0.0
    physics: Physics = field(default_factory=Physics)
    depot: Depot
    customers: tuple[Customer, ...]
    stations: tuple[Station, ...] = ()
    vehicle_types: tuple[VehicleType, ...]
    distances: np.ndarray | None = None
    clock: Clock | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        self._check_parts()
        valid.text(self.name, "name", empty=True)
        valid.choice(self.objective, "objective", tuple(OBJECTIVES))
        valid.choice(self.recharge, "recharge", RECHARGE_RULES)
        store_numbers(self, "energy_price", "tax_rate")
        if self.tax_rate > 1:
            raise InputError(f"is a share from 0 to 1, found {self.tax_rate:g}", ("tax_rate",))
        check_size(1 + len(self.customers) + len(self.stations), len(self.vehicle_types))
        store(
            self,
            customers=self._with_windows("customers", self.customers),
            stations=self._with_windows("stations", self.stations),
        )
        if not self.vehicle_types:
            raise InputError("needs at least one vehicle type", ("vehicle_types",))
        self._check_nodes()
        check_unique([(("vehicle_types", k), taxi.id) for k, taxi in enumerate(self.vehicle_types)])
        self._check_matrices()

    def _check_parts(self) -> None:
        check_kind(self.physics, Physics, "physics")
        check_kind(self.depot, Depot, "depot")
        if self.clock is not None:
            check_kind(self.clock, Clock, "clock")
        for key, kind in LISTS.items():
            parts = getattr(self, key)
            if isinstance(parts, str | Mapping) or not isinstance(parts, Iterable):
                raise InputError(f"expected a list of {kind.__name__} objects, found {shown(parts)}", (key,))
            store(self, **{key: tuple(parts)})
            for index, part in enumerate(getattr(self, key)):
                check_kind(part, kind, key, index)

    def _with_windows(self, key: str, nodes: Sequence[_Stop]) -> tuple[_Stop, ...]:
        filled = []
        for index, node in enumerate(nodes):
            absent = [end for end in ("earliest", "latest") if math.isnan(getattr(node, end))]
            with under(key, index):
                ends = {end: getattr(self.depot, end) for end in absent}
                check_window(node.id, ends.get("earliest", node.earliest), ends.get("latest", node.latest), self.clock)
                filled.append(dataclasses.replace(node, **ends) if ends else node)
        return tuple(filled)

    def _check_nodes(self) -> None:
        paths: list[KeyPath] = [("depot",)]
        paths += [("customers", index) for index in range(len(self.customers))]
        paths += [("stations", index) for index in range(len(self.stations))]
        check_unique([(path, node.id) for path, node in zip(paths, self.nodes, strict=True)])
        for path, node in zip(paths, self.nodes, strict=True):
            if (node.lat is not None) != self.geographic:
                raise InputError("all nodes must give x and y, or all lat and lon", path)
            if node.latest == math.inf != self.depot.latest:
                raise InputError("must be finite, or left out to take the depot's", (*path, "latest"))
            unlimited = isinstance(node, Station) and node.max_visits is None
            if unlimited and OBJECTIVES[self.objective].pays_for_driving:
                raise InputError(
                    f"station {shown(node.id)} needs max_visits: the objective {self.objective!r} "
                    "pays for every kilometre, so trips between stations must be limited",
                    path,
                )

    def _check_matrices(self) -> None:
        matrices: dict[KeyPath, np.ndarray] = {
            ("vehicle_types", k, "speed"): taxi.speed
            for k, taxi in enumerate(self.vehicle_types)
            if isinstance(taxi.speed, np.ndarray)
        }
        if self.distances is not None:
            distances = matrices[("distances",)] = valid.matrix(self.distances, "distances")
            store(self, distances=distances)
            for index in np.flatnonzero(distances.diagonal()).tolist():
                raise InputError("the diagonal must be zero", ("distances", index, index))
        size = len(self.nodes)
        for path, values in matrices.items():
            if len(values) != size:
                raise InputError(
                    f"the matrix is {len(values)} by {len(values)}, but must be {size} by {size}: "
                    "depot, customers, stations",
                    path,
                )

    def __hash__(self) -> int:
        return hash((self.name, self.nodes))

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.customers)} customers, {len(self.stations)} stations, "
            f"{len(self.vehicle_types)} vehicle types, {self.objective}, {self.recharge} recharge>"
        )

    def _repr_html_(self) -> str:
        return instance_html(self)

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        return (self.depot, *self.customers, *self.stations)

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node.id: index for index, node in enumerate(self.nodes)}

    @cached_property
    def type_index(self) -> dict[str, int]:
        return {taxi.id: index for index, taxi in enumerate(self.vehicle_types)}

    @property
    def geographic(self) -> bool:
        return self.depot.lat is not None

    def time_text(self, minutes: float, seconds: bool = False) -> str:
        """A time in the terms that were given: a clock time if there is a clock, and otherwise minutes.

        `seconds` asks for a finer figure, to tell two close times apart.
        """
        return time_text(minutes, self.clock, seconds)

    def replace(self, **changes: Any) -> "Instance":
        """A validated copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def with_rules(self, objective: str | None = None, recharge: str | None = None) -> "Instance":
        """This instance under another objective or recharge rule; None keeps its own."""
        if objective is None and recharge is None:
            return self
        return self.replace(
            objective=self.objective if objective is None else objective,
            recharge=self.recharge if recharge is None else recharge,
        )

    def distance(self, origin: int | str, destination: int | str) -> float:
        """Kilometres between two nodes, given by id or by number."""
        i = self.node_index[origin] if isinstance(origin, str) else origin
        j = self.node_index[destination] if isinstance(destination, str) else destination
        if self.distances is not None:
            return float(self.distances[i, j])
        a, b = self.nodes[i].position, self.nodes[j].position
        return great_circle(a, b) if self.geographic else math.dist(a, b)


def check_size(nodes: int, vehicle_types: int = 1) -> None:
    if nodes > MAX_NODES:
        raise InputError(f"has more than the limit of {MAX_NODES:,} nodes")
    if vehicle_types > MAX_VEHICLE_TYPES:
        raise InputError(f"has more than the limit of {MAX_VEHICLE_TYPES} vehicle types")
