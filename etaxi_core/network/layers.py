"""The matrices of distance, time and energy. One is stored only where a factor will not do."""

from functools import cached_property

import numpy as np

from etaxi_core.errors import InputError
from etaxi_core.instance import EARTH_RADIUS_KM, Instance, VehicleType
from etaxi_core.limits import MAX_NETWORK_BYTES

Scaled = tuple[int, float]
"""A layer's number, and the factor to multiply it by."""


def distance_matrix(instance: Instance) -> np.ndarray:
    if instance.distances is not None:
        return instance.distances.copy()
    east, north = np.array([node.position for node in instance.nodes]).T
    if not instance.geographic:
        across = east[:, None] - east
        return np.hypot(across, north[:, None] - north, out=across)
    lon, lat = np.radians(east), np.radians(north)
    haversine = np.sin((lon[:, None] - lon) / 2) ** 2 * np.outer(np.cos(lat), np.cos(lat))
    haversine += np.sin((lat[:, None] - lat) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(1.0, haversine)))


class Layers:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._flat = len({node.elevation for node in instance.nodes}) == 1
        self._check_size()
        self.km = distance_matrix(instance)
        self._matrices = [self.km]

    def _check_size(self) -> None:
        count = 1 if self._flat else 2
        for taxi in self._instance.vehicle_types:
            by_arc = isinstance(taxi.speed, np.ndarray)
            count += by_arc + (taxi.consumption is None and (by_arc or not self._flat))
        if 8 * count * len(self._instance.nodes) ** 2 > MAX_NETWORK_BYTES:
            raise InputError(
                f"solving needs {count} matrices of {len(self._instance.nodes):,} nodes, over the limit of "
                f"{MAX_NETWORK_BYTES // 2**30} GB; use fewer nodes or vehicle types"
            )

    def of(self, taxi: VehicleType) -> dict[str, Scaled]:
        """The type's minutes, kWh when empty, and kWh for each kg on board."""
        if isinstance(taxi.speed, np.ndarray):
            minutes = np.divide(self.km, taxi.speed, out=np.zeros_like(self.km), where=self.km > 0)
            time = self._add(minutes), 60.0
        else:
            time = 0, 60 / taxi.speed
        if taxi.consumption is not None:
            return {"time": time, "energy": (0, taxi.consumption), "load": (0, taxi.load_consumption)}
        assert taxi.curb_weight is not None and taxi.drag_coefficient is not None
        assert taxi.frontal_area is not None
        physics = self._instance.physics
        to_kwh = physics.motor_factor * physics.discharge_factor / 3600
        drag = taxi.drag_coefficient * taxi.frontal_area * physics.air_density / 2 * (taxi.speed / 3.6) ** 2
        layer, alpha = self._alpha_km
        if layer == 0 and not isinstance(drag, np.ndarray):
            energy = 0, to_kwh * (alpha * taxi.curb_weight + drag)
        else:
            energy = self._add(alpha * taxi.curb_weight * self._matrices[layer] + drag * self.km), to_kwh
        return {"time": time, "energy": energy, "load": (layer, to_kwh * alpha)}

    @cached_property
    def _alpha_km(self) -> Scaled:
        """Equation (4)'s alpha, times the distance."""
        physics = self._instance.physics
        if self._flat:
            return 0, max(0.0, physics.acceleration + physics.gravity * physics.rolling_resistance)
        height = np.array([node.elevation for node in self._instance.nodes])
        theta = np.arctan2(height - height[:, None], 1000 * self.km)
        slope = np.sin(theta) + physics.rolling_resistance * np.cos(theta)
        return self._add(np.maximum(0.0, physics.acceleration + physics.gravity * slope) * self.km), 1.0

    def _add(self, matrix: np.ndarray) -> int:
        self._matrices.append(matrix)
        return len(self._matrices) - 1

    def stack(self) -> np.ndarray:
        return self.km[None] if len(self._matrices) == 1 else np.stack(self._matrices)
