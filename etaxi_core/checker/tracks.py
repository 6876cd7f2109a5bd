"""What happens between the times of a schedule: when a ride is on board, and how the battery fills."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from etaxi_core.checker.schedule import Visit
from etaxi_core.instance import Instance, Station, VehicleType

REQUEST_KINDS = ("customer", "pickup", "dropoff")
"""The kinds of visit that serve someone."""
_BOARDING = {"pickup": 1, "dropoff": -1}


def occupied(visits: Sequence[Visit]) -> list[bool]:
    """Whether any ride is on board on leaving each visit. A parcel is a ride that has no passengers."""
    return [rides > 0 for rides in accumulate(_BOARDING.get(visit.kind, 0) for visit in visits)]


def charging_points(instance: Instance, kind: VehicleType, visit: Visit) -> list[tuple[float, float]]:
    """The (minute, kWh) points of a visit to a station, where charging begins, changes its power, and ends."""
    station = instance.nodes[visit.node]
    assert isinstance(station, Station)
    curve = instance.charging_curve(kind, station)
    first, last = visit.charge_on_arrival, visit.charge_on_arrival + visit.charged
    from_empty = visit.departure - float(np.interp(last, [kwh for kwh, _ in curve], [minutes for _, minutes in curve]))
    bends = [(from_empty + minutes, kwh) for kwh, minutes in curve[1:-1] if first < kwh < last]
    return [(visit.departure - visit.charge_minutes, first), *bends, (visit.departure, last)]
