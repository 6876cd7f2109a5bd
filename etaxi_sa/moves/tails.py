"""Let two routes exchange their tails."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import arc
from etaxi_core.rules.load import excess, plus
from etaxi_core.rules.parts import lateness_at, leaving_time
from etaxi_core.rules.records import NONE
from etaxi_sa.model.chance import uniform
from etaxi_sa.model.fleet import full_quota, may_open_route, open_route
from etaxi_sa.model.routes import link, release, rise_of, worst_penalty
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import (
    after,
    before,
    earlier_head,
    first_of,
    head_at,
    later_tail,
    route_of,
    tail_at,
    taxi_of,
    write_between,
)
from etaxi_sa.moves.taxis import near_taxi

_CUTS_OF_THE_FIRST, _CUTS_OF_THE_SECOND = 2, 6


@inline
def are_a_team(s: Search, a: int, b: int) -> bool:
    return taxi_of(s, a).team == taxi_of(s, b).team


@inline
def borrow_tail(s: Search, r: int, path: np.ndarray, size: int, tail: int) -> tuple[int, int]:
    """The size and the tail of a splice that gives route r another's tail. Only in a team does the end come too."""
    other = route_of(s, tail)
    if are_a_team(s, r, other):
        return size, tail
    return write_between(s, path, size, before(s, tail), s.routes[other].last), int(s.routes[r].last)


@inline
def is_hopeless(s: Search, head: int, tail: int) -> bool:
    """Whether the windows alone make a tail too late to follow a head."""
    late = lateness_at(tail_at(s, tail), leaving_time(head_at(s, head))) if s.has_windows else 0.0
    return late * s.run.prices.late > worst_penalty(s)


@kernel
def swap_tails(s: Search, a: int, b: int) -> None:
    """Near where the two were last changed, make the exchange that looks cheapest after some noise."""
    least, cut_a, cut_b = np.inf, NONE, NONE
    head, first = (
        earlier_head(s, s.routes[a].cursor, _CUTS_OF_THE_FIRST),
        earlier_head(s, s.routes[b].cursor, _CUTS_OF_THE_SECOND),
    )
    for _ in range(2 * _CUTS_OF_THE_FIRST + 1):
        other = first
        for _ in range(2 * _CUTS_OF_THE_SECOND + 1):
            if is_hopeless(s, other, after(s, head)):
                break
            if not _changes_nothing(s, head, other) and not is_hopeless(s, head, after(s, other)):
                noise = s.run.scale * uniform(s)
                if noise + _least_rise(s, head, other) + _least_rise(s, other, head) < least:
                    rise = noise + _rise(s, head, other, 0) + _rise(s, other, head, 1)
                    least, cut_a, cut_b = (rise, head, other) if rise < least else (least, cut_a, cut_b)
            if after(s, other) == s.routes[b].last:
                break
            other = before(s, later_tail(s, after(s, other), 1))
        if after(s, head) == s.routes[a].last:
            break
        head = before(s, later_tail(s, after(s, head), 1))
    if least < worst_penalty(s):
        size_a, tail_a = borrow_tail(s, a, s.paths[0], 0, after(s, cut_b))
        size_b, tail_b = borrow_tail(s, b, s.paths[1], 0, after(s, cut_a))
        exchange(s, cut_a, size_a, tail_a, cut_b, size_b, tail_b)


@inline
def _changes_nothing(s: Search, head: int, other: int) -> bool:
    if before(s, head) == NONE and before(s, other) == NONE:
        return s.routes[route_of(s, head)].taxi == s.routes[route_of(s, other)].taxi
    return after(s, after(s, head)) == NONE and after(s, after(s, other)) == NONE


@inline
def _least_rise(s: Search, head: int, other: int) -> float:
    r, tail, s.run.work = route_of(s, head), after(s, other), s.run.work + 3
    route, taxi = s.routes[r], taxi_of(s, r)
    over = excess(plus(head_at(s, head).load, tail_at(s, tail).load), taxi.capacity)
    driving = min(arc(s, taxi, s.links[head].node, s.links[tail].node, 0.0).cost, s.run.prices.breaches)
    return driving - s.stops[tail].leg.arc.cost + s.run.prices.excess * over - (route.value - route.quote.cost)


@inline
def _rise(s: Search, head: int, other: int, row: int) -> float:
    size, tail = borrow_tail(s, route_of(s, head), s.paths[row], 0, after(s, other))
    return rise_of(s, head, s.paths[row][:size], tail)


@kernel
def split_route(s: Search, tail: int) -> None:
    """Give a tail to a new route: of the same taxi if there is one to spare, and else of a free one nearby."""
    head, k = before(s, tail), int(s.routes[route_of(s, tail)].taxi)
    k = k if full_quota(s, k, NONE) == NONE else near_taxi(s, s.links[tail].node, NONE, True)
    if may_open_route(s) and k != NONE:
        b = open_route(s, k)
        size_a, tail_a = borrow_tail(s, route_of(s, head), s.paths[0], 0, int(s.routes[b].last))
        size_b, tail_b = borrow_tail(s, b, s.paths[1], 0, tail)
        exchange(s, head, size_a, tail_a, first_of(s, b), size_b, tail_b)


@kernel
def exchange(s: Search, head_a: int, size_a: int, tail_a: int, head_b: int, size_b: int, tail_b: int) -> None:
    """Make two splices at once, whose paths are the first two. Whatever neither keeps is left out."""
    is_crossed = route_of(s, head_a) != route_of(s, tail_a)
    release(s, head_a, tail_b if is_crossed else tail_a)
    release(s, head_b, tail_a if is_crossed else tail_b)
    link(s, head_a, s.paths[0][:size_a], tail_a)
    link(s, head_b, s.paths[1][:size_b], tail_b)
