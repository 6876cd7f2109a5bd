"""A sheet: rows of cells from a CSV file, a workbook or a DataFrame, which can say where each cell is."""

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from etaxi_core.errors import InputError, at, nearest, shown
from etaxi_core.formats.text import Decimals, warn

Row = tuple[int, Sequence[Any]]
"""A row's number in its source, and its cells."""

_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_MOST_TITLE_ROWS = 30
_USUAL_EXTRAS = {"name", "note", "notes", "comment", "comments", "date", "zone", "county", "country", "city"}


class Unreadable:
    """A cell whose value cannot be had. It is an error only if the cell is needed."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


@dataclass
class Sheet:
    source: str
    rows: Callable[[], Iterator[Row]]
    cell_name: Callable[[int, int], str] = lambda row, column: f"line {row}, column {column + 1}"
    decimal_mark: str = "."
    """What the source usually marks decimals with; empty if that is unknown."""

    def place(self, row: int, column: int = 0) -> str:
        return f"{self.source}, {self.cell_name(row, column)}"

    def filled_rows(self) -> Iterator[Row]:
        """The rows that hold something, with text trimmed and empty cells as None."""
        for number, cells in self.rows():
            trimmed = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in cells]
            if any(cell is not None for cell in trimmed):
                yield number, trimmed

    def decimals(self, cells: Any) -> Decimals:
        return Decimals(cells, self.decimal_mark)


def key_of(cell: Any) -> str:
    """A header, a kind or a setting, whatever its case and spaces."""
    return re.sub(r"[\s_-]+", "_", str(cell).strip().casefold())


def below_header(sheet: Sheet, known: Sequence[str]) -> tuple[dict[str, int], Iterator[Row]]:
    """The column of each known header, and the rows under them. Rows above the header are a title."""
    rows = sheet.filled_rows()
    for number, cells in islice(rows, _MOST_TITLE_ROWS):
        if sum(key_of(cell) in known for cell in cells) >= 2:
            return _columns(sheet, number, cells, known), _within(sheet, cells, rows)
    expected = ", ".join(known[:4])
    raise InputError(f"has no header row with columns such as {expected}", place=sheet.source)


def _columns(sheet: Sheet, number: int, cells: Sequence[Any], known: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    present = {key_of(cell) for cell in cells}
    for column, cell in enumerate(cells):
        key, place = key_of(cell), sheet.place(number, column)
        if key in columns:
            raise InputError(f"the column {shown(cell)} is repeated", place=place)
        if key in known:
            columns[key] = column
        elif cell is not None:
            if meant := _misspelling_of(key, known, present):
                cause = f"unknown column {shown(cell)}; did you mean {meant!r}? If not, rename it"
                raise InputError(cause, place=place)
            warn(f"{place}: the column {shown(cell)} is ignored.")
    return columns


def _misspelling_of(key: str, known: Sequence[str], present: set[str]) -> str | None:
    """Close in spelling, or the name of an absent column with a unit or the like, as in "demand (kg)"."""
    if key in _USUAL_EXTRAS:
        return None
    words = f"_{'_'.join(re.findall(r'[a-z]+', key))}_"
    synonym = {"latitude": "lat", "longitude": "lon", "lng": "lon"}.get(key)
    absent = (name for name in known if name not in present and (f"_{name}_" in words or name == synonym))
    return nearest(key, known, cutoff=0.75) or next(absent, None)


def _within(sheet: Sheet, header: Sequence[Any], rows: Iterator[Row]) -> Iterator[Row]:
    warned = False
    for number, cells in rows:
        padded = [*cells, *[None] * (len(header) - len(cells))]
        for column, cell in enumerate(padded):
            if cell is not None and not warned and (column >= len(header) or header[column] is None):
                warn(f"{sheet.place(number, column)}: {shown(cell)} has no header, and is ignored.")
                warned = True
        yield number, padded


def as_text(cell: Any) -> str:
    """An id. A spreadsheet may hold the id 7 as a number."""
    if isinstance(cell, Unreadable):
        raise InputError(cell.reason)
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise InputError(f"the id has been turned into a date or time, {cell}; format the cell as text")
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def as_number(cell: Any, decimals: Decimals) -> Any:
    if isinstance(cell, Unreadable):
        raise InputError(cell.reason)
    return decimals.parse(cell) if isinstance(cell, str) else cell


def as_minutes(cell: Any, decimals: Decimals) -> Any:
    """Minutes, or a clock time as minutes after midnight."""
    if isinstance(cell, datetime.datetime):
        # Spreadsheets hand over times past 24:00 as dates at the start of 1900.
        if cell.year > 1900:
            raise InputError(f"expected minutes or a clock time, found the date {cell}")
        cell = cell - datetime.datetime(1899, 12, 31)
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, datetime.time):
        return 60 * cell.hour + cell.minute + (cell.second + cell.microsecond / 1e6) / 60
    if isinstance(cell, str) and (clock := _CLOCK.fullmatch(cell)):
        hours = int(clock[1])
        if clock[4] and not 1 <= hours <= 12:
            raise InputError(f"{shown(cell)} is no clock time")
        if clock[4]:
            hours = hours % 12 + 12 * (clock[4].lower() == "p")
        return 60 * hours + int(clock[2]) + float((clock[3] or "0").replace(",", ".")) / 60
    return as_number(cell, decimals)


def converted(sheet: Sheet, row: int, column: int, convert: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return convert(*arguments)
    except InputError:
        with at(sheet.place(row, column)):
            raise
