"""A whole fleet along the axis of time, in pictures whose size does not grow with it."""

from collections import defaultdict

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from etaxi.plots.canvas import FAULT, QUEUE, Entries, colour, legend, panels
from etaxi.plots.times import label_times, period, round_step
from etaxi_core.checker import Verdict
from etaxi_core.checker.plugs import waits_of_calls
from etaxi_core.checker.service import requested_time, ride_rows
from etaxi_core.checker.tracks import activities, charge_track

_MOST_ROWS = 40
_MOST_STOPS_IN_ROWS = 2000
_MOMENTS = 150
_HOURS_SHOWN_BY_HOUR = (4, 72)
_MOST_BARS = 48
_OUTCOMES = {"served": colour(0), "refused": "#BBBBBB", "not served": FAULT}
_QUEUEING = "waiting for a plug"
_DOINGS = {"carrying": colour(0), "driving empty": colour(4), "at a stop": colour(2), "charging": colour(1)}
_DOINGS |= {_QUEUEING: QUEUE, "waiting": "#DDDDDD"}


def is_large(verdict: Verdict) -> bool:
    """Whether a row for each route would be too many, or too full, to read."""
    return verdict.vehicles > _MOST_ROWS or sum(map(len, verdict.schedules)) > _MOST_STOPS_IN_ROWS


def draw_fleet_day(ax: Axes, verdict: Verdict) -> None:
    """The requests and the waits of each hour, above what the taxis are doing, which is drawn on `ax`."""
    requests, (begin, end) = _requests(verdict), period(verdict)
    begin, end = min([begin, *requests["time"]]), max([end, *requests["time"]])
    fewest, most = _HOURS_SHOWN_BY_HOUR
    step = 60 if 60 * fewest <= end - begin <= 60 * most else round_step((end - begin) / _MOST_BARS)
    edges = step * np.arange(begin // step, end // step + 2)
    bars = requests.groupby(pd.cut(requests["time"], edges, right=False), observed=False)
    *above, _ = panels(ax, 3 if requests["wait"].notna().any() else 2)
    each = "an hour" if step == 60 else f"in {step} min"
    counts = {name: bars["outcome"].agg(lambda own, name=name: (own == name).sum()) for name in _OUTCOMES}
    _stack(above[0], edges, counts, _OUTCOMES, f"{verdict.instance.request_kind}s {each}")
    for panel in above[1:]:
        waits = {"mean": bars["wait"].mean(), "95th percentile": bars["wait"].quantile(0.95)}
        looks = zip(waits.items(), ("#222222", colour(5)), strict=True)
        middles = edges[:-1] + step / 2
        legend(panel, [(panel.plot(middles, y, ".-", color=c)[0], name) for (name, y), c in looks], above=True)
        panel.set(ylabel="wait (min)", ylim=(0, max(1.0, 1.1 * waits["95th percentile"].max())))
    moments = np.linspace(edges[0], edges[-1], _MOMENTS + 1)
    _stack(ax, moments, _taxis_doing(verdict, moments), _DOINGS, "taxis on a route")
    ax.set_xlim(edges[0], edges[-1])
    label_times(ax, verdict.instance.clock)


def draw_fleet_charge(ax: Axes, verdict: Verdict) -> None:
    """How full the batteries are, among the taxis that are on a route."""
    instance, moments, shares = verdict.instance, np.linspace(*period(verdict), 4 * _MOMENTS), []
    for route, visits in zip(verdict.plan.routes, verdict.schedules, strict=True):
        kind = instance.vehicle_types[instance.type_index[route.vehicle_type]]
        minutes, kwh = np.array(charge_track(instance, kind, visits)).T
        if kind.battery:
            shares.append(np.interp(moments, minutes, kwh / kind.battery, left=np.nan, right=np.nan))
    table = pd.DataFrame(shares, columns=moments, dtype=float)
    least, low, median, high, most = table.quantile([0, 0.25, 0.5, 0.75, 1]).to_numpy()
    entries: Entries = [
        (ax.plot(moments, median, color="#222222")[0], "median"),
        (ax.fill_between(moments, low, high, color=colour(2), alpha=0.5, linewidth=0), "middle half"),
        (ax.fill_between(moments, least, most, color=colour(2), alpha=0.2, linewidth=0), "all taxis on a route"),
    ]
    ax.set(ylabel="charge", ylim=(min(0, table.min().min()), 1.02))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    label_times(ax, instance.clock)
    legend(ax, entries, above=True)


def _requests(verdict: Verdict) -> pd.DataFrame:
    """A request counts at the time that it asks for. One that asks for none counts when it is served."""
    instance, refused = verdict.instance, set(verdict.plan.refused)
    starts = {visit.stop: visit.start for visits in verdict.schedules for visit in reversed(visits)}
    waits = {row.ride: row.wait for row in ride_rows(verdict)}
    rows = []
    for request in instance.requests:
        time, name = requested_time(instance, request), request.id
        outcome = "served" if name in starts else "refused" if name in refused else "not served"
        rows.append((starts.get(name, instance.depot.earliest) if time is None else time, outcome, waits.get(name)))
    return pd.DataFrame(rows, columns=["time", "outcome", "wait"]).astype({"time": float, "wait": float})


def _taxis_doing(verdict: Verdict, edges: np.ndarray) -> dict[str, np.ndarray]:
    """The mean number of taxis that do each thing, between each two edges."""
    spans = defaultdict(list)
    for visits in verdict.schedules:
        for doing, first, last, visit, has_ride in activities(visits):
            if doing == "driving":
                doing = "carrying" if has_ride or visit.load or visit.volume else "driving empty"
            spans["at a stop" if doing == "service" else doing].append((first, max(first, last)))
    for _, waits in waits_of_calls(verdict.instance, verdict.schedules):
        for span in waits:
            spans[_QUEUEING].append(span)
    means = {}
    for doing, own in spans.items():
        first, last = np.array(own).T
        means[doing] = np.diff([np.clip(edge, first, last).sum() for edge in edges]) / np.diff(edges)
    if _QUEUEING in means:
        means["waiting"] -= means[_QUEUEING]
    return means


def _stack(ax: Axes, edges: np.ndarray, layers: dict[str, np.ndarray], shades: dict[str, str], label: str) -> None:
    floor, entries = np.zeros(len(edges) - 1), Entries()
    for name, shade in shades.items():
        if (heights := np.nan_to_num(np.asarray(layers.get(name, 0), dtype=float))).any():
            ax.stairs(floor + heights, edges, baseline=floor, fill=True, color=shade, label=name)
            entries.append((Patch(color=shade), name))
            floor = floor + heights
    ax.set(ylabel=label, ylim=(0, 1.05 * max(1, floor.max())))
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    legend(ax, entries, above=True, handle_length=1)
