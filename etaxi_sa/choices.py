"""What inserting a customer and inserting a ride have in common."""

from typing import NamedTuple

from etaxi_core.jit import inline, kernel
from etaxi_sa.state import CANDIDATE, Search

_GAPS_KEPT_ONE_IN = 8
_TIE_BREAK = 1e-3
"""Where time counts, waiting hides many detours. This share of their cost ranks them."""


class Effort(NamedTuple):
    """An insertion must cost less than `ceiling`. A thorough one also tries placing a route's stations anew."""

    ceiling: float
    blink_rate: float
    thorough: bool
    everywhere: bool
    """Whether to look at all routes, and not only at those nearby."""


@inline
def later_end(s: Search, r: int, position: int, arrival: float, service: float, driving: float) -> float:
    """Where time counts, about what an insertion costs if it reaches a position of route r at `arrival`.

    Its `service` is free, `driving` is what its arcs add, and no more charging is allowed for.
    """
    taxi, before, stop = s.taxis[s.routes[r].taxi], s.stops[r, position - 1], s.stops[r, position]
    delay = arrival - before.time - stop.arc_minutes
    return taxi.per_minute * (min(delay, max(0.0, delay - s.waiting[r, position])) - service) + _TIE_BREAK * driving


@inline
def add_gap(s: Search, count: int) -> int:
    """Keep the candidate among the insertions that lack only charge, and return their new number."""
    if count == len(s.gaps):
        for kept in range(count // _GAPS_KEPT_ONE_IN):
            bring_cheapest_forward(s, kept, count)
        count //= _GAPS_KEPT_ONE_IN
    s.gaps[count] = s.choices[CANDIDATE]
    return count + 1


@kernel
def bring_cheapest_forward(s: Search, first: int, end: int) -> None:
    cheapest = first
    for index in range(first + 1, end):
        if s.gaps[index].delta < s.gaps[cheapest].delta:
            cheapest = index
    a, b = s.gaps[first], s.gaps[cheapest]
    a.delta, b.delta = b.delta, a.delta
    a.route, b.route = b.route, a.route
    a.before, b.before = b.before, a.before
    a.after, b.after = b.after, a.after
