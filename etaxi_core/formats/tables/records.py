"""A table that holds one thing a row, such as nodes or vehicle types."""

import math
import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from etaxi_core.errors import InputError, at, shown
from etaxi_core.formats.disk.text import Decimals
from etaxi_core.formats.sheets.sheet import (
    SKIP_MARK,
    Header,
    Sheet,
    as_charge,
    as_flag,
    as_minutes,
    as_number,
    as_text,
    as_time,
    find_header,
    key_of,
)
from etaxi_core.formats.tables.keys import COLUMNS, REQUIRED, Key, names
from etaxi_core.formats.tables.tariffs import as_price
from etaxi_core.formats.tables.units import check_unit, is_other_unit, is_unit_of, without_unit
from etaxi_core.formats.tables.unknown_columns import check_other_columns
from etaxi_core.limits import MAX_NODES, MAX_REQUESTS
from etaxi_core.notes import warn

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|totale|totaal|sums?|summe|gesamt|average|mean)\W*", re.IGNORECASE)
_RIDE_PLACES = ("pickup_x", "pickup_lat", "pickup_location", "dropoff_x", "dropoff_lat", "dropoff_location")
NUMBER_READERS = {
    "time": as_time,
    "duration": as_minutes,
    "charge": as_charge,
    "price": as_price,
    "number": as_number,
    "matrix": as_number,
}
_MOST_ROWS = MAX_NODES + MAX_REQUESTS
"""The instance has closer limits, which depend on all its tables."""


@dataclass(frozen=True)
class Record:
    """One row's values by key, and where they stand. An empty cell has no entry."""

    sheet: Sheet
    row: int
    columns: dict[str, int]
    values: dict[str, Any]
    part: str = ""
    """Which part of its row it is, as in "the pickup of 'R1'". It is empty for a whole row."""

    @property
    def name(self) -> str:
        return self.part or shown(self.values.get("id"))

    def place(self, key: str = "id") -> str:
        return self.sheet.place(self.row, self.columns.get(key, self.columns.get("id", 0)))


def read_records(sheet: Sheet, table: str, tables: Container[str], with_units: set[str]) -> list[Record]:
    """The rows under the header. `tables` are the names that a cell may give in place of a number.

    The keys whose units the table states are added to `with_units`.
    """
    keys = COLUMNS[table]
    header, below = find_header(sheet, names(keys), lambda cell: key_meant(cell, keys))
    columns = header.columns
    most = MAX_NODES if table == "nodes" and "location" not in columns else _MOST_ROWS
    records: list[Record] = []
    rows = []
    for number, cells in islice(below, 2 * _MOST_ROWS):
        values = {name: cells[column] for name, column in columns.items() if cells[column] is not None}
        record = Record(sheet, number, columns, values)
        if values and is_total(record, cells, records, keys):
            continue
        if not records and is_units(record, keys):
            with_units.update(values)
        else:
            rows.append((number, cells))
            records += [record] if values else []
        if len(records) > most:
            break
    if len(records) > most or next(below, None):
        raise InputError(
            f"has more than the limit of {most:,} {'nodes' if most == MAX_NODES else 'rows'}", place=sheet.source
        )
    check_other_columns(sheet, header, rows, keys)
    for key in keys:
        if key.holds in ("text", "charge", "duration") and key.default == REQUIRED and key.name not in columns:
            raise InputError(f"the column {key.name!r} is missing", place=sheet.source)
    _check_titles(sheet, header, keys)
    with_units.update(name for name, column in columns.items() if "km" in key_of(header.cells[column]))
    _convert(sheet, records, keys, tables)
    return records


def key_meant(header: str, keys: tuple[Key, ...]) -> str | None:
    """The key that a header spells in another way, or with its unit, as in ReadyTime or "Demand (kg)"."""
    plain = key_of(header)
    for key in keys:
        for name in (key.name, *key.aliases):
            if re.sub("[_.]", "", plain) == name.replace("_", ""):
                return key.name
            unit = plain.removeprefix(name)
            if key.unit and unit != plain and unit[0] in "_([,/" and is_unit_of(key, unit.lstrip("_,/")):
                return key.name
    return None


def _check_titles(sheet: Sheet, header: Header, keys: tuple[Key, ...]) -> None:
    """A row of units may also stand above the header."""
    for number, cells in header.titles[-1:]:
        for key in keys:
            if (column := header.columns.get(key.name, len(cells))) < len(cells) and is_other_unit(key, cells[column]):
                with at(sheet.place(number, column)):
                    check_unit(key, cells[column])


def _convert(sheet: Sheet, records: list[Record], keys: tuple[Key, ...], tables: Container[str]) -> None:
    """Turn cells into values. A list of ids is left as it is, since it is read against the ids that there are."""
    by_name = {key.name: key for key in keys}
    numeric = {key.name for key in keys if key.is_numeric}
    for values in (record.values for record in records):
        values.update({name: without_unit(by_name[name], values[name]) for name in numeric & values.keys()})
    decimals = sheet.decimals(cell for record in records for name, cell in record.values.items() if name in numeric)
    for record in records:
        for name, cell in record.values.items():
            try:
                record.values[name] = _value(by_name[name], cell, decimals, tables)
            except InputError as error:
                is_own = by_name[name].since > 1 and isinstance(cell, str)
                hint = f". If the column is your own, start its name with {SKIP_MARK}" * is_own
                raise InputError(error.cause + hint, error.path, record.place(name)) from None


def _value(key: Key, cell: Any, decimals: Decimals, tables: Container[str]) -> Any:
    if key.holds == "text" or (key.holds == "matrix" and isinstance(cell, str) and key_of(cell) in tables):
        return as_text(cell)
    if key.holds in NUMBER_READERS:
        return NUMBER_READERS[key.holds](cell, decimals)
    return as_flag(cell) if key.holds == "flag" else cell


def is_units(record: Record, keys: tuple[Key, ...]) -> bool:
    """Whether words alone stand where numbers belong, as in "km" or "m2". Units that are not ours are refused."""
    values = record.values
    kinds = ("number", "price", "charge", "duration") if "id" in values else NUMBER_READERS
    cells = [values[key.name] for key in keys if key.holds in kinds and key.name in values]
    is_node = key_of(values.get("kind")) in {key_of(choice) for key in keys for choice in key.choices}
    is_thing = is_node or values.keys() >= {"id", "type"}
    if not cells or is_thing or not all(isinstance(c, str) and not re.match(r"\W*\d", c) for c in cells):
        return False
    for key in (key for key in keys if key.name in values):
        with at(record.place(key.name)):
            check_unit(key, values[key.name])
    return True


def is_total(record: Record, cells: Sequence[Any], above: list[Record], keys: tuple[Key, ...]) -> bool:
    """Whether it is a row of totals, which is ignored with a warning."""
    label = next(cell for cell in cells if cell is not None)
    if found := bool(isinstance(label, str) and _TOTAL.fullmatch(label) and _sums_up(record, above, keys)):
        warn(f"{record.place()}: the row {shown(label)} looks like a row of totals, and is ignored.")
    return found


def _sums_up(record: Record, above: list[Record], keys: tuple[Key, ...]) -> bool:
    """Its label is not enough, since a customer may be called Total. It must also be incomplete, or add up."""
    values = record.values
    if "kind" in record.columns:
        return bool(_TOTAL.fullmatch(str(values.get("kind", "total"))))
    if "type" in record.columns:
        return any(key.name not in values for key in keys if key.holds == "text" and key.default == REQUIRED)
    needed = [key.name for key in keys if key.default == REQUIRED and key.holds == "number"]
    if not needed and above:
        # A ride requires no number. It is incomplete if it lacks the place that all the rides above it have.
        needed = [name for name in _RIDE_PLACES if all(name in other.values for other in above)]
    if any(name not in values for name in needed):
        return True
    if not needed:
        return False
    try:
        sums = {name: sum(_loose_number(other.values[name]) for other in above) for name in needed}
        return bool(above) and all(math.isclose(_loose_number(values[name]), sums[name]) for name in needed)
    except (KeyError, ValueError):
        return False


def _loose_number(cell: Any) -> float:
    return float(str(cell).replace(",", "."))
