"""The least minutes that a whole route spends on waiting and charging, over all its times and amounts of charge."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules import duration, profiles
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.duration import NO_SPAN, Span
from etaxi_core.rules.records import STATION, Arc, Leg, TaxiRecord
from etaxi_core.rules.travel import (
    Stop,
    Travel,
    earliest_ending,
    latest_leaving,
    meet,
    travel_at,
    travel_back,
    travel_on,
)

_ROUNDING = 1e-9


@inline
def idle_minutes(
    s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, last: Travel, span: Span, is_faulty: bool
) -> tuple[float, bool]:
    """For the legs in `s.legs`, where `last` is on leaving the last stop. Infinite if curves rule the route out.

    The flag is false if another time of leaving may matter. Later is not always better: it can leave less time at a
    fast station.
    """
    leaves, may_wait = taxi.leaves, duration.may_leave_late(taxi) and span.opens > taxi.leaves
    if may_wait:
        leaves = max(leaves, min(span.opens, _latest_leaving(s, taxi, path)))
        last = travel_at(leaves, taxi.start_used, taxi)
        for position in range(len(path)):
            last = travel_on(last, s.legs[position].arc, s.nodes[path[position]], taxi)
    at_one_rate = earliest_ending(last, s.legs[len(path)].arc, taxi) + last.late - leaves - span.minutes
    if not s.has_curves or taxi.has_tank or not charges(s, path):
        return at_one_rate, True
    if is_faulty:
        forgive_faults(s, taxi, path)
    idle = _idle_by_curves(s, taxi, path, taxi.leaves)
    if may_wait and idle < np.inf:
        idle = min(idle, _idle_by_curves(s, taxi, path, leaves))
    is_settled = idle <= at_one_rate + _ROUNDING or not (taxi.per_minute or duration.overtime(span, idle, taxi))
    return at_one_rate if idle == -np.inf else idle, not may_wait or is_settled or idle == np.inf


@inline
def _latest_leaving(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray) -> float:
    tail = travel_at(taxi.latest, taxi.end_used, taxi)
    for position in range(len(path) - 1, -1, -1):
        tail = travel_back(tail, s.legs[position + 1].arc, s.nodes[path[position]], taxi)
    return latest_leaving(tail, s.legs[0].arc, taxi)


@inline
def charges(s: NetworkArrays, path: np.ndarray) -> bool:
    for number in path:
        if s.nodes[number].kind == STATION:
            return True
    return False


@inline
def forgive_faults(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray) -> None:
    """Shorten each leg by what it is late or short. A faulty route thus pays for its charging like any other."""
    travel = travel_at(taxi.leaves, taxi.start_used, taxi)
    for position in range(len(path) + 1):
        way, dues, breaches = s.legs[position]
        if position < len(path):
            after = travel_on(travel, way, s.nodes[path[position]], taxi)
            late, short = after.late, after.short
        else:
            after = travel
            late, short = meet(travel, way, travel_at(taxi.latest, taxi.end_used, taxi), taxi)
        minutes = way.minutes - (late - travel.late + _ROUNDING) * (late > travel.late)
        kwh = way.kwh - (short - travel.short + _ROUNDING) * (short > travel.short and not taxi.has_tank)
        s.legs[position], travel = Leg(Arc(minutes, max(0.0, kwh), way.cost), dues, breaches), after


@kernel
def _idle_by_curves(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, leaves: float) -> float:
    """The stops between two stations take one step together."""
    profile, span, busy = s.profiles[0], NO_SPAN, 0.0
    size = profiles.level(profile, -leaves, taxi.battery - taxi.start_used)
    for position in range(len(path)):
        leg, node = s.legs[position].arc, s.nodes[path[position]]
        busy += leg.minutes + node.service
        if node.kind != STATION:
            span = duration.span_on(span, leg, node)
            continue
        if profiles.room_needed(profile[:size], s.curves) > len(profile):
            return -np.inf if s.errs_low else np.inf
        size, span = step_over(s, taxi, profile, profile[:size], span, leg, path[position], node), NO_SPAN
    home = s.legs[len(path)].arc
    return ending_after(s, taxi, profile[:size], span, home) - leaves - busy - home.minutes


@inline
def step_over(
    s: NetworkArrays,
    taxi: TaxiRecord,
    out: np.ndarray,
    profile: np.ndarray,
    span: Span,
    leg: Arc,
    station: int,
    node: Stop,
) -> int:
    """From a FORWARD profile, over a stretch with no station and then along `leg`, to leaving a station."""
    charger = profiles.Charger(s.curves[s.curve_of[taxi.type, station] + profiles.FORWARD], taxi.partial, True)
    return profiles.step_forward(out, _driven(s, profile, span), leg, node, charger)


@inline
def ending_after(s: NetworkArrays, taxi: TaxiRecord, profile: np.ndarray, span: Span, leg: Arc) -> float:
    """The same, to the time at which the route ends, or infinity if it cannot."""
    return profiles.ending(s.profiles[2], _driven(s, profile, span), leg, taxi)


@inline
def _driven(s: NetworkArrays, profile: np.ndarray, span: Span) -> np.ndarray:
    earliest, latest, service, _ = duration.as_block(span)
    out = s.profiles[1]
    return out[: profiles.drive(out, profile, Arc(service, span.kwh, 0.0), -latest - service, -earliest - service)]
