"""The compiled search for trips: depth first over their stops. It can be paused and resumed."""

import numpy as np

from etaxi_core.jit import Bits, Fields, Int32, array, entry, inline, record
from etaxi_core.rules.arcs import NetworkArrays, arc
from etaxi_core.rules.duration import Span, as_block, is_late, span_on
from etaxi_core.rules.load import excess, minus
from etaxi_core.rules.parts import may_serve
from etaxi_core.rules.records import NONE, PICKUP, Load
from etaxi_core.rules.trips import boarding, trip_cost


class Step(Fields):
    """A stop of the trip under way, and all that the trip adds up to on leaving it."""

    span: Span
    cost: float
    aboard: Load
    key: Bits
    rides: Int32
    tried: Int32
    """How many of `TripSearch.choices` have been tried after it."""


class FoundTrip(Fields):
    """A trip as one stop with a window."""

    earliest: float
    latest: float
    service: float
    kwh: float
    price: float
    key: Bits
    first_stop: Int32
    size: Int32
    next: Int32
    """The next trip of its chain."""
    is_beaten: bool


class Progress(Fields):
    depth: int
    found: int
    stops: int
    is_full: bool


class TripSearch(NetworkArrays):
    k = 0
    least_minutes = array(float, 2)
    choices = array(np.int32)
    """Every end of every ride."""
    keys = array(np.uint64)
    progress = record(Progress)
    path = array(np.int32)
    steps = array(Step)
    """Step n follows the first n stops of the path."""
    step_of = array(np.int32)
    """For each node on the path its step, and otherwise 0."""
    found = array(FoundTrip)
    found_stops = array(np.int32)
    chains = array(np.int32)
    """A hash table of the trips by their rides."""


@entry
def search_trips(s: TripSearch, steps: int) -> bool:
    """Take about so many steps. True once every trip has been found."""
    progress = s.progress
    while steps > 0 and not progress.is_full:
        step = s.steps[progress.depth]
        if step.tried < len(s.choices) and (step.rides or progress.depth == 0):
            step.tried += 1
            if _go_to(s, s.choices[step.tried - 1]):
                steps -= 1
                if s.steps[progress.depth].rides == 0:
                    _record(s)
        elif progress.depth == 0:
            return True
        else:
            progress.depth -= 1
            s.step_of[s.path[progress.depth]] = 0
    return False


@inline
def _leaving(step: Step) -> float:
    return step.span.opens + step.span.minutes


@inline
def _go_to(s: TripSearch, number: int) -> bool:
    """Add a stop to the path, unless that breaks a rule or strands someone on board."""
    depth, taxi, node, ride = s.progress.depth, s.taxis[s.k], s.nodes[number], s.rides[number]
    before, step = s.steps[depth], s.steps[depth + 1]
    if s.step_of[number] or _leaving(before) > node.latest or (node.kind != PICKUP and not s.step_of[ride.partner]):
        return False
    step.aboard = minus(before.aboard, node.load)
    if excess(step.aboard, taxi.capacity) > 0 or not may_serve(s, taxi, number):
        return False
    leg = arc(s, taxi, s.path[depth - 1] if depth else number, number, before.aboard.kg)
    step.span, step.rides, step.tried = span_on(before.span, leg, node), before.rides + boarding(node.kind), 0
    if is_late(before.span, leg, node) or node.earliest > node.latest or step.span.kwh > taxi.battery:
        return False
    step.key = before.key + s.keys[number]
    step.cost = before.cost + leg.cost + s.visit_cost[taxi.type, number]
    s.path[depth], s.step_of[number] = number, depth + 1
    if ride.is_shared and not _can_set_down_everyone(s, depth + 1):
        s.step_of[number] = 0
        return False
    s.progress.depth += 1
    return True


@inline
def _can_set_down_everyone(s: TripSearch, depth: int) -> bool:
    step, here, unseen = s.steps[depth], s.path[depth - 1], s.steps[depth].rides
    while unseen:
        ride = s.rides[s.path[depth - 1]]
        if not s.step_of[ride.partner]:
            least = s.least_minutes[here, ride.partner]
            on_board = step.span.minutes - s.steps[depth].span.minutes + least
            if _leaving(step) + least > s.nodes[ride.partner].latest or on_board > ride.most_minutes:
                return False
            unseen -= 1
        depth -= 1
    return True


@inline
def _record(s: TripSearch) -> None:
    """Keep the finished path, unless a trip with the same rides, first stop and last stop is as good."""
    progress, taxi = s.progress, s.taxis[s.k]
    size, step, new = progress.depth, s.steps[progress.depth], s.found[progress.found]
    riding = trip_cost(s, taxi, s.path[:size])
    if riding == np.inf:
        return
    new.earliest, new.latest, new.service, _ = as_block(step.span)
    new.kwh, new.price = step.span.kwh, step.cost + riding + taxi.per_minute * (new.service - step.span.minutes)
    new.key = step.key + np.uint64(3) * s.keys[s.path[0]] + np.uint64(7) * s.keys[s.path[size - 1]]
    chain = new.key % np.uint64(len(s.chains))
    index = s.chains[chain] if _is_one_stop(s) else NONE
    while index != NONE:
        other = s.found[index]
        if other.key == new.key and not other.is_beaten and _is_like_the_path(s, other):
            if _beats(other, new):
                return
            other.is_beaten = _beats(new, other)
        index = other.next
    new.first_stop, new.size, new.next, s.chains[chain] = progress.stops, size, s.chains[chain], progress.found
    for position in range(size):
        s.found_stops[progress.stops + position] = s.path[position]
    progress.found, progress.stops = progress.found + 1, progress.stops + size
    progress.is_full = progress.found == len(s.found) or progress.stops + len(s.path) > len(s.found_stops)


@inline
def _is_one_stop(s: TripSearch) -> bool:
    """Whether no rule looks inside the finished path. Otherwise it beats no trip, and none beats it."""
    for node in s.path[: s.progress.depth]:
        if s.terms[node].late_cost > 0:
            return False
    return not s.has_own_rules


@inline
def _is_like_the_path(s: TripSearch, trip: FoundTrip) -> bool:
    """No proof rests on a hash."""
    size, stops = s.progress.depth, s.found_stops[trip.first_stop : trip.first_stop + trip.size]
    is_like = trip.size == size and stops[0] == s.path[0] and stops[trip.size - 1] == s.path[size - 1]
    for node in stops:
        is_like &= s.step_of[node] > 0
    return is_like


@inline
def _beats(trip: FoundTrip, other: FoundTrip) -> bool:
    """Whether it can start as late, is over as soon after any arrival, and takes no more charge or money."""
    over_as_soon = trip.service <= other.service and trip.earliest + trip.service <= other.earliest + other.service
    return trip.latest >= other.latest and over_as_soon and trip.kwh <= other.kwh and trip.price <= other.price
