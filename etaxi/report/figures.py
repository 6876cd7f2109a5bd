"""The page's plots, as SVG. Each is drawn twice, as a wide plot that is shrunk to a phone cannot be read."""

import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes

from etaxi import plots
from etaxi.plots.canvas import new_axes, quiet_about_glyphs, rows_height
from etaxi.plots.density import is_crowded
from etaxi.plots.fleet import is_large
from etaxi.plots.stations import stations_height
from etaxi.report.claims import Claims
from etaxi_core.checker import Verdict

_WIDE_INCHES, _NARROW_INCHES = 10, 3.9
_NARROW_LEGEND_INCHES = 0.8
_INCHES_A_NAME, _MOST_NAMES = 0.19, 32
_MOST_NODES_AS_SHAPES = 1000
"""Past this, a plot's lines and marks become one image, whose size does not grow with their number."""
_IMAGE_PIXELS = 1100


class Plot(NamedTuple):
    """A figure of the page."""

    title: str
    wide: str
    narrow: str


def map_figure(verdict: Verdict, planless: bool) -> Plot | None:
    """The map as it is printed, and as it shows where scripts are off. A crowded one is among the `plan_figures`."""
    instance, nodes = verdict.instance, len(verdict.instance.nodes)
    if not instance.has_coordinates or (is_crowded(verdict) and not planless):
        return None
    draw = partial(plots.plot_places, instance) if planless else partial(plots.plot_routes, verdict)
    legend = _INCHES_A_NAME * min(len(instance.vehicle_types) + len(instance.taxis or ()), _MOST_NAMES)
    return _plot("Map", draw, 7.5 if nodes > 30 else 6, nodes, narrow_height=5.5 + legend)


def plan_figures(verdict: Verdict) -> list[Plot]:
    """A row for each route, or the pictures of a whole fleet."""
    figures = []
    if verdict.instance.has_coordinates and is_crowded(verdict):
        figures.append(_plot("Where rides are called", partial(plots.plot_routes, verdict), 6, narrow_height=8))
    timeline, charge = partial(plots.plot_timeline, verdict), partial(plots.plot_charge_and_load, verdict)
    if is_large(verdict):
        figures += [_plot("The fleet's day", timeline, 7), _plot("Charge", charge, 3.5)]
    elif verdict.vehicles:
        size = rows_height(verdict), sum(map(len, verdict.schedules))
        figures += [_plot("Timeline and time windows", timeline, *size), _plot("Charge and load", charge, *size)]
    return figures


def stations_figure(verdict: Verdict) -> Plot | None:
    """Each station's day, where plugs or a tariff make it matter."""
    if not (verdict.vehicles and verdict.instance.uses("plugs", "tariff")):
        return None
    return _plot("Plugs, queues and prices", partial(plots.plot_stations, verdict), stations_height(verdict))


def convergence_figure(claims: Claims) -> list[Plot]:
    """The plot of a run's history, if it has one."""
    if (result := claims.result) is None or not result.history:
        return []
    title, points = "Convergence" + " (unverified)" * claims.is_unverified, result.history + result.bound_history
    return [_plot(title, partial(plots.plot_convergence, result), 3.5, len(points), narrow_height=3)]


def _plot(title: str, draw: Callable[[Axes], Axes], height: float, nodes: int = 0, narrow_height: float = 0) -> Plot:
    sizes = (_WIDE_INCHES, height), (_NARROW_INCHES, narrow_height or height + _NARROW_LEGEND_INCHES)
    return Plot(title, *(_svg(draw(new_axes(*size)), f"{title} {size}", nodes) for size in sizes))


def _svg(ax: Axes, name: str, nodes: int) -> str:
    """Text stays text, so the browser's fonts draw any script. Matplotlib escapes it."""
    for shapes in (*ax.collections, *ax.lines):
        shapes.set_rasterized(nodes > _MOST_NODES_AS_SHAPES)
    out = io.StringIO()
    figure: Any = ax.get_figure(root=True)
    style: Any = {"svg.fonttype": "none", "svg.hashsalt": name, "svg.image_inline": True}
    dpi = min(_IMAGE_PIXELS / figure.get_figwidth(), 160)
    with matplotlib.rc_context(style), quiet_about_glyphs():
        figure.savefig(out, format="svg", dpi=dpi, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return re.sub(r"<!--.*?-->", "", out.getvalue()[out.getvalue().index("<svg") :], flags=re.DOTALL)
