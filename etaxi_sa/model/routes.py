"""Price a change to a route, and make it. Every change to the plan goes through this file.

A *splice* keeps a route up to a head, goes on along a path, and ends with a tail. The tail may be that of another route
of the same team.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.load import plus
from etaxi_core.rules.parts import NO_FAULTS, Faults, Part, Quote, head_on, is_faulty, join, lay_out, penalty
from etaxi_core.rules.plugs import NO_USE
from etaxi_core.rules.records import NONE, STATION, TaxiRecord
from etaxi_core.rules.route import judge, judge_legs
from etaxi_core.rules.trips import boarding
from etaxi_sa.model.bookings import book, excuse, set_use
from etaxi_sa.model.journal import count_visit, note_route, note_stop
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import (
    after,
    before,
    first_of,
    forget_heads,
    forget_tails,
    head_at,
    relabel,
    request_of,
    route_of,
    tail_at,
    taxi_of,
    write_between,
    write_route,
)

_WORK_OF_A_STOP = 5
_WORST_PENALTY = 4
"""In average arcs. No change is tried that would cost more than this for its lateness."""


@inline
def worst_penalty(s: Search) -> float:
    return _WORST_PENALTY * s.run.scale


@inline
def value_of(s: Search, quote: Quote) -> float:
    return quote.cost + penalty(quote.faults, s.run.prices)


@kernel
def rise_and_faults(s: Search, head: int, path: np.ndarray, tail: int) -> tuple[float, Faults]:
    """What a splice would add to the value of the head's route, and the faults that this would have."""
    route, quote = s.routes[route_of(s, head)], _quote(s, head, path, tail)[0]
    return value_of(s, quote) + route.correction - route.value, quote.faults


@inline
def rise_of(s: Search, head: int, path: np.ndarray, tail: int) -> float:
    return rise_and_faults(s, head, path, tail)[0]


@kernel
def judged_rise(s: Search, head: int, path: np.ndarray, tail: int) -> float:
    """`rise_of` within one route, by the exact look."""
    r, whole = route_of(s, head), s.paths[3]
    size = write_between(s, whole, 0, first_of(s, r), after(s, head))
    for node in path:
        whole[size], size = node, size + 1
    size = write_between(s, whole, size, before(s, tail), s.routes[r].last)
    if size == 0 and not taxi_of(s, r).on_duty:
        return -s.routes[r].value
    if s.keeps_bookings:
        excuse(s, r)
    rise = value_of(s, judge(s, taxi_of(s, r), whole[:size])) - s.routes[r].value
    _count_look(s, 2 * (2 + size))
    return rise


@inline
def _count_look(s: Search, stops: int) -> None:
    s.run.work, s.sheet.work = s.run.work + _WORK_OF_A_STOP * stops + s.sheet.work, 0


@inline
def _quote(s: Search, head: int, path: np.ndarray, tail: int) -> tuple[Quote, Part]:
    """The splice's route, and its head up to the end of the path. It leaves the path's legs in `s.legs`."""
    taxi, rest = taxi_of(s, route_of(s, head)), tail_at(s, tail)
    lay_out(s, taxi, s.links[head].node, path, s.links[tail].node, rest.load.kg)
    part = head_at(s, head)
    for position in range(len(path)):
        part = head_on(s, taxi, part, s.legs[position], path[position])
    s.run.work += _WORK_OF_A_STOP * (2 + len(path))
    if part.requests + rest.requests == 0:
        has_stops = len(path) > 0 or before(s, head) != NONE or after(s, tail) != NONE
        if _is_needless(s, taxi, has_stops):
            return Quote(0.0, NO_FAULTS), part
    cost, (late, short, excess, breaches) = join(s, taxi, part, s.legs[len(path)], rest)
    if taxi.has_tank:
        # Until the exact look, fuel stands in as the lack of charge that would cost as much.
        short *= taxi.per_fuel_kwh / s.run.prices.short
    return Quote(cost, Faults(late, short, excess, breaches)), part


@inline
def may_pay(s: Search, taxi: TaxiRecord) -> bool:
    """Whether a route that only visits stations can cost less than none."""
    return s.driving_pays or taxi.credit < 0


@inline
def _is_needless(s: Search, taxi: TaxiRecord, has_stops: bool) -> bool:
    """For a route that serves nobody. It then counts for nothing, and is closed when the move ends."""
    return not (taxi.on_duty or (has_stops and may_pay(s, taxi)))


@inline
def is_needless(s: Search, r: int) -> bool:
    route = s.routes[r]
    return route.requests == 0 and _is_needless(s, taxi_of(s, r), after(s, first_of(s, r)) != route.last)


@inline
def splice(s: Search, head: int, path: np.ndarray, tail: int) -> None:
    """Put a path in place of whatever lies between two stops of one route."""
    release(s, head, tail)
    link(s, head, path, tail)


@kernel
def release(s: Search, head: int, tail: int) -> None:
    """Take out the stops between two of one route. The head must then be linked again."""
    stop = after(s, head)
    while stop != tail:
        note_stop(s, stop)
        s.links[stop].route = NONE
        _count_stop(s, stop, -1)
        stop = after(s, stop)


@inline
def _count_stop(s: Search, stop: int, change: int) -> None:
    tally = s.tally
    if s.links[stop].is_station:
        tally.visits += change
        count_visit(s, stop, change)
        if s.keeps_bookings and change > 0:
            set_use(s, stop, NO_USE)
    elif request_of(s, stop) == stop:
        tally.rise -= change * s.requests[stop].price
        if s.refusal_cost[stop] < np.inf:
            tally.cost -= change * s.refusal_cost[stop]
        else:
            tally.absent -= change


@kernel
def link(s: Search, head: int, path: np.ndarray, tail: int) -> None:
    """Make a splice whose path is in no route."""
    r, (quote, part) = route_of(s, head), _quote(s, head, path, tail)
    route, rest = s.routes[r], s.stops[tail].tail
    note_route(s, r)
    note_stop(s, head)
    last, aboard = head, 0
    for position in range(len(path) + 1):
        stop = tail if position == len(path) else _stop_for(s, path[position])
        note_stop(s, stop)
        here = s.links[stop]
        s.links[last].after, here.before, s.stops[stop].leg, last = stop, last, s.legs[position], stop
        if stop != tail:
            aboard += boarding(s.nodes[path[position]].kind)
            here.route, here.node, here.is_free = r, path[position], aboard == 0
            here.has_head = here.has_tail = False
            _count_stop(s, stop, 1)
    forget_heads(s, tail)
    forget_tails(s, head)
    if route_of(s, tail) != r:
        route.last = relabel(s, tail, r)
    route.load, route.requests = plus(part.load, rest.load), part.requests + rest.requests
    route.cursor, route.is_judged = head, not s.needs_judging
    set_quote(s, r, quote, value_of(s, quote) + route.correction)


@inline
def _stop_for(s: Search, node: int) -> int:
    """A request's own stop, or a free one for a visit."""
    if node < s.first_start and s.nodes[node].kind != STATION:
        return node
    run = s.run
    while s.links[run.next_visit].route != NONE:
        run.next_visit = run.next_visit + 1 if run.next_visit + 1 < len(s.links) else s.first_visit
    return run.next_visit


@inline
def has_room_for_visits(s: Search, count: int) -> bool:
    return 2 * (s.tally.visits + count) <= len(s.links) - s.first_visit


@inline
def set_quote(s: Search, r: int, quote: Quote, value: float) -> None:
    tally, route = s.tally, s.routes[r]
    tally.rise, tally.cost = tally.rise + (value - route.value), tally.cost + (quote.cost - route.quote.cost)
    tally.faulty += int(is_faulty(quote.faults)) - int(is_faulty(route.quote.faults))
    route.quote, route.value = quote, value


@inline
def rewrite(s: Search, r: int, path: np.ndarray) -> None:
    splice(s, first_of(s, r), path, s.routes[r].last)


@kernel
def judge_route(s: Search, r: int) -> None:
    """Take the exact look at a route that has changed."""
    route, taxi, path = s.routes[r], taxi_of(s, r), s.paths[2]
    if route.is_judged:
        return
    size = write_route(s, path, r)
    if taxi.load_factor > 0 and not s.has_rides:
        # A customer's load is on board along all the legs before it.
        rewrite(s, r, path[:size])
    else:
        note_route(s, r)
        stop = first_of(s, r)
        for position in range(size + 1):
            stop = after(s, stop)
            s.legs[position] = s.stops[stop].leg
    if s.keeps_bookings:
        excuse(s, r)
    quote = Quote(0.0, NO_FAULTS) if is_needless(s, r) else judge_legs(s, taxi, path[:size])
    if s.keeps_bookings:
        book(s, r, not is_needless(s, r))
    route.correction, route.is_judged = value_of(s, quote) - (route.value - route.correction), True
    set_quote(s, r, quote, value_of(s, quote))
    _count_look(s, 2 + size)
