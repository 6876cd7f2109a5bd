"""Read a city's tables, from DataFrames or files, into rows that know where they stand."""

import os
import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from etaxi_core.errors import InputError, at, shown, unknown
from etaxi_core.formats.city.columns import TABLES
from etaxi_core.formats.city.headers import HOW_TO_RENAME, Renames, read_header
from etaxi_core.formats.city.left_out import LeftOut
from etaxi_core.formats.disk.text import Decimals
from etaxi_core.formats.sheets.csv_files import csv_sheet
from etaxi_core.formats.sheets.frame_sheets import frame_sheet
from etaxi_core.formats.sheets.sheet import Sheet, as_flag, as_number, as_text
from etaxi_core.formats.tables.keys import REQUIRED, Key
from etaxi_core.formats.tables.records import NUMBER_READERS, Record, is_total, is_units
from etaxi_core.formats.tables.tariffs import is_tariff
from etaxi_core.formats.times.cells import Minutes, Time, UnclearTime, parse_midnight
from etaxi_core.formats.times.plain_numbers import unix_unit
from etaxi_core.instance import validation as valid
from etaxi_core.instance.tariffs import checked_price
from etaxi_core.limits import MAX_REQUESTS

_ID_LETTERS = {"calls": "R", "taxis": "T", "chargers": "S"}
_MOST_DEGREES = {"lat": 90, "lon": 360}
_EMPTY = {"NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NaT", "NULL", "null", "None", "\\N"}
"""What R, pandas and databases write for an empty cell."""
_MONEY_SIGN = re.compile(r"\s*(?:[A-Z]{0,2}[$€£¥₹₩₽₺]|USD|EUR|GBP|CHF|CAD|AUD)\s*")
_GROUPED = re.compile(r"-?\d{1,3}([,.' \xa0\u202f])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")
_POINTS = Decimals(())
_TOO_LONG = "more cells"
"""The entry that marks a row with more cells than its header."""
_TAKE_A_PART = (
    "Give a part of it as a DataFrame, such as one day's or one hour's rows. Pandas picks them with "
    "read_parquet(path, filters=...) or read_csv(path, chunksize=...), as the city tutorial shows"
)


def check_renames(renames: Renames) -> None:
    known = dict.fromkeys(key.name for keys in TABLES.values() for key in keys)
    for meant in (meant for meant in renames.values() if meant is not None and meant not in known):
        raise InputError(unknown("column", meant, known), place="columns")


def read_rows(name: str, table: Any, renames: Renames) -> list[Record]:
    """The rows of the table `name`, with their cells as they are."""
    try:
        sheet = _sheet(name, table)
        header, below = read_header(sheet, name, renames)
        rows = list(islice(below, MAX_REQUESTS + 1))
        if len(rows) > MAX_REQUESTS:
            raise InputError(f"has more than the limit of {MAX_REQUESTS:,} rows", place=sheet.source)
    except InputError as error:
        if "more than the limit" not in error.cause:
            raise
        raise InputError(f"{error.cause}. {_TAKE_A_PART}", place=error.place) from None
    width, records = len(header.cells), []
    for number, cells in rows:
        values = {key: cells[n] for key, n in header.columns.items() if n < len(cells) and cells[n] is not None}
        if values and any(cell is not None for cell in cells[width:]):
            values[_TOO_LONG] = len(cells)
        if values:
            records.append(Record(sheet, number, header.columns, values))
    may_be_total = records and records[-1].row == rows[-1][0] and "place" not in records[-1].values
    if may_be_total and is_total(records[-1], rows[-1][1], records[:-1], TABLES[name]):
        records.pop()
    if records and is_units(records[0], TABLES[name]):
        records.pop(0)
    return records


def convert_rows(name: str, rows: list[Record], defaults: Mapping[str, Any], left_out: LeftOut) -> None:
    """Turn cells into values. `defaults` fill the absent columns and the empty cells."""
    keys = {key.name: key for key in TABLES[name]}
    with at(f"every_{name.removesuffix('s')}"):
        usual = {key: _default(keys, key, value) for key, value in defaults.items() if value is not None}
    if not rows:
        return
    _check_columns(rows[0], keys, usual)
    for row in rows:
        if row.values.pop(_TOO_LONG, None):
            left_out.add(row, "id", "more cells than the header", "quote the cells that hold the separator")
        _tidy(row.values, keys)
    decimals = rows[0].sheet.decimals(cell for row in rows for key, cell in row.values.items() if keys[key].is_numeric)
    for number, row in enumerate(rows, start=1):
        values = row.values
        for key, cell in values.items():
            try:
                values[key] = _value(keys[key], cell, decimals)
            except UnclearTime as error:
                raise InputError(error.cause, place=row.place(key)) from None
            except InputError as error:
                left_out.add(row, key, f"a bad {key}", error.cause)
        if "id" not in row.columns:
            values["id"] = f"{_ID_LETTERS[name]}{number}"
        values.update(usual | values)
        for key in ("id", "time"):
            if key in keys and key not in values:
                left_out.add(row, key, f"no {key}")


def _sheet(name: str, table: Any) -> Sheet:
    if isinstance(table, str | os.PathLike):
        return csv_sheet(Path(table))
    if not hasattr(table, "itertuples"):
        raise InputError(f"expected a DataFrame or the path of a CSV or Parquet file, found {shown(table)}", place=name)
    return frame_sheet(name, table.reset_index(allow_duplicates=True) if any(table.index.names) else table, table.index)


def _check_columns(row: Record, keys: Mapping[str, Key], usual: Mapping[str, Any]) -> None:
    given = {*row.columns, *usual}
    for key in (key.name for key in keys.values() if key.default == REQUIRED and key.name not in given):
        if key[-3:] not in _MOST_DEGREES or f"{key[:-3]}place" not in given:
            raise InputError(f"the column {key!r} is missing. {HOW_TO_RENAME}", place=row.sheet.source)


def _tidy(values: dict[str, Any], keys: Mapping[str, Key]) -> None:
    """Take out the words for an empty cell, and the signs around money."""
    for name, cell in list(values.items()):
        if not isinstance(cell, str) or keys[name].holds == "text":
            continue
        if cell in _EMPTY:
            del values[name]
        elif name in ("fare", "refusal_cost", "late_cost", "price", "fee") and not is_tariff(cell):
            cell = re.sub(r"^\((.*)\)$", r"-\1", _MONEY_SIGN.sub("", cell))
            values[name] = cell.replace(grouped[1], "") if (grouped := _GROUPED.fullmatch(cell)) else cell


def _default(keys: Mapping[str, Key], name: str, value: Any) -> Any:
    if name not in keys:
        raise InputError(unknown("column", name, keys))
    with at(name):
        return _value(keys[name], value, Decimals(()))


def _value(key: Key, cell: Any, decimals: Decimals) -> Any:
    if key.holds == "date":
        return parse_midnight(cell)
    if key.holds == "ids":
        return cell  # It is read against the ids that there are.
    if key.holds not in NUMBER_READERS:
        return as_flag(cell) if key.holds == "flag" else valid.text(as_text(cell), key.name)
    if most := _MOST_DEGREES.get(key.name[-3:]):
        return _degrees(cell, key.name, most)
    value = NUMBER_READERS[key.holds](cell, decimals)
    if isinstance(value, Time | Minutes) or (key.holds == "time" and unix_unit(value)):
        return value
    if key.name in ("passengers", "plugs"):
        return valid.whole(value, key.name, least=int(key.name == "plugs"))
    return (checked_price if key.holds == "price" else valid.number)(value, key.name)


def _degrees(cell: Any, name: str, most: int) -> float:
    """No degrees run into the thousands, so any mark is a decimal mark."""
    cell = cell.replace(",", ".").rstrip("°") if isinstance(cell, str) else cell
    value = valid.number(as_number(cell, _POINTS), name, signed=True)
    if abs(value) > most:
        swapped = "; latitude and longitude look swapped" * (most == 90 and abs(value) <= 180)
        raise InputError(f"must lie between -{most} and {most} degrees, found {value:g}{swapped}", (name,))
    return value
