"""A plan as GeoJSON (RFC 7946), for a GIS or a web map."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from etaxi_core.checker import Verdict
from etaxi_core.checker.schedule import FIGURES_OF_KEYS, Visit
from etaxi_core.errors import InputError
from etaxi_core.instance import Instance, Node

_TIMES = ("arrival", "start", "departure")
_OF_STATIONS = ("price", "fee", "swap", "plugs")
_Position = tuple[float, float]


def check_on_earth(instance: Instance) -> None:
    """Raise InputError unless the instance lies on the earth."""
    if not instance.geographic:
        has = "gives x and y" if instance.has_coordinates else "has nodes with no coordinates"
        raise InputError(f"GeoJSON needs lat and lon for every node, but this instance {has}")


def format_geojson(instance: Instance, verdict: Verdict | None) -> str:
    """A line for each route, a point for each of its stops, and a point for each refused request.

    With no plan, there are no features.
    """
    check_on_earth(instance)
    features = () if verdict is None else _features(verdict)
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _features(verdict: Verdict) -> Iterator[dict[str, Any]]:
    instance = verdict.instance
    for number, (route, visits) in enumerate(zip(verdict.plan.routes, verdict.schedules, strict=True), start=1):
        driver = {"route": number, "taxi": route.taxi, "vehicle_type": route.vehicle_type}
        positions = [_position(instance.nodes[visit.node]) for visit in visits]
        summed = ("km", "kwh", *(key for key in _further_keys(instance) if key != "volume"))
        sums = {key: math.fsum(getattr(visit, key) for visit in visits) for key in summed}
        yield _feature(_line(positions), {"kind": "route", **driver, "stops": len(route.stops), **sums})
        for order, (visit, position) in enumerate(zip(visits, positions, strict=True)):
            stop = {"kind": visit.kind, **driver, "stop": visit.stop, "order": order}
            yield _feature(_point(position), stop | _figures(instance, visit))
    for name in verdict.plan.refused:
        yield _feature(_point(_position(instance.nodes[instance.node_index[name]])), {"kind": "refused", "stop": name})


def _further_keys(instance: Instance) -> list[str]:
    return [figure for figure, key in FIGURES_OF_KEYS.items() if instance.uses(key) and figure != "price"]


def _figures(instance: Instance, visit: Visit) -> dict[str, Any]:
    keys = (*_TIMES, "load", *["passengers"] * bool(instance.rides), "charge_on_arrival", "charged")
    figures = {key: getattr(visit, key) for key in (*keys, *_further_keys(instance))}
    if visit.kind == "station":
        figures |= {key: getattr(instance.nodes[visit.node], key) for key in _OF_STATIONS if instance.uses(key)}
        figures |= {"price": visit.price} if instance.uses("tariff") else {}
    return figures | {f"{key}_time": instance.time_text(figures[key]) for key in _TIMES if instance.clock}


def _feature(geometry: dict[str, Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _position(node: Node) -> _Position:
    """Longitude comes first, and lies between -180 and 180."""
    lon, lat = node.position
    return math.remainder(lon, 360), lat


def _point(position: _Position) -> dict[str, Any]:
    return {"type": "Point", "coordinates": position}


def _line(positions: list[_Position]) -> dict[str, Any]:
    """A line has at least two positions. It is cut at the date line, or it would be drawn around the world."""
    pieces = [positions[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(positions if len(positions) > 1 else positions * 2):
        if abs(next_lon - lon) > 180:
            edge, step = math.copysign(180, lon), math.remainder(next_lon - lon, 360)
            crossing = lat + (next_lat - lat) * (edge - lon) / step if step else lat
            pieces[-1].append((edge, crossing))
            pieces.append([(-edge, crossing)])
        pieces[-1].append((next_lon, next_lat))
    if len(pieces) == 1:
        return {"type": "LineString", "coordinates": pieces[0]}
    return {"type": "MultiLineString", "coordinates": pieces}
