"""Each station's day: its plugs in use, its queue, its price and its bill."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from etaxi.plots.canvas import FAULT, QUEUE, Entries, axes, colour, inches, is_narrow, legend, short_name, verdict_of
from etaxi.plots.times import label_times, period
from etaxi_core.checker import Verdict
from etaxi_core.checker.plugs import Call, calls_by_station, plugs_in_use, queue
from etaxi_core.checker.service import StationRow, has_bills, station_rows
from etaxi_core.clock import MINUTES_A_DAY
from etaxi_core.errors import InputError
from etaxi_core.instance import Instance, Station
from etaxi_core.instance.tariffs import periods_between
from etaxi_core.results.result import Result

_MOST_ROWS = 20
_MOST_DAYS_OF_PRICES = 60
_CAPTION, _TOP, _FLOOR, _BAND = 0.28, 0.31, 0.82, 0.15
"""Where the parts of a row stand, as shares of its height from its upper edge, and the height of its prices."""
_PRICES = LinearSegmentedColormap.from_list("prices", ["#E8F1F8", "#6FAED9"])
_MOST_IDLE_PLUGS = 10
_LEAST_TICK_GAP = 0.25
_LETTERS_AN_INCH = 14


def plot_stations(source: Result | Verdict, ax: Axes | None = None) -> Axes:
    """A row for each station, with its bill: its plugs in use, the queue on top of them, and its price below.

    Each row has its own scale. Of more than 20 stations, it shows the 20 with the most visits.
    """
    verdict = verdict_of(source)
    if not (shown := _busiest(verdict)):
        raise InputError("the instance has no stations to plot")
    instance, ax, span = verdict.instance, axes(ax, 10, stations_height(verdict)), period(verdict)
    calls, ticks, parts = calls_by_station(verdict.schedules), dict[float, str](), dict[str, object]()
    for level, (station, row) in enumerate(shown):
        ax.text(span[0], level + _CAPTION, _caption(instance, row, is_narrow(ax)), fontsize=9, va="bottom")
        ticks |= _draw_taxis(ax, level, station, calls[station.id], span, parts)
    entries: Entries = [(sample, name) for name, sample in parts.items()]
    if has_bills(instance) and span[1] - span[0] <= _MOST_DAYS_OF_PRICES * MINUTES_A_DAY:
        entries += _draw_prices(ax, instance, [station for station, _ in shown], span)
    ax.set(xlim=span, ylim=(len(shown), 0), ylabel="taxis")
    ax.set_yticks(list(ticks), list(ticks.values()), fontsize=8)
    ax.spines["left"].set_visible(False)
    label_times(ax, instance.clock)
    if len(shown) < len(instance.stations):
        ax.set_xlabel(f"{ax.get_xlabel()}\n(the {len(shown)} busiest of {len(instance.stations)} stations)")
    ax.tick_params(axis="x", top=len(shown) > _MOST_ROWS // 4, labeltop=len(shown) > _MOST_ROWS // 4)
    ax.grid(axis="x", color="#EEEEEE")
    ax.set_axisbelow(True)
    legend(ax, entries, above=True, handle_length=1.5)
    return ax


def stations_height(verdict: Verdict) -> float:
    rows = min(len(verdict.instance.stations), _MOST_ROWS)
    return 1.3 + rows * (1.3 if rows <= _MOST_ROWS // 4 else 0.95)


def _busiest(verdict: Verdict) -> list[tuple[Station, StationRow]]:
    rows = list(zip(verdict.instance.stations, station_rows(verdict), strict=True))
    return sorted(rows, key=lambda pair: -pair[1].visits)[:_MOST_ROWS]


def _caption(instance: Instance, row: StationRow, is_brief: bool) -> str:
    if not row.visits:
        return f"{short_name(row.station)}: not used"
    figures = [f"{row.visits} visit{'s' * (row.visits > 1)}", f"{row.kwh:,.0f} kWh"][: 1 if is_brief else 2]
    figures += [f"bill {row.paid:,.2f}"] * has_bills(instance)
    figures += [f"{row.plug_wait:,.0f} min of waiting for a plug"] * bool(row.plug_wait and not is_brief)
    return f"{short_name(row.station)}: {', '.join(figures)}"


def _draw_taxis(
    ax: Axes, level: int, station: Station, calls: list[Call], span: tuple[float, float], parts: dict[str, object]
) -> dict[float, str]:
    """Gives the ticks of the row. A sample of each thing that is drawn goes into `parts`."""
    counts = plugs_in_use(calls), queue(station, calls)
    edges = np.unique([*span, *(minute for own in counts for minute, _ in own)])
    used, waiting = (_at(edges[:-1], own) for own in counts)
    # A limit far above the use would flatten the row.
    has_limit = station.plugs is not None and station.plugs <= _MOST_IDLE_PLUGS + 2 * used.max()
    plugs = station.plugs if station.plugs and has_limit else int(used.max())
    most = max(1, plugs, (used + waiting).max())

    def height(taxis: np.ndarray | int) -> np.ndarray:
        return np.asarray(level + _FLOOR - (_FLOOR - _TOP) * taxis / most)

    allowed = np.minimum(used, plugs)
    for name, shade, low, high in (
        ("plugs in use", colour(1), 0 * used, allowed),
        ("too many", FAULT, allowed, used),
        ("queue", QUEUE, used, used + waiting),
    ):
        if (high > low).any():
            ax.stairs(height(high), edges, baseline=height(low), fill=True, color=shade, linewidth=0, label=name)
            parts[name] = Patch(color=shade)
    ax.axhline(float(height(0)), color="#999999", linewidth=0.6)
    if has_limit:
        look = {"color": "#333333", "linewidth": 0.8, "linestyle": "--"}
        ax.axhline(float(height(plugs)), **look)  # type: ignore[arg-type]
        parts["plugs"] = Line2D([], [], **look)  # type: ignore[arg-type]
    marked = (plugs, most) if most - plugs >= _LEAST_TICK_GAP * most else (plugs,)
    return {float(height(taxis)): str(taxis) for taxis in marked if plugs}


def _at(minutes: np.ndarray, counts: list[tuple[float, int]]) -> np.ndarray:
    changes = np.searchsorted([minute for minute, _ in counts], minutes, side="right")
    return np.array([0, *(count for _, count in counts)])[changes]


def _draw_prices(ax: Axes, instance: Instance, stations: list[Station], span: tuple[float, float]) -> Iterator:
    """A band under each row, which is darker where a kWh is dearer. Gives its entries of the legend."""
    bands = [list(periods_between(instance.tariff(station), *span)) for station in stations]
    prices = sorted({price for band in bands for _, _, price in band})
    scale, minutes_a_letter = Normalize(prices[0], prices[-1]), (span[1] - span[0]) / inches(ax) / _LETTERS_AN_INCH
    for level, band in enumerate(bands):
        shades = [_PRICES(scale(price)) for _, _, price in band]
        ax.broken_barh([(a, b - a) for a, b, _ in band], (level + _FLOOR, _BAND), facecolors=shades, linewidth=0)
        for first, last, price in band:
            if last - first > minutes_a_letter * (len(text := f"{price:.4g}") + 2):
                ax.text(
                    (first + last) / 2, level + _FLOOR + _BAND / 2, text, fontsize=7, ha="center", va="center_baseline"
                )
    for price in dict.fromkeys((prices[0], prices[-1])):
        yield Patch(color=_PRICES(scale(price))), f"price {price:.4g}"
