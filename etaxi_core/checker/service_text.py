"""The tables of rides, refusals, stations and charges as text, for the report and for notebooks."""

import math

from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.service import (
    Checked,
    RideRow,
    is_booked_by_arrival,
    requested_time,
    ride_rows,
    station_columns,
    station_rows,
)
from etaxi_core.checker.tracks import charging_begins
from etaxi_core.instance import Instance, Node, Ride
from etaxi_core.limits import TOLERANCE
from etaxi_core.notebook import Table

_TITLES = {"kwh": "kWh", "charge_minutes": "charging min", "plug_wait": "plug wait min"}
_OF_A_CHARGE = {"plugs": _TITLES["plug_wait"], "tariff": "price"}
"""By the key that calls for it, a column about one visit to a station."""


def ride_text(checked: Checked) -> Table:
    """A row for each ride. One that is not served says so in place of its taxi."""
    header = ("ride", "taxi", "route", "requested", "pickup", "drop-off", "wait min", "ride min", "detour min", "fare")
    rides = zip(checked.instance.rides, ride_rows(checked), strict=True)
    rows = [_ride_cells(checked.instance, ride, row) for ride, row in rides]
    return _with_last_column(checked.instance.uses("due"), Table("rides", (*header, "late min"), rows))


def _with_last_column(is_wanted: bool, table: Table) -> Table:
    return table if is_wanted else Table(table.caption, table.header[:-1], [row[:-1] for row in table.rows])


def _ride_cells(instance: Instance, ride: Ride, row: RideRow) -> list[str]:
    time = requested_time(instance, ride)
    requested = (
        "any time" if time is None else "arrive " * is_booked_by_arrival(instance, ride) + instance.time_text(time)
    )
    if row.pickup is None or row.dropoff is None:
        return [row.ride, row.status, "", requested, *[""] * 7]
    times = map(instance.time_text, (row.pickup, row.dropoff))
    minutes = ("" if value is None else f"{value:z.1f}" for value in (row.wait, row.ride_time, row.detour))
    return [
        row.ride,
        str(row.taxi),
        str(row.route),
        requested,
        *times,
        *minutes,
        f"{row.fare:.2f}",
        late_text(row.minutes_late),
    ]


def refusal_text(checked: Checked) -> Table:
    """A row for each refused request. A ride's window is that of its pickup, unless it is booked by its arrival."""
    instance, refused, rows = checked.instance, set(checked.plan.refused), []
    for request in (request for request in instance.requests if request.id in refused):
        by_arrival = isinstance(request, Ride) and is_booked_by_arrival(instance, request)
        window = window_text(instance, instance.nodes[instance.node_index[request.id] + by_arrival])
        rows.append((request.id, "arrive " * by_arrival + window, f"{request.refusal_cost:.2f}"))
    return Table("refused", (instance.request_kind, "window", "refusal cost"), rows)


def late_text(minutes: float | None) -> str:
    return f"{minutes:.1f}" if minutes and minutes > TOLERANCE else ""


def further_cells(instance: Instance, visit: Visit) -> dict[str, str]:
    """By their titles, the figures of a stop that only some instances have."""
    cells = {
        "volume": ("volume", f"{visit.volume:.6g}"),
        "due": ("late min", late_text(visit.minutes_late)),
        "fuel_per_kwh": ("litres", f"{visit.litres:.2f}" if visit.fuel_kwh > TOLERANCE else ""),
        "plugs": (_OF_A_CHARGE["plugs"], late_text(visit.plug_wait)),
        "tariff": (_OF_A_CHARGE["tariff"], f"{visit.price:.3f}" if visit.kind == "station" else ""),
    }
    return dict(cell for key, cell in cells.items() if instance.uses(key))


def is_swap(instance: Instance, visit: Visit) -> bool:
    return getattr(instance.nodes[visit.node], "swap", False)


def window_text(instance: Instance, place: Node | Visit) -> str:
    opens = instance.time_text(place.earliest)
    return f"{opens} to {instance.time_text(place.latest)}" if math.isfinite(place.latest) else f"from {opens}"


def station_text(checked: Checked) -> Table:
    """A row for each station."""
    columns, rows = station_columns(checked.instance), []
    for station, row in zip(checked.instance.stations, station_rows(checked), strict=True):
        cells = row._asdict() | {"kwh": f"{row.kwh:.2f}", "paid": f"{row.paid:.2f}", "plugs": row.plugs or "no limit"}
        cells["charge_minutes"] = "swap" if station.swap else f"{row.charge_minutes:.1f}"
        cells["plug_wait"] = f"{row.plug_wait:.1f}"
        rows.append(tuple(str(cells[column]) for column in columns))
    return Table("stations", tuple(_TITLES.get(column, column.replace("_", " ")) for column in columns), rows)


def charge_visits(checked: Checked) -> list[tuple[int, Visit]]:
    """Each visit to a station with its route's number, in the order in which charging begins."""
    visits = ((number, visit) for number, own in enumerate(checked.schedules, start=1) for visit in own)
    return sorted((one for one in visits if one[1].kind == "station"), key=lambda one: charging_begins(one[1]))


def charge_text(checked: Checked) -> Table:
    """Who charges where and when."""
    rows, further = [], [title for key, title in _OF_A_CHARGE.items() if checked.instance.uses(key)]
    for number, visit in charge_visits(checked):
        route, times = checked.plan.routes[number - 1], (visit.arrival, charging_begins(visit), visit.finish)
        kwh = f"{visit.charge_on_arrival:z.2f}", f"{visit.charged:z.2f}"
        taxi = route.taxi or route.vehicle_type
        others = map(further_cells(checked.instance, visit).__getitem__, further)
        rows.append((visit.stop, taxi, str(number), *map(checked.instance.time_text, times), *kwh, *others))
    header = ("station", "taxi", "route", "arrive", "charges from", "until", "kWh on arrival", "kWh taken", *further)
    return Table("charges", header, rows)
