"""Rides and curves, which are nested in a document and flat in a table."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from etaxi_core.errors import InputError, KeyPath, at, unknown
from etaxi_core.formats.tables.keys import CURVE_KEYS, END_KEYS, names
from etaxi_core.formats.tables.records import Record
from etaxi_core.formats.times.days import CALLED
from etaxi_core.instance import validation as valid
from etaxi_core.instance.rides import ENDS

Values = dict[str, Any]
_END_NAMES = names(END_KEYS)


def ride_row(ride: Values) -> Values:
    """A ride's values by column."""
    return ride | {f"{end}_{key}": value for end in ENDS for key, value in ride[end].items()}


@contextmanager
def calls_at_pickups(document: Values) -> Iterator[None]:
    """Inside, each ride's `called` is one of its pickup's times."""
    rides = [ride for ride in document.get("rides", ()) if CALLED in ride]
    for ride in rides:
        ride["pickup"][CALLED] = ride.pop(CALLED)
    yield
    for ride in rides:
        ride[CALLED] = ride["pickup"].pop(CALLED)


def nest_end(ride: Record, end: str) -> Record:
    """Move the values of a ride's pickup or drop-off under that key. Gives them as a record of their own."""
    own = {key: name for key in _END_NAMES if (name := f"{end}_{key}") in ride.columns}
    ride.values[end] = {key: ride.values.pop(name) for key, name in own.items() if name in ride.values}
    columns = {key: ride.columns[key] for key in ("id", CALLED) if key in ride.columns}
    columns |= {key: ride.columns[name] for key, name in own.items()}
    return Record(ride.sheet, ride.row, columns, ride.values[end], f"the {end} of {ride.name}")


def curve_rows(types: list[Values]) -> Iterator[Values]:
    """A row for each point of each curve."""
    for kind in types:
        for charger, points in kind.get("curves", {}).items():
            for kwh, minutes in points:
                yield {"type": kind["id"], "charger": charger, "kwh": kwh, "minutes": minutes}


def nest_curves(rows: list[Record], types: list[Values]) -> dict[KeyPath, Record]:
    """Give the vehicle types their curves, from rows in any order. Gives the row behind each curve and each point."""
    numbers = {kind["id"]: number for number, kind in enumerate(types) if "id" in kind}
    for row in rows:
        _check_point(row, numbers)
    records: dict[KeyPath, Record] = {}
    for row in sorted(rows, key=lambda row: row.values["kwh"]):
        number, charger = numbers[row.values["type"]], row.values["charger"]
        curve = types[number].setdefault("curves", {}).setdefault(charger, [])
        columns = {"id": row.columns["kwh"], "1": row.columns["minutes"]}
        path: KeyPath = ("vehicle_types", number, "curves", charger)
        records[path] = records[(*path, len(curve))] = Record(row.sheet, row.row, columns, row.values)
        curve.append([row.values["kwh"], row.values["minutes"]])
    return records


def _check_point(row: Record, types: dict[str, int]) -> None:
    for name in (name for name in names(CURVE_KEYS) if name not in row.values):
        raise InputError("is missing; every point of a curve needs it", (name,), row.place(name))
    if row.values["type"] not in types:
        raise InputError(unknown("vehicle type", row.values["type"], types), place=row.place("type"))
    with at(row.place("charger")):
        valid.text(row.values["charger"], "charger")
    with at(row.place("kwh")):
        valid.number(row.values["kwh"], "kwh", signed=True)
