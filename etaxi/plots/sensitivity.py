from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from etaxi.plots.canvas import axes, colour, legend

_MARKERS: dict[str, tuple[str, Any]] = {
    "proven": ("o", "full"),
    "heuristic": ("o", "none"),
    "infeasible": ("X", "full"),
    "unknown": ("$?$", "full"),
}


def plot_sensitivity(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The objective against the change, one line a parameter. Points with no plan lie along the bottom."""
    ax = axes(ax)
    marks = table["mark"].where(table["mark"].isin(list(_MARKERS)), "unknown")
    entries = []
    for number, (parameter, points) in enumerate(table.groupby("parameter", sort=False)):
        style = ("-", "--", "-.", ":")[number % 4]
        entries.append((ax.plot(points["change_pct"], points["objective"], style, color=colour(number))[0], parameter))
        for mark, some in points.groupby(marks):
            look: dict = {
                "marker": _MARKERS[mark][0],
                "fillstyle": _MARKERS[mark][1],
                "color": colour(number),
                "linestyle": "",
            }
            if mark in ("proven", "heuristic"):
                ax.plot(some["change_pct"], some["objective"], **look)
            else:
                floor = [0.03 + 0.04 * number] * len(some)
                ax.plot(some["change_pct"], floor, transform=ax.get_xaxis_transform(), markersize=8, **look)
    for mark, (marker, fill) in _MARKERS.items():
        if (marks == mark).any():
            entries.append((Line2D([], [], marker=marker, fillstyle=fill, color="#555555", linestyle=""), mark))
    ax.margins(y=0.2)
    ax.set(xlabel="change (%)", ylabel="objective")
    ax.ticklabel_format(axis="y", useOffset=False)
    legend(ax, entries)
    return ax
