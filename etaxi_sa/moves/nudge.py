"""Small and quick moves. Each takes two requests that are neighbours, and makes one follow the other.

A change is priced before it is made, so one that fails takes little time.
"""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.parts import lateness_at, leaving_time, penalty, served_at
from etaxi_core.rules.records import NONE
from etaxi_sa.model.chance import below, chance, uniform
from etaxi_sa.model.neighbours import neighbours_of
from etaxi_sa.model.routes import rise_and_faults, rise_of, splice, worst_penalty
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import (
    after,
    as_head,
    as_tail,
    before,
    earlier_head,
    head_at,
    last_end,
    later_tail,
    leaves_some_out,
    request_of,
    route_of,
    tail_at,
    write_between,
    write_request,
)
from etaxi_sa.moves.tails import are_a_team, borrow_tail, exchange, is_hopeless, split_route

_FILLER_TRIES, _RARELY = 6, 0.04
_LONGEST_STRETCH, _FURTHEST_APART = 3, 30


@inline
def nudge(s: Search, seed: int, allowed: float) -> None:
    """Make a change only if it seems to add less than is `allowed`."""
    is_first = below(s, 2) == 0
    if chance(s, _RARELY):
        other = int(s.customers[below(s, len(s.customers))])
    else:
        other = _neighbour(s, last_end(s, seed) if is_first else seed)
    first, second = (seed, other) if is_first else (other, seed)
    a, b = route_of(s, first), route_of(s, second)
    if s.needs_judging:
        allowed += uniform(s) ** 2 * (_unseen(s, a) + _unseen(s, b))
    # The first is to end a head, and the second to begin a tail. A station beside either may come with it.
    head = before(s, as_tail(s, after(s, first))) if a != NONE else NONE
    tail = after(s, as_head(s, before(s, second))) if b != NONE else NONE
    if a != NONE and s.links[after(s, head)].is_station and below(s, 2):
        head = after(s, head)
    elif b != NONE and s.links[before(s, tail)].is_station and below(s, 2):
        tail = before(s, tail)
    if a == b:
        if a != NONE and s.routes[a].value - s.routes[a].quote.cost > s.run.scale and chance(s, _RARELY):
            split_route(s, tail)
        elif a != NONE and first != second:
            _reorder(s, head, tail, allowed)
    elif b == NONE:
        _serve(s, head, second, after(s, head), True, allowed)
    elif a == NONE:
        _serve(s, before(s, tail), first, tail, False, allowed)
    elif below(s, 3):
        _swap_tails(s, head, tail, allowed)
    else:
        _swap_stretches(s, head, tail, allowed)


@inline
def _unseen(s: Search, r: int) -> float:
    """A cost that a change may take away, though its price does not show it."""
    return 0.0 if r == NONE else max(0.0, s.routes[r].correction)


@inline
def _neighbour(s: Search, stop: int) -> int:
    return request_of(s, neighbours_of(s, stop)[int(uniform(s) ** 2 * uniform(s) * s.neighbours.shape[1])])


@kernel
def _make_room(
    s: Search, head: int, row: int, size: int, tail: int, is_forward: bool, allowed: float
) -> tuple[float, int, int, int]:
    """A splice's rise, head, size and tail. If it has faults, its head or its tail may push out one request or two.

    A refused one may then fill the gap.
    """
    path, left_out, old = s.paths[row], 0.0, s.routes[route_of(s, head)].quote.faults
    best = (np.inf, head, size, tail)
    for pushed in range(3):
        filled, gain = size, 0.0
        if pushed:
            start, end = (
                (before(s, tail), later_tail(s, tail, 1)) if is_forward else (earlier_head(s, head, 1), after(s, head))
            )
            if after(s, start) == end:
                break
            left_out += _prices_between(s, start, end)
            head, tail = (head, end) if is_forward else (start, tail)
            filler = _filler(s, path[size - 1] if size else s.links[head].node, tail, path[:size])
            if filler != NONE and best[2] == size:
                filled, gain = write_request(s, path, size, filler), s.requests[filler].price
            if left_out - gain > min(best[0], allowed + s.run.scale) + s.run.scale:
                break
        if _is_too_late(s, head, path[:filled], tail):
            continue
        rise, faults = rise_and_faults(s, head, path[:filled], tail)
        if rise + left_out - gain < best[0]:
            best = (rise + left_out - gain, head, filled, tail)
        if penalty(faults, s.run.prices) <= penalty(old, s.run.prices) + s.run.temperature and not chance(s, _RARELY):
            break
    return best


@inline
def _is_too_late(s: Search, head: int, path: np.ndarray, tail: int) -> bool:
    """By the windows alone, before any road is looked up."""
    if not s.has_windows:
        return False
    time, late = leaving_time(head_at(s, head)), 0.0
    for node in path:
        time, late_here = served_at(time, s.nodes[node])
        late += late_here
    return (late + lateness_at(tail_at(s, tail), time)) * s.run.prices.late > worst_penalty(s)


@inline
def _prices_between(s: Search, head: int, tail: int) -> float:
    total, stop = 0.0, after(s, head)
    while stop != tail:
        total += s.requests[stop].price if stop < s.first_start and request_of(s, stop) == stop else 0.0
        stop = after(s, stop)
    return total


@inline
def _filler(s: Search, node: int, tail: int, path: np.ndarray) -> int:
    """A refused request that could follow a node, and seems to be over before a tail, or NONE."""
    if not leaves_some_out(s) or node >= len(s.neighbours) or s.links[node].node != node:
        return NONE
    for _ in range(_FILLER_TRIES):
        request = _neighbour(s, node)
        if route_of(s, request) == NONE:
            last, is_new = s.nodes[last_end(s, request)], True
            for other in path:
                is_new &= other != request
            if is_new and lateness_at(tail_at(s, tail), last.earliest + last.service) == 0:
                return request
    return NONE


@inline
def _serve(s: Search, head: int, request: int, tail: int, is_forward: bool, allowed: float) -> None:
    allowed += s.requests[request].price
    rise, head, size, tail = _make_room(s, head, 0, write_request(s, s.paths[0], 0, request), tail, is_forward, allowed)
    if rise < allowed:
        splice(s, head, s.paths[0][:size], tail)


@inline
def _swap_tails(s: Search, head: int, tail: int, allowed: float) -> None:
    a, b = route_of(s, head), route_of(s, tail)
    if is_hopeless(s, head, tail):
        return
    size_a, tail_a = borrow_tail(s, a, s.paths[0], 0, tail)
    rise, faults = rise_and_faults(s, head, s.paths[0][:size_a], tail_a)
    if penalty(faults, s.run.prices) > _most_relief(s, a, b) + allowed:
        return
    # The rise of each half is of little meaning by itself, so only the prices limit who is pushed out.
    rest, head_b, size_b, tail_b = _make_room(
        s, before(s, tail), 1, 0, after(s, head), below(s, 2) == 0, allowed - rise
    )
    if not are_a_team(s, a, b) and rest < np.inf:
        rest -= rise_of(s, head_b, s.paths[1][:size_b], tail_b)
        size_b, tail_b = borrow_tail(s, b, s.paths[1], size_b, tail_b)
        rest += rise_of(s, head_b, s.paths[1][:size_b], tail_b)
    if rise + rest < allowed:
        exchange(s, head, size_a, tail_a, head_b, size_b, tail_b)


@inline
def _most_relief(s: Search, a: int, b: int) -> float:
    first, second = s.routes[a], s.routes[b]
    return first.value - first.quote.cost + second.value - second.quote.cost + 2 * s.run.scale


@inline
def _swap_stretches(s: Search, head: int, tail: int, allowed: float) -> None:
    """Move a few stops to the other route, in exchange for a few or none."""
    moved, taken = (
        1 + int(uniform(s) * uniform(s) * _LONGEST_STRETCH),
        int(uniform(s) * uniform(s) * (_LONGEST_STRETCH + 1)),
    )
    if below(s, 2):
        head_a, tail_a, head_b, tail_b = (
            head,
            later_tail(s, after(s, head), taken),
            before(s, tail),
            later_tail(s, tail, moved),
        )
    else:
        head_a, tail_a, head_b, tail_b = (
            earlier_head(s, before(s, tail), taken),
            tail,
            earlier_head(s, head, moved),
            after(s, head),
        )
    size_a, size_b = write_between(s, s.paths[0], 0, head_b, tail_b), write_between(s, s.paths[1], 0, head_a, tail_a)
    if not s.has_rides and below(s, 4) == 0:
        _reverse(s.paths[1][:size_b])
    if _is_too_late(s, head_a, s.paths[0][:size_a], tail_a):
        return
    rise, faults = rise_and_faults(s, head_a, s.paths[0][:size_a], tail_a)
    if penalty(faults, s.run.prices) > _most_relief(s, route_of(s, head_a), route_of(s, head_b)) + allowed:
        return
    rest = (
        np.inf
        if _is_too_late(s, head_b, s.paths[1][:size_b], tail_b)
        else rise_of(s, head_b, s.paths[1][:size_b], tail_b)
    )
    left_out = _prices_between(s, head_a, tail_a)
    if size_b and rise + rest >= allowed and left_out < rest:
        dropped = left_out + rise_of(s, head_b, s.paths[1][:0], tail_b)
        rest, size_b = (dropped, 0) if dropped < rest else (rest, size_b)
    if rise + rest < allowed:
        exchange(s, head_a, size_a, tail_a, head_b, size_b, tail_b)


@inline
def _reverse(path: np.ndarray) -> None:
    for index in range(len(path) // 2):
        path[index], path[len(path) - 1 - index] = path[len(path) - 1 - index], path[index]


@inline
def _reorder(s: Search, head: int, tail: int, allowed: float) -> None:
    """In one route, move a stretch that begins with the tail to just after the head, or reverse what is between."""
    path, apart = s.paths[0], head_at(s, before(s, tail)).requests - head_at(s, head).requests
    if apart == 0 or abs(apart) > _FURTHEST_APART:
        return
    end = later_tail(s, tail, 1 + int(uniform(s) ** 2 * min(_FURTHEST_APART, max(_LONGEST_STRETCH, -apart))))
    if apart > 0 and not s.has_rides and below(s, 2):
        first, last, size = head, after(s, tail), write_between(s, path, 0, head, after(s, tail))
        _reverse(path[:size])
    elif apart > 0:
        first, last = head, end
        size = write_between(s, path, write_between(s, path, 0, before(s, tail), end), head, tail)
    elif head_at(s, before(s, end)).requests < head_at(s, head).requests:
        first, last = before(s, tail), after(s, head)
        size = write_between(s, path, write_between(s, path, 0, before(s, end), last), first, end)
    else:
        return
    if not _is_too_late(s, first, path[:size], last) and rise_of(s, first, path[:size], last) < allowed:
        splice(s, first, path[:size], last)
