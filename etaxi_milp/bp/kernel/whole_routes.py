"""Listing under rules of a whole route. No label dominates there, so each is dropped only on its own account."""

from etaxi_core.jit import kernel
from etaxi_core.rules.records import NONE, SLACK, STATION, Arc
from etaxi_core.rules.travel import travel_at, travel_on
from etaxi_core.stations.loops import NO_LOOP, is_in_vain, loop_on
from etaxi_milp.bp.kernel.state import Labelling

_WORK_OF_A_STOP = 10


@kernel
def loops_in_vain(s: Labelling, index: int) -> bool:
    """Whether the label's way comes back to its own vertex in vain."""
    first = here = s.labels[index].vertex
    loop, later = NO_LOOP, s.labels[index].parent
    while s.vertices[first].kind == STATION and s.vertices[s.labels[later].vertex].kind == STATION:
        there = s.labels[later].vertex
        loop = loop_on(loop, s.arcs[there, here].minutes + s.vertices[there].service, s.stays[there], there == first)
        if there == first and is_in_vain(loop, s.stays[first]):
            return True
        here, later = there, s.labels[later].parent
    return False


@kernel
def least_surcharge(s: Labelling, index: int) -> float:
    """What lateness and fuel add to a label's cost, even if its vertex is reached full and as soon as it opens."""
    taxi, first = s.taxi[0], s.vertices[s.labels[index].vertex]
    travel, leg, cost = travel_at(first.earliest, first.used, taxi), Arc(0.0, 0.0, 0.0), 0.0
    while True:
        label = s.labels[index]
        node, terms = s.vertices[label.vertex], s.terms[label.vertex]
        if taxi.has_tank and (node.kind == STATION or node.is_end):
            cost += taxi.per_fuel_kwh * max(
                0.0, travel.used + leg.kwh - taxi.cells.capacity + taxi.cells.reserve - SLACK
            )
        if node.is_end:
            return s.task.surcharge_price * cost
        travel = travel_on(travel, leg, node, taxi)
        cost += terms.late_cost * max(0.0, travel.time - node.service - terms.due)
        if s.has_rides and s.via[index] != NONE:
            trip = s.trips[s.via[index]]
            travel, leg = travel_on(travel, Arc(0.0, 0.0, 0.0), trip, taxi), Arc(0.0, trip.kwh, 0.0)
        else:
            later = s.labels[label.parent]
            way = s.arcs[later.vertex, label.vertex]
            leg = Arc(way.minutes, way.kwh + later.load * way.lift, 0.0)
        index, s.run.work = int(label.parent), s.run.work + _WORK_OF_A_STOP
