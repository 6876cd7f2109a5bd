"""More or fewer plugs at the same sites."""

import math
from dataclasses import replace

from etaxi.studies.fleet_size import nearest_whole
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.notes import warn

_FEWEST_POINTS, _MOST_POINTS = 6, 10


def plug_count(instance: Instance) -> int:
    return sum(station.plugs or 0 for station in instance.stations)


def with_plugs_scaled(instance: Instance, factor: float) -> Instance:
    """Each station that has plugs gets the nearest whole number, and keeps at least one."""
    valid.number(factor, "plugs", positive=True)
    stations = [
        one if one.plugs is None else replace(one, plugs=max(1, nearest_whole(one.plugs * factor)))
        for one in instance.stations
    ]
    return instance.replace(stations=stations)


def with_plugs_to_scale(instance: Instance) -> Instance:
    if instance.uses("plugs"):
        return instance
    warn("No station has a limit on `plugs`, so their changes count from one plug at each.")
    return instance.replace(stations=[replace(station, plugs=1) for station in instance.stations])


def whole_plug_changes(instance: Instance) -> list[float]:
    """The changes in percent that take the largest station from one plug to twice its own, in whole numbers."""
    own = max(station.plugs or 0 for station in instance.stations)
    most = max(2 * own, _FEWEST_POINTS)
    step = math.ceil(most / _MOST_POINTS)
    return [100 * (plugs - own) / own for plugs in sorted({1, own, *range(step, most + 1, step)})]
