"""A table that holds one thing a row, such as nodes or vehicle types."""

import math
import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import Any

from etaxi_core.errors import InputError, shown
from etaxi_core.formats.keys import REQUIRED, Key, names
from etaxi_core.formats.sheets import (
    Doubtful,
    Sheet,
    as_minutes,
    as_number,
    as_text,
    as_time,
    below_header,
    converted,
    key_of,
)
from etaxi_core.formats.text import Decimals, warn
from etaxi_core.instance import check_size

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|totale|totaal|sums?|summe|gesamt|average|mean)\W*", re.IGNORECASE)
_READERS = {"time": as_time, "duration": as_minutes}


@dataclass(frozen=True)
class Record:
    """One row's values by key, and where they stand. An empty cell has no entry."""

    sheet: Sheet
    row: int
    columns: dict[str, int]
    values: dict[str, Any]

    def place(self, key: str = "id") -> str:
        return self.sheet.place(self.row, self.columns.get(key, self.columns["id"]))


def read_records(sheet: Sheet, keys: tuple[Key, ...], tables: Container[str]) -> list[Record]:
    """The rows under the header. `tables` are the names that a cell may give in place of a number."""
    columns, rows = below_header(sheet, names(keys), {alias: key.name for key in keys for alias in key.aliases})
    for key in keys:
        if key.holds == "text" and key.default == REQUIRED and key.name not in columns:
            raise InputError(f"the column {key.name!r} is missing", place=sheet.source)
    records: list[Record] = []
    for number, cells in rows:
        values = {name: cells[column] for name, column in columns.items() if cells[column] is not None}
        record = Record(sheet, number, columns, values)
        if values and (label := _total_label(cells)) and _is_total(record, records, keys):
            warn(f"{record.place()}: the row {shown(label)} looks like a row of totals, and is ignored.")
        elif not records and _is_units(values, keys):
            warn(f"{record.place()}: the row looks like a row of units, and is ignored. No value is converted.")
        elif values:
            records.append(record)
            check_size(len(records))
    by_name = {key.name: key for key in keys}
    decimals = sheet.decimals(v for r in records for name, v in r.values.items() if by_name[name].holds != "text")
    for record in records:
        for name, cell in record.values.items():
            key = by_name[name]
            if isinstance(cell, Doubtful) and key.holds in _READERS:
                warn(f"{record.place(name)}: {cell.reason}")
                cell = cell.value
            record.values[name] = converted(sheet, record.row, columns[name], _value, key, cell, decimals, tables)
    return records


def _value(key: Key, cell: Any, decimals: Decimals, tables: Container[str]) -> Any:
    if key.holds == "text" or (key.holds == "matrix" and isinstance(cell, str) and key_of(cell) in tables):
        return as_text(cell)
    return _READERS.get(key.holds, as_number)(cell, decimals)


def _is_units(values: dict[str, Any], keys: tuple[Key, ...]) -> bool:
    """Words alone stand where numbers belong, as in "km" or "m2"."""
    cells = [values[key.name] for key in keys if key.holds == "number" and key.name in values]
    is_node = key_of(values.get("kind")) in {choice for key in keys for choice in key.choices}
    return len(cells) > 1 and not is_node and all(isinstance(c, str) and not re.match(r"\W*\d", c) for c in cells)


def _total_label(cells: Sequence[Any]) -> str | None:
    first = next(cell for cell in cells if cell is not None)
    return first if isinstance(first, str) and _TOTAL.fullmatch(first) else None


def _is_total(record: Record, above: list[Record], keys: tuple[Key, ...]) -> bool:
    """Its label is not enough, since a customer may be called Total. It must also be incomplete, or add up."""
    values = record.values
    if "kind" in record.columns:
        return bool(_TOTAL.fullmatch(str(values.get("kind", "total"))))
    needed = [key.name for key in keys if key.default == REQUIRED and key.holds == "number"]
    if any(name not in values for name in needed):
        return True
    try:
        sums = {name: sum(_loose_number(other.values[name]) for other in above) for name in needed}
        return bool(above) and all(math.isclose(_loose_number(values[name]), sums[name]) for name in needed)
    except (KeyError, ValueError):
        return False


def _loose_number(cell: Any) -> float:
    return float(str(cell).replace(",", "."))
