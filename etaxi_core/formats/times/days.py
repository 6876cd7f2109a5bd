"""The next-day rule: which day a clock time with no date is on. Tables are both read and written by it."""

import math
from collections.abc import Iterator
from typing import Any

from etaxi_core.clock import MINUTES_A_DAY
from etaxi_core.errors import KeyPath
from etaxi_core.formats.times.cells import DAY, Time

ENDS = ("earliest", "latest")
CALLED = "called"
"""While times are read or written, it stands among those of its ride's pickup."""
TIMES = (*ENDS, "due", CALLED)
REQUESTS = ("customers", "rides")
Window = dict[str, Any]
"""The ends that a row gives, each as minutes or as a Time."""


def windows_and_days(document: dict[str, Any]) -> Iterator[tuple[KeyPath, Window, Window]]:
    """Each window of a document: its path, itself, and the working day that it is read against.

    A working day comes from windows that were given before it. Put each in minutes before asking for the next.
    """
    depot = document["depot"]
    yield ("depot",), depot, {}
    for index, other in enumerate(document.get("depots", ())):
        yield ("depots", index), other, depot
    starts = {other.get("id"): depot | other for other in document.get("depots", ())}
    shifts = []
    for index, taxi in enumerate(document.get("taxis", ())):
        start = starts.get(taxi.get("start"), depot)
        yield ("taxis", index), taxi, start
        shift = depot | taxi
        leaves = max(in_minutes(shift.get("earliest", 0)), in_minutes(start.get("earliest", 0)))
        shifts.append((leaves, in_minutes(shift.get("latest"))))
    day = _working_day(depot, shifts)
    for key in ("customers", "stations"):
        for index, node in enumerate(document.get(key, ())):
            yield (key, index), node, day
    for index, ride in enumerate(document.get("rides", ())):
        pickup, dropoff = ride["pickup"], ride["dropoff"]
        yield ("rides", index, "pickup"), pickup, day
        # A drop-off that closes before its pickup opens is on a later day.
        is_later = "latest" in dropoff and in_minutes(pickup.get("earliest")) > in_minutes(day.get("earliest", 0))
        own_day = {"earliest": pickup["earliest"]} if is_later else day
        yield ("rides", index, "dropoff"), dropoff, own_day | {"pickup": pickup.get("earliest")}


def _working_day(depot: Window, shifts: list[tuple[float, float]]) -> Window:
    """The depot's day, or that of the shifts if one starts before it or if only they run past midnight."""
    first = min((leaves for leaves, _ in shifts), default=math.nan)
    last = max((ends for _, ends in shifts if not math.isnan(ends)), default=math.nan)
    opens, closes = (in_minutes(depot.get(key)) for key in ENDS)
    if first < opens or (last > MINUTES_A_DAY and not closes > MINUTES_A_DAY):
        return {"earliest": first, "latest": last}
    return depot


def days_later(window: Window, day: Window, is_whole_day: bool) -> dict[str, int]:
    """How many days each clock time with no date moves. The working `day` is in minutes, and may be empty.

    `is_whole_day` says whether 6:00 to 6:00 lasts a day, as it does for a depot, a station or a shift.
    """
    free = [key for key in ENDS if isinstance(window.get(key), Time) and window[key].seconds < DAY]
    earliest, latest = (in_minutes(window.get(key)) for key in ENDS)
    opens, closes = (in_minutes(day.get(key)) for key in ENDS)
    days = dict.fromkeys(free, 0)
    if "latest" in free:
        if latest < earliest:
            days["latest"] = math.ceil((earliest - latest) / MINUTES_A_DAY)
        elif is_whole_day and latest == in_minutes(window.get("earliest", day.get("earliest", 0))):
            days["latest"] = 1
        if (early := opens - latest - MINUTES_A_DAY * days["latest"]) > 0:
            days = {key: count + math.ceil(early / MINUTES_A_DAY) for key, count in days.items()}
    elif free and "latest" not in window and closes > MINUTES_A_DAY:
        days["earliest"] = int(earliest < opens <= earliest + MINUTES_A_DAY <= closes)
    for key in (key for key in ("due", CALLED) if isinstance(window.get(key), Time) and window[key].seconds < DAY):
        own = {end: in_minutes(window[end]) + MINUTES_A_DAY * days.get(end, 0) for end in ENDS if end in window}
        time = in_minutes(window[key])
        days[key] = _days_to_window(time, day | own) if key == "due" else _days_to_call(time, own)
    return {key: count for key, count in days.items() if count}


def _days_to_call(called: float, pickup: Window) -> int:
    """The most days that leave a call in time for its pickup."""
    last = max((0.0, *pickup.values()))
    return max(0, math.floor((last - called) / MINUTES_A_DAY))


def _days_to_window(due: float, window: Window) -> int:
    """The fewest days that bring a time nearest to a window. One that never closes counts as its opening alone."""
    opens = max(0.0, in_minutes(window.get("earliest")), in_minutes(window.get("pickup")))
    closes = max(opens, in_minutes(window.get("latest")))
    days = max(0, math.ceil((opens - due) / MINUTES_A_DAY))
    after = due + MINUTES_A_DAY * days
    return days - (days > 0 and opens - (after - MINUTES_A_DAY) <= after - closes)


def in_minutes(value: Any) -> float:
    """NaN, which no comparison holds for, stands for an end that is absent or that validation will refuse."""
    if isinstance(value, Time):
        return value.seconds / 60
    return value if isinstance(value, int | float) and abs(value) < math.inf else math.nan
