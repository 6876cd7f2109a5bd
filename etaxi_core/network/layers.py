"""The matrices of distance, time and energy. One is stored only where a factor will not do.

Their rows are places. Nodes that every road treats alike share a place, and near places have near numbers, so that a
search finds what it reads in the processor's cache.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from etaxi_core.errors import InputError
from etaxi_core.instance import EARTH_RADIUS_KM, Instance, VehicleType
from etaxi_core.instance.roads import rounded
from etaxi_core.limits import MAX_NETWORK_BYTES
from etaxi_core.rules.records import NO_ROAD

Scaled = tuple[int, float]
"""A layer's number, and the factor to multiply it by."""
_CELLS_AT_ONCE = 50_000


class Block:
    """The arcs from some nodes to some others. `km` is zero where a road is closed."""

    def __init__(self, instance: Instance, origins: np.ndarray, destinations: np.ndarray) -> None:
        self._origins, self._destinations, self.closed = origins, destinations, np.False_
        if instance.distances is None:
            between = _great_circles if instance.geographic else _straight_lines
            self.km = rounded(between(origins[:2, :, None], destinations[:2]), instance.rounding)
        else:
            self.km = self.cells(instance.distances)
            self.closed = self.km == np.inf
        if instance.durations is not None:
            self.minutes = self.cells(instance.durations)
            self.closed = self.closed | (self.minutes == np.inf)
        if self.closed.any():
            self.km[self.closed] = 0

    def cells(self, matrix: np.ndarray) -> np.ndarray:
        return matrix[self._origins[2].astype(int)].take(self._destinations[2].astype(int), axis=1)

    @property
    def rise(self) -> np.ndarray:
        return self._destinations[3] - self._origins[3, :, None]


def facts_of(instance: Instance, numbers: Sequence[int] | None = None) -> np.ndarray:
    """All that roads depend on, as rows: each node's two coordinates, its row in the matrices, and its elevation."""
    numbers, nodes, locations = (
        range(len(instance.nodes)) if numbers is None else numbers,
        instance.nodes,
        instance.locations,
    )
    facts = np.zeros((4, len(numbers)))
    if instance.distances is None:
        facts[:2] = np.reshape([nodes[number].position for number in numbers], (-1, 2)).T
    facts[2:] = [locations[number] for number in numbers], [nodes[number].elevation for number in numbers]
    return facts


def distance_matrix(instance: Instance) -> np.ndarray:
    """Kilometres between all nodes, and infinity where there is no road."""
    block = Block(instance, facts := facts_of(instance), facts)
    return np.where(block.closed, np.inf, block.km)


def _straight_lines(origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    east, north = origins[0] - destinations[0], origins[1] - destinations[1]
    east *= east
    east += np.square(north, out=north)
    return np.sqrt(east, out=east)


def _great_circles(origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    (lon, lat), (other_lon, other_lat) = np.radians(origins), np.radians(destinations)
    haversine = np.sin((lon - other_lon) / 2) ** 2 * (np.cos(lat) * np.cos(other_lat))
    haversine += np.sin((lat - other_lat) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(1.0, haversine)))


class Layers:
    def __init__(self, instance: Instance) -> None:
        self._instance, facts = instance, facts_of(instance)
        places, place = np.unique(facts, axis=1, return_inverse=True)
        self.size = places.shape[1]
        landmarks = Block(instance, places, places[:, :: math.isqrt(self.size)])
        order = np.lexsort(np.argsort(np.where(landmarks.closed, np.inf, landmarks.km), axis=1)[:, 1::-1].T)
        self._places = np.ascontiguousarray(places[:, order])
        self.place: list[int] = np.argsort(order)[place.ravel()].tolist()
        """Each node's place."""
        self._layers: list[Callable[[Block], np.ndarray]] = [lambda block: block.km]

    def of(self, taxi: VehicleType) -> dict[str, Scaled]:
        """The type's minutes, kWh when empty, and kWh for each kg on board."""
        time = self._time(taxi)
        if taxi.consumption is not None:
            return {"time": time, "energy": (0, taxi.consumption), "load": (0, taxi.load_consumption)}
        assert taxi.curb_weight is not None and taxi.drag_coefficient is not None and taxi.frontal_area is not None
        physics, (layer, alpha) = self._instance.physics, self._alpha_km
        to_kwh, weight = physics.motor_factor * physics.discharge_factor / 3600, alpha * taxi.curb_weight
        drag = taxi.drag_coefficient * taxi.frontal_area * physics.air_density / 2 / 3.6**2
        if layer == 0 and isinstance(taxi.speed, float):
            energy = 0, to_kwh * (weight + drag * taxi.speed**2)
        else:
            energy = self._add(lambda b: weight * self._layers[layer](b) + drag * _speed(taxi, b) ** 2 * b.km), to_kwh
        return {"time": time, "energy": energy, "load": (layer, to_kwh * alpha)}

    def _time(self, taxi: VehicleType) -> Scaled:
        if taxi.speed is None:
            return self._durations, 1.0
        if not isinstance(speeds := taxi.speed, np.ndarray):
            return 0, 60 / speeds
        return self._add(lambda b: np.where(b.cells(speeds) == np.inf, NO_ROAD, _ratio(b.km, b.cells(speeds)))), 60.0

    @cached_property
    def _durations(self) -> int:
        return self._add(lambda block: block.minutes)

    @cached_property
    def _alpha_km(self) -> Scaled:
        """Equation (4)'s alpha, times the distance."""
        physics = self._instance.physics

        def alpha(theta: Any) -> Any:
            slope = np.sin(theta) + physics.rolling_resistance * np.cos(theta)
            return np.maximum(0.0, physics.acceleration + physics.gravity * slope)

        if not np.ptp(self._places[3]):
            return 0, float(alpha(0.0))
        return self._add(lambda block: alpha(np.arctan2(block.rise, 1000 * block.km)) * block.km), 1.0

    def _add(self, layer: Callable[[Block], np.ndarray]) -> int:
        self._layers.append(layer)
        return len(self._layers) - 1

    def stack(self, with_anywhere: bool) -> np.ndarray:
        """By origin, destination and layer. `with_anywhere` adds a last place, reached at once and never left."""
        size, count = self.size, len(self._layers)
        if 8 * count * size**2 > MAX_NETWORK_BYTES:
            raise InputError(
                f"solving needs {count} matrices of {size:,} nodes, over the limit of "
                f"{MAX_NETWORK_BYTES // 2**30} GB; use fewer nodes or vehicle types"
            )
        roads, step = np.zeros((size + with_anywhere, size + with_anywhere, count)), 1 + _CELLS_AT_ONCE // size
        roads[size:, :size] = NO_ROAD
        for first in range(0, size, step):
            block = Block(self._instance, self._places[:, first : first + step], self._places)
            cells = roads[first : min(size, first + step), :size]
            for number, layer in enumerate(self._layers):
                cells[:, :, number] = layer(block)
            if block.closed.any():
                cells[block.closed] = NO_ROAD
        return roads


def _speed(taxi: VehicleType, block: Block) -> float | np.ndarray:
    if taxi.speed is None:
        return _ratio(60 * block.km, block.minutes)
    return np.nan_to_num(block.cells(taxi.speed), posinf=0.0) if isinstance(taxi.speed, np.ndarray) else taxi.speed


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.zeros_like(above), where=below > 0)
