import math
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from etaxi.plots.canvas import FAULT, axes, legend, plain, verdict_of
from etaxi_core.checker import Verdict
from etaxi_core.instance import Instance
from etaxi_core.result import Result
from etaxi_core.screen import shortened

_MOST_LABELLED_NODES = 60
_MOST_NUMBERED_ROUTES = 40
_MOST_NODES_FOR_THICK_LINES = 200
_MOST_NAMED_TYPES = 20
_GREY = "#333333"
# The first six are Okabe and Ito's. All are dark enough for thin lines, and none is the red of a violation.
_ROUTE_COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#5E3C99", "#8C8C00", "#7F4F24", "#E7298A", "#66C21E", "#666666", "#00C2B8", "#1A1A6E", "#B07CFF", "#14532D"),
)
_MARKERS = "oDPXvp*h<>"

_Entries = list[tuple[object, str]]


def plot_routes(source: Result | Verdict, ax: Axes | None = None) -> Axes:
    """The map of a result's or a verdict's routes, drawn on `ax`. Stops with a violation are ringed.

    A route has its own colour and its number. Its line and the marks of its customers show its vehicle type.
    """
    verdict, ax = verdict_of(source), axes(ax, 7.5, 6)
    instance, routes = verdict.instance, verdict.plan.routes
    points, size = _points(instance), _mark_size(instance)
    tours = [[0, *(instance.node_index[stop] for stop in route.stops), 0] for route in routes]
    paths = [points[tour] for tour in tours]
    shades, entries = _shades(paths), _Entries()
    # The commonest type gets the solid line.
    for rank, (kind, count) in enumerate(Counter(route.vehicle_type for route in routes).most_common()):
        own = [number for number, route in enumerate(routes) if route.vehicle_type == kind]
        dashes, marker = _dashes(rank), _MARKERS[rank % len(_MARKERS)]
        _draw_lines(ax, [paths[number] for number in own], [shades[number] for number in own], dashes, len(points))
        served = {node: shades[n] for n in own for node in tours[n] if 0 < node <= len(instance.customers)}
        _mark(ax, points[list(served)], size, color=list(served.values()), marker=marker, zorder=3)
        if rank < _MOST_NAMED_TYPES:
            look = Line2D([], [], color=_GREY, linestyle=dashes, marker=marker, markersize=4)
            entries.append((look, f"{shortened(kind, 30)} ({count})"))
    if len(routes) <= _MOST_NUMBERED_ROUTES:
        _number_routes(ax, paths, shades, points)
    entries += _draw_places(ax, instance, {node for tour in tours for node in tour})
    if broken := [instance.node_index[v.stop] for v in verdict.violations if v.stop is not None]:
        rings = _mark(ax, points[broken], 4 * size + 80, facecolor="none", edgecolor=FAULT, zorder=6)
        entries.append((rings, "violation"))
    legend(ax, entries, handle_length=4)
    return ax


def plot_places(instance: Instance, ax: Axes | None = None) -> Axes:
    """The map of an instance's depot, customers and stations, with no routes, drawn on `ax`."""
    ax = axes(ax, 7.5, 6)
    legend(ax, _draw_places(ax, instance, set()))
    return ax


def _points(instance: Instance) -> np.ndarray:
    return np.array([node.position for node in instance.nodes])


def _mark_size(instance: Instance) -> float:
    return float(np.clip(1800 / len(instance.nodes), 5, 30))


def _mark(ax: Axes, points: np.ndarray, size: float, **look: Any) -> object:
    return ax.scatter(points[:, 0], points[:, 1], s=size, **look)


def _dashes(rank: int) -> Any:
    """Solid, dashed and dotted, and then a dash with more and more dots."""
    return ("-", (0, (4, 1.5)), (0, (1, 1.2)))[rank] if rank < 3 else (0, (5, 1.2) + (1, 1.2) * (rank - 2))


def _shades(paths: list[np.ndarray]) -> list[str]:
    """A colour for each route. They are dealt out around the depot, so a colour comes again only far away."""
    bearings = [math.atan2(*(path.mean(axis=0) - path[0])) for path in paths]
    rounds = math.ceil(len(paths) / len(_ROUTE_COLOURS))
    # Rounds of nearly one length keep the last routes from meeting the first in the same colours.
    return [_ROUTE_COLOURS[turn * rounds % len(paths) // rounds] for turn in np.argsort(np.argsort(bearings))]


def _draw_places(ax: Axes, instance: Instance, served: set[int]) -> _Entries:
    """The frame, the depot, the stations, and the customers that no route has drawn."""
    points, size, stations = _points(instance), _mark_size(instance), 1 + len(instance.customers)
    entries = _Entries()
    if waiting := [node for node in range(1, stations) if node not in served]:
        name, marker = ("customer, not served", "x") if served else ("customer", "o")
        entries.append((_mark(ax, points[waiting], size, color=_GREY, marker=marker, zorder=3), name))
    if instance.stations:
        style: dict = {"marker": "^", "facecolor": "white", "edgecolor": "black", "zorder": 4}
        entries.append((_mark(ax, points[stations:], 2 * size + 20, **style), "station"))
    entries.append((_mark(ax, points[:1], 80, marker="s", color="black", zorder=5), "depot"))
    if len(points) <= _MOST_LABELLED_NODES:
        for number, node in enumerate(instance.nodes):
            offset = (6, -11) if number >= stations else (5, 5)
            ax.annotate(plain(node.id, 18), node.position, offset, textcoords="offset points", fontsize=8, zorder=7)
    ax.set_aspect(1 / max(0.05, math.cos(math.radians(points[:, 1].mean()))) if instance.geographic else 1, "datalim")
    ax.set(
        xlabel="longitude" if instance.geographic else "x (km)",
        ylabel="latitude" if instance.geographic else "y (km)",
    )
    ax.margins(0.06)
    return entries


def _draw_lines(ax: Axes, paths: list[np.ndarray], shades: list[str], dashes: Any, nodes: int) -> None:
    """On a crowded map the legs to and from the depot are faint; on a sparse one, arcs get arrows."""
    width = 1.5 if nodes <= _MOST_NODES_FOR_THICK_LINES else 0.7
    crowded = nodes > _MOST_LABELLED_NODES
    lines = [path[1:-1] if crowded else _drawn_once(path) for path in paths]
    ax.add_collection(LineCollection(lines, colors=shades, linewidths=width, linestyles=[dashes]))
    if crowded:
        legs = [_drawn_once(path[[1, 0, -2]]) for path in paths]
        ax.add_collection(LineCollection(legs, colors=shades, linewidths=0.6 * width, linestyles=[dashes], alpha=0.35))
        return
    arrow = {"arrowstyle": "-|>", "linewidth": 0, "mutation_scale": 13, "shrinkA": 0, "shrinkB": 0}
    for path, shade in zip(paths, shades, strict=True):
        for start, step in zip(path, np.diff(path, axis=0), strict=False):
            if step.any():
                ax.annotate("", start + 0.62 * step, start + 0.6 * step, arrowprops=arrow | {"color": shade})


def _drawn_once(path: np.ndarray) -> np.ndarray:
    """The way out alone, if the way back is the same. Dashes drawn twice would close into a solid line."""
    return path[: len(path) // 2 + 1] if np.array_equal(path, path[::-1]) else path


def _number_routes(ax: Axes, paths: list[np.ndarray], shades: list[str], points: np.ndarray) -> None:
    """Put each route's number on its line, as far as can be from the nodes and from the other numbers."""
    taken = points
    for number, (path, shade) in enumerate(zip(paths, shades, strict=True), start=1):
        line = path[1:-1] if len(points) > _MOST_LABELLED_NODES and len(path) > 3 else path
        spots = line[:-1] + 0.4 * np.diff(line, axis=0)
        spot = max(spots, key=lambda place: np.hypot(*(taken - place).T).min())
        taken = np.vstack([taken, spot])
        badge = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": shade, "linewidth": 1.3}
        ax.text(spot[0], spot[1], str(number), ha="center", va="center", fontsize=8, bbox=badge, zorder=6)
