"""Which column of a city's table is which. An export has many that are of no use here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import Any

from etaxi_core.errors import InputError, nearest, shown
from etaxi_core.formats.city.columns import TABLES
from etaxi_core.formats.sheets.sheet import (
    MOST_NAMED,
    MOST_TITLE_ROWS,
    SKIP_MARK,
    Header,
    Row,
    Sheet,
    key_of,
    warn_of_ignored,
)
from etaxi_core.formats.tables.keys import Key
from etaxi_core.formats.tables.records import key_meant

Renames = Mapping[str, str | None]
"""What the user's headers stand for. None is a column to pass over."""

HOW_TO_RENAME = "Say what your headers mean with columns={'my header': 'its name here', 'one to pass over': None}"
_LIMITS = {
    "calls": "earliest|latest|deadline|max",
    "taxis": "earliest|latest|shift|hours|from|until|start|end|soc|charge|battery|kwh",
    "chargers": "earliest|latest|opens?|opening|closes?|closing|hours|from|until|power|kw|max",
}
"""Words of a header that must not be passed over unasked."""


def read_header(sheet: Sheet, table: str, renames: Renames) -> tuple[Header, Iterator[Row]]:
    """The header and the rows under it."""
    meant = {key_of(header): name for header, name in renames.items()}
    rows, titles = sheet.filled_rows(), list[Row]()
    for number, cells in islice(rows, MOST_TITLE_ROWS):
        claims = sorted(_claims(cells, TABLES[table], meant))
        if len({name for _, name, _ in claims}) >= 2:
            for (*one, _), (*other, column) in pairwise(claims):
                if one == other:
                    raise InputError(
                        f"the column {shown(cells[column])} is repeated", place=sheet.place(number, column)
                    )
            header = Header(number, cells, {name: column for _, name, column in reversed(claims)}, titles)
            _check_others(sheet, header, table, meant)
            return header, rows
        titles.append((number, cells))
    expected = ", ".join(key.name for key in TABLES[table][:4])
    raise InputError(f"has no header row with columns such as {expected}. {HOW_TO_RENAME}", place=sheet.source)


def _claims(cells: Sequence[Any], keys: tuple[Key, ...], meant: Renames) -> Iterator[tuple[int, str, int]]:
    """Each header that stands for a key, with its rank, the key and the column. The user's word ranks first."""
    by_name = {key.name: key for key in keys}
    for column, cell in enumerate(cells):
        if not isinstance(cell, str) or (given := meant.get(key_of(cell), "")) is None:
            continue
        if given in by_name:
            # One `columns` serves all tables, and a call may name its taxi by the header that is the taxis' id.
            yield 99 if given == "id" else 0, given, column
        elif name := key_meant(cell, keys):
            spellings = (name, *by_name[name].aliases)
            yield 1 + next((n for n, word in enumerate(spellings) if word == key_of(cell)), 50), name, column


def _check_others(sheet: Sheet, header: Header, table: str, meant: Renames) -> None:
    absent = [key for key in TABLES[table] if key.name not in header.columns]
    doubts, ignored = [], []
    for column, cell in enumerate(header.cells):
        is_passed_over = cell is None or str(cell).startswith(SKIP_MARK) or meant.get(key_of(cell), "") is None
        if is_passed_over or column in header.columns.values() or table == "places":
            continue
        words = "_".join(re.findall(r"[^\W_]+", key_of(cell)))
        longer = (key for key in absent if key.is_numeric and f"{words}_".startswith(f"{key.name}_"))
        if slip := nearest(str(cell), (key.name for key in absent if not key.name.endswith(("place", "called")))):
            doubts.append((column, f"{shown(cell)}: did you mean {slip!r}?"))
        elif key := next(longer, None):
            doubts.append((column, f"{shown(cell)} may be {key.name!r}, whose unit is {key.unit}."))
        elif re.search(f"(^|_)({_LIMITS[table]})(_|$)", words):
            doubts.append((column, f"{shown(cell)} may hold a limit."))
        else:
            ignored.append(shown(cell))
    if doubts:
        causes = " ".join(f"The column {cause}" for _, cause in doubts[:MOST_NAMED])
        raise InputError(f"{causes} {HOW_TO_RENAME}", place=sheet.place(header.row, doubts[0][0]))
    warn_of_ignored(sheet, ignored)
