"""The compiled rules of time and charge, as steps forward and backward along a route.

This is the only place where solvers work out when a taxi arrives and how long it charges. They keep
states and limits, and compare them, through the functions here. docs/proofs.md derives the steps.
"""

from typing import Any, NamedTuple

import numpy as np

from etaxi_core.jit import inline
from etaxi_core.network.records import STATION, TaxiRecord
from etaxi_core.records import Fields

Stop = Any
"""A record with a window, a service time and a kind: a node, or a vertex that stands for one."""


class Arc(NamedTuple):
    minutes: float
    kwh: float
    cost: float


class State(NamedTuple):
    """The earliest time at a point of a route, and the kWh used since the battery was full.

    Up to `spare` kWh more can be had by staying longer at the last station (partial recharge only).
    An impossible state has infinite time.
    """

    time: float
    used: float
    spare: float


class Limits(NamedTuple):
    """The rest of a route can be driven by exactly those arrivals (t, u) with t <= time,
    u <= used and t + charge_time * u <= combined. Impossible limits have negative `used`.
    """

    time: float
    used: float
    combined: float


class HasState(Fields):
    """A record that holds a State."""

    time: float
    used: float
    spare: float


class HasLimits(Fields):
    """A record that holds Limits. Solvers may read `time_limit`: no later arrival will do."""

    time_limit: float
    used_limit: float
    combined_limit: float


@inline
def state_of(record: HasState) -> State:
    return State(record.time, record.used, record.spare)


@inline
def keep_state(record: HasState, state: State) -> None:
    record.time, record.used, record.spare = state


@inline
def limits_of(record: HasLimits) -> Limits:
    return Limits(record.time_limit, record.used_limit, record.combined_limit)


@inline
def keep_limits(record: HasLimits, limits: Limits) -> None:
    record.time_limit, record.used_limit, record.combined_limit = limits


@inline
def setting_out(time: float, used: float) -> State:
    """The state on setting out, with `used` kWh missing from the battery."""
    return State(time, used, 0.0)


@inline
def drained(state: State, kwh: float) -> State:
    """The state with more charge used. It is optimistic: earlier charging stops also get longer."""
    return State(state.time, state.used + kwh, state.spare)


@inline
def step_forward(state: State, leg: Arc, node: Stop, taxi: TaxiRecord) -> State:
    """From leaving one stop, along `leg`, to leaving `node`."""
    rate = taxi.charge_time
    time, used, spare = state.time + leg.minutes, state.used + leg.kwh, state.spare
    if used > taxi.battery:
        short = used - taxi.battery
        if short > spare:
            return State(np.inf, 0.0, 0.0)
        time, used, spare = time + rate * short, taxi.battery, spare - short
    if time > node.latest:
        return State(np.inf, 0.0, 0.0)
    if spare > 0:
        # Time that would be spent waiting here is spent charging at the last station.
        spare = min(spare, (node.latest - time) / rate)
        free = min(spare, max(0.0, node.earliest - time) / rate)
        used, spare = used - free, spare - free
    time = max(time, node.earliest) + node.service
    if node.kind != STATION:
        return State(time, used, spare)
    if taxi.partial and rate > 0:
        return State(time, used, used)
    return State(time + rate * used, 0.0, 0.0)


@inline
def end_limits(latest: float, used: float, taxi: TaxiRecord) -> Limits:
    """The limits on reaching a route's end, by `latest` and with at most `used` kWh missing."""
    return Limits(latest, used, latest + taxi.charge_time * used)


@inline
def step_back(limits: Limits, leg: Arc, node: Stop, taxi: TaxiRecord) -> Limits:
    """From the limits on arriving at the end of `leg`, to those on arriving at `node`, its start."""
    rate = taxi.charge_time
    passed = leg.minutes + node.service
    time, used = limits.time - passed, limits.used - leg.kwh
    combined = limits.combined - passed - rate * leg.kwh
    if used < 0:
        return Limits(time, -1.0, combined)
    if node.kind == STATION:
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
def step_ahead(limits: Limits, leg: Arc, node: Stop, taxi: TaxiRecord) -> Limits:
    """`step_back` with time mirrored, for ways that grow forward from a start. The node's window is mirrored too.

    The taxi leaves at minus `time`, and `used` is the most charge that it can have by staying longer at stations.
    """
    rate = taxi.charge_time
    passed = leg.minutes + node.service
    time, charge = min(limits.time - passed, node.latest), limits.used - leg.kwh
    combined = limits.combined - passed - rate * leg.kwh
    time = min(time, combined)
    if charge < 0 or time < node.earliest:
        return Limits(time, -1.0, combined)
    if rate > 0:
        charge = min(charge, (combined - node.earliest) / rate)
    combined = min(combined, time + rate * charge)
    if node.kind != STATION:
        return Limits(time, charge, combined)
    return Limits(time if taxi.partial else combined - rate * taxi.battery, taxi.battery, combined)


@inline
def possible(limits: Limits) -> bool:
    return limits.used >= 0


@inline
def joins(state: State, leg: Arc, limits: Limits, taxi: TaxiRecord) -> bool:
    """Whether a taxi that leaves in `state` and drives `leg` arrives within `limits`."""
    time, used = state.time + leg.minutes, state.used + leg.kwh
    short = max(0.0, used - limits.used)
    return (
        short <= state.spare
        and time + taxi.charge_time * short <= limits.time
        and time + taxi.charge_time * used <= limits.combined
        and limits.used >= 0
        and time < np.inf
    )


@inline
def covers(wider: Limits, limits: Limits) -> bool:
    """Whether every arrival within `limits` is within `wider`."""
    return (wider.time >= limits.time) & covers_in_charge(wider, limits)


@inline
def covers_in_charge(wider: Limits, limits: Limits) -> bool:
    """`covers`, where `wider` is known to allow as late an arrival."""
    return (wider.used >= limits.used) & (wider.combined >= limits.combined)


@inline
def until(limits: Limits, time: float, taxi: TaxiRecord) -> Limits:
    """The limits, for arrivals by `time` alone."""
    return Limits(time, limits.used, min(limits.combined, time + taxi.charge_time * limits.used))


@inline
def battery_share(limits: Limits, share: float) -> Limits:
    """Looser terms for a rough comparison: this share of the charge, and no time to take it."""
    return Limits(limits.time, share * limits.used, -np.inf)


def without_charging(taxis: np.ndarray) -> np.ndarray:
    """These taxis, for a relaxation in which stations take no time but their service."""
    taxis = taxis.copy()
    taxis["charge_time"] = 0
    return taxis
