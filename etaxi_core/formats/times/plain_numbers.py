"""A plain number in a column of times is minutes, unless it has the look of some other count of time."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from etaxi_core.clock import MINUTES_A_DAY, Clock
from etaxi_core.errors import KeyPath
from etaxi_core.formats.times.cells import DAY, MOST_DAYS, Minutes, Time
from etaxi_core.formats.times.days import TIMES, Window, in_minutes, windows_and_days

_UNIX_UNITS = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
_UNIX_SECONDS = 1e9, 4e9
"""From 2001 to 2096."""
_MOST_DAYS = 2
"""If no number is larger, they may be a spreadsheet's times, which are fractions of a day."""
_ENOUGH_TO_TELL = 8
_SERIAL_DATES = 36_526, 73_051
_SERIAL_DAY_0 = datetime.date(1899, 12, 30)
"""A spreadsheet counts days from this one. Those two numbers are the years 2000 and 2100."""


class Number(NamedTuple):
    """One end of a window, and the working day that it is read against."""

    path: KeyPath
    key: str
    window: Window
    day: Window

    @property
    def value(self) -> Any:
        return self.window[self.key]

    @property
    def table(self) -> object:
        return self.path[0] if self.path[0] in ("taxis", "rides") else "nodes"

    @property
    def typed(self) -> str:
        return f"{self.value!r}".removesuffix(".0")

    @property
    def if_minutes(self) -> str:
        return f"If the plain numbers are minutes, write one as '{self.typed} min'"


def unix_unit(number: Any) -> str | None:
    """What a number counts since 1970, if it is of that size."""
    first, last = _UNIX_SECONDS
    is_plain = type(number) in (int, float) and number > first
    return next((unit for unit, n in _UNIX_UNITS.items() if first < number / n < last), None) if is_plain else None


def unix_time(number: float) -> Time:
    seconds = number / _UNIX_UNITS[unix_unit(number) or ""]
    return Time.of(datetime.datetime.fromtimestamp(seconds, datetime.UTC))


def unix_numbers(document: dict[str, Any]) -> list[Number]:
    """The ends that are Unix times. A huge `latest` may only stand for no limit, so it is no evidence alone."""
    plain = _plain(_ends(document))
    found = [end for end in plain if unix_unit(end.value)]
    if not found or any(end.key == "earliest" for end in found):
        return found
    moments = [unix_time(end.value).moment() for end in found]
    return found if len(found) == len(plain) and 0 < (max(moments) - min(moments)).total_seconds() < 365 * DAY else []


def doubts(document: dict[str, Any]) -> Iterator[tuple[Number, str]]:
    """The plain numbers that may well not be minutes, each with the cause and the way out."""
    ends = _ends(document)
    timed = [end for end in ends if not isinstance(end.value, int | float)]
    tables = defaultdict(list)
    for end in (plain := _plain(ends)):
        tables[end.table].append(end)
    if not timed and plain and _are_fractions([end.value for end in plain], document):
        cause = f"times such as {plain[0].typed} look like a spreadsheet's fractions of a day"
        yield plain[0], f"{cause}; format the cells as times, or write times such as 8:00"
    with_clock_times = {end.table for end in timed}
    for table, numbers in tables.items():
        if _are_serial_dates([end.value for end in numbers], timed):
            cause = f"times such as {numbers[0].typed} look like a spreadsheet's numbers for dates"
            yield numbers[0], f"{cause}; format the cells as dates with times"
        if table in with_clock_times:
            odd = list(filter(_could_be_clock_time, numbers))
        else:
            odd = numbers if timed and _could_be_clock_column({end.value for end in numbers}) else []
        for end in odd:
            cause = f"other times are clock times, but {end.typed} is a plain number"
            yield end, f"{cause}, which as minutes is {Clock().text(end.value)}; write it as a clock time"


def mark_minutes(document: dict[str, Any]) -> None:
    """Give one number its unit, where tables of this document would otherwise not read back as minutes."""
    for end in (unix_numbers(document) or [end for end, _ in doubts(document)])[:1]:
        end.window[end.key] = f"{end.typed} min"


def _ends(document: dict[str, Any]) -> list[Number]:
    windows = windows_and_days(document)
    return [Number(path, key, window, day) for path, window, day in windows for key in TIMES if key in window]


def _plain(ends: Sequence[Number]) -> list[Number]:
    if any(isinstance(end.value, Minutes) for end in ends):
        return []
    return [end for end in ends if type(end.value) in (int, float) and 0 < end.value < math.inf]


def _are_fractions(numbers: list[float], document: dict[str, Any]) -> bool:
    """Times that small can be minutes only on a toy map, such as a unit square, that is crossed about as quickly."""
    if max(numbers) > _MOST_DAYS or not any(number % 1 for number in numbers):
        return False
    try:
        places = [window for path, window, _ in windows_and_days(document) if path[0] != "taxis"]
        width = max(max(place[axis] for place in places) - min(place[axis] for place in places) for axis in "xy")
        return not 60 * width / max(kind["speed"] for kind in document["vehicle_types"]) <= 2 * max(numbers)
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return True


def _are_serial_dates(numbers: list[float], timed: Sequence[Number]) -> bool:
    if not any(number % 1 for number in numbers) or not _SERIAL_DATES[0] <= min(numbers) <= _SERIAL_DATES[1]:
        return False
    days = (day for end in timed for day in getattr(end.value, "dates", None) or () if day)
    nearest = min((abs((day - _SERIAL_DAY_0).days - numbers[0]) for day in days), default=0)
    return max(nearest, max(numbers) - min(numbers)) <= MOST_DAYS


def _could_be_clock_time(end: Number) -> bool:
    """Whether it reads as hours (9 or 9.30), as a fraction of a day, or as a time in its day with no colon (930)."""
    number, minutes = end.value, end.value * MINUTES_A_DAY
    if number <= 24:
        return round(20 * number, 9) % 1 == 0 or (number < _MOST_DAYS and abs(minutes - round(minutes)) < 0.002)
    with_colon = 60 * (number // 100) + number % 100
    opens = end.day.get("earliest"), end.window.get("earliest") if end.key != "earliest" else None
    is_early = any(with_colon < in_minutes(time) for time in opens)
    return _could_lack_colon(number) and not is_early


def _could_lack_colon(number: float) -> bool:
    return 100 <= number <= 2400 and number % 1 == 0 and number % 100 < 60


def _could_be_clock_column(numbers: set[float]) -> bool:
    """Whether a table with no clock time of its own holds hours, times with no colon, or seconds after midnight."""
    are_varied = len(numbers) >= _ENOUGH_TO_TELL and len({number % 100 for number in numbers}) > 2
    return (
        max(numbers) <= 24
        or (are_varied and all(map(_could_lack_colon, numbers)))
        or all(number % 1 == 0 and _MOST_DAYS * MINUTES_A_DAY < number <= _MOST_DAYS * DAY for number in numbers)
    )
