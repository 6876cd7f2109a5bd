"""Give a route another taxi or another end. Where a quota is full, another route makes way."""

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc
from etaxi_core.network.paths import path_cost
from etaxi_core.network.records import END_QUOTA, NONE, QUOTAS_OF_A_ROUTE
from etaxi_sa.chance import below
from etaxi_sa.routes import full_quota, set_route, write_whole
from etaxi_sa.ruin import remove_route, settle
from etaxi_sa.state import Search

_MOST_TAXIS_TO_CHOOSE_FROM = 8


@inline
def change_taxi(s: Search, r: int) -> None:
    old = s.routes[r].taxi
    new = _another_taxi(s, old)
    if old == NONE:
        return
    if s.real_fleet:
        for _ in range(below(s, min(len(s.taxis) - 1, _MOST_TAXIS_TO_CHOOSE_FROM))):
            other = _another_taxi(s, old)
            if _approach(s, other, r) < _approach(s, new, r):
                new = other
    if s.taxis[new].count == 0:
        return
    quota = full_quota(s, new, old)
    if quota != NONE:
        holder = _route_in(s, quota)
        new = s.routes[holder].taxi
        _give_to(s, holder, old)
    _give_to(s, r, new)


@inline
def _another_taxi(s: Search, k: int) -> int:
    return (k + 1 + below(s, len(s.taxis) - 1)) % len(s.taxis)


@inline
def _approach(s: Search, k: int, r: int) -> float:
    taxi = s.taxis[k]
    return arc(s, taxi, taxi.start, s.stops[r, 1].node, 0.0).minutes


@inline
def change_end(s: Search, r: int) -> None:
    old = s.routes[r].taxi
    if old == NONE or s.taxis[old].siblings == 1:
        return
    taxi = s.taxis[old]
    new = taxi.first_sibling + (old - taxi.first_sibling + 1 + below(s, taxi.siblings - 1)) % taxi.siblings
    if s.taxis[new].count == 0:
        return
    quota = full_quota(s, new, old)
    holder = NONE if quota == NONE else _route_in(s, quota)
    _give_to(s, r, new)
    if holder != NONE and s.in_use[quota] > s.quotas[quota].most:
        _send_elsewhere(s, holder)


@inline
def _send_elsewhere(s: Search, r: int) -> None:
    old = s.routes[r].taxi
    taxi = s.taxis[old]
    turn = below(s, taxi.siblings)
    for step in range(taxi.siblings):
        k = taxi.first_sibling + (turn + step) % taxi.siblings
        if s.taxis[k].quotas[END_QUOTA] != taxi.quotas[END_QUOTA] and full_quota(s, k, old) == NONE:
            _give_to(s, r, k)
            return
    remove_route(s, r)


@inline
def choose_ends(s: Search) -> None:
    """Send each touched route to the cheapest of its taxi's ends that has room."""
    for index in range(s.run[0].touched):
        r = s.touched[index]
        route = s.routes[r]
        if route.taxi == NONE or s.taxis[route.taxi].siblings == 1:
            continue
        taxi, last, size = s.taxis[route.taxi], s.stops[r, route.size], write_whole(s, r)
        for k in range(taxi.first_sibling, taxi.first_sibling + taxi.siblings):
            nearer = arc(s, taxi, last.node, s.taxis[k].end, 0.0).cost < s.stops[r, size + 1].cost - last.cost
            if k == route.taxi or not nearer or full_quota(s, k, route.taxi) != NONE:
                continue
            if path_cost(s, k, s.path, size) < route.cost:
                set_route(s, r, k, s.path, size)


@kernel
def _route_in(s: Search, quota: int) -> int:
    """A random route that counts against a quota. There must be one."""
    r = below(s, s.run[0].slots)
    while True:
        for index in range(QUOTAS_OF_A_ROUTE if s.routes[r].taxi != NONE else 0):
            if s.taxis[s.routes[r].taxi].quotas[index] == quota:
                return r
        r = (r + 1) % s.run[0].slots


@kernel
def _give_to(s: Search, r: int, k: int) -> None:
    size = write_whole(s, r)
    settle(s, r, k, size, below(s, size))
