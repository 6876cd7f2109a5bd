"""Each taxi's day, along an axis of time."""

from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from etaxi.plots.canvas import FAULT, QUEUE, axes, colour, label_routes, legend, rows_height, short_name, verdict_of
from etaxi.plots.fleet import draw_fleet_day, is_large
from etaxi.plots.labels import add_labels
from etaxi.plots.times import label_times, period
from etaxi_core.checker import Verdict
from etaxi_core.checker.plugs import waits_of_calls
from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.service import has_own_window
from etaxi_core.checker.service_text import is_swap
from etaxi_core.checker.tracks import REQUEST_KINDS, activities
from etaxi_core.instance import Instance
from etaxi_core.limits import TOLERANCE
from etaxi_core.results.result import Result

_STYLES = {
    "shift": ("#EDF4E6", 13),
    "driving": ("#777777", 1.2),
    "waiting": ("#CCCCCC", 6),
    "waiting for a plug": (QUEUE, 6),
    "on board": ("#333333", 3),
    "service": (colour(0), 7),
    "pickup": (colour(0), 7),
    "drop-off": (colour(2), 7),
    "plugging in": ("#F5DCA0", 7),
    "charging": (colour(1), 7),
    "swap": ("#5E3C99", 7),
    "window": (colour(4), 1.2),
    "past its due time": (colour(5), 2.5),
    "late": (FAULT, 7),
}
"""Each kind of span's colour and width, in the order in which they are drawn."""
_BUSY = {"station": "plugging in", "customer": "service", "pickup": "pickup", "dropoff": "drop-off"}
_MOST_LABELLED_STOPS = 45
_MOST_STOPS_FOR_WIDE_MARKS = 100
_ABOVE = 0.15
"""How far above the middle of its row a taxi's own line runs, to leave room for the windows."""

_Span = tuple[str, float, float]


def plot_timeline(source: Result | Verdict, ax: Axes | None = None, fleet: bool | None = None) -> Axes:
    """Each taxi's day, over its shift. Under it are its stops' time windows, each with a dot where service starts.

    `fleet`, the default past 40 routes or 2,000 stops, shows each hour's requests and waits, and what taxis are doing.
    """
    verdict = verdict_of(source)
    if is_large(verdict) if fleet is None else fleet:
        draw_fleet_day(ax := axes(ax, 10, 7), verdict)
        return ax
    ax, (begin, end) = axes(ax, 10, rows_height(verdict)), _period(verdict)
    margin, stops = 0.05 * (end - begin), [len(route.stops) for route in verdict.plan.routes]
    least = (end - begin) / (400 if max(stops, default=0) <= _MOST_STOPS_FOR_WIDE_MARKS else 1000)
    lines: dict[str, list] = {name: [] for name in _STYLES}
    instance, dots, labels = verdict.instance, [], []

    def add(name: str, first: float, last: float, level: float) -> None:
        lines[name].append([(min(max(time, begin - margin), end + margin), level) for time in (first, last)])

    for row, (route, visits) in enumerate(zip(verdict.plan.routes, verdict.schedules, strict=True)):
        if verdict.instance.taxis is not None:
            add("shift", visits[0].arrival, route.shift(verdict.instance).latest, row - _ABOVE)
        for name, first, last in _spans(instance, visits, least, route.shift(instance).latest):
            add(name, first, last, row - _ABOVE)
        levels = max(3, min(6, len(visits) - 2))
        for number, visit in enumerate(visits[1:]):
            if visit.kind in REQUEST_KINDS:
                level = row + 0.02 + 0.34 * (number % levels) / levels
                is_past_due = visit.minutes_late > TOLERANCE
                if visit.kind == "customer" or is_past_due or has_own_window(instance, instance.nodes[visit.node]):
                    add("window", visit.earliest, visit.latest, level)
                    dots.append((visit.start, level))
                if is_past_due:
                    add("past its due time", visit.start - visit.minutes_late, visit.start, level)
                if sum(stops) <= _MOST_LABELLED_STOPS:
                    labels.append((short_name(visit.stop), (visit.start, row - _ABOVE), ((0, 7), (-1, 7))))
    for (number, _), waits in waits_of_calls(instance, verdict.schedules):
        for first, last in waits:
            add("waiting for a plug", first, last, number - 1 - _ABOVE)
    add_labels(ax, labels)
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
    legend(ax, entries, above=True)
    return ax


def _period(verdict: Verdict) -> tuple[float, float]:
    """The routes' period takes in the ends of their shifts, unless that would double it."""
    instance, (begin, end) = verdict.instance, period(verdict)
    shifts = [route.shift(instance).latest for route in verdict.plan.routes if instance.taxis is not None]
    return begin, max([end, *(latest for latest in shifts if latest - end <= end - begin)])


def _spans(instance: Instance, visits: tuple[Visit, ...], least: float, shift_ends: float) -> Iterator[_Span]:
    """What the taxi does, from when to when. A stop is drawn for at least `least` minutes, so that it shows."""
    for doing, first, last, visit, has_ride in activities(visits):
        if has_ride and doing != "service":
            yield "on board", first, last
        if doing != "service":
            yield doing, first, last
        elif is_swap(instance, visit):
            yield "swap", first, max(last, first + least)
        elif visit.kind != "station" or last - first > TOLERANCE:
            yield _BUSY[visit.kind], first, max(last, first + least)
        elif visit.charge_minutes < least:
            yield "charging", first, first + least
    for visit in visits[1:]:
        # An open route ends as it leaves its last stop.
        if visit.start > visit.latest + TOLERANCE or (visit is visits[-1] and visit.departure > shift_ends + TOLERANCE):
            yield "late", visit.start, max(visit.departure, visit.start + least)
