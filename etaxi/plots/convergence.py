from collections.abc import Sequence

from matplotlib.axes import Axes

from etaxi.plots.canvas import axes, colour
from etaxi_core.result import Milestone, Result


def plot_convergence(
    source: Result | Sequence[Milestone], ax: Axes | None = None, by: str = "seconds", until: float = 0.0
) -> Axes:
    """The best objective so far, by "seconds" or by "iteration", up to the run's end or `until`."""
    ax = axes(ax)
    history = source.history if isinstance(source, Result) else source
    if isinstance(source, Result):
        until = source.seconds if by == "seconds" else source.iterations
    x, y = [getattr(point, by) for point in history], [point.objective for point in history]
    if history:
        marked = slice(0, len(x))
        ax.step([*x, max(until, x[-1])], [*y, y[-1]], ".-", where="post", color=colour(0), markevery=marked)
        ax.annotate(
            f"{y[-1]:.2f}",
            (max(until, x[-1]), y[-1]),
            (0, 4),
            textcoords="offset points",
            ha="right",
            fontsize=9,
        )
    ax.set(xlabel=by, ylabel="best objective")
    ax.margins(y=0.1)
    ax.ticklabel_format(axis="y", useOffset=False)
    return ax
