"""The axis of time that the timeline and the plot of charge share."""

import math

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MultipleLocator

from etaxi_core.clock import MINUTES_A_DAY, Clock

_MOST_TICKS = 10
_MOST_DATED_TICKS = 7
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


def label_times(ax: Axes, clock: Clock | None) -> None:
    """The axis stays in minutes. With a clock, its ticks fall on round times and show them."""
    if clock is None:
        ax.set_xlabel("minutes")
        return
    first, last = ax.get_xlim()
    least = (last - first) / (_MOST_TICKS if clock.first_day is None else _MOST_DATED_TICKS)
    whole_days = MINUTES_A_DAY * math.ceil(least / MINUTES_A_DAY)
    ax.xaxis.set_major_locator(MultipleLocator(next((step for step in _TICK_MINUTES if step >= least), whole_days)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: _tick(clock, minutes)))
    ax.set_xlabel("time")


def _tick(clock: Clock, minutes: float) -> str:
    """The time, with its date or its day on a second line."""
    first, _, rest = clock.text(minutes).partition(" ")
    return "\n".join((first, rest) if ":" in first else (rest, first)).strip()
