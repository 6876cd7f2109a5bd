"""Insert the requests that wait, one at a time, in one of several orders."""

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import road
from etaxi_core.rules.records import NEVER, NONE
from etaxi_sa.insertion.insert import insert
from etaxi_sa.insertion.scan import Effort
from etaxi_sa.model.chance import below, uniform
from etaxi_sa.model.journal import has_room_to_note
from etaxi_sa.model.state import Search
from etaxi_sa.model.stops import route_of

_RANDOM, _HEAVY, _NEAR, _FAR, _NARROW, _OPENS_FIRST, _CLOSES_LAST, _DEAR = range(8)
_ORDERS = (*[_RANDOM] * 4, *[_HEAVY] * 3, _NEAR, *[_FAR] * 2, _NARROW, _OPENS_FIRST, _CLOSES_LAST, *[_DEAR] * 3)
"""Who goes first. Each order stands here as often as it is to be drawn."""


@kernel
def recreate(s: Search, allowed: float, effort: Effort) -> bool:
    """Returns False as soon as the move can no longer add less than is `allowed`."""
    run = s.run
    _sort_waiting(s)
    for index in range(run.waiting):
        request = s.waiting[index]
        if route_of(s, request) != NONE:
            continue
        price, room = s.requests[request].price, allowed - (s.tally.rise - run.pending)
        run.pending -= price
        if not has_room_to_note(s) or not (insert(s, request, min(price, room), effort) or price < room):
            return False
    return True


@inline
def _sort_waiting(s: Search) -> None:
    order = _ORDERS[below(s, len(_ORDERS))]
    for index in range(s.run.waiting):
        request = s.waiting[index]
        turn = s.requests[request].turn = _turn(s, request, order)
        while index and s.requests[s.waiting[index - 1]].turn > turn:
            s.waiting[index], index = s.waiting[index - 1], index - 1
        s.waiting[index] = request


@inline
def _turn(s: Search, request: int, order: int) -> float:
    """A little noise breaks the ties."""
    node, noise = s.nodes[request], uniform(s)
    if order == _NEAR or order == _FAR:  # noqa: SIM109
        return road(s, s.taxis[0].start, request)[0] * (1 if order == _NEAR else -1)
    if order == _HEAVY:
        return -(abs(node.load.kg + node.load.volume) + 1e-9) * (1 + 1e-3 * noise)
    if order == _DEAR:
        return -s.requests[request].price * (1 + noise)
    if order == _OPENS_FIRST:
        return node.earliest + noise
    if order == _RANDOM or node.latest >= NEVER:
        return noise
    return noise + (node.latest - node.earliest if order == _NARROW else -node.latest)
