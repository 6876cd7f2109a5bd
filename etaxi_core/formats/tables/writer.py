"""An instance as tables of cells, ready for a workbook, CSV files or DataFrames."""

import datetime
from typing import Any

from etaxi_core.clock import MINUTES_A_DAY, Clock
from etaxi_core.errors import InputError, shown
from etaxi_core.formats.disk.stored_matrices import pointer_table
from etaxi_core.formats.tables import keys
from etaxi_core.formats.tables.id_lists import ids_cell
from etaxi_core.formats.tables.matrices import CLOSED, matrix_labels
from etaxi_core.formats.tables.nesting import calls_at_pickups, curve_rows, ride_row
from etaxi_core.formats.tables.tariffs import tariff_cell
from etaxi_core.formats.times.cells import FIRST_REAL_YEAR, Time
from etaxi_core.formats.times.days import REQUESTS, TIMES, days_later, windows_and_days
from etaxi_core.formats.times.plain_numbers import mark_minutes
from etaxi_core.instance import Instance
from etaxi_core.instance.document import PRICES_IF_ANY, to_dict
from etaxi_core.limits import MAX_TEXT

Table = list[list[Any]]

_MOST_CLOCK_MINUTES = 1000 * MINUTES_A_DAY
"""A clock time with no date has at most three digits of days."""


def to_tables(instance: Instance, document: dict[str, Any] | None = None) -> dict[str, Table]:
    """Each table with its header row. Every column of the instance's format is there, so that it serves as a template.

    Where the instance has a clock, its windows are times, datetimes, or text such as "0:30 +1 day".
    `document` is given where the matrices are stored in a file of their own.
    """
    document = document or to_dict(instance)
    matrices = _take_matrices(document)
    settings = {key: getattr(instance, key) for key in ("rounding", *PRICES_IF_ANY)} | document | vars(instance.physics)
    settings[keys.FIRST_DAY.name] = None
    if instance.name == keys.FILE_NAME:
        settings.setdefault("coordinates", None)
    with calls_at_pickups(document):
        if instance.clock is not None:
            settings |= _show_clock(document, instance.clock)
        mark_minutes(document)
    records = _records(document)
    columns = {name: keys.of_format(known, instance.format) for name, known in keys.COLUMNS.items()}
    tables = {name: _table(rows, columns[name]) for name, rows in records.items() if rows}
    written = keys.names(keys.of_format(keys.SETTING_KEYS, instance.format))
    stated = [[name, settings[name]] for name in written if name in settings]
    tables["settings"] = [["key", "value"], *stated]
    _check_trimmed(instance.name)
    return tables | matrices


def _records(document: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    """The rows of each table that holds one thing a row."""
    lists = document | {"depot": [document["depot"]]}
    nodes = [{"kind": kind, **node} for kind, key in keys.KINDS.items() for node in lists.get(key, ())]
    depots = {depot["id"] for depot in (document["depot"], *document.get("depots", ()))}
    _join_ids(document.get("taxis", []), "ends", depots)
    _join_ids([*nodes, *document.get("rides", ())], "types", {kind["id"] for kind in document["vehicle_types"]})
    for node in (node for node in nodes if isinstance(node.get("price"), list)):
        _fill_cell(node, "price", tariff_cell(node["price"]))
    return {
        "nodes": nodes,
        "vehicle_types": document["vehicle_types"],
        "taxis": document.get("taxis", []),
        "rides": [ride_row(ride) for ride in document.get("rides", ())],
        "curves": list(curve_rows(document["vehicle_types"])),
    }


def _join_ids(records: list[dict[str, Any]], key: str, known: set[str]) -> None:
    for record in (record for record in records if key in record):
        _fill_cell(record, key, ids_cell(record[key], known))


def _fill_cell(record: dict[str, Any], key: str, text: str) -> None:
    if len(text) > MAX_TEXT:
        many = key.removesuffix("s") + "s"
        raise InputError(f"the {many} of {shown(record['id'])} are too many for one cell of a table; use JSON")
    record[key] = text


def _table(records: list[dict[str, Any]], columns: tuple[keys.Key, ...]) -> Table:
    for key in (key for key in columns if key.holds in ("text", "flag")):
        for record in (record for record in records if key.name in record):
            if key.holds == "text":
                _check_trimmed(record[key.name])
            else:
                record[key.name] = keys.YES if record[key.name] else keys.NO
    return [keys.names(columns), *([record.get(key.name) for key in columns] for record in records)]


def _check_trimmed(name: str) -> None:
    if name != name.strip():
        raise InputError(f"a table cannot keep the spaces around {shown(name)}; rename it")


def _take_matrices(document: dict[str, Any]) -> dict[str, Table]:
    """Each matrix as a table. A type's matrix of speeds gives way to the name of its table."""
    speeds = {}
    for number, kind in enumerate(document["vehicle_types"], start=1):
        if isinstance(kind.get("speed"), list | dict):
            speeds[f"speed_{number}"], kind["speed"] = kind["speed"], f"speed_{number}"
    for kind in document["vehicle_types"] if speeds else ():
        # With an empty cell, a type that is named 1 would take the table speed_1.
        kind.setdefault("speed", "durations")
    matrices = {name: document[name] for name in keys.MATRICES if name in document} | speeds
    ids = matrix_labels(document)
    return {name: pointer_table(m) if isinstance(m, dict) else _labelled(m, ids) for name, m in matrices.items()}


def _labelled(rows: Table, ids: list[str] | None) -> Table:
    labels = range(len(rows)) if ids is None else ids
    marked = ([CLOSED if cell is None else cell for cell in row] if None in row else row for row in rows)
    header = ["location" if ids is None else "id", *labels]
    return [header, *([origin, *row] for origin, row in zip(labels, marked, strict=True))]


def _show_clock(document: dict[str, Any], clock: Clock) -> dict[str, str]:
    """Make clock times of the windows. Gives the setting for the first day, if the dates alone would not show it."""
    document["depot"].setdefault("earliest", 0.0)
    windows = [(path, window, dict(day)) for path, window, day in windows_and_days(document)]
    for path, window, day in windows:
        times = {key: window[key] for key in TIMES if key in window and _is_exact(window[key], clock)}
        read_back = window | {key: Time(60 * minutes) for key, minutes in times.items()}
        # A window that reading would move to the next day stays in minutes, which never move.
        if clock.first_day or not days_later(read_back, day, path[0] not in REQUESTS):
            window |= {key: _cell(minutes, clock) for key, minutes in times.items()}
    cells = (window.get(key) for _, window, _ in windows for key in TIMES)
    days = {cell.date() for cell in cells if isinstance(cell, datetime.datetime)}
    first_day = clock.first_day
    return {keys.FIRST_DAY.name: first_day.isoformat()} if first_day and first_day not in days else {}


def _cell(minutes: float, clock: Clock) -> Any:
    moment = clock.moment(minutes)
    if not isinstance(moment, datetime.timedelta):
        return moment
    # No cell holds a duration, since pandas would save it again as a plain number of days.
    return clock.text(minutes, seconds=bool(minutes % 1)) if moment.days else (datetime.datetime.min + moment).time()


def _is_exact(minutes: float, clock: Clock) -> bool:
    """Whether the time, to the second, reads back as this very number."""
    if clock.first_day is None:
        fits = minutes < _MOST_CLOCK_MINUTES
    else:
        fits = clock.first_day.year >= FIRST_REAL_YEAR and clock.moment(minutes) is not None
    return fits and round(60 * minutes) / 60 == minutes
