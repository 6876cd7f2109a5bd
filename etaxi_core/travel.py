"""Compiled route evaluation: the rules of time and charge, as steps forward and backward.

Charge is counted as `used`, the kWh missing from a full battery. docs/proofs.md derives the steps.
The annealer and branch and price both build on these, so a new charging rule goes here.
"""

from typing import NamedTuple

import numpy as np

from etaxi_core.jit import Record, inline


class Arc(NamedTuple):
    minutes: float
    kwh: float
    cost: float


class State(NamedTuple):
    """The earliest time at a point of a route, and the charge used by then.

    Up to `reserve` kWh more can be had by staying longer at the last station (partial recharge only).
    An impossible state has infinite time.
    """

    time: float
    used: float
    reserve: float


class Limits(NamedTuple):
    """The rest of a route can be driven by exactly those arrivals (t, u) with t <= time,
    u <= used and t + charge_time * u <= combined. Impossible limits have negative `used`.
    """

    time: float
    used: float
    combined: float


@inline
def minutes(layers: np.ndarray, taxi: Record, i: int, j: int) -> float:
    return taxi.time_factor * layers[taxi.time_layer, np.uint64(i), np.uint64(j)]


@inline
def kwh_per_kg(layers: np.ndarray, taxi: Record, i: int, j: int) -> float:
    return taxi.load_factor * layers[taxi.load_layer, np.uint64(i), np.uint64(j)]


@inline
def arc(layers: np.ndarray, taxi: Record, i: int, j: int, load: float) -> Arc:
    # Unsigned indices spare the test for Python's negative ones.
    row, column = np.uint64(i), np.uint64(j)
    kwh = taxi.energy_factor * layers[taxi.energy_layer, row, column]
    if taxi.load_factor > 0:
        kwh += load * kwh_per_kg(layers, taxi, i, j)
    return Arc(minutes(layers, taxi, i, j), kwh, taxi.per_km * layers[0, row, column] + taxi.per_kwh * kwh)


@inline
def step_forward(state: State, leg: Arc, node: Record, is_station: bool, taxi: Record) -> State:
    """From leaving one stop, along `leg`, to leaving `node`."""
    rate = taxi.charge_time
    time, used, reserve = state.time + leg.minutes, state.used + leg.kwh, state.reserve
    if used > taxi.battery:
        short = used - taxi.battery
        if short > reserve:
            return State(np.inf, 0.0, 0.0)
        time, used, reserve = time + rate * short, taxi.battery, reserve - short
    if time > node.latest:
        return State(np.inf, 0.0, 0.0)
    if reserve > 0:
        # Time that would be spent waiting here is spent charging at the last station.
        reserve = min(reserve, (node.latest - time) / rate)
        free = min(reserve, max(0.0, node.earliest - time) / rate)
        used, reserve = used - free, reserve - free
    time = max(time, node.earliest) + node.service
    if not is_station:
        return State(time, used, reserve)
    if taxi.partial and rate > 0:
        return State(time, used, used)
    return State(time + rate * used, 0.0, 0.0)


@inline
def depot_limits(depot: Record, taxi: Record) -> Limits:
    return Limits(depot.latest, taxi.battery, depot.latest + taxi.charge_time * taxi.battery)


@inline
def step_back(limits: Limits, leg: Arc, node: Record, is_station: bool, taxi: Record) -> Limits:
    """From the limits on arriving at the end of `leg`, to those on arriving at `node`, its start."""
    rate = taxi.charge_time
    passed = leg.minutes + node.service
    time, used = limits.time - passed, limits.used - leg.kwh
    combined = limits.combined - passed - rate * leg.kwh
    if used < 0:
        return Limits(time, -1.0, combined)
    if is_station:
        used = taxi.battery
        if not taxi.partial:
            combined = min(combined, time)
    time = min(time, node.latest, combined)
    if time < node.earliest:
        return Limits(time, -1.0, combined)
    if rate > 0:
        used = min(used, (combined - node.earliest) / rate)
    # Kept tight: the next station relies on it, and it makes dominance exact.
    return Limits(time, used, min(combined, time + rate * used))


@inline
def joins(state: State, leg: Arc, limits: Limits, taxi: Record) -> bool:
    """Whether a taxi that leaves in `state` and drives `leg` arrives within `limits`."""
    time, used = state.time + leg.minutes, state.used + leg.kwh
    short = max(0.0, used - limits.used)
    return (
        short <= state.reserve
        and time + taxi.charge_time * short <= limits.time
        and time + taxi.charge_time * used <= limits.combined
        and limits.used >= 0
        and time < np.inf
    )
