"""Time windows, of nodes and of taxis. An end that is left out is the depot's."""

import math
from typing import Any

from etaxi_core.clock import Clock, time_text
from etaxi_core.errors import InputError, shown
from etaxi_core.instance.parts import copied, store_numbers

AS_DEPOT = math.nan
"""The default of a window's ends, which the instance replaces with the depot's."""


class _Unstated(float):
    """A depot's default. It is an ordinary number, but can be told from the same number when that was given."""


ALWAYS, NEVER = _Unstated(0.0), _Unstated(math.inf)
"""When a depot opens and closes by default."""


def _is_unstated(end: float) -> bool:
    return end is AS_DEPOT or isinstance(end, _Unstated)


def store_window(part: Any) -> None:
    """Check the ends that a new node or taxi was given."""
    if not _is_unstated(part.earliest):
        store_numbers(part, "earliest")
    if not _is_unstated(part.latest) and part.latest != math.inf:
        store_numbers(part, "latest")
    check_window(part.id, part.earliest, part.latest)


def with_window(part: Any, opens: float, closes: float, clock: Clock | None) -> Any:
    """The node or taxi with both its ends, where the depot's are `opens` and `closes`."""
    stated = {"earliest": part.earliest, "latest": part.latest}
    window = {
        key: default if _is_unstated(end) or math.isnan(end) else end
        for (key, end), default in zip(stated.items(), (opens, closes), strict=True)
    }
    check_window(part.id, window["earliest"], window["latest"], clock)
    if window["latest"] == math.inf != closes:
        raise InputError("must be finite, or left out to take the depot's", ("latest",))
    return part if all(window[key] is end for key, end in stated.items()) else copied(part, **window)


def check_window(name: object, earliest: float, latest: float, clock: Clock | None = None) -> None:
    """Refuse a window that closes before it opens, in the terms of `clock`."""
    if latest < earliest:
        close = time_text(earliest, clock) == time_text(latest, clock)
        opens, closes = time_text(earliest, clock, close), time_text(latest, clock, close)
        window = f"the window of {shown(name)}" if name else "the window"
        raise InputError(f"{window} closes at {closes}, before it opens at {opens}", ("latest",))
