"""A route's head or tail, summed up over all its resources, so that two parts are joined in constant time.

A search cuts and joins parts, and never looks inside one. A new resource is a field of `Part`, and a line in each
function here.
"""

from typing import NamedTuple

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules import duration
from etaxi_core.rules.arcs import NetworkArrays, arc
from etaxi_core.rules.duration import Span
from etaxi_core.rules.load import NOTHING, excess, minus, plus
from etaxi_core.rules.records import CUSTOMER, NEVER, PICKUP, STATION, Arc, Leg, Load, NodeRecord, TaxiRecord
from etaxi_core.rules.travel import Travel, meet, travel_at, travel_back, travel_on
from etaxi_core.rules.trips import boarding, trip_cost


class Part(NamedTuple):
    """A head runs from a route's start to leaving a stop. A tail runs from reaching a stop to the route's end."""

    cost: float
    breaches: float
    requests: int
    load: Load
    """All that leaves the taxi at its stops."""
    travel: Travel
    span: Span


class Faults(NamedTuple):
    """By how much a route breaks the rules. The same four fields also hold a price for each."""

    late: float
    short: float
    excess: float
    breaches: float
    """Closed roads, and the other rules that are either kept or broken."""


class Quote(NamedTuple):
    cost: float
    faults: Faults


NO_FAULTS = Faults(0.0, 0.0, 0.0, 0.0)


@inline
def start_of(taxi: TaxiRecord) -> Part:
    travel = travel_at(taxi.leaves, taxi.start_used, taxi)
    return Part(taxi.per_route + taxi.credit, 0.0, 0, NOTHING, travel, duration.span_of_start(taxi))


@inline
def end_of(taxi: TaxiRecord) -> Part:
    return Part(0.0, 0.0, 0, NOTHING, travel_at(taxi.latest, taxi.end_used, taxi), duration.span_of_end(taxi))


@inline
def head_on(s: NetworkArrays, taxi: TaxiRecord, head: Part, leg: Leg, number: int) -> Part:
    """The head with one more leg, and the node that it leads to."""
    node = s.nodes[number]
    travel = travel_on(head.travel, leg.arc, node, taxi) if s.has_limits else head.travel
    return _grown(head, leg, node, travel, duration.span_on(head.span, leg.arc, node) if s.has_spans else head.span)


@inline
def tail_back(s: NetworkArrays, taxi: TaxiRecord, tail: Part, leg: Leg, number: int) -> Part:
    """The tail with the leg that leads to it, and the node that this comes from."""
    node, span = s.nodes[number], tail.span
    if s.has_spans:
        span = duration.joined(duration.span_of_stop(node), duration.joined(duration.span_of_arc(leg.arc), span))
    return _grown(tail, leg, node, travel_back(tail.travel, leg.arc, node, taxi) if s.has_limits else tail.travel, span)


@inline
def _grown(part: Part, leg: Leg, node: NodeRecord, travel: Travel, span: Span) -> Part:
    requests = part.requests + int((node.kind == CUSTOMER) | (node.kind == PICKUP))
    cost, load = part.cost + leg.arc.cost + leg.dues, plus(part.load, node.load)
    return Part(cost, part.breaches + leg.breaches, requests, load, travel, span)


@inline
def join(s: NetworkArrays, taxi: TaxiRecord, head: Part, leg: Leg, tail: Part) -> Quote:
    """The whole route. It is exact unless the network `needs_judging`."""
    cost = head.cost + leg.arc.cost + leg.dues + tail.cost
    late, short = meet(head.travel, leg.arc, tail.travel, taxi) if s.has_limits else (0.0, 0.0)
    if s.has_spans:
        span = whole_span(head, leg, tail)
        idle = duration.least_idle(span, taxi)
        cost, late = cost + taxi.per_minute * idle, late + duration.overtime(span, idle, taxi)
    over = excess(plus(head.load, tail.load), taxi.capacity)
    return Quote(cost, Faults(late, short, over, head.breaches + leg.breaches + tail.breaches))


@inline
def whole_span(head: Part, leg: Leg, tail: Part) -> Span:
    return duration.joined(duration.joined(head.span, duration.span_of_arc(leg.arc)), tail.span)


@inline
def may_serve(s: NetworkArrays, taxi: TaxiRecord, request: int) -> bool:
    return not (s.has_bars and s.is_barred[taxi.type, request])


@inline
def _leg_to(s: NetworkArrays, taxi: TaxiRecord, number: int, way: Arc) -> Leg:
    """A closed road takes nothing, and is a breach."""
    node, breaches = s.nodes[number], 0.0 if may_serve(s, taxi, number) else 1.0
    dues = s.visit_cost[taxi.type, number] + (taxi.per_minute * node.service if node.kind == STATION else 0.0)
    return Leg(Arc(0.0, 0.0, 0.0), dues, breaches + 1) if way.minutes > NEVER else Leg(way, dues, breaches)


@kernel
def lay_out(s: NetworkArrays, taxi: TaxiRecord, origin: int, path: np.ndarray, destination: int, kg: float) -> None:
    """Write to `s.legs` the way from one node, along a path of whole trips, to another that is reached with `kg`.

    The last stop of a trip pays for the trip.
    """
    way = arc(s, taxi, path[len(path) - 1] if len(path) else origin, destination, kg)
    s.legs[len(path)] = _leg_to(s, taxi, destination, way)
    last = aboard = 0
    for position in range(len(path) - 1, -1, -1):
        node = s.nodes[path[position]]
        kg += node.load.kg
        way = arc(s, taxi, path[position - 1] if position else origin, path[position], kg)
        s.legs[position] = _leg_to(s, taxi, path[position], way)
        last, aboard = last if aboard else position, aboard - boarding(node.kind)
        if node.kind == PICKUP and aboard == 0:
            cost, leg = trip_cost(s, taxi, path[position : last + 1]), s.legs[last]
            is_broken = cost == np.inf
            s.legs[last] = Leg(leg.arc, leg.dues + (0.0 if is_broken else cost), leg.breaches + is_broken)


@inline
def penalty(faults: Faults, prices: Faults) -> float:
    late, short, over, breaches = faults
    return prices.late * late + prices.short * short + prices.excess * over + prices.breaches * breaches


@inline
def is_faulty(faults: Faults) -> bool:
    return faults.late + faults.short + faults.excess + faults.breaches > 0


@inline
def leaving_time(head: Part) -> float:
    """With the next two, a quick test of the windows alone, for a search to skip what cannot be in time."""
    return head.travel.time


@inline
def served_at(arrival: float, node: NodeRecord) -> tuple[float, float]:
    """When a taxi leaves a stop, and how late it was there."""
    return max(min(arrival, node.latest), node.earliest) + node.service, max(0.0, arrival - node.latest)


@inline
def lateness_at(tail: Part, arrival: float) -> float:
    return max(0.0, arrival - tail.travel.time)


@inline
def has_room_after(head: Part, pickup: NodeRecord, taxi: TaxiRecord) -> bool:
    """Whether one more ride can be on board."""
    return excess(minus(minus(NOTHING, head.load), pickup.load), taxi.capacity) == 0


@inline
def faults_of(head: Part) -> tuple[float, float]:
    """The minutes late and the kWh short so far."""
    return head.travel.late, head.travel.short
