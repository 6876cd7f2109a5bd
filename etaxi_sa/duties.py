"""Routes that a plan has though they serve nobody: those of taxis on duty."""

import numpy as np

from etaxi_core.jit import kernel
from etaxi_core.network.paths import path_cost
from etaxi_core.network.records import NONE, OWN_QUOTA
from etaxi_sa.chance import below, chance
from etaxi_sa.placement import place_stations
from etaxi_sa.routes import free_slot, is_available, set_route
from etaxi_sa.state import Search


@kernel
def staff_duties(s: Search, blink_rate: float) -> None:
    """Send each taxi that is on duty, and has no route, to the cheapest end that has room."""
    first = below(s, len(s.taxis))
    for turn in range(len(s.taxis)):
        k = (first + turn) % len(s.taxis)
        own = s.taxis[k].quotas[OWN_QUOTA]
        if k == s.taxis[k].first_sibling:
            while s.in_use[own] < s.quotas[own].least and _send_home(s, k, blink_rate):
                pass


@kernel
def _send_home(s: Search, first: int, blink_rate: float) -> bool:
    r, best, least = free_slot(s), NONE, np.inf
    for k in range(first, first + s.taxis[first].siblings if r != NONE else 0):
        if is_available(s, k) and (best == NONE or not chance(s, blink_rate)):
            size = _write_way_home(s, k, r)
            cost = np.inf if size == NONE else path_cost(s, k, s.path, size)
            if cost < least:
                best, least = k, cost
    if best != NONE:
        set_route(s, r, best, s.path, _write_way_home(s, best, r))
    return best != NONE


@kernel
def _write_way_home(s: Search, k: int, r: int) -> int:
    return 0 if path_cost(s, k, s.path, 0) < np.inf else place_stations(s, k, 0, r, np.inf)
