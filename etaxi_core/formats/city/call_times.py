"""The times of a city's calls, as exports give them."""

import datetime
import statistics
import zoneinfo
from dataclasses import replace
from typing import Any

from etaxi_core.errors import InputError, shown
from etaxi_core.formats.city.columns import USUAL_WAIT
from etaxi_core.formats.city.left_out import LeftOut
from etaxi_core.formats.tables.records import Record
from etaxi_core.formats.times.cells import DAY, Minutes, Time
from etaxi_core.formats.times.dates import Cell, check_zones, in_order, settle_order
from etaxi_core.formats.times.days import CALLED, ENDS
from etaxi_core.formats.times.plain_numbers import unix_time, unix_unit
from etaxi_core.notes import warn

_MOST_MINUTES = 1e9
_MOST_DAYS_APART = 366
"""A meter with a wrong clock puts a few calls of any month years away."""
_SAY_THE_ORDER = "give month_first=True if the month comes first, and month_first=False if the day does"
_SAY_THE_ZONE = "name the city's zone, as in timezone='America/Chicago'"


def read_zone(name: Any) -> datetime.tzinfo | None:
    if name is None or isinstance(name, datetime.tzinfo):
        return name
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, TypeError, OSError):
        raise InputError(f"expected a zone such as 'America/Chicago', found {shown(name)}", ("timezone",)) from None


def settle_times(fleet: list[Record], left_out: LeftOut, month_first: bool | None, has_zone: bool) -> None:
    """Give each date one meaning, in the calls and in the `fleet` of taxis and chargers."""
    hours = [Cell(row, key) for row in fleet for key in ENDS if key in row.values]
    for row in left_out.kept():
        _join_date(row, left_out)
    made = [Cell(row, CALLED) for row in left_out.kept() if CALLED in row.values]
    cells = [Cell(row, "time") for row in left_out.kept()]
    _read_unix_times(cells + made + hours, left_out)
    if 2 * sum(map(has_date, cells)) > len(cells):
        for cell in (cell for cell in cells if not has_date(cell)):
            left_out.add(*cell, "no date, where the others have one")
    for cell in cells + made + hours if month_first is not None else ():
        try:
            cell.set(in_order(cell.value, bool(month_first)) if cell.is_dated else cell.value)
        except InputError as error:
            left_out.add(*cell, f"a date that does not fit month_first={month_first}", error.cause)
    cells = [Cell(row, "time") for row in left_out.kept()]
    made = [Cell(row, CALLED) for row in left_out.kept() if CALLED in row.values]
    settle_order(cells + made + hours, _SAY_THE_ORDER)
    for cell in made:
        _date_call(cell)
    days = {index: cell.value.dates[0].toordinal() for index, cell in enumerate(cells) if has_date(cell)}
    middle = statistics.median_high(days.values()) if days else 0
    for index in (index for index, day in days.items() if abs(day - middle) > _MOST_DAYS_APART):
        left_out.add(*cells[index], "a date over a year from the others", str(datetime.date.fromordinal(days[index])))
    if not has_zone:
        check_zones([Cell(row, "time") for row in left_out.kept()] + made + hours, _SAY_THE_ZONE)


def has_date(cell: Cell) -> bool:
    return cell.is_dated and not cell.value.stand_in


def _join_date(row: Record, left_out: LeftOut) -> None:
    """Some exports have the date in a column of its own."""
    date, cell = row.values.pop("date", None), Cell(row, "time")
    if date is None or has_date(cell) or unix_unit(cell.value):
        return
    if isinstance(cell.value, Time):
        cell.set(
            replace(date, seconds=cell.value.seconds if cell.value.dates is None else cell.value.undated().seconds)
        )
    else:
        left_out.add(*cell, "a date, but no clock time", f"write a time such as 8:30, not {cell.value:g}")


def _date_call(called: Cell) -> None:
    """A call with no date is made on the day of its pickup, or on the day before if that would be too late."""
    time, wait = Cell(called.record, "time"), 60 * called.record.values.get("max_wait", USUAL_WAIT)
    if has_date(time) and isinstance(called.value, Time) and not has_date(called):
        last = time.value.seconds + wait
        called.set(replace(time.value, seconds=last - (last - called.value.undated().seconds) % DAY))


def _read_unix_times(cells: list[Cell], left_out: LeftOut) -> None:
    if any(isinstance(cell.value, Minutes) for cell in cells):
        return
    starts = [cell for cell in cells if cell.key != "latest" and unix_unit(cell.value)]
    for cell in starts[:1]:
        warn(f"{cell.place}: times such as {cell.value:.0f} are read as Unix {unix_unit(cell.value)}.")
    for cell in cells:
        if starts and unix_unit(cell.value):
            cell.set(unix_time(cell.value))
        elif cell.key == "time" and not isinstance(cell.value, Time) and cell.value > _MOST_MINUTES:
            left_out.add(*cell, "a bad time", f"{cell.value:.0f} is neither minutes nor a Unix time")
