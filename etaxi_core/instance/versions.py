"""The keys beyond the paper's problem, by the file format that first holds them.

The type of an instance is not named here, as `Instance` imports this module.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from etaxi_core.instance.fleet import Physics
from etaxi_core.objectives import OBJECTIVES

_Test = Callable[[Any], bool]


def _given(parts: str, key: str) -> _Test:
    """For a key whose default is None."""
    return lambda instance: any(getattr(part, key, None) is not None for part in getattr(instance, parts))


def _filled(parts: str, key: str) -> _Test:
    """For a key whose default is zero, false or empty."""
    return lambda instance: any(getattr(part, key, None) for part in getattr(instance, parts))


def _has_null(matrix: Any) -> bool:
    return isinstance(matrix, np.ndarray) and matrix.max(initial=0.0) == math.inf


_IS_USED: dict[int, dict[str, _Test]] = {
    2: {
        "durations": lambda instance: instance.durations is not None,
        "null in distances": lambda instance: _has_null(instance.distances),
        "null in speed": lambda instance: any(_has_null(kind.speed) for kind in instance.vehicle_types),
        "location": lambda instance: instance.depot.location is not None,
        "rounding": lambda instance: instance.rounding != "none",
        "nodes without coordinates": lambda instance: not instance.has_coordinates,
        "depots": lambda instance: bool(instance.depots),
        "max_visits at the depot": lambda instance: instance.depot.max_visits is not None,
        "taxis": lambda instance: instance.taxis is not None,
        "reserve": _filled("vehicle_types", "reserve"),
        "seats": _given("vehicle_types", "seats"),
        "optional": _filled("requests", "optional"),
        "refusal_cost": _filled("requests", "refusal_cost"),
        "rides": lambda instance: bool(instance.rides),
        "detour_cost": lambda instance: bool(instance.detour_cost),
        "power": _given("stations", "power"),
        "charger": _given("stations", "charger"),
        "curves": _filled("vehicle_types", "curves"),
    },
    3: {
        "max_duration": _given("vehicle_types", "max_duration"),
        "types": _given("requests", "types"),
        "volume": _filled("requests", "volume"),
        "max_volume": _given("vehicle_types", "max_volume"),
        "due": _given("nodes", "due"),
        "late_cost": _filled("nodes", "late_cost"),
        "price": _given("stations", "price"),
        "tariff": lambda instance: any(isinstance(station.price, tuple) for station in instance.stations),
        "plugs": _given("stations", "plugs"),
        "fee": _filled("stations", "fee"),
        "swap": _filled("stations", "swap"),
        "fuel_per_kwh": _given("vehicle_types", "fuel_per_kwh"),
        "called": _given("rides", "called"),
        "fuel_price": lambda instance: bool(instance.fuel_price),
        "co2_price": lambda instance: bool(instance.co2_price),
        "co2_per_litre": lambda instance: instance.physics.co2_per_litre != Physics.co2_per_litre,
    },
}
FORMAT_3_KEYS = tuple(_IS_USED[3])


def later_keys(instance: Any) -> dict[str, int]:
    """Each such key that the instance uses, as messages name it, with its format."""
    keys = {
        name: version for version, tests in _IS_USED.items() for name, is_used in tests.items() if is_used(instance)
    }
    if (version := OBJECTIVES[instance.objective].format) > 1:
        keys[f"the objective {instance.objective}"] = version
    return keys
