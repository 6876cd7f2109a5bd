"""Take a plan apart. Strings follow Christiaens and Vanden Berghe's SISR (Transportation Science, 2020)."""

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.records import NONE
from etaxi_sa.model.chance import below, chance, uniform
from etaxi_sa.model.neighbours import neighbours_of
from etaxi_sa.model.routes import splice
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import (
    after,
    as_head,
    as_tail,
    before,
    first_of,
    last_end,
    leaves_some_out,
    request_of,
    route_of,
)

_WITH_STATIONS_RATE = 0.15
"""How often a string takes its stations with it."""


@inline
def let_wait(s: Search, request: int) -> None:
    """Have a request wait to be inserted in this move."""
    run = s.run
    if s.requests[request].move != run.move:
        s.requests[request].move, s.waiting[run.waiting], run.waiting = run.move, request, run.waiting + 1
        run.pending += s.requests[request].price


@kernel
def ruin(s: Search, seed: int, removed: float, longest: float) -> None:
    """Remove one string of stops from each of a few routes near the seed: about so many requests in all."""
    served = len(s.customers) - s.tally.absent
    longest = min(longest, 2 + served / max(1, s.tally.routes))
    # SISR's equation (6).
    strings = s.tally.touched + 1 + int(uniform(s) * max(1.0, 4 * removed / (1 + longest) - 1))
    seed = last_end(s, seed) if below(s, 2) else seed
    for index in range(-1, s.neighbours.shape[1]):
        stop = seed if index < 0 else int(neighbours_of(s, seed)[index])
        r = route_of(s, stop)
        if r != NONE and (s.routes[r].move != s.run.move or index < 0):
            length = 1 + int(uniform(s) * min(s.routes[r].requests, longest) * (1 + s.has_rides))
            spare = s.routes[r].requests * (1 + s.has_rides) - length
            is_split = length > 1 and spare > 0 and chance(s, s.settings.split_rate)
            remove_string(s, stop, length, 1 + below(s, min(spare, int(3 * longest))) if is_split else 0)
            if s.tally.touched >= strings:
                break
    if leaves_some_out(s):
        reconsider(s, seed, 1 + int(2 * removed * uniform(s)))
        if s.has_rides:
            reconsider(s, s.rides[seed].partner, 1 + int(removed * uniform(s)))


@inline
def reconsider(s: Search, stop: int, most: int) -> None:
    """Let some refused requests near a stop wait to be served."""
    most += s.run.waiting
    for index in range(-1, below(s, s.neighbours.shape[1]) + 1):
        request = request_of(s, stop if index < 0 else int(neighbours_of(s, stop)[index]))
        if route_of(s, request) == NONE and s.run.waiting < most:
            let_wait(s, request)


@kernel
def remove_string(s: Search, stop: int, length: int, spared: int) -> None:
    """Remove so many stops of requests around this one, and spare a run in their middle. A ride goes with both ends."""
    r, first, last = route_of(s, stop), stop, stop
    count, back = 1, below(s, length + spared)
    while count < length + spared:
        can_go_back, can_go_on = before(s, first) != first_of(s, r), after(s, last) != s.routes[r].last
        if can_go_back and (count <= back or not can_go_on):
            first = before(s, first)
            count += not s.links[first].is_station
        elif can_go_on:
            last = after(s, last)
            count += not s.links[last].is_station
        else:
            break
    head, tail, index, first_spared = before(s, first), after(s, last), 0, 1 + below(s, length - 1)
    while first != tail:
        if not s.links[first].is_station:
            if not first_spared <= index < first_spared + spared:
                let_wait(s, request_of(s, first))
            index += 1
        first = after(s, first)
    with_stations = chance(s, _WITH_STATIONS_RATE)
    if with_stations:
        head = before(s, head) if s.links[head].is_station else head
        tail = after(s, tail) if s.links[tail].is_station else tail
    take_out(s, as_head(s, head), as_tail(s, tail), with_stations)


@kernel
def take_out(s: Search, head: int, tail: int, with_stations: bool) -> None:
    """Take the requests that wait out of a stretch of their route."""
    path, size, stop = s.paths[0], 0, after(s, head)
    while stop != tail:
        node = s.links[stop].node
        if s.links[stop].is_station:
            stays = not with_stations and node != (path[size - 1] if size else s.links[head].node)
        else:
            stays = s.requests[request_of(s, stop)].move != s.run.move
        path[size], size, stop = node, size + stays, after(s, stop)
    splice(s, head, path[:size], tail)


@kernel
def empty_route(s: Search, r: int) -> None:
    stop = after(s, first_of(s, r))
    while stop != s.routes[r].last:
        if not s.links[stop].is_station:
            let_wait(s, request_of(s, stop))
        stop = after(s, stop)
    take_out(s, first_of(s, r), stop, True)
