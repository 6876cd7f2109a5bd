"""Find and make the cheapest insertion of one customer, with a station if it needs one."""

from typing import NamedTuple

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc
from etaxi_core.network.paths import path_cost
from etaxi_core.network.records import NONE
from etaxi_core.network.travel import Limits, State, joins, limits_of, possible, step_back, step_forward
from etaxi_sa.chance import below
from etaxi_sa.choices import Effort, add_gap, bring_cheapest_forward
from etaxi_sa.gaps import cheapest_gap, fits, list_gaps, list_routes, loaded
from etaxi_sa.opening import open_route
from etaxi_sa.placement import place_stations
from etaxi_sa.records import Insertion
from etaxi_sa.routes import has_visit_left, set_route, splice, write_with
from etaxi_sa.shortlists import listed_station, shortlist
from etaxi_sa.state import BEST_SO_FAR, CANDIDATE, GAPS_AT_ONCE, Search
from etaxi_sa.stops import load_takes_energy

_GAPS_FOR_PLACEMENT = 4


class _Stretch(NamedTuple):
    """An arc of a route that has the new customer: it is left in `state`, and must be ended within `limits`."""

    origin: int
    state: State
    destination: int
    limits: Limits
    load: float


@kernel
def insert_customer(s: Search, customer: int, effort: Effort) -> bool:
    """Insert the customer where it costs least."""
    best = s.choices[BEST_SO_FAR]
    best.delta, best.route = effort.ceiling, NONE
    pending = _scan_routes(s, customer, effort)
    if s.has_limits and pending:
        for attempt in range(min(pending, int(s.settings[0].station_tries))):
            bring_cheapest_forward(s, attempt, pending)
            if s.gaps[attempt].delta >= best.delta:
                break
            s.choices[CANDIDATE] = s.gaps[attempt]
            _try_stations_before(s, s.gaps[attempt])
            _try_stations_after(s, s.gaps[attempt])
        if effort.thorough and _insert_with_placement(s, s.gaps[below(s, min(pending, _GAPS_FOR_PLACEMENT))]):
            return True
    if open_route(s, customer, NONE, best.delta):
        return True
    if best.route == NONE:
        return False
    if not s.real_fleet and best.station == NONE:
        s.path[0] = customer
        splice(s, best.route, best.before, best.after, s.path[:1])
    else:
        set_route(s, best.route, s.routes[best.route].taxi, s.path, _write(s, best))
    return True


@inline
def _scan_routes(s: Search, customer: int, effort: Effort) -> int:
    """Try the gaps as they are. Returns how many promising ones, in `s.gaps`, lacked only charge."""
    best, candidate = s.choices[BEST_SO_FAR], s.choices[CANDIDATE]
    candidate.customer, candidate.station, candidate.station_follows = customer, NONE, NONE
    routes, count, pending, ceiling = list_routes(s, customer, best.delta, effort.everywhere), 0, 0, best.delta
    for index in range(routes):
        count, ceiling = list_gaps(s, customer, s.nearby[index], ceiling, effort.blink_rate, count)
        if count >= GAPS_AT_ONCE or (count and index == routes - 1):
            pending = _try_gaps(s, count, pending, effort.thorough)
            count, ceiling = 0, best.delta
    return pending


@inline
def _try_gaps(s: Search, count: int, pending: int, thorough: bool) -> int:
    """Try the cheapest of the open gaps, and the others only if that fails.

    A thorough insertion takes them as they come, since new stations may make a dearer gap the best.
    """
    best, candidate = s.choices[BEST_SO_FAR], s.choices[CANDIDATE]
    cheapest = 0 if thorough else cheapest_gap(s, count)
    for turn in range(count):
        gap = s.open_gaps[cheapest if turn == 0 else turn - (turn <= cheapest)]
        if gap.delta >= best.delta:
            continue
        candidate.delta, candidate.route = gap.delta, gap.route
        candidate.before, candidate.after = gap.before, gap.after
        left, right = s.stops[gap.route, gap.before], s.stops[gap.route, gap.after]
        seems_to_fit = fits(s, s.taxis[s.routes[gap.route].taxi], candidate.customer, left, right)
        if not seems_to_fit or (not _choose(s) and s.has_curves):
            pending = add_gap(s, pending) if s.has_limits and len(s.stations) else pending
        elif best.delta <= s.open_gaps[cheapest].delta and not thorough:
            break
    return pending


@inline
def _try_stations_before(s: Search, gap: Insertion) -> None:
    """Try one more station on each arc from the customer back to the last station."""
    stops, node, candidate = s.stops[gap.route], s.nodes[gap.customer], s.choices[CANDIDATE]
    taxi, right = s.taxis[s.routes[gap.route].taxi], stops[gap.after]
    leg = arc(s, taxi, gap.customer, right.node, stops[gap.before].load)
    limits, destination = step_back(limits_of(right), leg, node, taxi), gap.customer
    for position in range(gap.before, -1, -1):
        if not possible(limits):
            break
        stop = stops[position]
        load = stop.load + node.demand
        candidate.station_follows, candidate.station_first = position, True
        _try_stations_on(s, gap, _Stretch(stop.node, loaded(stop, node.demand), destination, limits, load))
        if stop.is_station:
            break
        leg = arc(s, taxi, stop.node, destination, load)
        limits, destination = step_back(limits, leg, s.nodes[stop.node], taxi), stop.node


@inline
def _try_stations_after(s: Search, gap: Insertion) -> None:
    """Try one more station on each arc from the customer on to the next station."""
    stops, node, candidate = s.stops[gap.route], s.nodes[gap.customer], s.choices[CANDIDATE]
    taxi, left = s.taxis[s.routes[gap.route].taxi], stops[gap.before]
    leg = arc(s, taxi, left.node, gap.customer, left.load + node.demand)
    state, origin = step_forward(loaded(left, node.demand), leg, node, taxi), gap.customer
    for position in range(gap.after, s.routes[gap.route].size + 2):
        stop, load = stops[position], stops[position - 1].load
        if state.time > stop.time_limit:
            break
        candidate.station_follows, candidate.station_first = position - 1, False
        _try_stations_on(s, gap, _Stretch(origin, state, stop.node, limits_of(stop), load))
        if stop.is_station:
            break
        leg = arc(s, taxi, origin, stop.node, load)
        state, origin = step_forward(state, leg, s.nodes[stop.node], taxi), stop.node


@inline
def _try_stations_on(s: Search, gap: Insertion, stretch: _Stretch) -> None:
    origin, state, destination, limits, load = stretch
    best, candidate, taxi = s.choices[BEST_SO_FAR], s.choices[CANDIDATE], s.taxis[s.routes[gap.route].taxi]
    without = gap.delta - arc(s, taxi, origin, destination, load).cost
    listed = shortlist(s, taxi, origin, destination)
    for index in range(listed.size):
        station = listed_station(listed, index)
        inward, onward = arc(s, taxi, origin, station, load), arc(s, taxi, station, destination, load)
        delta = without + inward.cost + onward.cost
        if delta >= best.delta and s.traits[0].alike_stations:
            break
        if (
            delta < best.delta
            and (not s.traits[0].limited_stations or _has_visit_for(s, gap, station))
            and joins(step_forward(state, inward, s.nodes[station], taxi), onward, limits, taxi)
        ):
            candidate.delta, candidate.station = delta, station
            _choose(s)


@inline
def _has_visit_for(s: Search, gap: Insertion, station: int) -> bool:
    is_given_up = gap.after - gap.before == 2 and s.stops[gap.route, gap.before + 1].node == station
    return has_visit_left(s, station, -int(is_given_up))


@inline
def _choose(s: Search) -> bool:
    """Make the candidate the best so far, if it is. False if it cannot be driven after all."""
    candidate, best = s.choices[CANDIDATE], s.choices[BEST_SO_FAR]
    route = s.routes[candidate.route]
    taxi, delta = s.taxis[route.taxi], candidate.delta
    # Load and curves make the states optimistic, and so is a guess at the time. A would-be winner is driven in full.
    if s.has_curves or load_takes_energy(s, taxi) or (s.real_fleet and taxi.per_minute > 0):
        cost = path_cost(s, route.taxi, s.path, _write(s, candidate))
        delta = max(delta, cost - route.cost) if cost == np.inf or taxi.per_minute > 0 else delta
    if delta < best.delta:
        s.choices[BEST_SO_FAR] = candidate
        best.delta = delta
    return delta < np.inf


@kernel
def _write(s: Search, insertion: Insertion) -> int:
    """Write the route with this insertion to `s.path`, and return its size."""
    size = write_with(s, insertion.route, insertion.customer, insertion.before, insertion.after)
    if insertion.station == NONE:
        return size
    index = insertion.station_follows
    if not insertion.station_first:
        index += 2 - (insertion.after - insertion.before)
    for later in range(size, index, -1):
        s.path[later] = s.path[later - 1]
    s.path[index] = insertion.station
    return size + 1


@inline
def _insert_with_placement(s: Search, gap: Insertion) -> bool:
    route = s.routes[gap.route]
    size = write_with(s, gap.route, gap.customer, gap.before, gap.after)
    size = place_stations(s, route.taxi, size, gap.route, route.cost + s.choices[BEST_SO_FAR].delta)
    if size == NONE:
        return False
    set_route(s, gap.route, route.taxi, s.path, size)
    return True
