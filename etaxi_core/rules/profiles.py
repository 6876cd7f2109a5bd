"""Time against charge along a route, where stations differ or a battery slows down as it fills.

A profile is a falling, piecewise linear function, kept as rows (kWh, minutes) that start at 0 kWh. Read BACKWARD,
it is the latest arrival for each amount used. Read FORWARD, it is minus the earliest time for each amount in
hand. The same steps serve both (Froger, Mendoza, Jabali and Laporte, Computers & Operations Research, 2019).
An empty profile is impossible. docs/proofs.md derives the steps.
"""

from typing import NamedTuple

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.records import STATION, Arc, TaxiRecord
from etaxi_core.rules.travel import Stop

BACKWARD, FORWARD = range(2)
"""The two ways to read a curve: minutes to fill up by kWh used, or minutes from the reserve by kWh above it."""

_ROUNDING = 1e-11
_RELATIVE_ROUNDING = 4e-16


class Charger(NamedTuple):
    """A station's curve, read in one direction, and the rules that a taxi charges by."""

    curve: np.ndarray
    is_partial: bool
    is_forward: bool


@inline
def room_needed(profile: np.ndarray, curves: np.ndarray) -> int:
    """The most rows that one step from this profile writes, working space included."""
    return 3 * (2 * (len(profile) + curves.shape[1]) + 4)


@inline
def level(out: np.ndarray, minutes: float, kwh: float) -> int:
    """Write the profile that is `minutes` from 0 to `kwh`. Like each step here, it returns its number of rows."""
    return _append(out, _append(out, 0, 0.0, minutes), kwh, minutes) if kwh >= 0 else 0


@inline
def leaving(out: np.ndarray, taxi: TaxiRecord) -> int:
    """The FORWARD profile on setting out."""
    return level(out, -taxi.leaves, taxi.battery - taxi.start_used)


@inline
def ending(out: np.ndarray, profile: np.ndarray, leg: Arc, taxi: TaxiRecord) -> float:
    """When a route ends that drives `leg` from a FORWARD profile, or infinity if it cannot."""
    home = Arc(leg.minutes, leg.kwh + taxi.battery - taxi.end_used, 0.0)
    return -out[0, 1] if drive(out, profile, home, -taxi.latest, np.inf) else np.inf


@inline
def step_forward(out: np.ndarray, profile: np.ndarray, leg: Arc, node: Stop, charger: Charger) -> int:
    """From a FORWARD profile on leaving one stop, along `leg`, to that on leaving `node`."""
    passed = Arc(leg.minutes + node.service, leg.kwh, 0.0)
    window = -node.latest - node.service, -node.earliest - node.service
    return step(out, profile, passed, window, charger, node.kind == STATION)


@kernel
def step(
    out: np.ndarray, profile: np.ndarray, leg: Arc, window: tuple[float, float], charger: Charger, charges: bool
) -> int:
    """One step in either direction. `leg` includes the service, and `window` bounds the profile's own minutes."""
    if not charges:
        return drive(out, profile, leg, window[0], window[1])
    third = 2 * (len(profile) + len(charger.curve)) + 4
    driven, charged = out[third:], out[2 * third :]
    if charger.is_forward:
        return _charge(out, driven[: drive(driven, profile, leg, window[0], window[1])], charger)
    size = _charge(charged, driven[: drive(driven, profile, leg, window[0], np.inf)], charger)
    return drive(out, charged[:size], Arc(0.0, 0.0, 0.0), window[0], window[1])


@kernel
def drive(out: np.ndarray, profile: np.ndarray, leg: Arc, lowest: float, highest: float) -> int:
    """Shift a profile by what `leg` takes. Then cut it off where it falls below `lowest`, and cap it at `highest`."""
    last = len(profile) - 1
    if last < 0 or profile[last, 0] < leg.kwh or highest < lowest:
        return 0
    index = 0
    while index < last and profile[index + 1, 0] <= leg.kwh:
        index += 1
    x0, y0 = 0.0, _at(profile, index, leg.kwh) - leg.minutes
    if y0 < lowest:
        return 0
    size = _put(out, 0, x0, min(y0, highest))
    for row in range(index + 1, last + 1):
        x1, y1 = profile[row, 0] - leg.kwh, profile[row, 1] - leg.minutes
        if y0 > highest > y1:
            size = _put(out, size, x0 + (x1 - x0) * (y0 - highest) / (y0 - y1), highest)
        if y1 < lowest:
            return _put(out, size, x0 + (x1 - x0) * (y0 - lowest) / (y0 - y1), lowest)
        if y1 <= highest or row == last:
            size = _put(out, size, x1, min(y1, highest))
        x0, y0 = x1, y1
    return size


@kernel
def _charge(out: np.ndarray, profile: np.ndarray, charger: Charger) -> int:
    """With C the curve, the new profile at x is the most of profile(w) + C(w) - C(x), over the allowed w."""
    curve, last = charger.curve, len(profile) - 1
    if last < 0:
        return 0
    full = curve[len(curve) - 1]
    if charger.is_forward and not charger.is_partial:
        kwh, index = profile[last, 0], 0
        while curve[index + 1, 0] < min(kwh, full[0]):
            index += 1
        return level(out, profile[last, 1] + _at(curve, index, kwh) - full[1], full[0])
    most, row, index, x0 = profile[0, 1], 0, 0, 0.0
    size, sum0 = _put(out, 0, 0.0, most), most
    while charger.is_partial and row < last and x0 < full[0]:
        x1 = min(profile[row + 1, 0], curve[index + 1, 0])
        y1, c1 = _at(profile, row, x1), _at(curve, index, x1)
        if y1 + c1 > most:
            if sum0 < most:
                crossing = x0 + (x1 - x0) * (most - sum0) / (y1 + c1 - sum0)
                size = _append(out, size, crossing, most - _at(curve, index, crossing))
            most = y1 + c1
        size = _append(out, size, x1, y1 if y1 + c1 == most else most - c1)
        row, index = row + (profile[row + 1, 0] == x1), index + (curve[index + 1, 0] == x1)
        x0, sum0 = x1, y1 + c1
    for later in range(index + 1, len(curve)):
        size = _append(out, size, curve[later, 0], most - curve[later, 1])
    return size


@kernel
def lead(profile: np.ndarray, other: np.ndarray) -> float:
    """The least minutes by which a profile lies above another, wherever that is defined.

    It is negative if, and only if, it does not cover the other but for rounding.
    """
    last, other_last = len(profile) - 1, len(other) - 1
    if profile[last, 0] < other[other_last, 0] - _ROUNDING:
        return -np.inf
    rounding = _ROUNDING + _RELATIVE_ROUNDING * abs(other[0, 1])
    least, row, index = profile[0, 1] - other[0, 1], 0, 0
    while least >= -rounding and row < last and index < other_last:
        x = min(profile[row + 1, 0], other[index + 1, 0])
        least = min(least, _at(profile, row, x) - _at(other, index, x))
        row, index = row + (profile[row + 1, 0] == x), index + (other[index + 1, 0] == x)
    return max(least, 0.0) if least >= -rounding else least


@inline
def minutes_at(curve: np.ndarray, kwh: float) -> float:
    index = 0
    while index + 2 < len(curve) and curve[index + 1, 0] < kwh:
        index += 1
    return _at(curve, index, kwh)


@inline
def _at(rows: np.ndarray, index: int, x: float) -> float:
    """The value at x, which lies from row `index` to the next."""
    if x == rows[index, 0] or index + 1 == len(rows) or rows[index + 1, 0] == rows[index, 0]:
        return rows[index, 1]
    if x == rows[index + 1, 0]:
        return rows[index + 1, 1]
    share = (x - rows[index, 0]) / (rows[index + 1, 0] - rows[index, 0])
    return rows[index, 1] + share * (rows[index + 1, 1] - rows[index, 1])


@inline
def _put(out: np.ndarray, size: int, x: float, y: float) -> int:
    if size and x <= out[size - 1, 0]:
        return size
    out[size, 0], out[size, 1] = x, y
    return size + 1


@inline
def _append(out: np.ndarray, size: int, x: float, y: float) -> int:
    """`_put`, in place of the last row if that lies on the way."""
    if size > 1 and x > out[size - 1, 0]:
        x0, y0 = out[size - 2, 0], out[size - 2, 1]
        size -= abs(y0 + (y - y0) * (out[size - 1, 0] - x0) / (x - x0) - out[size - 1, 1]) <= _ROUNDING
    return _put(out, size, x, y)
