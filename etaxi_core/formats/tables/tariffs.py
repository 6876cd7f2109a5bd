"""A station's `price` in one cell: a number, or a tariff such as "0:00 0.10; 7:00 0.30; 22:00 0.10"."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from etaxi_core.errors import InputError, shown
from etaxi_core.formats.disk.text import Decimals, narrow
from etaxi_core.formats.sheets.sheet import as_minutes, as_number, as_time
from etaxi_core.formats.tables.keys import PRICE, TARIFF_EXAMPLE
from etaxi_core.formats.tables.units import without_unit
from etaxi_core.formats.times.cells import Minutes, Time

_ONE_NUMBER = re.compile(r"[^\d:;=]*+(?:\d[\d.,'\u2019]*+(?:\s\d{3}\b[\d.,]*+)*+(?:[eE][+-]?\d++)?\D*+)?")
_BRACKETED = re.compile(r"[\[(]([^][()]*+)[\])]")
_PERIOD = re.compile(
    r"(?:from )?(.{1,30}?)(?:\s*=\s*|[:,]?\s+|(?<=:\d\d),)([$€£¥₹]?\s?[+-]?[\d.,]++(?:e[+-]?\d++)?\D*+)", re.IGNORECASE
)
_HOURS_A_DAY = 24


def is_tariff(cell: Any) -> bool:
    if isinstance(cell, str):
        return not _ONE_NUMBER.fullmatch(narrow(cell))
    return isinstance(cell, list | tuple | Mapping)


def as_price(cell: Any, decimals: Decimals) -> Any:
    """A number, or a list of [minute, price] whose order is yet to be checked."""
    if not is_tariff(cell):
        return as_number(cell, decimals)
    periods = _typed(narrow(cell)) if isinstance(cell, str) else cell.items() if isinstance(cell, Mapping) else cell
    tariff = []
    for period in periods:
        if not isinstance(period, list | tuple | np.ndarray) or len(period) != 2:
            raise InputError(f"expected a time and its price, as in {TARIFF_EXAMPLE}; found {shown(period)}")
        tariff.append([_minute(period[0], decimals), as_number(without_unit(PRICE, period[1]), decimals)])
    return tariff


def _typed(text: str) -> Iterable[Any]:
    """Each period's time and price, or its whole text if it is no such pair."""
    if text[0] in "[(" and not _BRACKETED.sub("", text).strip("[](),; \n"):
        items = _BRACKETED.findall(re.sub("['\"]", "", text))  # As JSON and pandas write a list of pairs.
        return [[part.strip() for part in item.split(",")] for item in items]
    items = re.split(r"[;|\n]" if re.search(r"[;|\n]", text) else r",\s+|,(?=\d+:\d\d)", text)
    return [found.groups() if (found := _PERIOD.fullmatch(item)) else item for item in map(str.strip, items) if item]


def _minute(cell: Any, decimals: Decimals) -> Any:
    time = as_time(cell, decimals)
    if not isinstance(time, Time | Minutes) and isinstance(time, int | float) and 0 < time <= _HOURS_A_DAY:
        raise InputError(
            f"the time {time:g} could be hours or minutes; write a clock time such as 7:00, or {time:g} min"
        )
    return as_minutes(cell, decimals)


def tariff_cell(tariff: Sequence[Sequence[float]]) -> str:
    """The text that reads back as this tariff."""

    def number(value: float) -> str:
        text = repr(value)
        return text + "0" * (text[-4:-3] == "." and value >= 1)  # 1.125 could be read as 1125.

    def time(minute: float) -> str:
        return f"{number(minute)} min" if minute % 1 else f"{minute // 60:.0f}:{minute % 60:02.0f}"

    return "; ".join(f"{time(minute)} {number(price)}" for minute, price in tariff)
