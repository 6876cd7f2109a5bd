"""Roads from a graph of streets, as OSMnx and NetworkX hold or save it."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from etaxi_core.errors import InputError, at, shown
from etaxi_core.formats.city.roads import Roads
from etaxi_core.limits import MAX_MAGNITUDE

_CELLS_AT_ONCE = 500_000
"""Ways are found from a few junctions at a time, so that a large graph needs little memory."""
_HOW_TO_ADD = {
    "x": "it is the longitude",
    "y": "it is the latitude",
    "length": "it is in metres",
    "travel_time": "add the seconds with osmnx.add_edge_speeds and osmnx.add_edge_travel_times, or give a speed",
}


class Streets(NamedTuple):
    """A graph's nodes and edges, each with its attributes."""

    nodes: Iterable[tuple[Any, Mapping[str, Any]]]
    edges: Iterable[tuple[Any, Any, Mapping[str, Any]]]
    one_way: bool


def streets_of_graph(graph: Any) -> Streets:
    return Streets(graph.nodes(data=True), graph.edges(data=True), graph.is_directed())


def streets_of_document(document: Mapping[str, Any]) -> Streets:
    """NetworkX's node-link form. Its edges were called links before version 3.6."""
    edges = "edges" if "edges" in document else "links"
    for key, needed in (("nodes", {"id"}), (edges, {"source", "target"})):
        if not isinstance(items := document.get(key), list):
            raise InputError(f"expected a list, found {shown(items)}", (key,))
        for index, item in enumerate(items):
            if not isinstance(item, Mapping) or not needed <= item.keys():
                raise InputError(f"expected an object with {' and '.join(sorted(needed))}", (key, index))
    # JSON turns an id that is a tuple into a list, which cannot be looked up.
    return Streets(
        [(str(node["id"]), node) for node in document["nodes"]],
        [(str(edge["source"]), str(edge["target"]), edge) for edge in document[edges]],
        bool(document.get("directed")),
    )


class GraphRoads(Roads):
    def __init__(self, streets: Streets, speed: float | None, longitude_scale: float | None) -> None:
        numbers: dict[Any, int] = {}
        junctions: list[tuple[float, float]] = []
        for name, node in streets.nodes:
            with at(f"the junction {shown(name)}"):
                if numbers.setdefault(name, len(junctions)) != len(junctions):
                    raise InputError("is repeated")
                junctions.append(_position(node))
        quickest = _quickest_edges(streets, numbers, speed)
        if not quickest:
            raise InputError("the graph has no streets")
        super().__init__(np.array(junctions), longitude_scale)
        tails, heads = np.array(list(quickest)).T
        seconds, metres = np.array(list(quickest.values())).T
        # A sparse matrix keeps the zeros that it is given, so a street that takes no time is still a street.
        shape = len(junctions), len(junctions)
        self._seconds = csr_matrix((seconds, (tails, heads)), shape)
        self._metres = csr_matrix((metres, (tails, heads)), shape)

    def ways(self, junctions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        minutes, km = np.empty((2, len(junctions), len(junctions)))
        step = max(1, _CELLS_AT_ONCE // self._seconds.shape[0])
        for rows in (slice(first, first + step) for first in range(0, len(junctions), step)):
            seconds, before = dijkstra(self._seconds, indices=junctions[rows], return_predecessors=True)
            minutes[rows] = seconds[:, junctions] / 60
            km[rows] = self._metres_along(before)[:, junctions] / 1000
        km[np.isinf(minutes)] = math.inf
        return minutes, km

    def _metres_along(self, before: np.ndarray) -> np.ndarray:
        """The length of each way, where `before` has the junction before each. Every round doubles the part summed."""
        size = before.shape[1]
        here = np.broadcast_to(np.arange(size), before.shape)
        before = np.where(before < 0, here, before)
        metres = np.asarray(self._metres[before.ravel(), here.ravel()]).ravel()
        back = (before + size * np.arange(len(before))[:, None]).ravel()
        while not np.array_equal(further := back[back], back):
            metres += metres[back]
            back = further
        return metres.reshape(before.shape)


def _quickest_edges(
    streets: Streets, numbers: Mapping[Any, int], speed: float | None
) -> dict[tuple[int, int], tuple[float, float]]:
    """The seconds and metres from each junction to each neighbour. Of parallel streets, the quickest counts."""
    quickest: dict[tuple[int, int], tuple[float, float]] = {}
    for tail, head, edge in streets.edges:
        with at(f"the street from {shown(tail)} to {shown(head)}"):
            for name in (name for name in (tail, head) if name not in numbers):
                raise InputError(f"there is no junction {shown(name)}")
            metres = _attribute(edge, "length")
            untimed = speed and edge.get("travel_time") is None
            drive = 3.6 * metres / speed if speed and untimed else _attribute(edge, "travel_time"), metres
        pair = numbers[tail], numbers[head]
        for way in () if tail == head else (pair,) if streets.one_way else (pair, pair[::-1]):
            quickest[way] = min(quickest.get(way, drive), drive)
    return quickest


def _position(node: Mapping[str, Any]) -> tuple[float, float]:
    lat, lon = (_attribute(node, key, -MAX_MAGNITUDE) for key in "yx")
    if abs(lat) > 90 or abs(lon) > 360:
        raise InputError(f"x {lon:g} and y {lat:g} are no longitude and latitude; give the graph before projecting it")
    return lat, lon


def _attribute(values: Mapping[str, Any], key: str, least: float = 0.0) -> float:
    """OSMnx saves its numbers as text."""
    if (value := values.get(key)) is None:
        raise InputError(f"has no {key}; {_HOW_TO_ADD[key]}")
    try:
        if least <= float(value) <= MAX_MAGNITUDE:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"expected a finite number{' of at least 0' * (least == 0)}, found {shown(value)}", (key,))
