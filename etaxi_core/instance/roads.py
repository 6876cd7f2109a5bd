"""Where distances come from: coordinates, which may be rounded, or matrices."""

import math
from typing import Any

import numpy as np

from etaxi_core.errors import InputError, KeyPath, shown
from etaxi_core.instance import validation as valid
from etaxi_core.instance.nodes import Node, NodesByPath
from etaxi_core.limits import MAX_MAGNITUDE

EARTH_RADIUS_KM = 6371.0088
ROUNDINGS = ("none", "nearest", "tenth-down")
_NUDGE = 1e-8
"""In steps of the rounding. It lifts 0.7 - 0.4, which comes out just under 0.3, back onto its step."""


def great_circle(a: tuple[float, float], b: tuple[float, float]) -> float:
    """Kilometres between two points, each given as (lon, lat)."""
    lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
    haversine = (
        math.sin((lat_b - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, haversine)))


def rounded(km: Any, rounding: str) -> Any:
    """A distance, or an array of them, under one of `ROUNDINGS`. The array that is given is left as it is."""
    if valid.choice(rounding, "rounding", ROUNDINGS) == "none":
        return km
    steps_a_km, lift = (1.0, 0.5) if rounding == "nearest" else (10.0, 0.0)
    # One new array is made and then reused, as a matrix can fill a gigabyte.
    steps = km * steps_a_km
    steps += lift + _NUDGE
    steps = np.floor(steps, out=steps) if isinstance(steps, np.ndarray) else float(np.floor(steps))
    steps /= steps_a_km
    return steps


def road_matrix(value: Any, key: str) -> np.ndarray:
    """A checked matrix of distances or durations."""
    values = valid.matrix(value, key)
    for index in np.flatnonzero(values.diagonal()).tolist():
        raise InputError("the diagonal must be zero", (key, index, index))
    return values


def duration_matrix(value: Any) -> np.ndarray:
    """A checked matrix of durations, none so short that the speed would overflow."""
    values = road_matrix(value, "durations")
    for row, minutes in enumerate(values):
        for column in np.flatnonzero((minutes > 0) & (minutes < 1 / MAX_MAGNITUDE)).tolist():
            raise InputError(f"must be zero, or at least {1 / MAX_MAGNITUDE:g}", ("durations", row, column))
    return values


def check_coordinates(nodes: NodesByPath, needed: bool) -> None:
    """Coordinates are of one kind. Where they are `needed`, as there are no distances, every node has them."""
    geographic = next((node.lat is not None for node in nodes.values() if node.has_coordinates), False)
    first_at: dict[int, Node] = {}
    for path, node in nodes.items():
        if needed and not node.has_coordinates:
            cause = "needs x and y, or else lat and lon; it has none of them, and the instance has no distances"
            raise InputError(f"{shown(node.id)} {cause}", path)
        if node.has_coordinates and (node.lat is not None) != geographic:
            raise InputError("all nodes must give x and y, or all lat and lon", path)
        if needed and node.location is not None:
            first = first_at.setdefault(node.location, node)
            if first.position != node.position:
                cause = f"{shown(node.id)} shares its location with {shown(first.id)}, but not its coordinates"
                raise InputError(f"{cause}; give it a location of its own, or give distances", (*path, "location"))


def check_matrices(nodes: NodesByPath, matrices: dict[KeyPath, np.ndarray]) -> None:
    """Every node has a row in every matrix."""
    if located := next((node for node in nodes.values() if node.location is not None), None):
        _check_locations(nodes, matrices, located)
        return
    lists = {path[0] for path in nodes}
    order = "depot, customers, stations" + ", depots" * ("depots" in lists)
    order += ", then each ride's pickup and drop-off" * ("rides" in lists)
    for path, values in matrices.items():
        if len(values) != len(nodes):
            raise InputError(f"the matrix is {_shape(len(values))}, but must be {_shape(len(nodes))}: {order}", path)


def _check_locations(nodes: NodesByPath, matrices: dict[KeyPath, np.ndarray], located: Node) -> None:
    size = next(map(len, matrices.values()), None)
    for path, values in matrices.items():
        if len(values) != size:
            cause = f"the matrix is {_shape(len(values))}, but another is {_shape(size)}; all have the same locations"
            raise InputError(cause, path)
    for path, node in nodes.items():
        if node.location is None:
            cause = f"is missing; {shown(located.id)} gives a location, so every node must"
            raise InputError(cause, (*path, "location"))
        if size is not None and node.location >= size:
            cause = f"is {node.location}, but the matrices are {_shape(size)}, and their rows count from 0"
            raise InputError(cause, (*path, "location"))


def _shape(size: int | None) -> str:
    return f"{size} by {size}"
