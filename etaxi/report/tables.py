"""The page's tables. Only their first rows are HTML, so that a city's day opens quickly. The script adds the rest."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from etaxi.report.broken import Broken
from etaxi_core.checker import Verdict
from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.service_text import (
    charge_text,
    charge_visits,
    further_cells,
    is_swap,
    refusal_text,
    ride_text,
    station_text,
    window_text,
)
from etaxi_core.instance import Instance
from etaxi_core.notebook import Table
from etaxi_core.plan import Route

ID_TITLES = ("ride", "customer", "station", "stop", "taxi")
TIME_TITLES = ("requested", "due", "pickup", "drop-off", "arrive", "start", "done", "leave", "charges from", "until")
_MOST_WRITTEN_ROWS = 500
_MOST_WRITTEN_STOPS = 6000
_ENDS_OF_A_RIDE = {"pickup": "pickup", "dropoff": "drop-off"}


class PageTable(NamedTuple):
    """Rows of text, of which the first `written` are in the page as it opens. A route `breaks` the rules so named."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    written: int = _MOST_WRITTEN_ROWS
    breaks: str = ""


def page_tables(verdict: Verdict, planless: bool) -> dict[str, PageTable]:
    """Those that have rows, by name. The stops of the routes are "route-1", "route-2" and so on."""
    if planless:
        return {}
    instance, broken, tables = verdict.instance, Broken(verdict), {}
    if verdict.violations:
        tables["violations"] = PageTable("violations", (), [(str(violation),) for violation in verdict.violations])
    for table in (ride_text(verdict), refusal_text(verdict), station_text(verdict), charge_text(verdict)):
        keys = charge_visits(verdict) if table.caption == "charges" else [row[0] for row in table.rows]
        if table.rows:
            tables[table.caption] = _marked(table, [broken[key] for key in keys])
    is_timed, has_room = verdict.plan.is_timed, sum(map(len, verdict.schedules)) <= _MOST_WRITTEN_STOPS
    for number, (route, visits) in enumerate(zip(verdict.plan.routes, verdict.schedules, strict=True), start=1):
        cells = [_stop_cells(instance, visit, is_timed) for visit in visits]
        title = f"Route {number}: {_route_in_brief(instance, route, visits)}"
        stops = Table(title, list(cells[0]), [list(row.values()) for row in cells])
        page_table = _marked(stops, [broken[number, visit] for visit in visits])
        tables[f"route-{number}"] = page_table._replace(written=len(visits) * has_room, breaks=broken[number])
    return tables


def _marked(table: Table, breaks: Sequence[str]) -> PageTable:
    """If any row breaks a rule, a last column names it."""
    if not any(breaks):
        return PageTable(table.caption, table.header, table.rows)
    rows = [(*row, rules) for row, rules in zip(table.rows, breaks, strict=True)]
    return PageTable(table.caption, (*table.header, "breaks"), rows)


def columns(tables: dict[str, PageTable]) -> dict[str, Sequence[str]]:
    """The header of each kind of table, for the page's style. All routes are of one kind."""
    by_length = sorted(tables.items(), key=lambda item: len(item[1].header))
    return {name.partition("-")[0]: table.header for name, table in by_length}


def packed(tables: dict[str, PageTable], ids: Sequence[str]) -> dict[str, Any]:
    """The tables and the nodes' ids for the script. Ids and times come again and again, so each text stands once."""
    numbers: dict[str, int] = {}

    def numbered(texts: Iterable[str]) -> list[int]:
        return [numbers.setdefault(text, len(numbers)) for text in texts]

    rows = {name: [numbered(row) for row in (table.header, *table.rows)] for name, table in tables.items()}
    return {"tables": rows, "idTitles": ID_TITLES, "ids": numbered(ids), "texts": list(numbers)}


def driver(route: Route) -> str:
    """The taxi with its type, or the type alone."""
    return route.vehicle_type if route.taxi is None else f"{route.taxi} ({route.vehicle_type})"


def _route_in_brief(instance: Instance, route: Route, visits: Sequence[Visit]) -> str:
    leaves, ends = instance.time_text(visits[0].departure), instance.time_text(visits[-1].departure)
    span = f"{leaves} to {ends}"
    if route.taxi is not None:
        span = f"from {visits[0].stop} at {leaves} to {visits[-1].stop} at {ends}{'' if route.end else ' (open end)'}"
    km, kwh = sum(visit.km for visit in visits), sum(visit.kwh for visit in visits)
    stops = f"{len(route.stops) or 'no'} stop{'s' * (len(route.stops) != 1)}"
    fuel = f", with {litres:.1f} litres of fuel" if (litres := sum(visit.litres for visit in visits)) else ""
    return f"{driver(route)}, {stops}, {span}, {km:.1f} km, {kwh:.1f} kWh{fuel}"


def _stop_cells(instance: Instance, visit: Visit, is_timed: bool) -> dict[str, str]:
    clock, is_station = instance.clock, visit.kind == "station"
    due, by_swap = getattr(instance.nodes[visit.node], "due", None), " by swap" * is_swap(instance, visit)
    done = {"done": visit.finish} if is_timed else {}
    times = {"arrive": visit.arrival, "start": visit.start, **done, "leave": visit.departure}
    return {
        "stop": visit.stop,
        **({"kind": _ENDS_OF_A_RIDE.get(visit.kind, visit.kind)} if instance.rides else {}),
        "window": window_text(instance, visit),
        **({"due": "" if due is None else instance.time_text(due)} if instance.uses("due") else {}),
        **{key: f"{minutes:.1f}" if clock is None else clock.text(minutes) for key, minutes in times.items()},
        **({"on board": str(visit.passengers)} if instance.rides else {}),
        "load kg": f"{visit.load:.1f}",
        **further_cells(instance, visit),
        "kWh on arrival": f"{visit.charge_on_arrival:z.2f}",
        "kWh taken": f"{visit.charged:.2f}{by_swap}" if is_station or visit.charged else "",
        **({"charging min": f"{visit.charge_minutes:.1f}" if is_station else ""} if instance.has_chargers else {}),
    }
