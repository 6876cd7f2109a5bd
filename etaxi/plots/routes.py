"""The map of a plan."""

import math
from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from etaxi.plots.canvas import FAULT, Entries, axes, is_narrow, legend, verdict_of
from etaxi.plots.density import draw_density, is_crowded
from etaxi.plots.places import (
    GREY,
    MOST_LABELLED_NODES,
    MOST_NODES_FOR_FULL_MARKS,
    check_has_map,
    draw_places,
    mark,
    mark_size,
    points_of,
)
from etaxi_core.checker import Verdict
from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.tracks import occupied
from etaxi_core.instance import Instance
from etaxi_core.plan import Route
from etaxi_core.results.result import Result
from etaxi_core.results.screen import shortened

_MOST_NUMBERED_ROUTES = 40
_MOST_NODES_FOR_THICK_LINES = 200
_MOST_NAMED_TYPES = 20
_MOST_NAMED_TAXIS = 12
_LONGEST_NAME = 20
_MOST_SPOTS = 50
"""How many arcs of a route are tried as the place for its number."""
_BADGE_POINTS = 14
_FAINT = 0.35
# The first six are Okabe and Ito's. All are dark enough for thin lines, and none is the red of a violation.
_ROUTE_COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#5E3C99", "#8C8C00", "#7F4F24", "#E7298A", "#66C21E", "#666666", "#00C2B8", "#1A1A6E", "#B07CFF", "#14532D"),
)
_MARKERS = "oDPXvp*h<>"


class _Drawn(NamedTuple):
    """A route on the map. `path` has a point for each visit."""

    route: Route
    visits: tuple[Visit, ...]
    path: np.ndarray
    shade: str


def plot_routes(source: Result | Verdict, ax: Axes | None = None, fleet: bool | None = None) -> Axes:
    """The map of a result's or a verdict's routes, as docs/output.md explains. It needs coordinates.

    With `fleet`, the default past 500 rides, two maps show where rides are called and how they are served.
    """
    verdict = verdict_of(source)
    instance, points, ax = verdict.instance, points_of(verdict.instance), axes(ax, 7.5, 6)
    if instance.rides and (is_crowded(verdict) if fleet is None else fleet):
        draw_density(ax, verdict, broken_nodes(verdict))
        return ax
    paths = route_paths(verdict, points)
    drawn = list(map(_Drawn, verdict.plan.routes, verdict.schedules, paths, route_colours(paths)))
    entries = Entries()
    # The commonest type gets the solid line.
    for rank, (kind, count) in enumerate(Counter(one.route.vehicle_type for one in drawn).most_common()):
        own = [one for one in drawn if one.route.vehicle_type == kind]
        dashes, marker = _dashes(rank), _MARKERS[rank % len(_MARKERS)]
        _draw_lines(ax, instance, own, dashes)
        _mark_requests(ax, own, mark_size(instance), marker)
        if rank < _MOST_NAMED_TYPES:
            look = Line2D([], [], color=GREY, linestyle=dashes, marker=marker, markersize=4)
            entries.append((look, f"{shortened(kind, _LONGEST_NAME)} ({count})"))
    if len(drawn) <= _MOST_NUMBERED_ROUTES:
        _number_routes(ax, drawn, points)
    if instance.taxis is not None and len(drawn) <= _MOST_NAMED_TAXIS:
        names = (f"{n} {shortened(one.route.taxi or '', _LONGEST_NAME)}" for n, one in enumerate(drawn, 1))
        entries += [(Line2D([], [], color=one.shade), name) for one, name in zip(drawn, names, strict=True)]
    entries += _ride_entries() if instance.rides and drawn else []
    entries += _mark_ends(ax, instance, drawn)
    served = {stop for one in drawn for stop in one.route.stops}
    entries += draw_places(ax, instance, served, dict.fromkeys(verdict.plan.refused))
    if broken := broken_nodes(verdict):
        rings = mark(ax, points[broken], 4 * mark_size(instance) + 80, facecolor="none", edgecolor=FAULT, zorder=6)
        entries.append((rings, "violation"))
    legend(ax, entries, above=is_narrow(ax), handle_length=4)
    return ax


def plot_places(instance: Instance, ax: Axes | None = None) -> Axes:
    """The map of an instance, with no routes."""
    check_has_map(instance)
    ax = axes(ax, 7.5, 6)
    legend(ax, draw_places(ax, instance, None), above=is_narrow(ax))
    return ax


def route_paths(verdict: Verdict, points: np.ndarray) -> list[np.ndarray]:
    """For each route, those of the nodes' `points` that it visits."""
    return [points[[visit.node for visit in visits]] for visits in verdict.schedules]


def route_colours(paths: list[np.ndarray]) -> list[str]:
    """A colour for each route. They are dealt out by direction, so a colour comes again only far away."""
    centre = np.mean([path[0] for path in paths], axis=0) if paths else 0.0
    bearings = [math.atan2(*(path.mean(axis=0) - centre)) for path in paths]
    rounds = math.ceil(len(paths) / len(_ROUTE_COLOURS))
    # Rounds of nearly one length keep the last routes from meeting the first in the same colours.
    return [_ROUTE_COLOURS[turn * rounds % len(paths) // rounds] for turn in np.argsort(np.argsort(bearings))]


def broken_nodes(verdict: Verdict) -> list[int]:
    """The numbers of the nodes that violations name. A ride's id names both its ends."""
    instance, names = verdict.instance, {violation.stop for violation in verdict.violations}
    return [number for number, node in enumerate(instance.nodes) if node.id in names]


def _dashes(rank: int) -> Any:
    """Solid, dashed and dotted, and then a dash with more and more dots."""
    return ("-", (0, (4, 1.5)), (0, (1, 1.2)))[rank] if rank < 3 else (0, (5, 1.2) + (1, 1.2) * (rank - 2))


def _draw_lines(ax: Axes, instance: Instance, drawn: list[_Drawn], dashes: Any) -> None:
    """Drives with no ride on board are faint. So, on a crowded map, are customers' drives to and from depots."""
    nodes = len(instance.nodes)
    width = 1.5 if nodes <= _MOST_NODES_FOR_THICK_LINES else 0.7 if nodes <= MOST_NODES_FOR_FULL_MARKS else 0.15
    stretches: dict[bool, list[tuple[np.ndarray, str]]] = {True: [], False: []}
    for one in drawn:
        is_bold = occupied(one.visits)[:-1] if instance.rides else _is_bold(one.visits, nodes > MOST_LABELLED_NODES)
        cuts = [arc for arc in range(len(is_bold)) if arc == 0 or is_bold[arc] != is_bold[arc - 1]]
        for first, last in zip(cuts, [*cuts[1:], len(is_bold)], strict=False):
            stretches[is_bold[first]].append((_drawn_once(one.path[first : last + 1]), one.shade))
    for bold, share, alpha in ((False, 0.6, _FAINT), (True, 1.0, 1.0)):
        if stretches[bold]:
            # Matplotlib would read a tuple of two colours as one colour and its opacity.
            lines, shades = map(list, zip(*stretches[bold], strict=True))
            ax.add_collection(
                LineCollection(lines, colors=shades, linewidths=share * width, linestyles=[dashes], alpha=alpha)
            )
    if nodes <= MOST_LABELLED_NODES:
        arrow = {"arrowstyle": "-|>", "linewidth": 0, "mutation_scale": 13, "shrinkA": 0, "shrinkB": 0}
        for one in drawn:
            for start, step in zip(one.path, np.diff(one.path, axis=0), strict=False):
                if step.any():
                    ax.annotate("", start + 0.62 * step, start + 0.6 * step, arrowprops=arrow | {"color": one.shade})


def _is_bold(visits: tuple[Visit, ...], crowded: bool) -> list[bool]:
    return [not crowded or "depot" not in (a.kind, b.kind) for a, b in pairwise(visits)]


def _drawn_once(path: np.ndarray) -> np.ndarray:
    """The way out alone, if the way back is the same. Dashes drawn twice would close into a solid line."""
    return path[: len(path) // 2 + 1] if len(path) > 2 and np.array_equal(path, path[::-1]) else path


def _mark_requests(ax: Axes, drawn: list[_Drawn], size: float, marker: str) -> None:
    """Customers and pickups are filled, and drop-offs are hollow."""
    stops = [(visit.kind, point, one.shade) for one in drawn for visit, point in zip(one.visits, one.path, strict=True)]
    for kinds in (("dropoff",), ("customer", "pickup")):
        if own := [(point, shade) for kind, point, shade in stops if kind in kinds]:
            points, shades = map(list, zip(*own, strict=True))
            look = {"facecolor": "white" if "dropoff" in kinds else shades, "linewidth": min(1.2, size / 10)}
            mark(ax, np.array(points), size, edgecolor=shades, marker=marker, zorder=3, **look)


def _ride_entries() -> Entries:
    dot: dict[str, Any] = {"color": GREY, "linestyle": "", "marker": "o", "markersize": 5}
    return [
        (Line2D([], [], color=GREY, linewidth=0.9, alpha=_FAINT), "driving empty"),
        (Line2D([], [], **dot), "pickup"),
        (Line2D([], [], markerfacecolor="white", **dot), "drop-off"),
    ]


def _mark_ends(ax: Axes, instance: Instance, drawn: list[_Drawn]) -> Entries:
    """A frame of the route's colour around its last stop, where it has no end depot."""
    if not (ending := [one for one in drawn if one.route.end is None and instance.taxis is not None]):
        return []
    look: dict[str, Any] = {"marker": "s", "facecolor": "none", "zorder": 4}
    size = 6 * mark_size(instance) + 20
    mark(ax, np.array([one.path[-1] for one in ending]), size, edgecolor=[one.shade for one in ending], **look)
    return [(mark(ax, np.empty((0, 2)), size, edgecolor=GREY, **look), "open end")]


def _number_routes(ax: Axes, drawn: list[_Drawn], points: np.ndarray) -> None:
    """Put each route's number on its line, as far as can be from the nodes and from the other numbers."""
    taken, parked = points, Counter[bytes]()
    for number, (_, _, path, shade) in enumerate(drawn, start=1):
        line = path[1:-1] if len(points) > MOST_LABELLED_NODES and len(path) > 3 else path
        spot, shift = path[0], (0, 0)
        if (path != spot).any():
            spots = line[:-1] + 0.4 * np.diff(line, axis=0)
            spot = max(spots[:: math.ceil(len(spots) / _MOST_SPOTS)], key=lambda at: np.hypot(*(taken - at).T).min())
            taken = np.vstack([taken, spot])
        else:  # A taxi that never moves has no line, so such numbers queue beside their depot.
            parked[spot.tobytes()] += 1
            shift = (-_BADGE_POINTS * parked[spot.tobytes()], 0)
        badge = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": shade, "linewidth": 1.3}
        look: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "bbox": badge, "zorder": 6}
        ax.annotate(str(number), tuple(spot), shift, textcoords="offset points", **look)
