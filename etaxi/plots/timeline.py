"""Each taxi's day, along an axis of time."""

from collections.abc import Iterator
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from etaxi.plots.canvas import FAULT, axes, colour, label_routes, legend, plain, rows_height, verdict_of
from etaxi.plots.times import label_times
from etaxi_core.checker import Verdict
from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.service import has_own_window
from etaxi_core.checker.tracks import REQUEST_KINDS, occupied
from etaxi_core.limits import TOLERANCE
from etaxi_core.result import Result

_STYLES = {
    "shift": ("#EDF4E6", 13),
    "driving": ("#777777", 1.2),
    "waiting": ("#DDDDDD", 4),
    "on board": ("#333333", 3),
    "service": (colour(0), 7),
    "pickup": (colour(0), 7),
    "drop-off": (colour(2), 7),
    "charging": (colour(1), 7),
    "window": (colour(4), 1.2),
    "late": (FAULT, 7),
}
"""Each kind of span's colour and width, in the order in which they are drawn."""
_BUSY = {"station": "charging", "customer": "service", "pickup": "pickup", "dropoff": "drop-off"}
_MOST_LABELLED_STOPS = 45
_MOST_STOPS_FOR_WIDE_MARKS = 100
_ABOVE = 0.15
"""How far above the middle of its row a taxi's own line runs, to leave room for the windows."""

_Span = tuple[str, float, float]


def plot_timeline(source: Result | Verdict, ax: Axes | None = None) -> Axes:
    """Each taxi's day, over its shift. Under it are its stops' time windows, each with a dot where service starts."""
    verdict = verdict_of(source)
    ax, (begin, end) = axes(ax, 10, rows_height(verdict)), _period(verdict)
    margin, stops = 0.05 * (end - begin), [len(route.stops) for route in verdict.plan.routes]
    least = (end - begin) / (400 if max(stops, default=0) <= _MOST_STOPS_FOR_WIDE_MARKS else 1000)
    lines: dict[str, list] = {name: [] for name in _STYLES}
    dots = []

    def add(name: str, first: float, last: float, level: float) -> None:
        lines[name].append([(min(max(time, begin - margin), end + margin), level) for time in (first, last)])

    for row, (route, visits) in enumerate(zip(verdict.plan.routes, verdict.schedules, strict=True)):
        if verdict.instance.taxis is not None:
            add("shift", visits[0].departure, route.shift(verdict.instance).latest, row - _ABOVE)
        for name, first, last in _spans(visits, least, route.shift(verdict.instance).latest):
            add(name, first, last, row - _ABOVE)
        levels = max(3, min(6, len(visits) - 2))
        for number, visit in enumerate(visits[1:]):
            if visit.kind in REQUEST_KINDS:
                level = row + 0.02 + 0.34 * (number % levels) / levels
                if visit.kind == "customer" or has_own_window(verdict.instance, verdict.instance.nodes[visit.node]):
                    add("window", visit.earliest, visit.latest, level)
                    dots.append((visit.start, level))
                if sum(stops) <= _MOST_LABELLED_STOPS:
                    ax.text(visit.start, row - 0.26, plain(visit.stop, 10), fontsize=7.5)
    entries = []
    for name, (shade, width) in _STYLES.items():
        if lines[name]:
            ax.add_collection(LineCollection(lines[name], colors=shade, linewidths=width, capstyle="butt"))
            entries.append((Line2D([], [], color=shade, linewidth=width, solid_capstyle="butt"), name))
    size = 5 if max(stops, default=0) <= _MOST_STOPS_FOR_WIDE_MARKS else 1
    ax.scatter([x for x, _ in dots], [y for _, y in dots], s=size, color=colour(0), linewidth=size / 5, zorder=3)
    ax.set_xlim(begin - margin, end + margin)
    label_times(ax, verdict.instance.clock)
    ax.grid(axis="x", color="#EEEEEE")
    ax.set_axisbelow(True)
    label_routes(ax, verdict)
    if entries:
        legend(ax, entries, above=True)
    return ax


def _period(verdict: Verdict) -> tuple[float, float]:
    """From the first leaving to the last end. It takes in the ends of shifts, unless that would double it."""
    instance = verdict.instance
    begin = min((visits[0].departure for visits in verdict.schedules), default=instance.depot.earliest)
    end = max((visits[-1].departure for visits in verdict.schedules), default=begin)
    shifts = [route.shift(instance).latest for route in verdict.plan.routes if instance.taxis is not None]
    end = max([end, *(latest for latest in shifts if latest - end <= end - begin)])
    return begin, end if end > begin else begin + 1


def _spans(visits: tuple[Visit, ...], least: float, shift_ends: float) -> Iterator[_Span]:
    """What the taxi does, from when to when. A stop is drawn for at least `least` minutes, so that it shows."""
    yield "driving", visits[0].departure, visits[-1].arrival
    for (before, visit), has_ride in zip(pairwise(visits), occupied(visits), strict=False):
        late = visit.start > visit.latest + TOLERANCE
        if visit is visits[-1]:  # An open route ends as it leaves this stop.
            late = late or visit.departure > shift_ends + TOLERANCE
        if has_ride:
            yield "on board", before.departure, visit.start
        elif visit.start > visit.arrival:
            yield "waiting", visit.arrival, visit.start
        if late or visit.kind in _BUSY:
            yield "late" if late else _BUSY[visit.kind], visit.start, max(visit.departure, visit.start + least)
