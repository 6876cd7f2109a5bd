"""How fast a vehicle type charges at a station, as the straight pieces of its curve."""

from itertools import pairwise
from typing import NamedTuple

from etaxi_core.instance import Instance, Station, VehicleType

_SAME_RATE = 1e-12
"""Points on one line differ in their rates by rounding alone."""


class Rate(NamedTuple):
    """From this charge up to the next piece's, each kWh takes so many minutes."""

    from_kwh: float
    minutes: float


def rates_at(instance: Instance, kind: VehicleType, station: Station) -> list[Rate]:
    """From an empty battery to a full one. Each piece is slower than the one before."""
    if station.power is None and station.charger is None and not station.swap:
        return [Rate(0.0, kind.charge_time)]
    rates: list[Rate] = []
    for (kwh, minutes), (more_kwh, more_minutes) in pairwise(instance.charging_curve(kind, station)):
        rate = (more_minutes - minutes) / (more_kwh - kwh)
        if not rates or (kwh < kind.battery and rate > rates[-1].minutes * (1 + _SAME_RATE)):
            rates.append(Rate(kwh, rate))
    return rates or [Rate(0.0, 0.0)]
