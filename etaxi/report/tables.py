"""The page's tables. Only their first rows are HTML, so that a city's day opens quickly. The script adds the rest."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from etaxi_core.checker import Verdict
from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.service_text import ride_text, station_text
from etaxi_core.instance import Instance
from etaxi_core.notebook import Table
from etaxi_core.plan import Route

_MOST_WRITTEN_ROWS = 500
_MOST_WRITTEN_STOPS = 6000
_ENDS_OF_A_RIDE = {"pickup": "pickup", "dropoff": "drop-off"}


class PageTable(NamedTuple):
    """Rows of text, of which the first `written` are in the page as it opens."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    written: int = _MOST_WRITTEN_ROWS


def page_tables(verdict: Verdict, planless: bool) -> dict[str, PageTable]:
    """Those that have rows, by name. The stops of the routes are "route-1", "route-2" and so on."""
    if planless:
        return {}
    violations = Table("violations", (), [(str(violation),) for violation in verdict.violations])
    lists = (violations, ride_text(verdict), _refused(verdict), station_text(verdict))
    tables = {table.caption: PageTable(table.caption, table.header, table.rows) for table in lists if table.rows}
    instance, has_room = verdict.instance, sum(map(len, verdict.schedules)) <= _MOST_WRITTEN_STOPS
    for number, (route, visits) in enumerate(zip(verdict.plan.routes, verdict.schedules, strict=True), start=1):
        cells = [_stop_cells(instance, visit) for visit in visits]
        title = f"Route {number}: {_route_in_brief(instance, route, visits)}"
        rows, written = [list(row.values()) for row in cells], len(visits) if has_room else 0
        tables[f"route-{number}"] = PageTable(title, list(cells[0]), rows, written)
    return tables


def packed(tables: dict[str, PageTable], ids: Sequence[str]) -> dict[str, Any]:
    """The tables and the nodes' ids for the script. Ids and times come again and again, so each text stands once."""
    numbers: dict[str, int] = {}

    def numbered(texts: Iterable[str]) -> list[int]:
        return [numbers.setdefault(text, len(numbers)) for text in texts]

    rows = {name: [numbered(row) for row in (table.header, *table.rows)] for name, table in tables.items()}
    return {"tables": rows, "ids": numbered(ids), "texts": list(numbers)}


def driver(route: Route) -> str:
    """The taxi with its type, or the type alone."""
    return route.vehicle_type if route.taxi is None else f"{route.taxi} ({route.vehicle_type})"


def _refused(verdict: Verdict) -> Table:
    """The refused customers. Refused rides stand in the table of rides."""
    refused = set(verdict.plan.refused)
    rows = [(one.id, f"{one.refusal_cost:.2f}") for one in verdict.instance.customers if one.id in refused]
    return Table("refused", ("customer", "refusal cost"), rows)


def _route_in_brief(instance: Instance, route: Route, visits: Sequence[Visit]) -> str:
    leaves, ends = instance.time_text(visits[0].departure), instance.time_text(visits[-1].departure)
    span = f"{leaves} to {ends}"
    if route.taxi is not None:
        span = f"from {visits[0].stop} at {leaves} to {visits[-1].stop} at {ends}{'' if route.end else ' (open end)'}"
    km, kwh = sum(visit.km for visit in visits), sum(visit.kwh for visit in visits)
    stops = f"{len(route.stops) or 'no'} stop{'s' * (len(route.stops) != 1)}"
    return f"{driver(route)}, {stops}, {span}, {km:.1f} km, {kwh:.1f} kWh"


def _stop_cells(instance: Instance, visit: Visit) -> dict[str, str]:
    opens, clock, is_station = instance.time_text(visit.earliest), instance.clock, visit.kind == "station"
    times = {"arrive": visit.arrival, "start": visit.start, "leave": visit.departure}
    return {
        "stop": visit.stop,
        **({"kind": _ENDS_OF_A_RIDE.get(visit.kind, visit.kind)} if instance.rides else {}),
        "window": f"{opens} to {instance.time_text(visit.latest)}" if math.isfinite(visit.latest) else f"from {opens}",
        **{key: f"{minutes:.1f}" if clock is None else clock.text(minutes) for key, minutes in times.items()},
        **({"on board": str(visit.passengers)} if instance.rides else {}),
        "load kg": f"{visit.load:.1f}",
        "kWh on arrival": f"{visit.charge_on_arrival:z.2f}",
        "kWh taken": f"{visit.charged:.2f}" if is_station else "",
        **({"charging min": f"{visit.charge_minutes:.1f}" if is_station else ""} if instance.has_chargers else {}),
    }
