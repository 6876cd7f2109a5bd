"""Look through a route for the places where a request might go.

A quick test of cost and windows comes first, and only a place that might win is priced by the rules. The best that is
sure stands in `s.sure`. Those that another station or an exact look may show to be better wait in `s.hopefuls`.
"""

from typing import NamedTuple

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import arc, arc_on
from etaxi_core.rules.delays import late_cost_at
from etaxi_core.rules.load import excess, plus
from etaxi_core.rules.parts import has_room_after, lateness_at, leaving_time, may_serve, served_at
from etaxi_core.rules.records import NEVER, NONE, Arc
from etaxi_core.rules.route import judge
from etaxi_sa.model.chance import chance
from etaxi_sa.model.records import CAREFUL, EXACT, Candidate
from etaxi_sa.model.routes import is_needless, judged_rise, rise_and_faults, value_of, worst_penalty
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import after, as_head, as_tail, before, first_of, head_at, last_end, tail_at, write_request

_TIE_BREAK = 1e-3
"""Where time has a price, waiting hides many detours. This share of their cost ranks them."""


class Effort(NamedTuple):
    blink_rate: float
    care: int
    is_everywhere: bool
    is_plain: bool
    """Whether it ignores fixed costs and shares no ride. Greedy choices of either are slow to undo."""


@inline
def scan_route(s: Search, r: int, entry: int, request: int, effort: Effort) -> None:
    """`entry` is a stop of the route that is likely to be near the request in time."""
    route = s.routes[r]
    if s.scanned[r] == s.run.scan or route.taxi == NONE:
        return
    s.scanned[r], taxi = s.run.scan, s.taxis[route.taxi]
    if not may_serve(s, taxi, request):
        return
    least = s.visit_cost[taxi.type, request]
    if not s.has_rides:
        least += s.run.prices.excess * (
            excess(plus(route.load, s.nodes[request].load), taxi.capacity) - route.quote.faults.excess
        )
    if least < s.run.ceiling or s.driving_pays or s.has_spans:
        _scan(s, r, entry, request, least, effort)


@kernel
def _scan(s: Search, r: int, stop: int, request: int, least: float, effort: Effort) -> None:
    route, node, run = s.routes[r], s.nodes[request], s.run
    taxi, most_late = s.taxis[route.taxi], worst_penalty(s) / run.prices.late
    if route.requests == 0 and is_needless(s, r):
        least += taxi.per_route + taxi.credit
    if taxi.per_minute > 0:
        least -= route.quote.cost  # It may take the place of waiting.
    ready = node.earliest + node.service
    if lateness_at(tail_at(s, route.last), ready) > most_late:
        return
    stop = stop if s.has_windows and node.earliest > taxi.leaves else first_of(s, r)
    while before(s, stop) != NONE and lateness_at(tail_at(s, stop), ready) <= most_late:
        stop = before(s, stop)
    has_deadline, row = node.latest < taxi.latest, s.roads[node.place]
    while stop != route.last:
        following, run.work = after(s, stop), run.work + 1
        if has_deadline and leaving_time(head_at(s, stop)) - node.latest > most_late:
            break
        inward = _capped(s, arc(s, taxi, s.links[stop].node, request, 0.0))
        spent = least + inward.cost - _cost_into(s, following)
        if s.has_rides:
            _scan_dropoffs(s, r, stop, request, inward, spent, effort)
        else:
            onward = _capped(s, arc_on(row[s.nodes[s.links[following].node].place], taxi, 0.0))
            if spent + onward.cost < run.ceiling:
                late = 0.0
                if s.has_windows:
                    leaves, late = served_at(leaving_time(head_at(s, stop)) + inward.minutes, node)
                    late += lateness_at(tail_at(s, following), leaves + onward.minutes)
                _consider(s, r, stop, following, request, spent + onward.cost, late, effort)
        stop = following


@inline
def _capped(s: Search, way: Arc) -> Arc:
    """A closed road, at the price of a breach."""
    return way if way.minutes < NEVER else Arc(0.0, 0.0, s.run.prices.breaches)


@inline
def _cost_into(s: Search, stop: int) -> float:
    leg = s.stops[stop].leg
    return leg.arc.cost + leg.breaches * s.run.prices.breaches


@inline
def _scan_dropoffs(s: Search, r: int, first: int, request: int, inward: Arc, spent: float, effort: Effort) -> None:
    """Ride on from a pickup after the stop `first`. `spent` has been added to the route's value so far."""
    route, pickup, dropoff = s.routes[r], s.nodes[request], last_end(s, request)
    taxi, stop, here, on_board = s.taxis[route.taxi], first, request, 0.0
    if (spent >= s.run.ceiling and not s.driving_pays) or (effort.is_plain and not s.links[first].is_free):
        return
    leaves, late = served_at(leaving_time(head_at(s, stop)) + inward.minutes, pickup)
    most_late = worst_penalty(s) / s.run.prices.late
    while late <= most_late and has_room_after(head_at(s, stop), pickup, taxi):
        following, s.run.work = after(s, stop), s.run.work + 3
        down, onward = (
            _capped(s, arc(s, taxi, here, dropoff, 0.0)),
            _capped(s, arc(s, taxi, dropoff, s.links[following].node, 0.0)),
        )
        rise = spent + down.cost + onward.cost + taxi.per_ride_minute * (on_board + down.minutes)
        if rise < s.run.ceiling and on_board + down.minutes <= s.rides[request].most_minutes:
            done, late_there = served_at(leaves + down.minutes, s.nodes[dropoff])
            late_there += lateness_at(tail_at(s, following), done + onward.minutes)
            _consider(s, r, first, following, request, rise, late + late_there, effort)
        if following == route.last or effort.is_plain or not s.rides[request].is_shared:
            break
        stop = following
        spent -= _cost_into(s, after(s, stop))
        if not s.links[stop].is_station:  # A station is given up, as nobody may be on board there.
            leg = _capped(s, arc(s, taxi, here, stop, 0.0)) if here != before(s, stop) else s.stops[stop].leg.arc
            leaves, late_there = served_at(leaves + leg.minutes, s.nodes[stop])
            spent, late, here = spent + leg.cost, late + late_there, stop
            on_board += leg.minutes + s.nodes[stop].service
            is_too_long = on_board > s.rides[request].most_minutes or leaves - s.nodes[dropoff].latest > most_late
            if spent >= s.run.ceiling or is_too_long:
                break


@inline
def _consider(s: Search, r: int, head: int, tail: int, request: int, cost: float, late: float, effort: Effort) -> None:
    hope = cost + s.run.prices.late * late
    if hope < s.run.ceiling and not chance(s, effort.blink_rate):
        if s.has_limits or s.has_rides or s.has_spans or effort.care == EXACT:
            _price(s, r, head, tail, request, hope, effort)
        else:
            _offer(s, r, NONE, head, tail, hope, hope, effort)


@kernel
def _price(s: Search, r: int, head: int, tail: int, request: int, hope: float, effort: Effort) -> None:
    route = s.routes[r]
    first, size, last = write_insertion(s, head, tail, request)
    rise, faults = rise_and_faults(s, first, s.paths[0][:size], last)
    added = s.run.prices.short * (faults.short - route.quote.faults.short) + s.run.prices.late * (
        faults.late - route.quote.faults.late
    )
    if s.taxis[route.taxi].per_minute > 0:
        rise += _TIE_BREAK * (hope + route.quote.cost)
    can_mend = len(s.stations) > 0 and added > 0
    mended = min(rise, max(hope, rise - added)) if can_mend else np.inf
    if effort.care == EXACT:
        soonest = leaving_time(head_at(s, head)) + arc(s, s.taxis[route.taxi], s.links[head].node, request, 0.0).minutes
        unseen = late_cost_at(s, request, min(soonest, s.nodes[request].latest)) if s.prices_schedules else 0.0
        seen, rise, mended = rise + unseen, rise + unseen, mended + unseen
        if seen < s.run.ceiling:
            rise = judged_rise(s, first, s.paths[0][:size], last)
            mended = min(mended, seen) if len(s.stations) and rise - seen >= s.run.prices.breaches / 2 else mended
    _offer(s, r, NONE, head, tail, rise, min(rise, mended), effort)


@inline
def scan_taxi(s: Search, k: int, request: int, effort: Effort) -> None:
    """Try a route of its own."""
    runs_out = s.nodes[request].earliest + s.taxis[k].max_duration < s.nodes[s.agenda[len(s.agenda) - 1]].earliest
    if effort.is_plain and runs_out and s.refusal_cost[request] == np.inf:
        return  # Or all routes would begin early, and none be left for the last requests.
    taxi, size = s.taxis[k], write_request(s, s.paths[0], 0, request)
    driving = arc(s, taxi, taxi.start, request, 0.0).cost + arc(s, taxi, last_end(s, request), taxi.end, 0.0).cost
    waived = taxi.per_route * effort.is_plain
    fixed = taxi.per_route + taxi.credit - waived + s.visit_cost[taxi.type, request]
    if fixed + min(driving, s.run.prices.breaches) < s.run.ceiling and may_serve(s, taxi, request):
        quote = judge(s, taxi, s.paths[0][:size])
        rise, s.run.work = value_of(s, quote), s.run.work + 20
        is_mendable = len(s.stations) > 0 and (quote.faults.short > 0 or quote.faults.breaches > 0)
        hope = quote.cost + s.run.prices.excess * quote.faults.excess if is_mendable else rise
        if taxi.has_tank and len(s.stations):
            hope = min(hope, fixed + waived + driving + arc(s, taxi, request, last_end(s, request), 0.0).cost)
        _offer(s, NONE, k, NONE, NONE, rise - waived, hope - waived, effort)


@inline
def _offer(s: Search, r: int, k: int, head: int, tail: int, rise: float, hope: float, effort: Effort) -> None:
    run, doubts = s.run, is_doubtful(s, effort)
    if rise < s.sure.rise:
        _fill(s.sure, rise, r, k, head, tail)
    room = len(s.hopefuls) - 1
    if (hope < rise or doubts) and hope < run.ceiling and (run.hopefuls < room or hope < s.hopefuls[room - 1].rise):
        index = min(run.hopefuls, room - 1)
        while index and s.hopefuls[index - 1].rise > hope:
            s.hopefuls[index] = s.hopefuls[index - 1]
            index -= 1
        _fill(s.hopefuls[index], hope, r, k, head, tail)
        run.hopefuls = min(run.hopefuls + 1, room)
    if not doubts:
        run.ceiling = s.sure.rise
    elif run.hopefuls == room:
        run.ceiling = max(s.sure.rise, s.hopefuls[room - 1].rise)


@inline
def is_doubtful(s: Search, effort: Effort) -> bool:
    """Whether even a place that seems sure must be tried before it is chosen."""
    return effort.care == CAREFUL and s.needs_judging


@inline
def _fill(candidate: Candidate, rise: float, r: int, k: int, head: int, tail: int) -> None:
    candidate.rise, candidate.route, candidate.taxi, candidate.before, candidate.after = rise, r, k, head, tail


@inline
def write_insertion(s: Search, head: int, tail: int, request: int) -> tuple[int, int, int]:
    """Write to the first path the whole trips that the request joins. Returns the splice's head, size and tail."""
    path, first, last, size, aboard = s.paths[0], as_head(s, head), as_tail(s, tail), 0, False
    stop = first
    while stop != last:
        if stop != first and not (aboard and s.links[stop].is_station):
            path[size], size = s.links[stop].node, size + 1
        if stop == head:
            path[size], size, aboard = request, size + 1, True
        stop = after(s, stop)
        if stop == tail and s.has_rides:
            path[size], size, aboard = last_end(s, request), size + 1, False
    return first, size, last
