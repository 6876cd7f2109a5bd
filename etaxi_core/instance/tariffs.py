"""A price that changes over the day."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

import numpy as np

from etaxi_core.clock import MINUTES_A_DAY
from etaxi_core.errors import InputError, shown, under
from etaxi_core.instance import validation as valid
from etaxi_core.limits import MAX_TARIFF_PRICES

Tariff = tuple[tuple[float, float], ...]
"""(minute of the day, price), from minute 0. Each price holds until the next, and the list repeats daily."""


def checked_price(value: Any, key: str) -> float | Tariff:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return valid.number(value, key)
    if not value:
        raise InputError("a tariff needs at least one [minute of the day, price]", (key,))
    if len(value) > MAX_TARIFF_PRICES:
        raise InputError(f"has {len(value):,} prices, and the limit for a tariff is {MAX_TARIFF_PRICES:,}", (key,))
    periods: list[tuple[float, float]] = []
    for index, period in enumerate(value):
        with under(key, index):
            if not isinstance(period, list | tuple) or len(period) != 2:
                raise InputError(f"expected [minute of the day, price], found {shown(period)}")
            minute, price = valid.number(period[0], 0), valid.number(period[1], 1)
            _check_order(minute, periods[-1][0] if periods else None)
        periods.append((minute, price))
    return tuple(periods)


def _check_order(minute: float, before: float | None) -> None:
    if before is None and minute:
        raise InputError(f"a tariff begins at minute 0, which is midnight, but this one begins at {_time(minute)}")
    if before is not None and minute <= before:
        raise InputError(f"a tariff's times must rise, but {_time(minute)} follows {_time(before)}")
    if minute >= MINUTES_A_DAY:
        raise InputError(f"a tariff repeats daily, so its times are below minute {MINUTES_A_DAY}; found {minute:g}")


def _time(minute: float) -> str:
    return f"minute {minute:g} ({minute // 60:.0f}:{minute % 60 // 1:02.0f})"


def price_at(tariff: Tariff, minute: float) -> float:
    return tariff[bisect_right(tariff, (minute % MINUTES_A_DAY, math.inf)) - 1][1]


def periods_between(tariff: Tariff, begin: float, end: float) -> Iterator[tuple[float, float, float]]:
    """(from, until, price) for each part of a span of time that has one price."""
    days = range(int(begin // MINUTES_A_DAY), int(end // MINUTES_A_DAY) + 1)
    price = price_at(tariff, begin)
    for minute, following in ((day * MINUTES_A_DAY + minute, own) for day in days for minute, own in tariff):
        if begin < minute < end and following != price:
            yield begin, minute, price
            begin, price = minute, following
    yield begin, end, price
