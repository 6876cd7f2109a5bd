"""The least minutes that a whole route spends on waiting and charging, over all its times and amounts of charge."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules import duration, profiles
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.duration import NO_SPAN, Block, Span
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
_NARROWEST, _NARROWEST_LEVEL = 2.0**-40, 2.0**-9
"""As shares of all the times at which a route may leave."""


@inline
def idle_minutes(
    s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, last: Travel, span: Span, is_faulty: bool
) -> float:
    """For the legs in `s.legs`, where `last` is on leaving the last stop. Infinite if curves rule the route out."""
    leaves, may_wait = taxi.leaves, duration.may_leave_late(taxi) and span.opens > taxi.leaves
    if may_wait:
        leaves = max(leaves, min(span.opens, _latest_leaving(s, taxi, path)))
        last = travel_at(leaves, taxi.start_used, taxi)
        for position in range(len(path)):
            last = travel_on(last, s.legs[position].arc, s.nodes[path[position]], taxi)
    at_one_rate = earliest_ending(last, s.legs[len(path)].arc, taxi) + last.late - leaves - span.minutes
    if not s.has_curves or not _charges(s, path):
        return at_one_rate
    if is_faulty:
        _forgive_faults(s, taxi, path)
    at_once = _idle_by_curves(s, taxi, path, taxi.leaves, 0.0)
    is_settled = at_once <= at_one_rate + _ROUNDING or not (taxi.per_minute or duration.overtime(span, at_once, taxi))
    if not may_wait or is_settled or at_once == np.inf:
        return at_one_rate if at_once == -np.inf else at_once
    return max(at_one_rate, _idle_at_best(s, taxi, path, leaves, at_once))


@inline
def _latest_leaving(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray) -> float:
    tail = travel_at(taxi.latest, taxi.end_used, taxi)
    for position in range(len(path) - 1, -1, -1):
        tail = travel_back(tail, s.legs[position + 1].arc, s.nodes[path[position]], taxi)
    return latest_leaving(tail, s.legs[0].arc, taxi)


@inline
def _charges(s: NetworkArrays, path: np.ndarray) -> bool:
    for number in path:
        if s.nodes[number].kind == STATION:
            return True
    return False


@inline
def _forgive_faults(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray) -> None:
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
        kwh = way.kwh - (short - travel.short + _ROUNDING) * (short > travel.short)
        s.legs[position], travel = Leg(Arc(minutes, max(0.0, kwh), way.cost), dues, breaches), after


@inline
def _idle_at_best(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, last: float, least: float) -> float:
    """Over all times of leaving up to `last`. Their range is halved, latest part first, wherever it may beat `least`.

    Later is not always better: it can leave less time at a fast station.
    """
    whole, least = last - taxi.leaves, min(least, _idle_by_curves(s, taxi, path, last, 0.0))
    part, share, unproven = 0, 1.0, np.inf
    while part * share < 1:
        first, width = last - (part + 1) * share * whole, share * whole
        bound = _idle_by_curves(s, taxi, path, first, width)
        if share > _NARROWEST and bound < least - _ROUNDING:
            middle = _idle_by_curves(s, taxi, path, first + width / 2, 0.0)
            least, is_level = min(least, middle), share < _NARROWEST_LEVEL
            # Where a gain and a loss cancel exactly, no bound would end the halving.
            for end in (first, first + width):
                is_level = is_level and abs(_idle_by_curves(s, taxi, path, end, 0.0) - middle) <= _ROUNDING / 100
            if not is_level and bound > -np.inf:
                part, share = 2 * part, share / 2
                continue
            unproven = min(unproven, bound)
        part += 1
        while part % 2 == 0:
            part, share = part // 2, 2 * share
    return min(least, unproven) if s.errs_low else least


@kernel
def _idle_by_curves(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, leaves: float, sooner: float) -> float:
    """With each window opening `sooner`, this bounds all routes that leave up to so much after `leaves`.

    The stops between two stations take one step together.
    """
    profile, span, busy = s.profiles[0], NO_SPAN, 0.0
    size = profiles.level(profile, -leaves, taxi.battery - taxi.start_used)
    for position in range(len(path)):
        leg, true = s.legs[position].arc, s.nodes[path[position]]
        node = Block(true.earliest - sooner, true.latest, true.service, int(true.kind))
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
