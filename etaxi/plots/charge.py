"""Each taxi's battery and load along its route."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from etaxi.plots.canvas import FAULT, Entries, axes, colour, label_routes, legend, rows_height, verdict_of
from etaxi.plots.fleet import draw_fleet_charge, is_large
from etaxi.plots.labels import add_labels
from etaxi.plots.times import label_times
from etaxi_core.checker import Verdict
from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.tracks import Points, charge_track, tank_takes_over
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.limits import TOLERANCE
from etaxi_core.plan import Route
from etaxi_core.results.result import Result

_HALF_A_STRIP = 0.38
_OVERSHOOT = 0.15
"""How far past its strip a line may go, as a share of the strip's height."""
_MOST_STOPS_FOR_THICK_LINES = 100
_LEAST_COUNTED = 4
_MOST_COUNTS = 200
_LINES: dict[str, dict[str, Any]] = {
    "load, as a share of the payload": {"color": "#222222"},
    "passengers, as a share of the seats": {"color": colour(0)},
    "passengers, counted": {"color": "#5E3C99"},
    "volume, as a share of the most": {"color": colour(3)},
    "reserve": {"color": colour(5), "linestyle": "--"},
}
_LOAD, _PASSENGERS, _COUNTED, _VOLUME, _RESERVE = _LINES
_CHARGE, _STRIP, _END, _SHORT = "charge, as a share of the battery", "strip", "end charge", "too low"
_FUEL, _FUEL_SHADE = "on fuel", "#F5DCA0"


def plot_charge_and_load(
    source: Result | Verdict, ax: Axes | None = None, by: str | None = None, fleet: bool | None = None
) -> Axes:
    """One strip a route, from empty to full: charge as a share of the battery, and load of the payload.

    Driving on fuel is shaded. Strips run `by` "km", or by "time", the default with rides or chargers, which shows the
    curves. Where a type has no `seats`, its passengers are counted. `fleet` shows the range of all taxis' charge over
    time. It is the default past 40 routes or 2,000 stops, unless `by` is "km".
    """
    verdict = verdict_of(source)
    instance = verdict.instance
    if by is not None:
        valid.choice(by, "by", ("km", "time"))
    if is_large(verdict) and by != "km" if fleet is None else fleet:
        draw_fleet_charge(ax := axes(ax, 10, 3.5), verdict)
        return ax
    by_time = by == "time" if by else bool(instance.rides or instance.has_chargers)
    ax, counts = axes(ax, 10, rows_height(verdict)), []
    # With no seats to fill, the line must never reach the top.
    most = max([_LEAST_COUNTED, *(visit.passengers + 1 for visits in verdict.schedules for visit in visits)])
    shapes: dict[str, list[Points]] = defaultdict(list)
    for row, (route, visits) in enumerate(zip(verdict.plan.routes, verdict.schedules, strict=True)):
        for name, points, full in _shapes(instance, route, visits, by_time, most):
            shapes[name].append([(x, _height(row, amount, full)) for x, amount in points])
            if name == _COUNTED:
                changes = (after for before, after in pairwise(points) if after[1] and after[1] != before[1])
                counts += [(f"{count:g}", (x, _height(row, count, full)), ((1, 1.5),)) for x, count in changes]
    add_labels(ax, counts if len(counts) <= _MOST_COUNTS else ())
    ax.add_collection(PolyCollection(shapes[_STRIP], facecolors="#F1F1F1"))
    # The edge shows a charge that takes no km, at an open end.
    ax.add_collection(PolyCollection(shapes[_CHARGE], color=colour(2), alpha=0.45, linewidths=0.8))
    entries: Entries = [(Patch(facecolor=colour(2), alpha=0.45), _CHARGE)]
    if shapes[_FUEL]:
        ax.add_collection(PolyCollection(shapes[_FUEL], facecolors=_FUEL_SHADE, antialiased=False))
        entries.append((Patch(facecolor=_FUEL_SHADE), _FUEL))
    width = 1.1 if max(map(len, verdict.schedules), default=0) <= _MOST_STOPS_FOR_THICK_LINES else 0.4
    for name, look in _LINES.items():
        if shapes[name]:
            ax.add_collection(LineCollection(shapes[name], linewidth=width, **look))
            entries.append((Line2D([], [], **look), f"{name} from 0 to {most}" if name == _COUNTED else name))
    short = "below the reserve" if any(kind.reserve for kind in instance.vehicle_types) else "below zero"
    for name, label, marker, shade in ((_END, _END, "<", colour(5)), (_SHORT, short, "x", FAULT)):
        if marks := [point for points in shapes[name] for point in points]:
            x, y = zip(*marks, strict=True)
            entries.append((ax.scatter(x, y, s=25, marker=marker, color=shade, zorder=3), label))
    ax.autoscale_view()
    if by_time:
        label_times(ax, instance.clock)
    else:
        ax.set_xlabel("km along the route")
    label_routes(ax, verdict)
    legend(ax, entries, above=True)
    return ax


def _height(row: int, amount: float, full: float) -> float:
    share = max(-_OVERSHOOT, min(1 + _OVERSHOOT, amount / full if full else 0.0))
    return row + _HALF_A_STRIP * (1 - 2 * share)


def _shapes(
    instance: Instance, route: Route, visits: Sequence[Visit], by_time: bool, most_counted: int
) -> Iterator[tuple[str, Points, float]]:
    """What one strip shows: each shape's name, its points of (x, amount), and the amount that fills the strip."""
    shift = route.shift(instance)
    kind, km = instance.vehicle_types[shift.type], list(accumulate(visit.km for visit in visits))
    arrivals, starts = ([getattr(v, key) for v in visits] if by_time else km for key in ("arrival", "start"))
    first, last = arrivals[0], visits[-1].departure if by_time else km[-1]

    def steps(on_leaving: Sequence[float]) -> Points:
        changes = zip(starts, [on_leaving[0], *on_leaving], on_leaving, strict=False)
        return [(x, amount) for x, *amounts in changes for amount in amounts] + [(last, on_leaving[-1])]

    yield _STRIP, [(first, 0), (last, 0), (last, 1), (first, 1)], 1
    yield _CHARGE, [(first, 0), *charge_track(instance, kind, visits, by_time), (last, 0)], kind.battery
    departures = [visit.departure for visit in visits] if by_time else km
    for visit, leaves, arrives in zip(visits[1:], departures, arrivals[1:], strict=False):
        if visit.fuel_kwh > TOLERANCE:
            x = tank_takes_over(visit, leaves, arrives)
            yield _FUEL, [(x, 0), (arrives, 0), (arrives, 1), (x, 1)], 1
    if kind.max_volume is not None and any(visit.volume for visit in visits):
        yield _VOLUME, steps([visit.volume for visit in visits]), kind.max_volume
    if not instance.rides or any(visit.load for visit in visits):
        yield _LOAD, steps([visit.load for visit in visits]), kind.payload
    if instance.rides:
        aboard = [visit.passengers for visit in visits]
        yield (
            (_COUNTED, steps(aboard), most_counted) if kind.seats is None else (_PASSENGERS, steps(aboard), kind.seats)
        )
    if kind.reserve:
        yield _RESERVE, [(first, kind.reserve), (last, kind.reserve)], kind.battery
    if shift.end_charge > kind.reserve:
        yield _END, [(last, shift.end_charge)], kind.battery
    arrived = zip(arrivals, (visit.charge_on_arrival for visit in visits), strict=True)
    yield _SHORT, [(x, kwh) for x, kwh in arrived if kwh < kind.reserve - TOLERANCE], kind.battery
