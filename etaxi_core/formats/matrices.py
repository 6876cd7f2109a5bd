"""A table with node ids along the top and down the side."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from etaxi_core.errors import InputError, nearest, shown
from etaxi_core.formats.sheets import MOST_TITLE_ROWS, Row, Sheet, as_number, as_text, converted, key_of
from etaxi_core.formats.text import Decimals, listed, warn
from etaxi_core.instance import validation as valid
from etaxi_core.limits import MAX_NODES

_WHOLE_NUMBER = re.compile(r"0*(\d+?)(?:[.,]0+)?")
_SAMPLE_ROWS = 20
"""How many rows are looked at to learn the decimal mark."""


def _plain(name: str) -> str:
    """Programs turn the id 7 into 7.0, and 007 into 7. They also change letter case, and how accents are stored."""
    number = _WHOLE_NUMBER.fullmatch(name) if len(name) < 30 else None
    return number[1] if number else unicodedata.normalize("NFC", name).casefold()


class _Labels:
    """The labels along one side of a matrix. Every node must have exactly one, and others are passed over."""

    def __init__(self, sheet: Sheet, ids: list[str]) -> None:
        self.sheet = sheet
        self.index = {name: node for node, name in enumerate(ids)}
        self.by_likeness: dict[str, int | None] = {}
        for node, name in enumerate(ids):
            self.by_likeness[_plain(name)] = None if _plain(name) in self.by_likeness else node
        self.found: set[int] = set()
        self.others: list[str] = []

    def node(self, name: str) -> int | None:
        return self.index.get(name, self.by_likeness.get(_plain(name)))

    def name(self, row: int, column: int, cell: Any) -> str:
        return converted(self.sheet, row, column, as_text, "" if cell is None else cell)

    def add(self, row: int, column: int, cell: Any) -> int | None:
        name = self.name(row, column, cell)
        if (node := self.node(name)) is None:
            self.others.append(name)
        elif node in self.found:
            raise InputError(f"the id {shown(name)} is repeated", place=self.sheet.place(row, column))
        else:
            self.found.add(node)
        return node

    def check_complete(self, side: str) -> None:
        for name in (name for name, node in self.index.items() if node not in self.found):
            hint = "is it cut off, or is the node new?"
            if self.others:
                hint = f"it has {shown(nearest(name, self.others) or self.others[0])}, which is no node's id"
            raise InputError(f"has no {side} for {shown(name)}; {hint}", place=self.sheet.source)


def read_matrix(sheet: Sheet, ids: list[str], is_speed: bool) -> np.ndarray:
    """Rows and columns may come in any order. An empty cell is allowed on the diagonal alone."""
    top, side, rows = _Labels(sheet, ids), _Labels(sheet, ids), sheet.filled_rows()
    number, header = _header(top, rows)
    rows = sheet.unmerged(rows, number, len(header))
    head = list(islice(rows, _SAMPLE_ROWS))
    label = _label_column(top, header, head)
    nodes = {c: top.add(number, c, cell) for c, cell in enumerate(header) if c != label and cell is not None}
    top.check_complete("column")
    columns = [(j, column) for column, j in nodes.items() if j is not None]
    decimals = sheet.decimals(cells[column] for _, cells in head for _, column in columns)
    values = np.zeros((len(ids), len(ids)))
    for number, cells in chain(head, islice(rows, 2 * MAX_NODES)):
        if (i := side.add(number, label, cells[label])) is None:
            continue
        for j, column in columns:
            if cells[column] is not None or i != j:
                values[i, j] = converted(sheet, number, column, _entry, cells[column], decimals, i == j, is_speed)
    side.check_complete("row")
    if others := [shown(name) for name in dict.fromkeys(top.others + side.others)]:
        warn(f"{sheet.source}: these are not in the table of nodes, and are ignored: {listed(others)}.")
    return values


def _header(top: _Labels, rows: Iterator[Row]) -> Row:
    for number, cells in islice(rows, MOST_TITLE_ROWS):
        filled = [(column, cell) for column, cell in enumerate(cells) if cell is not None]
        labels = (top.name(number, column, cell) for column, cell in filled if isinstance(cell, str | int | float))
        if len(filled) >= min(2, len(top.index)) and any(top.node(name) is not None for name in labels):
            return number, cells
    expected = listed([shown(name) for name in top.index])
    raise InputError(f"has no header row with the nodes' ids, which are {expected}", place=top.sheet.source)


def _label_column(top: _Labels, header: Sequence[Any], head: list[Row]) -> int:
    """The column that is headed "id", or else the first that is filled."""
    named = (column for column, cell in enumerate(header) if key_of(cell) == "id" and top.node(cell) is None)
    filled = (column for _, cells in head for column, cell in enumerate(cells) if cell is not None)
    return next(chain(named, filled), 0)


def _entry(cell: Any, decimals: Decimals, on_diagonal: bool, is_speed: bool) -> float:
    if cell is None:
        raise InputError("the cell is empty; every pair of nodes needs a value")
    key = "speed" if is_speed else "distance"
    value = valid.number(as_number(cell, decimals), key, positive=is_speed and not on_diagonal)
    if on_diagonal and value and not is_speed:
        raise InputError("the diagonal must be zero")
    return value
