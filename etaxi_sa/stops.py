"""Keep a route's stops up to date. A change leaves the states before it as they were, and the limits after it."""

import numpy as np

from etaxi_core.jit import inline
from etaxi_core.network.arcs import arc, kwh_per_kg
from etaxi_core.network.records import TaxiRecord
from etaxi_core.network.travel import (
    Arc,
    end_limits,
    keep_limits,
    keep_state,
    limits_of,
    setting_out,
    state_of,
    step_back,
    step_forward,
)
from etaxi_sa.records import Stop
from etaxi_sa.state import Search


@inline
def arc_to(stop: Stop) -> Arc:
    return Arc(stop.arc_minutes, stop.arc_kwh, stop.arc_cost)


@inline
def _keep_arc(s: Search, stop: Stop, leg: Arc) -> None:
    stop.arc_cost = leg.cost
    if s.has_limits:
        stop.arc_minutes, stop.arc_kwh = leg.minutes, leg.kwh


@inline
def set_ends(taxi: TaxiRecord, start: Stop, end: Stop) -> None:
    start.node, end.node, end.is_station, end.load = taxi.start, taxi.end, False, 0.0
    keep_state(start, setting_out(taxi.leaves, taxi.start_used))
    keep_limits(end, end_limits(taxi.latest, taxi.end_used, taxi))


@inline
def shift(s: Search, stops: np.ndarray, first: int, last: int, by: int) -> None:
    """Move positions first to last along their route, with all that does not depend on the stops before them."""
    if by > 0:
        for position in range(last, first - 1, -1):
            _copy(s, stops[np.uint64(position)], stops[np.uint64(position + by)])
    elif by < 0:
        for position in range(first, last + 1):
            _copy(s, stops[np.uint64(position)], stops[np.uint64(position + by)])


@inline
def _copy(s: Search, stop: Stop, to: Stop) -> None:
    to.node, to.load = stop.node, stop.load
    _keep_arc(s, to, arc_to(stop))
    if s.has_limits:
        to.is_station = stop.is_station
        keep_limits(to, limits_of(stop))


@inline
def refresh_backward(s: Search, taxi: TaxiRecord, stops: np.ndarray, before: int, after: int) -> None:
    """Work out arcs, loads and limits, where the stops between positions `before` and `after` are new."""
    following = stops[after]
    limits, load = limits_of(following), following.load
    for position in range(after - 1, -1, -1):
        stop = stops[np.uint64(position)]
        load += s.nodes[np.uint64(following.node)].demand
        stop.load = load
        if position >= before or load_takes_energy(s, taxi):
            _keep_arc(s, following, arc(s, taxi, stop.node, following.node, load))
        if s.has_limits:
            limits = step_back(limits, arc_to(following), s.nodes[np.uint64(stop.node)], taxi)
            keep_limits(stop, limits)
        following = stop


@inline
def refresh_forward(s: Search, taxi: TaxiRecord, stops: np.ndarray, before: int, end: int) -> None:
    """Work out the positions, costs and states of the stops after position `before`."""
    first = 0 if load_takes_energy(s, taxi) else before
    previous = stops[first]
    state, cost = state_of(previous), previous.cost
    for position in range(first + 1, end + 1):
        stop = stops[np.uint64(position)]
        cost += stop.arc_cost
        stop.cost, s.places[np.uint64(stop.node)].position = cost, position
        if s.has_limits:
            state = step_forward(state, arc_to(stop), s.nodes[np.uint64(stop.node)], taxi)
            keep_state(stop, state)
        if load_takes_energy(s, taxi):
            lift = kwh_per_kg(s, taxi, previous.node, stop.node)
            stop.lift = previous.lift + lift
            stop.leg_lift = 0.0 if stop.is_station else previous.leg_lift + lift
        elif not s.plain_arcs:
            stop.lift = stop.leg_lift = 0.0
        previous = stop


@inline
def load_takes_energy(s: Search, taxi: TaxiRecord) -> bool:
    return not s.plain_arcs and taxi.load_factor > 0
