"""Read a route into the moments of its programme. Stops on whose times no cost depends are merged, so it is short."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.duration import NO_SPAN, Span, as_block, span_of_stop, span_on
from etaxi_core.rules.records import DROPOFF, NONE, PICKUP, STATION, Arc, TaxiRecord
from etaxi_core.rules.scratch import Moment
from etaxi_core.rules.simplex import SMALL
from etaxi_core.rules.trips import boarding, trip_cost

PLAY, _SPACING = 5e-10, 4e-16
"""What a pinned start or amount may move, since it was rounded."""


@inline
def clear_routes(s: NetworkArrays) -> None:
    s.sheet.outings = s.sheet.moments = 0


@kernel
def read_route(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, last_leaving: float, longest: float) -> None:
    """Add the route whose legs are in `s.legs`. It leaves by `last_leaving`, and takes at most `longest`."""
    sheet, outing = s.sheet, s.outings[s.sheet.outings]
    outing.taxi, outing.first, outing.last_leaving, outing.longest = taxi.row, sheet.moments, last_leaving, longest
    stretch, is_merging, last, first, opens, paid = NO_SPAN, False, NONE, NONE, -np.inf, 0.0
    for position in range(len(path)):
        number, leg, begins = path[position], s.legs[position].arc, position > last
        node = s.nodes[number]
        if begins:
            last, opens, paid = _trip_with_waits(s, taxi, path, position) if node.kind == PICKUP else (0, -np.inf, 0.0)
        is_plain = node.kind != STATION and opens == -np.inf and not (s.prices_schedules and s.terms[number].late_cost)
        if is_plain and is_merging:
            stretch = span_on(stretch, leg, node)
            continue
        if is_merging:
            _close_stretch(s, stretch)
        moment = _add(s, NONE if is_plain else number, leg, node.earliest, node.latest, node.service)
        stretch, is_merging = span_of_stop(node), is_plain
        if node.kind == STATION and sheet.first_pin:
            _pin(moment, s.pins[sheet.first_pin - 1 + position])
        elif opens > -np.inf and begins:
            first, moment.trip_opens, moment.trip_cost = sheet.moments - 1, opens, paid
            moment.other_end = first + last - position
        elif opens > -np.inf and node.kind == DROPOFF:
            moment.other_end = first + s.rides[s.rides[number].partner].position
    if is_merging:
        _close_stretch(s, stretch)
    _add(s, taxi.end, s.legs[len(path)].arc, -np.inf, taxi.latest, 0.0)
    outing.last, sheet.outings = sheet.moments - 1, sheet.outings + 1


@inline
def _add(s: NetworkArrays, number: int, leg: Arc, earliest: float, latest: float, service: float) -> Moment:
    moment, s.sheet.moments = s.moments[s.sheet.moments], s.sheet.moments + 1
    moment.node, moment.minutes, moment.kwh = number, leg.minutes, leg.kwh
    moment.earliest, moment.latest, moment.service = earliest, latest, service
    moment.waiting, moment.pinned_start, moment.pinned_kwh, moment.trip_opens = 0.0, np.nan, np.nan, -np.inf
    return moment


@inline
def _pin(moment: Moment, pin: np.ndarray) -> None:
    moment.pinned_start, moment.pinned_kwh = pin[0], pin[1]
    if pin[0] > -np.inf:
        play = PLAY + _SPACING * abs(pin[0])
        moment.earliest, moment.latest = max(moment.earliest, pin[0] - play), min(moment.latest, pin[0] + play)


@inline
def _close_stretch(s: NetworkArrays, stretch: Span) -> None:
    moment = s.moments[s.sheet.moments - 1]
    moment.earliest, moment.latest, moment.service, _ = as_block(stretch)
    moment.kwh, moment.waiting = moment.kwh + stretch.kwh, moment.service - stretch.minutes


@inline
def is_visit(s: NetworkArrays, moment: Moment) -> bool:
    return moment.node != NONE and s.nodes[moment.node].kind == STATION


@inline
def trip_from(s: NetworkArrays, path: np.ndarray, first: int) -> tuple[int, Span]:
    """The position of the last stop of the trip that begins at `first`, and its span."""
    last, aboard, span = first, 1, span_of_stop(s.nodes[path[first]])
    while aboard and last + 1 < len(path):
        last += 1
        aboard, span = aboard + boarding(s.nodes[path[last]].kind), span_on(span, s.legs[last].arc, s.nodes[path[last]])
    return last, span


@inline
def _trip_with_waits(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, first: int) -> tuple[int, float, float]:
    """Its last position, when it must begin to have no wait on board, and what the legs have paid for it."""
    last, span = trip_from(s, path, first)
    paid = trip_cost(s, taxi, path[first : last + 1]) if span.opens > s.nodes[path[first]].earliest + SMALL else np.inf
    return last, span.opens if paid < np.inf else -np.inf, paid
