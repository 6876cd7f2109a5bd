import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from etaxi.plots.canvas import Entries, axes, colour, legend, plain, scale_objectives
from etaxi.plots.labels import add_labels
from etaxi.plots.sensitivity import look_of

_OF_COSTS, _OF_PROFITS = ((7, 5), (-7, -11), (-7, 5), (7, -11)), ((-7, 5), (7, -11), (7, 5), (-7, -11))
"""Where labels stand, so that they keep off the line."""
_GREY, _DIGITS = "#555555", 4


def plot_tradeoff(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Cost or profit against CO2, from the `table` of `etaxi.tradeoff`. A line joins the efficient plans."""
    ax, money = axes(ax), "profit" if "profit" in table else "cost"
    plans = table.dropna(subset=money).round({money: _DIGITS, "co2_kg": _DIGITS})
    front = plans[plans["efficient"]].sort_values("co2_kg")
    entries: Entries = [(ax.plot(front["co2_kg"], front[money], color="#BBBBBB")[0], "efficient")]
    by_price = table["co2_price"].nunique() > 1 or "mix" not in table
    by_both = by_price and "mix" in table
    for number, (mix, points) in enumerate(plans.groupby("mix", sort=False) if by_both else [("", plans)]):
        for mark, some in points.groupby("mark"):
            ax.plot(some["co2_kg"], some[money], **look_of(mark, colour(number)))
        entries += [(Line2D([], [], marker="s", color=colour(number), linestyle=""), mix)] * by_both
    entries += [(Line2D([], [], **look_of(mark, _GREY)), mark) for mark in plans["mark"].unique()]
    if left_out := len(table) - len(plans):
        entries.append((Line2D([], [], linestyle=""), f"{left_out} with no plan"))
    offsets = _OF_PROFITS if money == "profit" else _OF_COSTS
    spots = plans.sort_values("efficient", ascending=False, kind="stable").groupby(["co2_kg", money], sort=False)
    add_labels(ax, ((_label(alike, by_price), spot, offsets) for spot, alike in spots))
    ax.set(xlabel="CO2 (kg)", ylabel=f"{money}, without the price of CO2")
    ax.margins(x=0.15)
    scale_objectives(ax)
    legend(ax, entries, above=not by_both)
    return ax


def _label(alike: pd.DataFrame, by_price: bool) -> str:
    if not by_price:
        return plain(alike["mix"].iloc[0])
    low, high = alike["co2_price"].min(), alike["co2_price"].max()
    return f"{low:g}{f' to {high:g}' * bool(high > low)} a kg: {plain(alike['routes'].iloc[0] or 'no routes')}"
