"""Where a customer might go: the routes near it, and those of their gaps that time and cost allow."""

import numpy as np

from etaxi_core.jit import inline
from etaxi_core.network.arcs import arc, arc_into
from etaxi_core.network.records import NONE, TaxiRecord
from etaxi_core.network.travel import State, drained, joins, limits_of, state_of, step_forward
from etaxi_sa.chance import chance
from etaxi_sa.choices import later_end
from etaxi_sa.overloads import may_overload, overload_cost
from etaxi_sa.records import Stop
from etaxi_sa.state import Search

_ROOM_NEEDED = 4
"""A customer, a station, the start and the end."""
_QUICKER_TO_SCAN = 16
"""In a route of up to so many plain arcs, it does not pay to search for the first that is in time."""


@inline
def list_routes(s: Search, customer: int, ceiling: float, everywhere: bool) -> int:
    """Write routes that can carry the customer to `s.nearby`, and return their number.

    They are this move's routes, and then all others or else those of the customer's neighbours. A route may be
    overloaded for it, if that costs less than `ceiling`.
    """
    run, demand, count = s.run[0], s.nodes[customer].demand, 0
    run.listings += 1
    if may_overload(s):
        demand = max(0.0, demand - ceiling / run.overload_price)
    for index in range(run.touched):
        count = _list_route(s, s.touched[index], demand, count)
    if everywhere:
        for r in range(run.slots):
            count = _list_route(s, r, demand, count)
    else:
        for index in range(1, s.traits[0].nearby_customers):
            r = s.places[np.uint64(s.neighbours[np.uint64(customer), index])].route
            if r != NONE:
                count = _list_route(s, r, demand, count)
    return count


@inline
def _list_route(s: Search, r: int, demand: float, count: int) -> int:
    route = s.routes[np.uint64(r)]
    if route.room < demand or route.listing == s.run[0].listings:
        return count
    s.nearby[count], route.listing = r, s.run[0].listings
    return count + 1


@inline
def list_gaps(s: Search, customer: int, r: int, ceiling: float, blink_rate: float, count: int) -> tuple[int, float]:
    """Add to `s.open_gaps` those of route r that may cost less than `ceiling`.

    Returns their new number, and the ceiling. On plain arcs it falls with each gap that is sure to do.
    """
    route, stops, node = s.routes[np.uint64(r)], s.stops[np.uint64(r)], s.nodes[np.uint64(customer)]
    if route.size + _ROOM_NEEDED > len(stops):
        return count, ceiling
    taxi, directness = s.taxis[np.uint64(route.taxi)], s.traits[0].directness
    visit_cost, before = s.visit_cost[np.uint64(taxi.type), np.uint64(customer)], 0
    visit_cost += overload_cost(s, node.demand - route.room)
    if s.plain_arcs and visit_cost >= ceiling:
        return count, ceiling
    if s.has_limits and (not s.plain_arcs or route.size > _QUICKER_TO_SCAN):
        before = first_in_time(stops, route.size, node.earliest + node.service)
        before -= stops[before].is_station
    while True:
        if s.plain_arcs:
            before = _next_hopeful(s, customer, r, before, ceiling - visit_cost)
        left = stops[np.uint64(before)]
        if before > route.size or (s.has_limits and left.time > node.latest):
            return count, ceiling
        inward = arc_into(s, taxi, left.node, customer, left.load + node.demand)
        arrival = left.time + directness * inward.minutes
        leaves, spent = max(arrival, node.earliest) + node.service, inward.cost + visit_cost
        if not s.plain_arcs:
            spent += taxi.per_kwh * node.demand * left.lift
        after = before + 1
        while not s.has_limits or arrival <= node.latest:
            right = stops[np.uint64(after)]
            onward = arc(s, taxi, customer, right.node, left.load)
            spent -= right.arc_cost
            delta = spent + onward.cost
            if s.real_fleet and taxi.per_minute > 0:
                delta = later_end(s, r, after, leaves + onward.minutes, node.service, delta)
            in_time = not s.has_limits or leaves + directness * onward.minutes <= right.time_limit
            if delta < ceiling and in_time and not chance(s, blink_rate):
                gap = s.open_gaps[np.uint64(count)]
                gap.delta, gap.route, gap.before, gap.after = delta, r, before, after
                count += 1
                if s.plain_arcs and fits(s, taxi, customer, left, right):
                    ceiling = delta
            # The customer may also take the place of a station.
            if not s.has_limits or not right.is_station or after > before + 1:
                break
            after += 1
        before += 1


@inline
def _next_hopeful(s: Search, customer: int, r: int, before: int, ceiling: float) -> int:
    """On plain arcs, the next position that is worth a closer look. Much of the search's time is spent here."""
    route, stops, node = s.routes[np.uint64(r)], s.stops[np.uint64(r)], s.nodes[np.uint64(customer)]
    taxi, directness = s.taxis[np.uint64(route.taxi)], s.traits[0].directness
    left, ready = stops[np.uint64(before)], node.earliest + node.service
    inward, past_station = arc(s, taxi, customer, left.node, 0.0), np.inf
    while before <= route.size:
        right = stops[np.uint64(before + 1)]
        onward = arc(s, taxi, customer, right.node, 0.0)
        spent = inward.cost - right.arc_cost
        is_hopeful = spent + onward.cost < ceiling
        if s.has_limits:
            # `past_station` is what has been spent if the customer takes the place of a station on the left.
            if (past_station - right.arc_cost + onward.cost < ceiling) & (ready <= right.time_limit):
                return before - 1
            if left.time > node.latest:
                return route.size + 1
            leaves = max(left.time + directness * inward.minutes + node.service, ready)
            is_hopeful &= leaves + directness * onward.minutes <= right.time_limit
            past_station = spent if right.is_station else np.inf
        if is_hopeful:
            break
        before, left, inward = before + 1, right, onward
    return before


@inline
def fits(s: Search, taxi: TaxiRecord, customer: int, left: Stop, right: Stop) -> bool:
    """Whether time and charge allow the customer between two stops. With loads or curves, this is optimistic."""
    if not s.has_limits:
        return True
    node = s.nodes[np.uint64(customer)]
    inward = arc_into(s, taxi, left.node, customer, left.load + node.demand)
    state = step_forward(loaded(left, node.demand), inward, node, taxi)
    return joins(state, arc(s, taxi, customer, right.node, left.load), limits_of(right), taxi)


@inline
def loaded(stop: Stop, demand: float) -> State:
    """An optimistic state with more load on board."""
    return drained(state_of(stop), demand * stop.leg_lift)


@inline
def first_in_time(stops: np.ndarray, size: int, leaves: float) -> int:
    """The first position whose next stop can still be reached by a taxi that leaves so late."""
    low, high = 0, size if stops[1].time_limit < leaves else 0
    while low < high:
        middle = (low + high) // 2
        if stops[middle + 1].time_limit < leaves:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def cheapest_gap(s: Search, count: int) -> int:
    cheapest, least = 0, np.inf
    for index in range(count):
        if s.open_gaps[index].delta < least:
            cheapest, least = index, s.open_gaps[index].delta
    return cheapest
