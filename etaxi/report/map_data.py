"""What the page's script needs to draw the map and to move the taxis. Numbers are rounded, to keep the page small."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from etaxi.plots.places import points_of, width_of_a_unit
from etaxi.plots.routes import broken_nodes, route_colours, route_paths
from etaxi.plots.times import period
from etaxi.report.tables import driver
from etaxi_core.checker import Verdict
from etaxi_core.checker.course import node_kind
from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.tracks import charging_points, occupied
from etaxi_core.instance import EARTH_RADIUS_KM, Instance
from etaxi_core.plan import Route

_GRID = 1_000_000
"""Positions are whole numbers up to this, along the map's longer side."""
_DECIMALS = 3
_KINDS = ("depot", "station", "customer", "pickup", "dropoff")


def map_data(verdict: Verdict, planless: bool) -> dict[str, Any]:
    """The nodes as columns, and the routes. Times count from `begin`, a whole minute."""
    instance, points = verdict.instance, points_of(verdict.instance)
    colours = route_colours(route_paths(verdict, points))
    flat = (points - points.min(axis=0)) * (width_of_a_unit(instance, points), 1)
    step = (flat.max() or 1.0) / _GRID
    x, y = np.round(flat / step).astype(int).T.tolist()
    begin = math.floor(period(verdict)[0])
    routes = zip(verdict.plan.routes, verdict.schedules, colours, strict=True)
    day = instance.clock and instance.clock.first_day
    return {
        "clock": instance.clock and {"firstDay": day and day.isoformat()},
        "begin": begin,
        "kmPerStep": step * (math.radians(EARTH_RADIUS_KM) if instance.geographic else 1),
        "hasPlan": not planless,
        "hasRides": bool(instance.rides),
        "kindNames": _KINDS,
        "kinds": [_KINDS.index(node_kind(instance, number)) for number in range(len(points))],
        "x": x,
        "y": y,
        "refused": [] if planless else [instance.node_index[name] for name in verdict.plan.refused],
        "broken": [] if planless else broken_nodes(verdict),
        "routes": [_route(instance, route, visits, begin) | {"colour": colour} for route, visits, colour in routes],
    }


def _route(instance: Instance, route: Route, visits: Sequence[Visit], begin: float) -> dict[str, Any]:
    """A column for each figure of the visits. `charging` has the (time, kWh) points of each visit to a station."""
    kind = instance.vehicle_types[instance.type_index[route.vehicle_type]]
    keys = ("arrival", "start", "departure", *["finish"] * route.is_timed)
    times = {key: [getattr(visit, key) - begin for visit in visits] for key in keys}
    charging = {
        number: np.round(np.subtract(charging_points(instance, kind, visit), (begin, 0)), _DECIMALS).tolist()
        for number, visit in enumerate(visits)
        if visit.kind == "station"
    }
    return {
        "name": driver(route),
        "taxi": route.taxi or route.vehicle_type,
        "battery": kind.battery,
        "nodes": [visit.node for visit in visits],
        **{key: np.round(minutes, _DECIMALS).tolist() for key, minutes in times.items()},
        "kwh": [round(visit.charge_on_arrival, _DECIMALS) for visit in visits],
        "fuelKwh": {number: round(visit.fuel_kwh, _DECIMALS) for number, visit in enumerate(visits) if visit.fuel_kwh},
        "charging": charging,
        "passengers": [visit.passengers for visit in visits],
        "occupied": list(
            map(int, occupied(visits) if instance.rides else (visit.load + visit.volume > 0 for visit in visits))
        ),
    }
