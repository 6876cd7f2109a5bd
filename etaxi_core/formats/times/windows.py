"""Which day each time window is on. That is settled for all rows together, once they are read."""

import datetime
from collections.abc import Mapping
from itertools import islice
from typing import Any

import numpy as np

from etaxi_core.clock import MINUTES_A_DAY, Clock
from etaxi_core.errors import InputError, KeyPath, at
from etaxi_core.formats.disk.text import listed
from etaxi_core.formats.tables.records import Record
from etaxi_core.formats.times.cells import DAY, Minutes, Time
from etaxi_core.formats.times.dates import Cell, check_zones, count_minutes, settle_order
from etaxi_core.formats.times.days import ENDS, REQUESTS, TIMES, Window, days_later, in_minutes, windows_and_days
from etaxi_core.formats.times.plain_numbers import doubts, unix_numbers, unix_time, unix_unit
from etaxi_core.notes import warn


def settle_windows(
    document: dict[str, Any],
    records: Mapping[KeyPath, Record],
    first_day: datetime.date | None,
    zone: datetime.tzinfo | None = None,
    is_stored: bool = False,
) -> Clock | None:
    """Turn each `earliest`, `latest`, `due` and `called` into minutes. Gives the clock that they were typed by.

    `records` has the row behind each part of the document. `zone` is that of the dates that have no offset from UTC.
    Tables that an earlier release stored mean what they meant then, so a doubt about them is only a warning.
    """
    ends = [Cell(records[path], key) for path, times, _ in windows_and_days(document) for key in TIMES if key in times]
    if not all(isinstance(end.value, Time) for end in ends):
        (_doubt_numbers if is_stored else _settle_numbers)(document, records)
    timed = [end for end in ends if isinstance(end.value, Time)]
    if not timed:
        return Clock(first_day) if first_day else None
    if zone is None:
        check_zones(ends, "give every time a date and an offset from UTC, or give none an offset")
    if not any(isinstance(end.value, Minutes) for end in ends):
        for end in [end for end in ends if isinstance(end.value, int | float) and _is_typed(end.value)][:1]:
            warn(f"{end.place}: the plain number {end.value:g} is read as minutes, so as {Clock().text(end.value)}.")
    _drop_stand_in_dates(timed)
    dated, undated = [end for end in timed if end.is_dated], [end for end in timed if not end.is_dated]
    settle_order(dated)
    clock = Clock(count_minutes(dated, first_day, zone) if dated else first_day)
    windows = windows_and_days(document) if undated else ()
    moved = [move for path, _, day in windows for move in _move(path, records[path], day, clock, is_stored)]
    if dated and undated and first_day is None:
        fleet = {id(record) for path, record in records.items() if path[0] not in REQUESTS}
        _check_one_day(dated, undated, [end for end in undated if id(end.record) in fleet], clock)
        warn(f"{undated[0].place}: other times have dates, so a time with none is counted from {clock.first_day}.")
    if moved:
        warn(f"{moved[0][0]}: read as the next day: {listed([what for _, what in moved])}.")
    return clock


def _is_typed(number: float) -> bool:
    """Tables are written with long fractions among their clock times, and those need no word."""
    return number > 0 and (number <= 24 or number % 1 == 0)


def _settle_numbers(document: dict[str, Any], records: Mapping[KeyPath, Record]) -> None:
    for count, end in enumerate(unix_numbers(document)):
        if not count:
            reading = f"times such as {end.typed} are read as Unix {unix_unit(end.value)}, and shown in UTC"
            warn(f"{records[end.path].place(end.key)}: {reading}. {end.if_minutes}.")
        end.window[end.key] = unix_time(end.value)
    for end, cause in doubts(document):
        raise InputError(f"{cause}. {end.if_minutes}", place=records[end.path].place(end.key))


def _doubt_numbers(document: dict[str, Any], records: Mapping[KeyPath, Record]) -> None:
    unix = [(end, f"times such as {end.typed} look like Unix times; write dates") for end in unix_numbers(document)[:1]]
    for end, cause in unix or islice(doubts(document), 1):
        warn(f"{records[end.path].place(end.key)}: {cause}. They are read as minutes, as etaxi wrote them.")


def _move(path: KeyPath, record: Record, day: Window, clock: Clock, is_stored: bool) -> list[tuple[str, str]]:
    """Put the record's window in minutes. Gives the place and the new value of each end that moved."""
    values, days = record.values, days_later(record.values, day, path[0] not in REQUESTS)
    if is_stored and days != (days := days_later(values, day, is_whole_day=False)):
        warn(f"{record.place('latest')}: {record.name} closes as it opens. For a whole day, add '+1 day'.")
    for key in TIMES:
        if isinstance(values.get(key), Time):
            values[key] = (values[key].seconds + DAY * days.get(key, 0)) / 60
    if path[0] in (*REQUESTS, "taxis") and days.keys() & ENDS == {"latest"}:
        _check_night(record, day)
    return [(record.place(key), f"{key} of {record.name} is {clock.text(values[key])}") for key in days]


def _check_night(record: Record, day: Window) -> None:
    """Where no one works at night, 11:00 to 1:00 is more likely to end at 13:00."""
    earliest, latest = (in_minutes(record.values.get(key)) for key in ENDS)
    is_long = MINUTES_A_DAY / 2 < latest - earliest < MINUTES_A_DAY
    if is_long and in_minutes(day.get("latest")) <= MINUTES_A_DAY < latest:
        opens, closes = Clock().text(earliest), Clock().text(latest % MINUTES_A_DAY)
        cause = f"{closes} is before the earliest, {opens}, and the depot's day does not run past midnight"
        raise InputError(f"{cause}; use the 24-hour clock, or write '{closes} +1 day'", place=record.place("latest"))


def _check_one_day(dated: list[Cell], undated: list[Cell], hours: list[Cell], clock: Clock) -> None:
    """Refuse a time with no date that could as well be meant for another day. `hours` are those of the fleet."""
    minutes = np.array([end.value for end in dated])
    doubtful = undated if np.ptp(minutes) > MINUTES_A_DAY else []
    for end in hours:
        opens, closes = in_minutes(end.record.values.get("earliest", 0)), in_minutes(end.record.values.get("latest"))
        outside = minutes[(minutes < opens) | (minutes > closes)]
        if ((outside - opens) % MINUTES_A_DAY < closes - opens).any():
            doubtful = [end]
            break
    for end in doubtful:
        span = f"other times run from {clock.text(minutes.min())} to {clock.text(minutes.max())}"
        raise InputError(f"this time has no date, and {span}, so its day is unclear; give it a date", place=end.place)


def _drop_stand_in_dates(timed: list[Cell]) -> None:
    """A spreadsheet gives a date only to times from 24:00 on, so its columns hold both sorts. Pandas dates them all."""
    undated = {end.key for end in timed if end.value.dates is None}
    made_up = [end for end in timed if end.value.stand_in]
    for end in made_up:
        with at(end.place):
            end.set(end.value.undated(counted_from_one=end.key in undated))
    for end in [end for end in made_up if undated and end.key not in undated][:1]:
        warn(f"{end.place}: its date is taken to mean none, so it is read as {Clock().text(end.value.seconds / 60)}.")
