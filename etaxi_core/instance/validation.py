"""Checks on single values. Each returns the value in its canonical type."""

import math
import re
from numbers import Real
from typing import Any

import numpy as np

from etaxi_core.errors import InputError, shown, under, unknown
from etaxi_core.limits import MAX_MAGNITUDE
from etaxi_core.version import FORMAT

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
    if not number(value, key).is_integer():
        raise InputError(f"expected a whole number, found {value}", (key,))
    if value < least:
        raise InputError(f"must be at least {least}, found {value}", (key,))
    return int(value)


def text(value: Any, key: str | int, *, empty: bool = False) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text in quotes, found {shown(value)}", (key,))
    if not empty and not value.strip():
        raise InputError("must not be empty", (key,))
    if _UNPRINTABLE.search(value):
        raise InputError(f"{shown(value)} holds a control character", (key,))
    return str(value)


def choice(value: Any, key: str, options: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(unknown(key, value, options), (key,))
    return value


def matrix(value: Any, key: str) -> np.ndarray:
    """A read-only square matrix of finite numbers, none negative."""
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
        plain = isinstance(row, np.ndarray) or set(map(type, row)) <= {int, float}
        if not (plain and np.min(row) >= 0 and np.max(row) <= MAX_MAGNITUDE):
            with under(key, index):
                row = [number(cell, column) for column, cell in enumerate(row)]
        result[index] = row
    result.flags.writeable = False
    return result


def check_format(version: Any) -> None:
    if version is not None and whole(version, "format", least=1) > FORMAT:
        raise InputError(
            f"format {version:g} is newer than this etaxi, which reads format {FORMAT}; upgrade etaxi",
            ("format",),
        )
