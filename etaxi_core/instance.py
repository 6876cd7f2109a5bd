"""The immutable instance. Units are km, km/h, minutes, kg and kWh. Every part validates itself."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from etaxi_core import validation as valid
from etaxi_core.clock import Clock, time_text
from etaxi_core.errors import InputError, KeyPath, shown, under
from etaxi_core.limits import MAX_NODES, MAX_VEHICLE_TYPES
from etaxi_core.notebook import instance_html
from etaxi_core.objectives import OBJECTIVES

RECHARGE_RULES = ("full", "partial")
DEFAULT_COPIES = 2
EARTH_RADIUS_KM = 6371.0088
AS_DEPOT = math.nan
"""The default of a window's ends, which the instance replaces with the depot's."""


def _store(part: object, **values: object) -> None:
    for key, value in values.items():
        object.__setattr__(part, key, value)


def _numbers(part: object, *keys: str, optional: bool = False, **rules: bool) -> None:
    for key in keys:
        value = getattr(part, key)
        if value is not None or not optional:
            object.__setattr__(part, key, valid.number(value, key, **rules))


class _ComparedByValue:
    """Equality for dataclasses that hold matrices."""

    def __eq__(self: Any, other: Any) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in dataclasses.fields(other) if f.compare)
        return all(
            np.array_equal(a, b) if isinstance(a, np.ndarray) or isinstance(b, np.ndarray) else a == b for a, b in pairs
        )


@dataclass(frozen=True, kw_only=True)
class Physics:
    gravity: float = 9.81
    air_density: float = 1.2
    acceleration: float = 0.0
    rolling_resistance: float = 0.01
    motor_factor: float = 1.25
    discharge_factor: float = 1.11
    charge_factor: float = 1.25
    co2_per_kwh: float = 0.69

    def __post_init__(self) -> None:
        _numbers(self, "gravity", "air_density", "rolling_resistance", "charge_factor", "co2_per_kwh")
        _numbers(self, "acceleration", signed=True)
        _numbers(self, "motor_factor", "discharge_factor", positive=True)


@dataclass(frozen=True, kw_only=True)
class Node:
    id: str
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    elevation: float = 0.0
    earliest: float = AS_DEPOT
    latest: float = AS_DEPOT

    def __post_init__(self) -> None:
        _store(self, id=valid.text(self.id, "id"))
        _numbers(self, "x", "y", "lat", "lon", optional=True, signed=True)
        _numbers(self, "elevation", signed=True)
        given = [key for key in ("x", "y", "lat", "lon") if getattr(self, key) is not None]
        if given not in (["x", "y"], ["lat", "lon"]):
            has = " and ".join(given) or "none of them"
            raise InputError(f"{shown(self.id)} needs x and y, or else lat and lon; it has {has}")
        for key, limit in (("lat", 90), ("lon", 360)):
            if abs(getattr(self, key) or 0) > limit:
                raise InputError(f"must lie between -{limit} and {limit} degrees", (key,))
        if self.earliest is not AS_DEPOT:
            _numbers(self, "earliest")
        if self.latest is not AS_DEPOT and self.latest != math.inf:
            _numbers(self, "latest")
        check_window(self.id, self.earliest, self.latest)

    @property
    def position(self) -> tuple[float, float]:
        """(x, y), or (lon, lat)."""
        east, north = (self.x, self.y) if self.lat is None else (self.lon, self.lat)
        return east or 0.0, north or 0.0


@dataclass(frozen=True, kw_only=True)
class Depot(Node):
    earliest: float = 0.0
    latest: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Customer(Node):
    demand: float = 0.0
    service: float = 0.0
    fare: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        _numbers(self, "demand", "service")
        _numbers(self, "fare", optional=True)


@dataclass(frozen=True, kw_only=True)
class Station(Node):
    service: float = 0.0
    max_visits: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        _numbers(self, "service")
        if self.max_visits is not None:
            _store(self, max_visits=valid.whole(self.max_visits, "max_visits"))

    def copies(self, wanted: int | None) -> int:
        """The visits that a method with station copies gives it: as wanted, and never above `max_visits`."""
        return min((count for count in (wanted, self.max_visits) if count is not None), default=DEFAULT_COPIES)


@dataclass(frozen=True, kw_only=True, eq=False)
class VehicleType(_ComparedByValue):
    id: str
    count: int | None = None
    payload: float
    battery: float
    speed: float | np.ndarray
    charge_time: float
    revenue_per_km: float = 0.0
    cost_per_km: float = 0.0
    fixed_cost: float = 0.0
    curb_weight: float | None = None
    drag_coefficient: float | None = None
    frontal_area: float | None = None
    consumption: float | None = None
    load_consumption: float = 0.0

    def __post_init__(self) -> None:
        _store(self, id=valid.text(self.id, "id"))
        if self.count is not None:
            _store(self, count=valid.whole(self.count, "count"))
        _numbers(self, "payload", "battery", "charge_time", "load_consumption")
        _numbers(self, "revenue_per_km", "cost_per_km", "fixed_cost")
        _numbers(self, "curb_weight", "drag_coefficient", "frontal_area", "consumption", optional=True)
        self._check_speed()
        self._check_energy_model()

    def _check_speed(self) -> None:
        if not isinstance(self.speed, list | tuple | np.ndarray):
            _numbers(self, "speed", positive=True)
            return
        speed = valid.matrix(self.speed, "speed")
        stopped = speed < 1e-15
        np.fill_diagonal(stopped, False)
        if stopped.any():
            raise InputError("must be above zero", ("speed", *map(int, np.argwhere(stopped)[0])))
        _store(self, speed=speed)

    def _check_energy_model(self) -> None:
        keys = ("curb_weight", "drag_coefficient", "frontal_area")
        given = [key for key in keys if getattr(self, key) is not None]
        if self.consumption is not None and given:
            raise InputError(f"give consumption or {', '.join(keys)}, not both", (given[0],))
        if self.consumption is None and len(given) < len(keys):
            missing = ", ".join(key for key in keys if key not in given)
            raise InputError(f"{shown(self.id)} lacks {missing}; give that, or consumption alone")
        if self.consumption is None and self.load_consumption:
            raise InputError("goes with consumption, which is missing", ("load_consumption",))

    def __hash__(self) -> int:
        return hash(self.id)

    def speed_on(self, origin: int, destination: int) -> float:
        return float(self.speed[origin, destination]) if isinstance(self.speed, np.ndarray) else self.speed


LISTS: dict[str, type] = {"customers": Customer, "stations": Station, "vehicle_types": VehicleType}
"""The instance's lists, and what each holds."""
_Stop = TypeVar("_Stop", bound=Node)


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance(_ComparedByValue):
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
        _numbers(self, "energy_price", "tax_rate")
        if self.tax_rate > 1:
            raise InputError(f"is a share from 0 to 1, found {self.tax_rate:g}", ("tax_rate",))
        check_size(1 + len(self.customers) + len(self.stations), len(self.vehicle_types))
        _store(
            self,
            customers=self._with_windows("customers", self.customers),
            stations=self._with_windows("stations", self.stations),
        )
        if not self.vehicle_types:
            raise InputError("needs at least one vehicle type", ("vehicle_types",))
        self._check_nodes()
        _check_unique([(("vehicle_types", k), taxi.id) for k, taxi in enumerate(self.vehicle_types)])
        self._check_matrices()

    def _check_parts(self) -> None:
        _check_kind(self.physics, Physics, "physics")
        _check_kind(self.depot, Depot, "depot")
        if self.clock is not None:
            _check_kind(self.clock, Clock, "clock")
        for key, kind in LISTS.items():
            parts = getattr(self, key)
            if isinstance(parts, str | Mapping) or not isinstance(parts, Iterable):
                raise InputError(f"expected a list of {kind.__name__} objects, found {shown(parts)}", (key,))
            _store(self, **{key: tuple(parts)})
            for index, part in enumerate(getattr(self, key)):
                _check_kind(part, kind, key, index)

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
        _check_unique([(path, node.id) for path, node in zip(paths, self.nodes, strict=True)])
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
            _store(self, distances=distances)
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
        if not self.geographic:
            return math.dist(a, b)
        lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
        haversine = (
            math.sin((lat_b - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
        )
        return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, haversine)))


def check_size(nodes: int, vehicle_types: int = 1) -> None:
    if nodes > MAX_NODES:
        raise InputError(f"has more than the limit of {MAX_NODES:,} nodes")
    if vehicle_types > MAX_VEHICLE_TYPES:
        raise InputError(f"has more than the limit of {MAX_VEHICLE_TYPES} vehicle types")


def check_window(name: object, earliest: float, latest: float, clock: Clock | None = None) -> None:
    """Refuse a window that closes before it opens, in the terms of `clock`."""
    if latest < earliest:
        close = time_text(earliest, clock) == time_text(latest, clock)
        opens, closes = time_text(earliest, clock, close), time_text(latest, clock, close)
        raise InputError(f"the window of {shown(name)} closes at {closes}, before it opens at {opens}", ("latest",))


def _check_kind(part: object, kind: type, *path: str | int) -> None:
    if not isinstance(part, kind):
        hint = "; etaxi.from_dict builds an instance from dicts" if isinstance(part, Mapping) else ""
        raise InputError(f"expected a {kind.__name__}, found {shown(part)}{hint}", path)


def _check_unique(ids: list[tuple[KeyPath, str]]) -> None:
    seen = set()
    for path, name in ids:
        if name in seen:
            raise InputError(f"the id {shown(name)} is repeated", (*path, "id"))
        seen.add(name)
