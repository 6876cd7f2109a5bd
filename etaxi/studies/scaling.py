"""An instance with one parameter scaled, together with whatever has to follow it."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from etaxi.studies.fleet_size import with_fleet_scaled
from etaxi.studies.notice import NOTICE, with_notice_scaled
from etaxi.studies.plugs import with_plugs_scaled
from etaxi_core.errors import InputError, unknown
from etaxi_core.instance import Instance, Physics, Ride, VehicleType
from etaxi_core.instance import validation as valid
from etaxi_core.instance.curves import Curve
from etaxi_core.instance.rides import ENDS

OF_REQUESTS = ("demand", "service", "fare", "refusal_cost", "max_ride_time", "volume", "late_cost")
OF_TYPES = (
    *("payload", "battery", "speed", "charge_time", "revenue_per_km", "cost_per_km", "fixed_cost"),
    *("curb_weight", "drag_coefficient", "frontal_area", "consumption", "load_consumption", "reserve"),
    *("max_duration", "max_volume", "fuel_per_kwh"),
)
OF_TAXIS = ("start_charge", "end_charge")
OF_STATIONS = ("power", "price", "fee", "plugs")
FLEET_SIZE = "taxis"
_OF_THE_INSTANCE = ("energy_price", "tax_rate", "detour_cost", "fuel_price", "co2_price")
PARAMETERS = (*OF_REQUESTS, *OF_TYPES, *OF_TAXIS, *OF_STATIONS, FLEET_SIZE, *_OF_THE_INSTANCE, *asdict(Physics()))
PARAMETERS += (NOTICE,)


def scaled(instance: Instance, parameter: str, factor: float) -> Instance:
    """The instance with one parameter multiplied by `factor`, wherever it is given.

    Every amount of charge follows `battery`, curves follow `battery` and `charge_time`, and `durations` follow `speed`.
    "taxis" is the size of the fleet.
    """
    if parameter not in PARAMETERS:
        raise InputError(unknown("parameter", parameter, PARAMETERS))
    if parameter in _WITH_FOLLOWERS:
        return _WITH_FOLLOWERS[parameter](instance, factor)
    if parameter in OF_REQUESTS:
        requests = [_times(request, factor, parameter) for request in instance.requests]
        return instance.replace(**{f"{instance.request_kind}s": requests})
    if parameter in OF_STATIONS:
        return instance.replace(stations=[_times(station, factor, parameter) for station in instance.stations])
    if parameter in OF_TYPES:
        return instance.replace(vehicle_types=[_times(kind, factor, parameter) for kind in instance.vehicle_types])
    if parameter in OF_TAXIS:
        return _with_charges_scaled(instance, parameter, factor)
    if parameter in _OF_THE_INSTANCE:
        return _times(instance, factor, parameter)
    return instance.replace(physics=_times(instance.physics, factor, parameter))


def _times(part: Any, factor: float, *keys: str) -> Any:
    """A part with those of its `keys` multiplied that it gives."""
    changes = {key: _product(value, factor) for key in keys if (value := getattr(part, key, None)) is not None}
    if isinstance(part, Ride):
        changes |= {end: _times(getattr(part, end), factor, *keys) for end in ENDS}
    return replace(part, **changes) if changes else part


def _product(value: Any, factor: float) -> Any:
    """A tariff keeps its times."""
    return [(minute, price * factor) for minute, price in value] if isinstance(value, tuple) else value * factor


def _with_batteries_scaled(instance: Instance, factor: float) -> Instance:
    """A curve keeps its power at each share of the battery, so a larger battery takes longer to fill."""
    types = [
        replace(
            kind, battery=kind.battery * factor, reserve=kind.reserve * factor, curves=_curves(kind, factor, factor)
        )
        for kind in instance.vehicle_types
    ]
    taxis = instance.taxis and [_times(taxi, factor, *OF_TAXIS) for taxi in instance.taxis]
    return instance.replace(vehicle_types=types, taxis=taxis)


def _with_charge_times_scaled(instance: Instance, factor: float) -> Instance:
    types = [
        replace(kind, charge_time=kind.charge_time * factor, curves=_curves(kind, 1.0, factor))
        for kind in instance.vehicle_types
    ]
    return instance.replace(vehicle_types=types)


def _curves(kind: VehicleType, of_kwh: float, of_minutes: float) -> dict[str, Curve]:
    return {name: tuple((q * of_kwh, t * of_minutes) for q, t in curve) for name, curve in kind.curves.items()}


def _with_speeds_scaled(instance: Instance, factor: float) -> Instance:
    valid.number(factor, "speed", positive=True)
    types, durations = instance.vehicle_types, instance.durations
    if durations is not None and any(kind.speed is None for kind in types):
        durations = durations / factor
    return instance.replace(vehicle_types=[_times(kind, factor, "speed") for kind in types], durations=durations)


def _with_charges_scaled(instance: Instance, key: str, factor: float) -> Instance:
    """A taxi that gives no `start_charge` starts full. No battery can be more than full."""
    taxis = []
    for taxi, shift in zip(instance.taxis or (), instance.shifts, strict=False):
        kwh: Any = min(getattr(shift, key) * factor, instance.vehicle_types[shift.type].battery)
        taxis.append(taxi if kwh == getattr(shift, key) else replace(taxi, **{key: kwh}))
    return instance.replace(taxis=taxis or None)


_WITH_FOLLOWERS: dict[str, Callable[[Instance, float], Instance]] = {
    "battery": _with_batteries_scaled,
    "charge_time": _with_charge_times_scaled,
    "speed": _with_speeds_scaled,
    "plugs": with_plugs_scaled,
    NOTICE: with_notice_scaled,
    FLEET_SIZE: with_fleet_scaled,
}
