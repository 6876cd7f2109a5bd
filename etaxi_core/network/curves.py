"""The charging curves as arrays, for instances in which some taxi charges at more than one rate."""

from typing import NamedTuple

import numpy as np

from etaxi_core.instance import Instance
from etaxi_core.rules.records import NEVER, SLACK

_SAME_RATE = 1e-12


class Curves(NamedTuple):
    points: np.ndarray
    """By curve and then point, (kWh, minutes) from 0 kWh to the taxi's whole range. The last point is repeated."""
    of: np.ndarray
    """By vehicle type and node, a station's BACKWARD curve. Its FORWARD one is the next."""
    true_of: np.ndarray
    """The same. In `of`, a type with a tank has a battery without end, which fills in no time."""
    fastest: np.ndarray
    """By vehicle type, the least minutes that a kWh takes anywhere."""
    are_stated: bool
    """Whether some station charges otherwise than at a type's own `charge_time`."""


def _are_stated(instance: Instance) -> bool:
    return instance.has_chargers or instance.uses("swap")


def _by_type(instance: Instance) -> list[list[tuple[tuple[float, float], ...]]]:
    return [
        [instance.charging_curve(kind, station) for station in instance.stations] for kind in instance.vehicle_types
    ]


def _rates(curves: list[tuple[tuple[float, float], ...]]) -> np.ndarray:
    steps = np.concatenate([np.diff(curve, axis=0) for curve in set(curves)] or [np.zeros((0, 2))])
    return steps[steps[:, 0] > 0, 1] / steps[steps[:, 0] > 0, 0]


def has_several_rates(instance: Instance) -> bool:
    if not _are_stated(instance):
        return False
    curves = (
        own for own, kind in zip(_by_type(instance), instance.vehicle_types, strict=True) if not kind.fuel_per_kwh
    )
    return any(len(rates) and np.ptp(rates) > _SAME_RATE * rates.max() for rates in map(_rates, curves))


def curves_of(instance: Instance, is_needed: bool) -> Curves:
    """The first pair of curves is that of a battery without end. Others are made only for chargers, or if needed."""
    kinds, numbers = instance.vehicle_types, {}
    tables = [np.array([(0.0, 0.0), (NEVER, 0.0)])] * 2
    fastest = np.array([kind.charge_time for kind in kinds])
    of = np.zeros((len(kinds), len(instance.nodes) + 1), np.int32)
    if _are_stated(instance) or is_needed:
        for number, (kind, curves) in enumerate(zip(kinds, _by_type(instance), strict=True)):
            if _are_stated(instance):
                fastest[number] = min(_rates(curves), default=kind.charge_time)
            for station, curve in zip(instance.stations, curves, strict=True):
                if (number, curve) not in numbers:
                    numbers[number, curve] = len(tables)
                    tables += _both_ways(np.array(curve), kind.reserve - SLACK, kind.battery)
                of[number, instance.node_index[station.id]] = numbers[number, curve]
    size, is_electric = 1 + max(map(len, tables)), np.array([not kind.fuel_per_kwh for kind in kinds])
    points = [np.pad(table, ((0, size - len(table)), (0, 0)), "edge") for table in tables]
    return Curves(np.array(points), of * is_electric[:, None], of, fastest * is_electric, _are_stated(instance))


def _both_ways(curve: np.ndarray, lowest: float, battery: float) -> list[np.ndarray]:
    kwh = np.array([lowest, *(level for level in curve[1:, 0] if lowest < level < battery), battery])
    # Within the tolerance below empty, the curve goes on as it began.
    first_rate = curve[1, 1] / curve[1, 0] if len(curve) > 1 and curve[1, 0] > 0 else 0.0
    minutes = np.interp(kwh, *curve.T) + first_rate * np.minimum(kwh, 0.0)
    return [
        np.stack((battery - kwh, minutes[-1] - minutes), 1)[::-1],
        np.stack((kwh - lowest, minutes - minutes[0]), 1),
    ]
