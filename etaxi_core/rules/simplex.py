"""The dual simplex method, for small programmes in which every column has two bounds.

Each column starts at its cheaper bound, which is optimal but for the rows. Each step then mends one row.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.records import NONE
from etaxi_core.rules.scratch import Unknown

SMALL = 1e-10
_SMALLEST_PIVOT, _STEPS_OF_AN_UNKNOWN = 1e-9, 20


@inline
def add_column(s: NetworkArrays, low: float, high: float, cost: float, minutes: float, kwh: float) -> int:
    number = min(s.sheet.columns, len(s.columns) - 1)
    column = s.columns[number]
    column.low, column.high, column.cost, column.name = low, high, cost, number
    column.minutes, column.kwh = minutes, kwh
    s.sheet.is_full |= number < s.sheet.columns
    s.sheet.columns = number + 1
    return number


@inline
def add_row(s: NetworkArrays, low: float, high: float) -> None:
    number = min(s.sheet.rows, len(s.rows) - 1)
    row = s.rows[number]
    row.low, row.high, row.cost, row.value, row.name = low, high, 0.0, 0.0, NONE
    s.sheet.is_full |= number < s.sheet.rows
    s.sheet.rows = number + 1


@inline
def add_term(s: NetworkArrays, column: int, factor: float) -> None:
    """To the last row. A column of NONE stands for zero."""
    if s.sheet.cells == len(s.cells):
        s.sheet.is_full = True
    elif column != NONE and factor != 0:
        cell, s.sheet.cells = s.cells[s.sheet.cells], s.sheet.cells + 1
        cell.row, cell.column, cell.factor = s.sheet.rows - 1, column, factor


@kernel
def minimise(s: NetworkArrays) -> float:
    """The least cost, or infinity if the rows cannot hold. It leaves the columns' values in `s.solution`."""
    sheet, rows, columns = s.sheet, s.sheet.rows, s.sheet.columns
    sheet.is_full |= rows * columns > len(s.tableau)
    if sheet.is_full:
        return np.inf
    cost = sheet.cost + _set_up(s)
    for step in range(_STEPS_OF_AN_UNKNOWN * (1 + rows + columns)):
        # Bland's rule is slow, but never goes round in a circle.
        r, lack = _broken_row(s, step > rows + columns)
        if r == NONE:
            for index in range(rows + columns):
                unknown = s.rows[index] if index < rows else s.columns[index - rows]
                if unknown.name < columns:
                    s.solution[unknown.name] = unknown.value
            return cost
        c = _entering_column(s, r, lack)
        if c == NONE:
            return np.inf
        cost += _exchange(s, r, c, lack)
    sheet.is_full = True
    return np.inf


@inline
def _set_up(s: NetworkArrays) -> float:
    width, cost = s.sheet.columns, 0.0
    for index in range(s.sheet.rows * width):
        s.tableau[index] = 0.0
    for r in range(s.sheet.rows):
        s.rows[r].name = width + r
    for c in range(width):
        column = s.columns[c]
        column.value = column.low if column.cost >= 0 else column.high
        cost += column.cost * column.value
    for index in range(s.sheet.cells):
        cell = s.cells[index]
        s.tableau[cell.row * width + cell.column] += cell.factor
        s.rows[cell.row].value += cell.factor * s.columns[cell.column].value
    return cost


@inline
def _broken_row(s: NetworkArrays, by_name: bool) -> tuple[int, float]:
    """The row that is furthest from its bounds, or the first by name, and what must be added to its value."""
    worst, most = NONE, 0.0
    for r in range(s.sheet.rows):
        row = s.rows[r]
        lack = min(max(row.value, row.low), row.high) - row.value
        if abs(lack) > SMALL and (
            worst == NONE or (row.name < s.rows[worst].name if by_name else abs(lack) > abs(most))
        ):
            worst, most = r, lack
    return worst, most


@inline
def _entering_column(s: NetworkArrays, r: int, lack: float) -> int:
    """The one that mends the row at the least cost."""
    best, least = NONE, np.inf
    for c in range(s.sheet.columns):
        column, factor = s.columns[c], s.tableau[r * s.sheet.columns + c]
        is_free = column.value < column.high if factor * lack > 0 else column.value > column.low
        if abs(factor) > _SMALLEST_PIVOT and is_free:
            ratio = abs(column.cost / factor)
            if ratio < least or (ratio == least and column.name < s.columns[best].name):
                best, least = c, ratio
    return best


@inline
def _exchange(s: NetworkArrays, r: int, c: int, lack: float) -> float:
    """Move the column until the row is at its bound, and let the two change places. Returns the rise in cost."""
    width, row, column = s.sheet.columns, s.rows[r], s.columns[c]
    line = s.tableau[r * width : (r + 1) * width]
    pivot, price = line[c], column.cost
    line[c], column.cost = -1.0, 0.0
    for other in range(width):
        line[other] /= -pivot
        s.columns[other].cost += price * line[other]
    for index in range(s.sheet.rows):
        target = s.tableau[index * width : (index + 1) * width]
        factor = target[c]
        if index != r and factor != 0:
            target[c] = 0.0
            s.rows[index].value += factor * lack / pivot
            for other in range(width):
                target[other] += factor * line[other]
    row.value, column.value = row.low if lack > 0 else row.high, column.value + lack / pivot
    _swap(row, column)
    return price * lack / pivot


@inline
def _swap(a: Unknown, b: Unknown) -> None:
    a.low, a.high, b.low, b.high = b.low, b.high, a.low, a.high
    a.value, a.name, b.value, b.name = b.value, b.name, a.value, a.name
