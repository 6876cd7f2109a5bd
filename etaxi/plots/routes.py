import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from etaxi.plots.canvas import FAULT, axes, colour, legend, plain, verdict_of
from etaxi_core.checker import Verdict
from etaxi_core.result import Result

_MOST_LABELLED_NODES = 60


def plot_routes(source: Result | Verdict, ax: Axes | None = None) -> Axes:
    """The route map, coloured by vehicle type. Stops with a violation are ringed."""
    verdict, ax = verdict_of(source), axes(ax, 7.5, 6)
    instance = verdict.instance
    points = np.array([node.position for node in instance.nodes])
    x, y = points.T
    size = float(np.clip(1800 / len(points), 5, 30))
    entries: list[tuple[object, str]] = []
    for k, taxi in enumerate(instance.vehicle_types):
        routes = [route for route in verdict.plan.routes if route.vehicle_type == taxi.id]
        paths = [points[[0, *(instance.node_index[stop] for stop in route.stops), 0]] for route in routes]
        if paths:
            _draw(ax, paths, colour(k), len(points))
            entries.append((Line2D([], [], color=colour(k)), f"{taxi.id} ({len(paths)})"))
    stations = 1 + len(instance.customers)
    entries.append((ax.scatter(x[1:stations], y[1:stations], s=size, color="#333333", zorder=3), "customer"))
    if instance.stations:
        style: dict = {"marker": "^", "facecolor": "white", "edgecolor": "black", "zorder": 4}
        entries.append((ax.scatter(x[stations:], y[stations:], s=2 * size + 20, **style), "station"))
    entries.append((ax.scatter(x[:1], y[:1], s=80, marker="s", color="black", zorder=5), "depot"))
    if broken := [instance.node_index[v.stop] for v in verdict.violations if v.stop is not None]:
        rings = ax.scatter(x[broken], y[broken], s=4 * size + 80, facecolor="none", edgecolor=FAULT, zorder=6)
        entries.append((rings, "violation"))
    if len(points) <= _MOST_LABELLED_NODES:
        for number, node in enumerate(instance.nodes):
            offset = (6, -11) if number >= stations else (5, 5)
            ax.annotate(plain(node.id, 18), node.position, offset, textcoords="offset points", fontsize=8, zorder=7)
    ax.set_aspect(1 / max(0.05, math.cos(math.radians(y.mean()))) if instance.geographic else 1, "datalim")
    ax.set(
        xlabel="longitude" if instance.geographic else "x (km)",
        ylabel="latitude" if instance.geographic else "y (km)",
    )
    ax.margins(0.06)
    legend(ax, entries)
    return ax


def _draw(ax: Axes, paths: list[np.ndarray], shade: str, nodes: int) -> None:
    """On a crowded map the legs to and from the depot are faint; on a sparse one, arcs get arrows."""
    width = 1.5 if nodes <= 200 else 0.7
    crowded = nodes > _MOST_LABELLED_NODES
    ax.add_collection(
        LineCollection([path[1:-1] if crowded else path for path in paths], colors=shade, linewidths=width)
    )
    if crowded:
        legs = [leg for path in paths for leg in (path[:2], path[-2:])]
        ax.add_collection(LineCollection(legs, colors=shade, linewidths=0.6 * width, alpha=0.3))
        return
    for path in paths:
        for start, step in zip(path, np.diff(path, axis=0), strict=False):
            if step.any():
                arrow = {
                    "arrowstyle": "-|>",
                    "color": shade,
                    "linewidth": 0,
                    "mutation_scale": 13,
                    "shrinkA": 0,
                    "shrinkB": 0,
                }
                ax.annotate("", start + 0.62 * step, start + 0.6 * step, arrowprops=arrow)
