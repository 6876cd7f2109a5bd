from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from etaxi.plots.canvas import FAULT, axes, colour, label_routes, legend, plain, rows_height, verdict_of
from etaxi_core.checker import Verdict
from etaxi_core.limits import TOLERANCE
from etaxi_core.result import Result

_STYLES = {
    "driving": ("#777777", 1.2),
    "waiting": ("#DDDDDD", 4),
    "service": (colour(0), 7),
    "charging": (colour(1), 7),
    "window": (colour(4), 1.2),
    "late": (FAULT, 7),
}
_MOST_LABELLED_STOPS = 45


def plot_timeline(source: Result | Verdict, ax: Axes | None = None) -> Axes:
    """Each taxi's day. Under it are its customers' time windows, each with a dot where service starts."""
    verdict = verdict_of(source)
    ax = axes(ax, 10, rows_height(verdict))
    end = max((visit.departure for visits in verdict.schedules for visit in visits), default=0.0)
    labelled = sum(len(route.stops) for route in verdict.plan.routes) <= _MOST_LABELLED_STOPS
    spans: dict[str, list] = {name: [] for name in _STYLES}
    starts = []
    for row, visits in enumerate(verdict.schedules):
        spans["driving"].append([(visits[0].departure, row - 0.15), (visits[-1].arrival, row - 0.15)])
        levels = max(3, min(6, len(visits) - 2))
        for number, visit in enumerate(visits[1:]):
            late = visit.start > visit.latest + TOLERANCE
            busy = "late" if late else "charging" if visit.kind == "station" else "service"
            if visit.start > visit.arrival:
                spans["waiting"].append([(visit.arrival, row - 0.15), (visit.start, row - 0.15)])
            if visit.kind != "depot" or late:
                spans[busy].append(
                    [(visit.start, row - 0.15), (max(visit.departure, visit.start + end / 400), row - 0.15)]
                )
            if visit.kind == "customer":
                level = row + 0.02 + 0.34 * (number % levels) / levels
                spans["window"].append([(visit.earliest, level), (min(visit.latest, 1.05 * end), level)])
                starts.append((visit.start, level))
            if labelled and visit.kind == "customer":
                ax.text(visit.start, row - 0.26, plain(visit.stop, 10), fontsize=7.5)
    entries = []
    for name, (shade, width) in _STYLES.items():
        if spans[name]:
            ax.add_collection(LineCollection(spans[name], colors=shade, linewidths=width, capstyle="butt"))
            entries.append((Line2D([], [], color=shade, linewidth=width), name))
    ax.scatter([x for x, _ in starts], [y for _, y in starts], s=5, color=colour(0), zorder=3)
    ax.autoscale_view()
    ax.set_xlabel("minutes")
    ax.grid(axis="x", color="#EEEEEE")
    ax.set_axisbelow(True)
    label_routes(ax, verdict)
    if entries:
        legend(ax, entries, above=True)
    return ax
