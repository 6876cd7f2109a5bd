"""Find and make the cheapest insertion of one customer, with a station if it needs one.

A gap lies between positions `before` and `after` of a route. If these are two apart, the station
between them is given up. The best insertion so far is kept in the run's `choice_` fields.
"""

import numpy as np

from etaxi_core.jit import Record, inline, kernel
from etaxi_core.travel import Limits, State, arc, joins, minutes, step_back, step_forward
from etaxi_sa.chance import below, uniform
from etaxi_sa.placement import place_stations
from etaxi_sa.routes import copy_stops, free_slot, limits_at, path_cost, set_route
from etaxi_sa.shortlists import shortlist
from etaxi_sa.state import IN_USE, NONE, PATH, Search


@kernel
def insert_customer(s: Search, customer: int, blink_rate: float, thorough: bool) -> bool:
    """Insert the customer where it costs least. `thorough` also tries placing a route's stations anew."""
    run = s.run[0]
    run.choice_delta, run.choice_route = np.inf, NONE
    pending = _scan_routes(s, customer, blink_rate)
    for attempt in range(min(pending, int(run.station_tries))):
        _bring_cheapest_forward(s.gaps, attempt, pending)
        if s.gaps[attempt].delta >= run.choice_delta:
            break
        _try_stations(s, customer, s.gaps[attempt])
    if thorough and pending and _insert_with_placement(s, customer, s.gaps[below(run, min(pending, 4))]):
        return True
    if open_route(s, customer, NONE, run.choice_delta):
        return True
    r = run.choice_route
    if r == NONE:
        return False
    set_route(s, r, s.routes[r].taxi, PATH, _write_choice(s, customer))
    return True


@kernel
def open_route(s: Search, customer: int, only_type: int, ceiling: float) -> bool:
    """Give the customer a route of its own, if one costs less than `ceiling`."""
    run = s.run[0]
    r = free_slot(run, s.routes)
    if r == NONE:
        return False
    best = NONE
    for k in range(len(s.taxis)):
        taxi = s.taxis[k]
        if s.lists[IN_USE, k] >= taxi.count or (only_type != NONE and k != only_type):
            continue
        driving = arc(s.layers, taxi, 0, customer, 0.0).cost + arc(s.layers, taxi, customer, 0, 0.0).cost
        if taxi.per_route + s.visit_cost[k, customer] + driving >= ceiling:
            continue
        size = _solo_path(s, customer, k, r)
        cost = path_cost(s, k, PATH, size) if size != NONE else np.inf
        if cost < ceiling:
            best, ceiling = k, cost
    if best == NONE:
        return False
    set_route(s, r, best, PATH, _solo_path(s, customer, best, r))
    return True


@kernel
def _solo_path(s: Search, customer: int, k: int, r: int) -> int:
    s.lists[PATH, 0] = customer
    return 1 if path_cost(s, k, PATH, 1) < np.inf else place_stations(s, k, 1, r, np.inf)


@inline
def _scan_routes(s: Search, customer: int, blink_rate: float) -> int:
    """Try every gap as it is. Returns how many promising ones, in `s.gaps`, lacked only charge."""
    run, node, layers = s.run[0], s.nodes[customer], s.layers
    pending = 0
    for r in range(run.slots):
        route, stops = s.routes[r], s.stops[r]
        taxi = s.taxis[route.taxi]
        if route.size == 0 or stops[0].load + node.demand > taxi.payload or route.size + 4 > len(stops):
            continue
        visit_cost = s.visit_cost[route.taxi, customer]
        for before in range(route.size + 1):
            left = stops[before]
            if left.time > node.latest:
                break
            last = before + 1 + (stops[before + 1].node > s.customers)
            if node.earliest + node.service > stops[last].time_limit:
                continue
            inward = arc(layers, taxi, left.node, customer, left.load + node.demand)
            arrival = left.time + run.directness * inward.minutes
            if arrival > node.latest:
                continue
            leaves = max(arrival, node.earliest) + node.service
            for after in range(before + 1, last + 1):
                right = stops[after]
                if leaves + run.directness * minutes(layers, taxi, customer, right.node) > right.time_limit:
                    continue
                onward = arc(layers, taxi, customer, right.node, left.load)
                delta = inward.cost + onward.cost - (right.cost - left.cost) + visit_cost
                delta += taxi.per_kwh * node.demand * left.lift
                if delta >= run.choice_delta or uniform(run) < blink_rate:
                    continue
                state = step_forward(_loaded(left, node.demand), inward, node, False, taxi)
                if joins(state, onward, limits_at(right), taxi):
                    _choose(s, customer, delta, r, before, after, NONE, NONE, False)
                else:
                    pending = _add_gap(s.gaps, pending, delta, r, before, after)
    return pending


@inline
def _loaded(stop: Record, demand: float) -> State:
    """The state with more load on board. It is optimistic: earlier charging stops also get longer."""
    return State(stop.time, stop.used + demand * stop.leg_lift, stop.reserve)


@inline
def _add_gap(gaps: np.ndarray, count: int, delta: float, r: int, before: int, after: int) -> int:
    if count == len(gaps):
        for kept in range(count // 8):
            _bring_cheapest_forward(gaps, kept, count)
        count //= 8
    gap = gaps[count]
    gap.delta, gap.route, gap.before, gap.after = delta, r, before, after
    return count + 1


@kernel
def _bring_cheapest_forward(gaps: np.ndarray, first: int, end: int) -> None:
    cheapest = first
    for index in range(first + 1, end):
        if gaps[index].delta < gaps[cheapest].delta:
            cheapest = index
    a, b = gaps[first], gaps[cheapest]
    a.delta, b.delta = b.delta, a.delta
    a.route, b.route = b.route, a.route
    a.before, b.before = b.before, a.before
    a.after, b.after = b.after, a.after


@inline
def _try_stations(s: Search, customer: int, gap: Record) -> None:
    """Try one more station on each arc of the customer's leg: first those before it, then those after."""
    route, stops, node = s.routes[gap.route], s.stops[gap.route], s.nodes[customer]
    taxi, left, right = s.taxis[route.taxi], stops[gap.before], stops[gap.after]
    leg = arc(s.layers, taxi, customer, right.node, left.load)
    limits, end = step_back(limits_at(right), leg, node, False, taxi), customer
    for position in range(gap.before, -1, -1):
        if limits.used < 0:
            break
        stop = stops[position]
        load = stop.load + node.demand
        state = _loaded(stop, node.demand)
        _try_arc(s, customer, gap, position, True, stop.node, state, end, limits, load)
        if stop.node > s.customers:
            break
        leg = arc(s.layers, taxi, stop.node, end, load)
        limits, end = step_back(limits, leg, s.nodes[stop.node], False, taxi), stop.node

    leg = arc(s.layers, taxi, left.node, customer, left.load + node.demand)
    state, start = step_forward(_loaded(left, node.demand), leg, node, False, taxi), customer
    for position in range(gap.after, route.size + 2):
        stop, load = stops[position], stops[position - 1].load
        if state.time > stop.time_limit:
            break
        _try_arc(s, customer, gap, position - 1, False, start, state, stop.node, limits_at(stop), load)
        if stop.node > s.customers:
            break
        leg = arc(s.layers, taxi, start, stop.node, load)
        state, start = step_forward(state, leg, s.nodes[stop.node], False, taxi), stop.node


@inline
def _try_arc(
    s: Search,
    customer: int,
    gap: Record,
    position: int,
    first: bool,
    start: int,
    state: State,
    end: int,
    limits: Limits,
    load: float,
) -> None:
    """Try the listed stations between `start`, left in `state`, and `end`, reached within `limits`."""
    run, k = s.run[0], s.routes[gap.route].taxi
    taxi, listed = s.taxis[k], shortlist(s, k, start, end)
    without = gap.delta - arc(s.layers, taxi, start, end, load).cost
    for index in range(listed.size):
        station = listed.stations[index]
        inward, onward = arc(s.layers, taxi, start, station, load), arc(s.layers, taxi, station, end, load)
        delta = without + inward.cost + onward.cost
        if delta >= run.choice_delta and run.alike_stations:
            break
        given_up = gap.after - gap.before == 2 and s.stops[gap.route, gap.before + 1].node == station
        if delta < run.choice_delta and s.places[station].visits - given_up < s.nodes[station].max_visits:
            charged = step_forward(state, inward, s.nodes[station], True, taxi)
            if joins(charged, onward, limits, taxi):
                _choose(s, customer, delta, gap.route, gap.before, gap.after, station, position, first)


@inline
def _choose(
    s: Search,
    customer: int,
    delta: float,
    r: int,
    before: int,
    after: int,
    station: int,
    at: int,
    first: bool,
) -> None:
    run, k = s.run[0], s.routes[r].taxi
    # Load makes the forward states optimistic, so a would-be winner is driven in full.
    if s.taxis[k].load_factor > 0 and not _drivable(s, customer, r, before, after, station, at, first):
        return
    run.choice_delta, run.choice_route, run.choice_before, run.choice_after = delta, r, before, after
    run.choice_station, run.choice_station_gap, run.choice_station_first = station, at, first


@kernel
def _drivable(s: Search, customer: int, r: int, before: int, after: int, station: int, at: int, first: bool) -> bool:
    size = _write(s.stops[r], s.routes[r].size, s.lists[PATH], customer, before, after, station, at, first)
    return path_cost(s, s.routes[r].taxi, PATH, size) < np.inf


@inline
def _write_choice(s: Search, customer: int) -> int:
    run = s.run[0]
    return _write(
        s.stops[run.choice_route],
        s.routes[run.choice_route].size,
        s.lists[PATH],
        customer,
        run.choice_before,
        run.choice_after,
        run.choice_station,
        run.choice_station_gap,
        run.choice_station_first != 0,
    )


@kernel
def _write(
    stops: np.ndarray,
    last: int,
    path: np.ndarray,
    customer: int,
    before: int,
    after: int,
    station: int,
    at: int,
    first: bool,
) -> int:
    """The route with the customer in its gap, and any station after position `at`, as a path."""
    size = 0
    for position in range(last + 1):
        if position > 0 and not before < position < after:
            path[size] = stops[position].node
            size += 1
        if position == at and first:
            path[size] = station
            size += 1
        if position == before:
            path[size] = customer
            size += 1
        if position == at and not first:
            path[size] = station
            size += 1
    return size


@inline
def _insert_with_placement(s: Search, customer: int, gap: Record) -> bool:
    r, path = gap.route, s.lists[PATH]
    route = s.routes[r]
    size = copy_stops(s.stops[r], 1, gap.before, path, 0)
    path[size] = customer
    size = copy_stops(s.stops[r], gap.after, route.size, path, size + 1)
    size = place_stations(s, route.taxi, size, r, route.cost + s.run[0].choice_delta)
    if size == NONE:
        return False
    set_route(s, r, route.taxi, PATH, size)
    return True
