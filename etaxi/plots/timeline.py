import math

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MultipleLocator

from etaxi.plots.canvas import FAULT, axes, colour, label_routes, legend, plain, rows_height, verdict_of
from etaxi_core.checker import Verdict
from etaxi_core.clock import MINUTES_A_DAY, Clock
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
_MOST_TICKS = 10
_MOST_DATED_TICKS = 7
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


def plot_timeline(source: Result | Verdict, ax: Axes | None = None) -> Axes:
    """Each taxi's day. Under it are its customers' time windows, each with a dot where service starts."""
    verdict = verdict_of(source)
    ax = axes(ax, 10, rows_height(verdict))
    begin = verdict.instance.depot.earliest
    length = max((visits[-1].departure for visits in verdict.schedules), default=begin) - begin
    left, right = begin - 0.05 * length, begin + 1.05 * length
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
                    [(visit.start, row - 0.15), (max(visit.departure, visit.start + length / 400), row - 0.15)]
                )
            if visit.kind == "customer":
                level = row + 0.02 + 0.34 * (number % levels) / levels
                spans["window"].append(
                    [(max(visit.earliest, left), level), (min(max(visit.latest, left), right), level)]
                )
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
    _label_times(ax, verdict.instance.clock)
    ax.grid(axis="x", color="#EEEEEE")
    ax.set_axisbelow(True)
    label_routes(ax, verdict)
    if entries:
        legend(ax, entries, above=True)
    return ax


def _label_times(ax: Axes, clock: Clock | None) -> None:
    """The axis stays in minutes. With a clock, its ticks fall on round times and show them."""
    if clock is None:
        ax.set_xlabel("minutes")
        return
    first, last = ax.get_xlim()
    least = (last - first) / (_MOST_TICKS if clock.first_day is None else _MOST_DATED_TICKS)
    whole_days = MINUTES_A_DAY * math.ceil(least / MINUTES_A_DAY)
    ax.xaxis.set_major_locator(MultipleLocator(next((step for step in _TICK_MINUTES if step >= least), whole_days)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: _tick(clock, minutes)))
    ax.set_xlabel("time")


def _tick(clock: Clock, minutes: float) -> str:
    """The time, with its date or its day on a second line."""
    first, _, rest = clock.text(minutes).partition(" ")
    return "\n".join((first, rest) if ":" in first else (rest, first)).strip()
