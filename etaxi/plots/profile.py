import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from etaxi.plots.canvas import axes, colour, legend
from etaxi.studies.statistics import as_costs


def plot_profile(runs: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A performance profile (Dolan and Moré, 2002) of solution quality, from the table of `gap`.

    A run with no valid plan, or with more vehicles than the best where they come first, never counts.
    """
    ax, costs = axes(ax), as_costs(runs)
    fewest = costs["fleet"].groupby(costs["instance"]).transform("min")
    cost = costs["cost"].where(costs["fleet"] == fewest)
    best = cost.groupby(costs["instance"]).transform("min")
    behind = (100 * (cost - best) / best.abs()).where(cost != best, 0.0).replace(np.inf, np.nan).round(4)
    end = 1.05 * max(1.0, behind.fillna(0).max())
    entries = []
    for number, (method, values) in enumerate(behind.groupby(costs["method"], sort=False)):
        x = np.array([0, *np.sort(values.dropna()), end])
        share = 100 * np.searchsorted(x[1:-1], x, side="right") / len(values)
        style = ("-", "--", "-.", ":")[number % 4]
        entries.append((ax.step(x, share, style, where="post", color=colour(number))[0], method))
    ax.set(xlabel="within this % of the best run on the instance", ylabel="% of runs", ylim=(-2, 102))
    legend(ax, entries)
    return ax
