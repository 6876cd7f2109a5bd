"""One cell as a clock time or a date with a time, in the ways that people and programs write them."""

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from etaxi_core.errors import InputError, shown

DAY = 86_400
FIRST_REAL_YEAR = 1910
"""Spreadsheets and pandas put a time that has no date in 1899, 1900 or 1904."""
MOST_DAYS = 31
"""A spreadsheet's time of more days than this is a number that was typed into a cell for times."""

Dates = tuple[datetime.date | None, datetime.date | None]
"""A date as it reads with the day first, and with the month first. None is no such date."""

_TIME = re.compile(
    r"(?:(?P<days>\d{1,3}) days?,?\s*)?(?P<hour>\d{1,3})"
    r"(?:(?P<mark>[:.]|\s*h\s*)(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|(?P<word>h|uhr))?"
    r"(?:\s*\+\s*(?P<later>\d{1,3})\s*days?)?"
)
_WORDS = {"noon": "12:00", "midnight": "0:00"}
_NUMERIC_DATE = re.compile(r"(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)(?!\d)")
_NAMED_DATE = re.compile(r"(\d\d?[-. ]+[a-z]{3,9}|[a-z]{3,9}[. ]+\d\d?)[-., ]+\d{4}(?!\d)")
_NAMED_FORMATS = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_ZONE = re.compile(r"\s?(?:z|utc|([+-])(\d\d):?(\d\d))$")
_PADDED = re.compile(r"(0\d)[.,]?([0-5]\d)")


@dataclass(frozen=True)
class Time:
    """Seconds after midnight, with the date and the seconds ahead of UTC where they were given."""

    seconds: float
    dates: Dates | None = None
    zone: float | None = None

    @property
    def stand_in(self) -> datetime.date | None:
        """The date, if it is only one that a program made up to hold a time."""
        day = self.dates and self.dates[0]
        return day if day and day.year < FIRST_REAL_YEAR else None

    def undated(self, counted_from_one: bool = False) -> "Time":
        """This time without a made-up date. Day 0 is 1900-01-01 in pandas, and the day before in a spreadsheet."""
        if (day := self.stand_in) is None:
            return self
        start = datetime.date(1904 if day.year >= 1904 else 1900, 1, 1)
        days = max(0, (day - start).days + (counted_from_one and day.year == 1900))
        if days > MOST_DAYS:
            raise InputError(f"the date {day} is too early to be meant; was a number typed into a cell for times?")
        return Time(self.seconds + DAY * days)


def parse_time(cell: Any) -> Time | None:
    """The time in a cell, or None if it holds something else, such as a number."""
    if isinstance(cell, datetime.timedelta):
        return Time(cell.total_seconds())
    if isinstance(cell, datetime.datetime | datetime.time):
        seconds = 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
        if isinstance(cell, datetime.time):
            return Time(seconds)
        zone = cell.utcoffset()
        return Time(seconds, (cell.date(), cell.date()), None if zone is None else zone.total_seconds())
    if isinstance(cell, datetime.date):
        raise InputError(f"the date {cell} has no time of day; write one such as {cell} 08:00")
    if not isinstance(cell, str):
        return None
    if (padded := _PADDED.fullmatch(cell)) and int(padded[1] + padded[2]):
        clock = f"{int(padded[1])}:{padded[2]}"
        raise InputError(f"{shown(cell)} could be a clock time or minutes; write {clock}, or drop the leading zero")
    dates, rest = _split_date(cell.casefold())
    return _clock_time(rest) if dates is None else _dated_time(cell, dates, rest)


def parse_date(cell: Any) -> datetime.date:
    """A date alone, in a form that reads in only one way."""
    if isinstance(cell, datetime.date):
        return cell.date() if isinstance(cell, datetime.datetime) else cell
    days = [day for day in set(_split_date(str(cell).casefold())[0] or ()) if day]
    if len(days) != 1:
        raise InputError(f"expected a date such as 2026-03-02, found {shown(cell)}")
    return days[0]


def _clock_time(text: str) -> Time | None:
    found = _TIME.fullmatch(_WORDS.get(text, text))
    if not found or not (found["half"] or found["word"] or found["mark"] not in (None, ".")):
        return None
    if found["mark"] == "." and found["word"] == "h":
        raise InputError(f"{shown(text)} could be hours and minutes, or decimal hours; write it with a colon")
    hours = int(found["hour"])
    if found["half"]:
        if not 1 <= hours <= 12:
            raise InputError(f"{shown(text)} is no clock time")
        hours = hours % 12 + 12 * (found["half"] == "p")
    hours += 24 * (int(found["days"] or 0) + int(found["later"] or 0))
    return Time(3600 * hours + 60 * int(found["minute"] or 0) + float((found["second"] or "0").replace(",", ".")))


def _dated_time(cell: str, dates: Dates, rest: str) -> Time:
    if not any(dates):
        raise InputError(f"{shown(cell)} is no date in the calendar")
    zone = _ZONE.search(rest)
    time = _clock_time(rest[: zone.start() if zone else None].lstrip("t, \xa0"))
    if time is None:
        raise InputError(f"{shown(cell)} has no time of day; write one such as {dates[0] or dates[1]} 08:00")
    ahead = zone and (-1 if zone[1] == "-" else 1) * (3600 * int(zone[2] or 0) + 60 * int(zone[3] or 0))
    return replace(time, dates=dates, zone=ahead)


def _split_date(text: str) -> tuple[Dates | None, str]:
    """The date that the text starts with, and what follows it."""
    if found := _NUMERIC_DATE.match(text):
        first, second, third, rest = int(found[1]), int(found[3]), int(found[4]), text[found.end() :]
        if len(found[1]) == 4:
            return (_date(first, second, third),) * 2, rest
        if len(found[4]) == 4 or rest:
            year = third if len(found[4]) == 4 else 2000 + third
            day_first = _date(year, second, first)
            # No country puts the month first between dots.
            return (day_first, day_first if found[2] == "." else _date(year, first, second)), rest
    if found := _NAMED_DATE.match(text):
        for form in _NAMED_FORMATS:
            with suppress(ValueError):
                day = datetime.datetime.strptime(re.sub(r"[-., ]+", " ", found[0]), form).date()
                return (day, day), text[found.end() :]
    return None, text


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None


def cell_text(moment: datetime.datetime | datetime.time) -> str:
    """A time as text that spreadsheets read as one too: "8:00" or "2026-03-02 08:00"."""
    detail = "seconds" if moment.second else "minutes"
    if isinstance(moment, datetime.datetime):
        return moment.isoformat(" ", detail)
    return moment.isoformat(detail).removeprefix("0")
