"""Minutes as the clock times and dates that the user typed."""

import datetime
import math
from contextlib import suppress
from dataclasses import dataclass

from etaxi_core.errors import InputError, shown

MINUTES_A_DAY = 1440


@dataclass(frozen=True)
class Clock:
    """Shows an instance's minutes as times of day. It changes no number.

    Minute 0 is the midnight that starts `first_day`, which is a date or None.
    """

    first_day: datetime.date | None = None

    def __post_init__(self) -> None:
        day: object = self.first_day
        if isinstance(day, str):
            with suppress(ValueError):
                day = datetime.date.fromisoformat(day)
        if isinstance(day, datetime.datetime):
            day = day.date()
        if day is not None and type(day) is not datetime.date:
            raise InputError(f"expected a date such as 2026-03-02, found {shown(day)}", ("first_day",))
        object.__setattr__(self, "first_day", day)

    def text(self, minutes: float, seconds: bool = False) -> str:
        """`minutes` as "8:00", "0:30 +1 day" or "2026-03-02 08:00". It is rounded to the minute, unless `seconds`."""
        if not math.isfinite(minutes):
            return f"{minutes:g}"
        rounded = math.floor(60 * minutes + 0.5) if seconds else 60 * math.floor(minutes + 0.5)
        days, rest = divmod(rounded, 60 * MINUTES_A_DAY)
        time = f"{rest // 3600}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" if seconds else "")
        if (day := self._date(days)) is not None:
            return f"{day.isoformat()} {'0' * (rest < 10 * 3600)}{time}"
        return f"{time} {days:+} day{'s' * (abs(days) > 1)}" if days else time

    def moment(self, minutes: float) -> datetime.datetime | datetime.timedelta | None:
        """`minutes` for a spreadsheet's cell or a plot's axis, to the nearest second.

        It is a datetime given a first day, otherwise the time since minute 0, and None if no calendar holds it.
        """
        try:
            elapsed = datetime.timedelta(seconds=math.floor(60 * minutes + 0.5))
            if self.first_day is None:
                return elapsed
            return datetime.datetime.combine(self.first_day, datetime.time()) + elapsed
        except (OverflowError, ValueError):
            return None

    def _date(self, days: int) -> datetime.date | None:
        try:
            return self.first_day and self.first_day + datetime.timedelta(days=days)
        except OverflowError:
            return None


def time_text(minutes: float, clock: Clock | None, seconds: bool = False) -> str:
    """A time as the clock shows it, or as minutes to two decimals where there is no clock."""
    if clock is not None:
        return clock.text(minutes, seconds)
    return f"{minutes:.{6 if seconds else 2}f}".rstrip("0").removesuffix(".")
