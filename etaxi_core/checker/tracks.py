"""What happens between the times of a schedule: what the taxi does, and how the battery fills."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from etaxi_core.checker.schedule import Visit
from etaxi_core.instance import Instance, Station, VehicleType
from etaxi_core.limits import TOLERANCE

REQUEST_KINDS = ("customer", "pickup", "dropoff")
"""The kinds of visit that serve someone."""
_BOARDING = {"pickup": 1, "dropoff": -1}
Points = list[tuple[float, float]]


class Activity(NamedTuple):
    """A taxi is "driving" from `visit`, or is at it for "waiting", "service" or "charging"."""

    doing: str
    first: float
    last: float
    visit: Visit
    has_ride: bool


def activities(visits: Sequence[Visit]) -> Iterator[Activity]:
    """All that a route does, in order. A service is given even if it takes no time."""
    had_ride = False
    for visit, following, has_ride in zip(visits, [*visits[1:], None], occupied(visits), strict=True):
        spans = [
            ("waiting", visit.arrival, visit.start, had_ride),
            ("service", visit.start, charging_begins(visit), has_ride),
            ("charging", charging_begins(visit), visit.finish, has_ride),
            ("waiting", visit.finish, visit.departure, has_ride),
            ("driving", visit.departure, following.arrival if following else visit.departure, has_ride),
        ]
        for doing, first, last, is_aboard in spans:
            if last - first > TOLERANCE or (doing == "service" and visit.kind != "depot"):
                yield Activity(doing, first, last, visit, is_aboard)
        had_ride = has_ride


def charging_begins(visit: Visit) -> float:
    return visit.finish - visit.charge_minutes


def occupied(visits: Sequence[Visit]) -> list[bool]:
    """Whether any ride is on board on leaving each visit. A parcel is a ride that has no passengers."""
    return [rides > 0 for rides in accumulate(_BOARDING.get(visit.kind, 0) for visit in visits)]


def charging_points(instance: Instance, kind: VehicleType, visit: Visit) -> Points:
    """The (minute, kWh) points of a visit to a station, where charging begins, changes its power, and ends."""
    station = instance.nodes[visit.node]
    assert isinstance(station, Station)
    curve = instance.charging_curve(kind, station)
    first, last = visit.charge_on_arrival, visit.charge_on_arrival + visit.charged
    from_empty = visit.finish - float(np.interp(last, [kwh for kwh, _ in curve], [minutes for _, minutes in curve]))
    bends = [(from_empty + minutes, kwh) for kwh, minutes in curve[1:-1] if first < kwh < last]
    return [(charging_begins(visit), first), *bends, (visit.finish, last)]


def tank_takes_over(visit: Visit, leaves: float, arrives: float) -> float:
    """When or where the drive to `visit` goes over to fuel, given when or where it begins and ends."""
    return arrives - (arrives - leaves) * visit.fuel_kwh / visit.kwh


def charge_track(instance: Instance, kind: VehicleType, visits: Sequence[Visit], by_time: bool = True) -> Points:
    """The kWh of a whole route, against its minutes or its km."""
    points, km = Points(), 0.0
    for visit in visits:
        km += visit.km
        charging = charging_points(instance, kind, visit) if visit.kind == "station" else []
        on_leaving = visit.charge_on_arrival + visit.charged
        own = [(visit.arrival, visit.charge_on_arrival), *charging, (visit.departure, on_leaving)]
        own = own if by_time else [(km, kwh) for _, kwh in own]
        if visit.fuel_kwh:
            points.append((tank_takes_over(visit, points[-1][0], own[0][0]), visit.charge_on_arrival))
        points += own
    return points
