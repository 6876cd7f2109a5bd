"""What a taxi's minute is worth at each time of day, if taxis could be anywhere at once."""

import numpy as np

_PERIODS, _ROUNDS = 1000, 150
_EMPTY_SHARE = 0.15
"""A guess at the empty minutes before a ride, as a share of the median ride's."""
_STEP = 0.15


def minute_prices(rides: np.ndarray, taxis: np.ndarray) -> np.ndarray:
    """For each of these tasks, which all earn something, the mean price while it lasts.

    A ride is taken if it earns more than its minutes cost. Prices rise where the rides taken need more taxis
    than are at work, and fall elsewhere.
    """
    usual = np.median(rides["minutes"])
    minutes = rides["minutes"] + _EMPTY_SHARE * usual
    begins = rides["opens"] + np.minimum(rides["closes"] - rides["opens"], usual) / 2
    times = np.linspace(begins.min(), (begins + minutes).max(), _PERIODS)
    first = np.minimum(np.searchsorted(times, begins), _PERIODS - 1)
    last = np.maximum(np.searchsorted(times, begins + minutes), first + 1)
    at_work = np.searchsorted(np.sort(taxis["leaves"]), times, "right") - np.searchsorted(
        np.sort(taxis["latest"]), times
    )
    earnings, by_period = -rides["cost"] / minutes, np.zeros(_PERIODS)
    step = _STEP * np.median(earnings)
    for done in range(_ROUNDS):
        total = np.append(0.0, by_period.cumsum())
        mean = (total[last] - total[first]) / (last - first)
        taken = earnings > mean
        busy = (np.bincount(first, taken, _PERIODS + 1) - np.bincount(last, taken, _PERIODS + 1)).cumsum()[:-1]
        excess = np.clip((busy - at_work) / np.maximum(at_work, 1), -1, 1)
        by_period = np.maximum(0.0, by_period + step * (1 - done / _ROUNDS) * excess)
    return mean
