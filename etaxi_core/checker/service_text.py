"""The tables by ride and by station as text, for the report and for notebooks."""

from etaxi_core.checker.service import Checked, RideRow, ride_rows, station_rows
from etaxi_core.instance import Instance
from etaxi_core.notebook import Table


def ride_text(checked: Checked) -> Table:
    """A row for each ride. One that is not served says so in place of its taxi."""
    header = ("ride", "taxi", "route", "pickup", "wait min", "ride min", "detour min", "fare")
    return Table("rides", header, [_ride_cells(checked.instance, row) for row in ride_rows(checked)])


def _ride_cells(instance: Instance, row: RideRow) -> list[str]:
    if row.pickup is None:
        return [row.ride, row.status, *[""] * 6]
    minutes = ("" if value is None else f"{value:z.1f}" for value in (row.wait, row.ride_time, row.detour))
    return [row.ride, str(row.taxi), str(row.route), instance.time_text(row.pickup), *minutes, f"{row.fare:.2f}"]


def station_text(checked: Checked) -> Table:
    """A row for each station."""
    rows = [
        (row.station, str(row.visits), f"{row.kwh:.2f}", f"{row.charge_minutes:.1f}", str(row.most_at_once))
        for row in station_rows(checked)
    ]
    return Table("stations", ("station", "visits", "kWh", "charging min", "most at once"), rows)
