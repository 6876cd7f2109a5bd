"""The matrices of distance, time and energy. One is stored only where a factor will not do.

Their rows are places. Nodes that every road treats alike share a place.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from etaxi_core.errors import InputError
from etaxi_core.instance import EARTH_RADIUS_KM, Instance, Node, VehicleType
from etaxi_core.instance.roads import rounded
from etaxi_core.limits import MAX_NETWORK_BYTES
from etaxi_core.network.records import NO_ROAD

Scaled = tuple[int, float]
"""A layer's number, and the factor to multiply it by."""

_ROWS_AT_ONCE = 512


def distance_matrix(instance: Instance) -> np.ndarray:
    """Kilometres between all nodes, and infinity where `distances` has no road."""
    return _distances(instance, instance.nodes, np.array(instance.locations))


def _distances(instance: Instance, nodes: Sequence[Node], rows: np.ndarray) -> np.ndarray:
    if instance.distances is not None:
        return instance.distances[np.ix_(rows, rows)]
    km, points = np.empty((len(nodes), len(nodes))), np.array([node.position for node in nodes]).T
    between = _great_circles if instance.geographic else _straight_lines
    for first in range(0, len(nodes), _ROWS_AT_ONCE):
        block = slice(first, first + _ROWS_AT_ONCE)
        km[block] = rounded(between(points[:, block, None], points), instance.rounding)
    return km


def _straight_lines(origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    return np.hypot(origins[0] - destinations[0], origins[1] - destinations[1])


def _great_circles(origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    (lon, lat), (other_lon, other_lat) = np.radians(origins), np.radians(destinations)
    haversine = np.sin((lon - other_lon) / 2) ** 2 * (np.cos(lat) * np.cos(other_lat))
    haversine += np.sin((lat - other_lat) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(1.0, haversine)))


class Layers:
    def __init__(self, instance: Instance) -> None:
        self._instance, rows = instance, np.array(instance.locations)
        places: dict[object, int] = {}
        marks = (
            (row, node.elevation, instance.distances is None and node.position)
            for row, node in zip(rows.tolist(), instance.nodes, strict=True)
        )
        self.place = [places.setdefault(mark, len(places)) for mark in marks]
        """Each node's place."""
        firsts = np.unique(self.place, return_index=True)[1]
        self._nodes, self._rows = [instance.nodes[number] for number in firsts.tolist()], rows[firsts]
        self._flat = len({node.elevation for node in self._nodes}) == 1
        self._check_size()
        self.km = _distances(instance, self._nodes, self._rows)
        self._matrices = [self.km]
        self._closed: np.ndarray | None = None
        if given := [matrix for matrix in (instance.distances, instance.durations) if matrix is not None]:
            self._closed = np.any([np.isinf(matrix)[np.ix_(self._rows, self._rows)] for matrix in given], axis=0)
            self.km[self._closed] = 0

    def _check_size(self) -> None:
        count = (1 if self._flat else 2) + (self._instance.durations is not None)
        for taxi in self._instance.vehicle_types:
            by_arc = isinstance(taxi.speed, np.ndarray)
            count += by_arc + (taxi.consumption is None and (by_arc or taxi.speed is None or not self._flat))
        if 8 * count * len(self._nodes) ** 2 > MAX_NETWORK_BYTES:
            raise InputError(
                f"solving needs {count} matrices of {len(self._nodes):,} nodes, over the limit of "
                f"{MAX_NETWORK_BYTES // 2**30} GB; use fewer nodes or vehicle types"
            )

    def of(self, taxi: VehicleType) -> dict[str, Scaled]:
        """The type's minutes, kWh when empty, and kWh for each kg on board."""
        time = self._time(taxi)
        if taxi.consumption is not None:
            return {"time": time, "energy": (0, taxi.consumption), "load": (0, taxi.load_consumption)}
        assert taxi.curb_weight is not None and taxi.drag_coefficient is not None
        assert taxi.frontal_area is not None
        physics = self._instance.physics
        to_kwh = physics.motor_factor * physics.discharge_factor / 3600
        drag = taxi.drag_coefficient * taxi.frontal_area * physics.air_density / 2 * (self._speed(taxi) / 3.6) ** 2
        layer, alpha = self._alpha_km
        if layer == 0 and not isinstance(drag, np.ndarray):
            energy = 0, to_kwh * (alpha * taxi.curb_weight + drag)
        else:
            energy = self._add(alpha * taxi.curb_weight * self._matrices[layer] + drag * self.km), to_kwh
        return {"time": time, "energy": energy, "load": (layer, to_kwh * alpha)}

    def _time(self, taxi: VehicleType) -> Scaled:
        if taxi.speed is None:
            return self._durations, 1.0
        if not isinstance(taxi.speed, np.ndarray):
            return 0, 60 / taxi.speed
        speed = taxi.speed[np.ix_(self._rows, self._rows)]
        hours = _ratio(self.km, speed)
        hours[np.isinf(speed)] = NO_ROAD
        return self._add(hours), 60.0

    def _speed(self, taxi: VehicleType) -> float | np.ndarray:
        if taxi.speed is None:
            return _ratio(60 * self.km, self._matrices[self._durations])
        if not isinstance(taxi.speed, np.ndarray):
            return taxi.speed
        return np.nan_to_num(taxi.speed[np.ix_(self._rows, self._rows)], posinf=0.0)

    @cached_property
    def _durations(self) -> int:
        assert self._instance.durations is not None
        return self._add(self._instance.durations[np.ix_(self._rows, self._rows)])

    @cached_property
    def _alpha_km(self) -> Scaled:
        """Equation (4)'s alpha, times the distance."""
        physics = self._instance.physics
        if self._flat:
            return 0, max(0.0, physics.acceleration + physics.gravity * physics.rolling_resistance)
        height = np.array([node.elevation for node in self._nodes])
        theta = np.arctan2(height - height[:, None], 1000 * self.km)
        slope = np.sin(theta) + physics.rolling_resistance * np.cos(theta)
        return self._add(np.maximum(0.0, physics.acceleration + physics.gravity * slope) * self.km), 1.0

    def _add(self, matrix: np.ndarray) -> int:
        self._matrices.append(matrix)
        return len(self._matrices) - 1

    def stack(self, with_anywhere: bool = False) -> np.ndarray:
        """All the layers. `with_anywhere` adds a last place that is reached at once from all others, and never left."""
        size = len(self.km)
        if len(self._matrices) == 1 and not with_anywhere:
            layers = self.km[None]
        else:
            layers = np.zeros((len(self._matrices), size + with_anywhere, size + with_anywhere))
            np.stack(self._matrices, out=layers[:, :size, :size])
            layers[:, size:, :size] = NO_ROAD
        if self._closed is not None:
            np.copyto(layers[:, :size, :size], NO_ROAD, where=self._closed)
        return layers


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)
