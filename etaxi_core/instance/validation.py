"""Checks on single values. Each returns the value in its canonical type."""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from etaxi_core.errors import InputError, shown, under, unknown
from etaxi_core.limits import MAX_MAGNITUDE, MAX_TEXT
from etaxi_core.version import NEWEST_FORMAT

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def number(value: Any, key: str | int, *, signed: bool = False, positive: bool = False) -> float:
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        raise InputError(f"expected a number, found {shown(value)}", (key,))
    if value != value or value in (math.inf, -math.inf):
        raise InputError(f"must be a finite number, found {value}", (key,))
    if abs(value) > MAX_MAGNITUDE:  # type: ignore[operator]
        raise InputError(f"is larger than the limit of {MAX_MAGNITUDE:g}", (key,))
    result = float(value)
    if result < 0 and not signed:
        raise InputError(f"must not be negative, found {result:g}", (key,))
    if positive and result < 1 / MAX_MAGNITUDE:
        raise InputError(f"must be above zero, found {result:g}", (key,))
    return result


def whole(value: Any, key: str, *, least: int = 0) -> int:
    if not number(value, key, signed=least > 0).is_integer():
        raise InputError(f"expected a whole number, found {value}", (key,))
    if value < least:
        raise InputError(f"must be at least {least}, found {value}", (key,))
    return int(value)


def text(value: Any, key: str | int, *, empty: bool = False) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, found {shown(value)}", (key,))
    if not empty and not value.strip():
        raise InputError("must not be empty", (key,))
    if len(value) > MAX_TEXT:
        raise InputError(f"{shown(value)} is longer than the limit of {MAX_TEXT:,} characters", (key,))
    if _UNPRINTABLE.search(value):
        raise InputError(f"{shown(value)} holds a control character", (key,))
    return str(value)


def flag(value: Any, key: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"expected true or false, found {shown(value)}", (key,))
    return bool(value)


def ids(value: Any, key: str) -> tuple[str, ...]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"expected a list of ids, found {shown(value)}", (key,))
    with under(key):
        return tuple(text(name, index) for index, name in enumerate(value))


def choice(value: Any, key: str, options: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(unknown(key, value, options), (key,))
    return value


def matrix(value: Any, key: str) -> np.ndarray:
    """A read-only square matrix of numbers, none negative.

    None, or infinity in an array, means no road. It is held as infinity, and as zero on the diagonal.
    """
    if isinstance(value, np.ndarray) and (value.ndim != 2 or value.dtype.kind not in "fiu"):
        value = value.tolist()
    if not isinstance(value, list | tuple | np.ndarray):
        raise InputError(f"expected a matrix, as a list of rows, found {shown(value)}", (key,))
    for index, row in enumerate(value):
        if not isinstance(row, list | tuple | np.ndarray):
            raise InputError(f"expected a row of numbers, found {shown(row)}", (key, index))
        if len(row) != len(value):
            raise InputError(
                f"the matrix must be square: it has {len(value)} rows, and this row has {len(row)} values",
                (key, index),
            )
    result = np.empty((len(value), len(value)))
    for index, row in enumerate(value):
        with under(key, index):
            result[index] = _row(row)
        if result[index, index] == math.inf:
            result[index, index] = 0.0
    result.flags.writeable = False
    return result


def _row(row: Any) -> Any:
    """A matrix row as numbers. Cells are looked at one by one only if some are unusual."""
    if isinstance(row, np.ndarray) and row.ndim == 1 and row.dtype.kind in "fiu":
        if np.all((row >= 0) & ((row <= MAX_MAGNITUDE) | (row == math.inf))):
            return row
        row = [None if cell == math.inf else cell for cell in row.tolist()]
    elif not isinstance(row, np.ndarray) and (kinds := set(map(type, row))) <= {int, float, type(None)}:
        with suppress(OverflowError):
            cells, nulls = np.array(row, float), row.count(None) if type(None) in kinds else 0
            if np.count_nonzero((cells >= 0) & (cells <= MAX_MAGNITUDE)) + nulls == len(row):
                return np.where(np.isnan(cells), math.inf, cells) if nulls else cells
    return [_cell(cell, column) for column, cell in enumerate(row)]


def _cell(cell: Any, column: int) -> float:
    if isinstance(cell, float) and not math.isfinite(cell):
        raise InputError(f"must be a finite number, found {cell}; null, or None in Python, means no road", (column,))
    return math.inf if cell is None else number(cell, column)


def check_format(version: Any) -> None:
    if version is not None and whole(version, "format", least=1) > NEWEST_FORMAT:
        raise InputError(
            f"format {version:g} is newer than this etaxi, which reads format {NEWEST_FORMAT}; upgrade etaxi",
            ("format",),
        )
