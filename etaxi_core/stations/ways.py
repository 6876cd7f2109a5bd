"""The labels of the search for stations. Each carries a `Travel`, and with curves a profile too."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules import duration, profiles
from etaxi_core.rules.arcs import minutes
from etaxi_core.rules.energy import curve_at, level_of
from etaxi_core.rules.idle import ending_after, step_over
from etaxi_core.rules.records import NONE, UNLIMITED, Arc, TaxiRecord
from etaxi_core.rules.travel import Travel, earliest_ending, emptied_at, is_no_worse, meet, travel_at, travel_on
from etaxi_core.stations.bounds import untimed_arc
from etaxi_core.stations.loops import NO_LOOP, is_in_vain, loop_on
from etaxi_core.stations.state import Lead, Stationing, Way

_ROUNDING = 1e-11


@inline
def set_out(s: Stationing, taxi: TaxiRecord) -> None:
    """Make the first way."""
    way = s.ways[0]
    way.cost, way.travel, way.span = 0.0, travel_at(taxi.leaves, taxi.start_used, taxi), duration.span_of_start(taxi)
    way.node, way.gap, way.parent, way.older, way.first = taxi.start, 0, NONE, NONE, 0
    way.end = profiles.leaving(s.way_points, taxi) if s.has_curves else 0
    _keep(s, taxi, way)


@inline
def origin_of(s: Stationing, lead: Lead) -> int:
    way = s.ways[lead.way]
    return way.node if lead.gap == way.gap else s.sequence[lead.gap].node


@inline
def _profile(s: Stationing, way: Way) -> np.ndarray:
    return s.way_points[way.first : way.end]


@inline
def _travel_of(s: Stationing, taxi: TaxiRecord, lead: Lead) -> Travel:
    return travel_on(s.ways[lead.way].travel, Arc(0.0, lead.span.kwh, 0.0), duration.as_block(lead.span), taxi)


@inline
def has_room_for_a_way(s: Stationing, lead: Lead) -> bool:
    points = profiles.room_needed(_profile(s, s.ways[lead.way]), s.curves) * s.has_curves
    has_points = points <= min(len(s.way_points) - s.placing.points, s.profiles.shape[1])
    return s.placing.ways < len(s.ways) and has_points


@inline
def add_way(s: Stationing, taxi: TaxiRecord, lead: Lead) -> bool:
    """Follow a lead to its station. False if that is impossible or dominated."""
    parent, way, gap, station = s.ways[lead.way], s.ways[s.placing.ways], s.sequence[lead.gap], s.nodes[lead.node]
    leg = untimed_arc(s, taxi, origin_of(s, lead), lead.node, gap.kg)
    way.travel = travel_on(_travel_of(s, taxi, lead), leg, station, taxi)
    if way.travel.late + way.travel.short > _ROUNDING:
        return False
    way.span = duration.span_to_station(parent.span, duration.span_on(lead.span, leg, station), lead.way > 0, taxi)
    way.cost = lead.cost + leg.cost + s.visit_cost[taxi.type, lead.node]
    way.node, way.gap, way.parent, way.older = lead.node, lead.gap, lead.way, gap.last_way
    way.first = way.end = s.placing.points
    if _is_made_exact(s, taxi):
        _fill_up(s, taxi, way, lead, leg)
    if s.has_curves:
        out = s.way_points[way.first :]
        way.end += step_over(s, taxi, out, _profile(s, parent), lead.span, leg, lead.node, station)
    if (s.has_curves and way.end == way.first) or _is_dominated(s, taxi, s.placing.ways):
        return False
    gap.last_way = s.placing.ways
    _keep(s, taxi, way)
    return True


@inline
def _is_made_exact(s: Stationing, taxi: TaxiRecord) -> bool:
    return s.has_one_schedule and taxi.has_whole_route_rules and not duration.may_leave_late(taxi)


@kernel
def _fill_up(s: Stationing, taxi: TaxiRecord, way: Way, lead: Lead, leg: Arc) -> None:
    """Give a new way its true time and cost, in place of the optimistic ones."""
    cells, station, kwh = taxi.cells, s.nodes[way.node], lead.span.kwh + leg.kwh
    charge, credit = (cells.capacity - kwh, 0.0) if lead.way else (cells.at_start - kwh, taxi.credit)
    fuel = max(0.0, cells.reserve - charge) if taxi.has_tank else 0.0
    charge, curve = charge + fuel, curve_at(s, taxi, way.node)
    way.cost += taxi.per_battery_kwh * (kwh - fuel) + taxi.per_fuel_kwh * fuel - credit
    way.cost += s.terms[way.node].surcharge * (cells.capacity - charge)
    arrival = max(s.ways[lead.way].travel.time, lead.span.opens) + lead.span.minutes + leg.minutes
    leaves = max(arrival, station.earliest) + station.service - profiles.minutes_at(curve, level_of(taxi, charge))
    way.travel = travel_at(leaves + profiles.minutes_at(curve, level_of(taxi, cells.capacity)), 0.0, taxi)


@inline
def _keep(s: Stationing, taxi: TaxiRecord, way: Way) -> None:
    way.clock, way.emptied = way.travel.time, emptied_at(way.travel, taxi)
    if duration.may_leave_late(taxi):
        way.clock = taxi.leaves + way.span.minutes
        way.emptied = way.clock + taxi.charge_time * (way.span.kwh - taxi.battery)
    elif s.has_curves:
        way.clock, way.emptied = -s.way_points[way.first, 1], np.inf
        for row in range(way.first, way.end):
            way.emptied = min(way.emptied, -s.way_points[row, 1] - taxi.charge_time * s.way_points[row, 0])
    s.placing.ways, s.placing.points = s.placing.ways + 1, way.end


@inline
def ending_of(s: Stationing, taxi: TaxiRecord, lead: Lead, leg: Arc) -> float:
    """When the route of a lead ends if it leaves at once and takes `leg` home, or infinity if it cannot."""
    travel = _travel_of(s, taxi, lead)
    late, short = meet(travel, leg, travel_at(taxi.latest, taxi.end_used, taxi), taxi)
    if late + short > _ROUNDING:
        return np.inf
    if s.has_curves:
        return ending_after(s, taxi, _profile(s, s.ways[lead.way]), lead.span, leg)
    return earliest_ending(travel, leg, taxi)


@inline
def _is_dominated(s: Stationing, taxi: TaxiRecord, index: int) -> bool:
    way, is_exact = s.ways[index], _is_made_exact(s, taxi)
    if s.keeps_every_way and taxi.has_whole_route_rules and not is_exact:
        return _loops_in_vain(s, taxi, index)
    older = way.older
    while older != NONE:
        other = s.ways[older]
        covers = other.node == way.node and other.cost <= way.cost
        if duration.may_leave_late(taxi):
            covers = covers and duration.is_no_longer(other.span, way.span, taxi)
        if covers and s.has_curves and not is_exact:
            covers = profiles.lead(_profile(s, other), _profile(s, way)) >= 0
        elif covers:
            covers = is_no_worse(other.travel, way.travel)
        if covers and (not s.counts_visits or _visits_no_more(s, older, index)):
            return True
        older, s.placing.work = other.older, s.placing.work + 1
    return False


@kernel
def _loops_in_vain(s: Stationing, taxi: TaxiRecord, index: int) -> bool:
    way, stays = s.ways[index], s.stays[taxi.type]
    loop, later, earlier = NO_LOOP, way.node, way.parent
    while earlier > 0 and s.ways[earlier].gap == way.gap:
        node, s.placing.work = s.ways[earlier].node, s.placing.work + 1
        loop = loop_on(loop, minutes(s, taxi, node, later) + s.nodes[node].service, stays[node], node == way.node)
        if node == way.node and is_in_vain(loop, stays[node]):
            return True
        later, earlier = node, s.ways[earlier].parent
    return False


@kernel
def visits(s: Stationing, index: int, station: int) -> int:
    count = 0
    while index != NONE:
        count, index = count + int(s.ways[index].node == station), s.ways[index].parent
    return count


@inline
def _visits_no_more(s: Stationing, first: int, second: int) -> bool:
    for station in s.stations:
        if s.visits_left[station] < UNLIMITED // 2 and visits(s, first, station) > visits(s, second, station):
            return False
    return True
