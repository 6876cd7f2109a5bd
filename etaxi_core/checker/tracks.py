"""What a route's visits imply: where they are, who is on board, and how the battery fills."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from etaxi_core.checker.schedule import Visit
from etaxi_core.instance import Instance, Station, VehicleType

REQUEST_KINDS = ("customer", "pickup", "dropoff")
"""The kinds of visit that serve someone."""
_BOARDING = {"pickup": 1, "dropoff": -1}


def node_number(instance: Instance, visit: Visit) -> int:
    """The visit's place in `instance.nodes`. A drop-off comes just after the pickup that has its id."""
    return instance.node_index[visit.stop] + (visit.kind == "dropoff")


def passengers(instance: Instance, visits: Sequence[Visit]) -> list[int]:
    """The passengers on board on leaving each visit. Customers take no seats."""
    changes = (
        _BOARDING[visit.kind] * instance.rides[instance.ride_index[visit.stop]].passengers
        if visit.kind in _BOARDING
        else 0
        for visit in visits
    )
    return list(accumulate(changes))


def occupied(visits: Sequence[Visit]) -> list[bool]:
    """Whether any ride is on board on leaving each visit."""
    return [rides > 0 for rides in accumulate(_BOARDING.get(visit.kind, 0) for visit in visits)]


def station_of(instance: Instance, visit: Visit) -> Station:
    """The station of a visit of that kind."""
    station = instance.nodes[instance.node_index[visit.stop]]
    assert isinstance(station, Station)
    return station


def charging_begins(instance: Instance, visit: Visit) -> float:
    """When a visit to a station begins to charge, which is after its service."""
    return visit.start + station_of(instance, visit).service


def charging_points(instance: Instance, kind: VehicleType, visit: Visit) -> list[tuple[float, float]]:
    """The (minute, kWh) points of a visit to a station, where charging begins, changes its power, and ends."""
    curve = instance.charging_curve(kind, station_of(instance, visit))
    first, last = visit.charge_on_arrival, visit.charge_on_arrival + visit.charged
    from_empty = visit.departure - float(np.interp(last, *zip(*curve, strict=True)))
    bends = [(from_empty + minutes, kwh) for kwh, minutes in curve[1:-1] if first < kwh < last]
    return [(charging_begins(instance, visit), first), *bends, (visit.departure, last)]
