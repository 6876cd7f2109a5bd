"""An instance as tables of cells, ready for a workbook, CSV files or DataFrames."""

import datetime
from typing import Any

from etaxi_core.clock import MINUTES_A_DAY, Clock
from etaxi_core.errors import InputError, shown
from etaxi_core.formats.keys import COLUMNS, FIRST_DAY, MATRICES, SETTING_KEYS, names
from etaxi_core.formats.times import FIRST_REAL_YEAR, Time
from etaxi_core.formats.windows import ENDS, Window, days_later
from etaxi_core.instance import Instance
from etaxi_core.instance.document import to_dict

Table = list[list[Any]]

_MOST_CLOCK_MINUTES = 1000 * MINUTES_A_DAY
"""A clock time with no date has at most three digits of days."""


def to_tables(instance: Instance) -> dict[str, Table]:
    """Each table with its header row. Every column is there, so that it serves as a template.

    Where the instance has a clock, its windows are times, datetimes, or text such as "0:30 +1 day".
    """
    instance.refuse_format_2("a table")
    document, ids = to_dict(instance), [node.id for node in instance.nodes]
    for name in (instance.name, *ids, *instance.type_index):
        if name != name.strip():
            raise InputError(f"a table cannot keep the spaces around {shown(name)}; rename it")
    nodes = [{"kind": "depot", **document["depot"]}]
    nodes += [{"kind": kind, **node} for kind in ("customer", "station") for node in document[f"{kind}s"]]
    matrices = {name: document[name] for name in MATRICES if name in document}
    for number, taxi in enumerate(document["vehicle_types"], start=1):
        if isinstance(taxi["speed"], list):
            matrices[f"speed_{number}"], taxi["speed"] = taxi["speed"], f"speed_{number}"
    settings = document | document["physics"]
    if instance.clock is not None:
        settings |= _show_clock(nodes, instance.clock)
    records = {"nodes": nodes, "vehicle_types": document["vehicle_types"]}
    tables: dict[str, Table] = {
        name: [names(COLUMNS[name]), *([record.get(key.name) for key in COLUMNS[name]] for record in rows)]
        for name, rows in records.items()
    }
    tables["settings"] = [["key", "value"], *([key, settings[key]] for key in names(SETTING_KEYS) if key in settings)]
    for name, rows in matrices.items():
        tables[name] = [["id", *ids], *([origin, *row] for origin, row in zip(ids, rows, strict=True))]
    return tables


def _show_clock(nodes: list[Window], clock: Clock) -> dict[str, str]:
    """Make clock times of the windows. Gives the setting for the first day, if the dates alone would not show it."""
    nodes[0].setdefault("earliest", 0.0)
    depot = dict(nodes[0])
    for node in nodes:
        times = {key: node[key] for key in ENDS if key in node and _is_exact(node[key], clock)}
        read_back = node | {key: Time(60 * minutes) for key, minutes in times.items()}
        # A window that reading would move to the next day stays in minutes, which never move.
        if clock.first_day or not days_later(read_back, depot):
            node |= {key: _cell(minutes, clock) for key, minutes in times.items()}
    days = {node[key].date() for node in nodes for key in ENDS if isinstance(node.get(key), datetime.datetime)}
    return {FIRST_DAY.name: clock.first_day.isoformat()} if clock.first_day and clock.first_day not in days else {}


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
