"""A larger or a smaller fleet of the same make-up."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid

_GOLDEN = (math.sqrt(5) - 1) / 2
"""Its multiples, less their whole parts, spread evenly from 0 to 1 over any stretch of a list."""
_HALVINGS = 60


def fleet_size(instance: Instance) -> int:
    """How many `taxis` there are. Without them it is the sum of the vehicle types' counts, where they give one."""
    return sum(part.count or 0 for part in instance.taxis or instance.vehicle_types)


def with_fleet_scaled(instance: Instance, factor: float) -> Instance:
    """The instance with `factor` times as many taxis, to the nearest whole number."""
    valid.number(factor, "taxis")
    types = instance.vehicle_types
    if instance.taxis is None:
        counts = zip(types, _shares([kind.count or 0 for kind in types], factor), strict=True)
        return instance.replace(vehicle_types=[k if k.count is None else replace(k, count=n) for k, n in counts])
    shares = _shares([taxi.count for taxi in instance.taxis], factor)
    taxis = [replace(taxi, count=count) for taxi, count in zip(instance.taxis, shares, strict=True)]
    before, after = Counter[str](), Counter[str]()
    for old, new in zip(instance.taxis, taxis, strict=True):
        before[old.type] += old.count
        after[new.type] += new.count

    def cap(count: int, kind: str) -> int:
        # A type's count that held no taxi back must not begin to.
        return max(count, after[kind]) if count >= before[kind] else nearest_whole(count * factor)

    capped = [kind if kind.count is None else replace(kind, count=cap(kind.count, kind.id)) for kind in types]
    return instance.replace(taxis=taxis, vehicle_types=capped)


def nearest_whole(number: float) -> int:
    """Halves go up, even where 0.7 * 5 comes out just under 3.5."""
    return math.floor(round(number, 9) + 0.5)


def _shares(counts: Sequence[int], factor: float) -> list[int]:
    """Whole numbers in proportion to `counts`, with `factor` times their sum. None falls as the factor rises.

    Each count is rounded at a threshold of its own, so single taxis come and go evenly through the list.
    """
    wanted, lifts = nearest_whole(sum(counts) * factor), [(0.5 + n * _GOLDEN) % 1 for n in range(len(counts))]

    def rounded(scale: float) -> list[int]:
        return [math.floor(count * scale + lift) for count, lift in zip(counts, lifts, strict=True)]

    low, high = float(math.floor(factor)), float(math.ceil(factor))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(rounded(middle)) < wanted else (low, middle)
    return rounded(high)
