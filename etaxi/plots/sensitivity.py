from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from etaxi.plots.canvas import axes, colour, legend, scale_objectives

_MARKERS: dict[str, tuple[str, Any]] = {
    "proven": ("o", "full"),
    "heuristic": ("o", "none"),
    "infeasible": ("X", "full"),
    "unknown": ("$?$", "full"),
}
_WITH_A_PLAN = ("proven", "heuristic")
_ROW_POINTS = 12


def plot_sensitivity(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The objective against the change, from the `table` of `etaxi.sensitivity`, with one line a parameter.

    A point with no plan breaks its line, and is marked below the scale.
    """
    ax = axes(ax)
    marks = table["mark"].where(table["mark"].isin(list(_MARKERS)), "unknown")
    table = table.assign(mark=marks, objective=table["objective"].where(marks.isin(_WITH_A_PLAN)))
    entries, rows = [], 0
    by_plugs = set(table["parameter"]) == {"plugs"} and "plugs" in table
    x = "plugs" if by_plugs else "change_pct"
    for number, (parameter, points) in enumerate(table.groupby("parameter", sort=False)):
        points, style = points.sort_values("change_pct"), ("-", "--", "-.", ":")[number % 4]
        entries.append((ax.plot(points[x], points["objective"], style, color=colour(number))[0], parameter))
        if not points["mark"].isin(_WITH_A_PLAN).all():
            rows += 1
        for mark, some in points.groupby("mark"):
            look = look_of(mark, colour(number))
            if mark in _WITH_A_PLAN:
                ax.plot(some[x], some["objective"], **look)
            else:
                _mark_below_the_scale(ax, some[x], rows, look)
    entries += [(Line2D([], [], **look_of(mark, "#555555")), mark) for mark in _MARKERS if (marks == mark).any()]
    ax.set(xlabel="plugs in all" if by_plugs else "change (%)", ylabel="objective")
    if by_plugs:
        ax.set_xticks(table[x].unique())
    scale_objectives(ax)
    if rows:
        _set_rows_apart(ax, rows)
    if table["objective"].isna().all():
        ax.set_yticks([])
    legend(ax, entries)
    return ax


def look_of(mark: str, shade: str) -> dict[str, Any]:
    return {"marker": _MARKERS[mark][0], "fillstyle": _MARKERS[mark][1], "color": shade, "linestyle": ""}


def _mark_below_the_scale(ax: Axes, changes: pd.Series, row: int, look: dict[str, Any]) -> None:
    below = offset_copy(ax.get_xaxis_transform(), ax.get_figure(root=True), y=-_ROW_POINTS * row, units="points")
    ax.add_artist(Line2D(changes, [0] * len(changes), transform=below, clip_on=False, markersize=8, **look))
    ax.update_datalim([(change, 0) for change in changes], updatey=False)


def _set_rows_apart(ax: Axes, rows: int) -> None:
    """Move the x axis down, and name the strip that opens between it and the objective's scale."""
    depth = _ROW_POINTS * (rows + 1)
    ax.spines["bottom"].set_position(("outward", depth))
    ax.add_artist(Line2D([0, 1], [0, 0], transform=ax.transAxes, color="#BBBBBB", linewidth=0.8, clip_on=False))
    ax.annotate("no plan", (0, 0), (-7, -depth / 2), "axes fraction", "offset points", ha="right", va="center")
