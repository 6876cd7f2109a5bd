"""Read the plan: walk along its routes, and get the head or the tail at a stop.

A change marks the heads after it and the tails before it as out of date, and each is worked out again only when it is
asked for. So a change to a long route costs little while the moves stay near it.
"""

from typing import Any

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.parts import Part, end_of, head_on, start_of, tail_back
from etaxi_core.rules.records import NONE, TaxiRecord
from etaxi_sa.model.state import Search

_wide: Any = np.int64
"""Kernels reckon in one width of number."""


@inline
def first_of(s: Search, r: int) -> int:
    """The stop that is route r's start."""
    return s.first_start + 2 * r


@inline
def taxi_of(s: Search, r: int) -> TaxiRecord:
    return s.taxis[s.routes[r].taxi]


@inline
def before(s: Search, stop: int) -> int:
    return _wide(s.links[stop].before)


@inline
def after(s: Search, stop: int) -> int:
    return _wide(s.links[stop].after)


@inline
def route_of(s: Search, stop: int) -> int:
    return _wide(s.links[stop].route)


@inline
def leaves_some_out(s: Search) -> bool:
    """Whether the plan may have had requests in no route when the move began."""
    return s.has_refusals or s.run.absent > 0


@inline
def request_of(s: Search, node: int) -> int:
    """The customer itself, or the pickup of a ride's end."""
    return _wide(s.rides[node].request) if s.has_rides else node


@inline
def last_end(s: Search, request: int) -> int:
    return _wide(s.rides[request].partner) if s.has_rides else request


@inline
def as_head(s: Search, stop: int) -> int:
    """The stop, or else the last before it, after which the route can be cut."""
    while not s.links[stop].is_free:
        stop = before(s, stop)
    return stop


@inline
def as_tail(s: Search, stop: int) -> int:
    """The stop, or else the first after it, before which the route can be cut."""
    while s.has_rides and not s.links[before(s, stop)].is_free:
        stop = after(s, stop)
    return stop


@inline
def earlier_head(s: Search, head: int, count: int) -> int:
    """So many customers, trips or stations back, but no further than the start."""
    for _ in range(count):
        if before(s, head) == NONE:
            break
        head = as_head(s, before(s, head))
    return head


@inline
def later_tail(s: Search, tail: int, count: int) -> int:
    for _ in range(count):
        if after(s, tail) == NONE:
            break
        tail = as_tail(s, after(s, tail))
    return tail


@inline
def write_between(s: Search, path: np.ndarray, size: int, head: int, tail: int) -> int:
    """Append the nodes between two stops of a route to a path, and return the path's new size."""
    stop = after(s, head)
    while stop != tail:
        path[size], size, stop = s.links[stop].node, size + 1, after(s, stop)
    return size


@inline
def write_route(s: Search, path: np.ndarray, r: int) -> int:
    return write_between(s, path, 0, first_of(s, r), s.routes[r].last)


@inline
def write_request(s: Search, path: np.ndarray, size: int, request: int) -> int:
    path[size], path[size + s.has_rides] = request, last_end(s, request)
    return size + 1 + s.has_rides


@inline
def head_at(s: Search, stop: int) -> Part:
    if not s.links[stop].has_head:
        _refresh_heads(s, stop)
    return s.stops[stop].head


@inline
def tail_at(s: Search, stop: int) -> Part:
    if not s.links[stop].has_tail:
        _refresh_tails(s, stop)
    return s.stops[stop].tail


@kernel
def _refresh_heads(s: Search, last: int) -> None:
    taxi, stop = taxi_of(s, route_of(s, last)), last
    while not s.links[stop].has_head and before(s, stop) != NONE:
        stop = before(s, stop)
    if not s.links[stop].has_head:
        s.stops[stop].head, s.links[stop].has_head = start_of(taxi), True
    head = s.stops[stop].head
    while stop != last:
        stop = after(s, stop)
        head = head_on(s, taxi, head, s.stops[stop].leg, s.links[stop].node)
        s.stops[stop].head, s.links[stop].has_head, s.run.work = head, True, s.run.work + 2


@kernel
def _refresh_tails(s: Search, first: int) -> None:
    taxi, stop = taxi_of(s, route_of(s, first)), first
    while not s.links[stop].has_tail and after(s, stop) != NONE:
        stop = after(s, stop)
    if not s.links[stop].has_tail:
        s.stops[stop].tail, s.links[stop].has_tail = end_of(taxi), True
    tail = s.stops[stop].tail
    while stop != first:
        leg, stop = s.stops[stop].leg, before(s, stop)
        tail = tail_back(s, taxi, tail, leg, s.links[stop].node)
        s.stops[stop].tail, s.links[stop].has_tail, s.run.work = tail, True, s.run.work + 2


@inline
def forget_heads(s: Search, stop: int) -> None:
    """From a stop on."""
    while stop != NONE and s.links[stop].has_head:
        s.links[stop].has_head, stop = False, after(s, stop)


@inline
def forget_tails(s: Search, stop: int) -> None:
    while stop != NONE and s.links[stop].has_tail:
        s.links[stop].has_tail, stop = False, before(s, stop)


@inline
def relabel(s: Search, stop: int, r: int) -> int:
    """Give the stops from this one on to route r, as far as they are another's. Returns the last that was."""
    last = NONE
    while stop != NONE and s.links[stop].route != r:
        s.links[stop].route, last, stop = r, stop, after(s, stop)
        s.run.work += 1
    return last
