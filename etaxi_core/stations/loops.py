"""When a route comes back to a station in vain, by way of stations alone. docs/proofs.md has the argument.

Under rules of a whole route no label dominates another, so this is what ends such loops.
"""

from typing import Any, NamedTuple

import numpy as np

from etaxi_core.jit import Fields, inline
from etaxi_core.rules.profiles import FORWARD


class Stay(Fields):
    """What one vehicle type gets by staying at a station."""

    surcharge: float
    saving: float
    """The most minutes that charging elsewhere can save. It is negative if the taxi leaves full."""
    most_returns: int
    """By loops that take no time."""


class Loop(NamedTuple):
    minutes: float
    """Of driving and service."""
    least_surcharge: float
    returns: int


NO_LOOP = Loop(0.0, np.inf, 0)


@inline
def loop_on(loop: Loop, minutes: float, stay: Stay, is_back: bool) -> Loop:
    """With one more station, in either direction."""
    return Loop(loop.minutes + minutes, min(loop.least_surcharge, stay.surcharge), loop.returns + int(is_back))


@inline
def is_in_vain(loop: Loop, stay: Stay) -> bool:
    """For a loop that has just come back to the station of `stay`."""
    if stay.saving < 0 or (loop.minutes == 0 and loop.returns > stay.most_returns):
        return True
    return loop.least_surcharge >= stay.surcharge and loop.minutes >= stay.saving


def stays_of(network: Any) -> np.ndarray:
    """By vehicle type and node."""
    stays, stations, curves = Stay.zeros(*network.visit_cost.shape), network.stations, network.curves
    stays["surcharge"], stays["most_returns"] = network.terms["surcharge"], curves.points.shape[1] - 2
    if network.rules:
        stays["saving"] = np.inf
    elif len(stations) and network.has_whole_route_rules.any():
        fills = network.terms["is_swap"][stations] | (network.instance.recharge == "full")
        for row, numbers in zip(stays, curves.true_of, strict=True):
            own = curves.points[numbers[stations] + FORWARD]
            levels = np.unique(own[:, :, 0])
            minutes = np.diff([np.interp(levels, *curve.T) for curve in own])
            row["saving"][stations] = np.where(fills, -1.0, (minutes - minutes.min(axis=0)).sum(axis=1))
    return stays
