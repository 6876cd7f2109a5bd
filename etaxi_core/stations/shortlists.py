"""The few stations that are worth a detour on an arc, worked out on first use."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.arcs import arc
from etaxi_core.rules.records import NEVER, UNLIMITED, Arc, TaxiRecord
from etaxi_core.stations.state import LISTED_STATIONS, Shortlist, Stationing

_MOST_PICKS = 4 * LISTED_STATIONS


@inline
def shortlist(s: Stationing, taxi: TaxiRecord, i: int, j: int) -> np.ndarray:
    """The stations for this taxi's type between two nodes, the cheapest detour first. Valid until the next call."""
    places = len(s.roads)
    key = (taxi.type * places + s.nodes[i].place) * places + s.nodes[j].place + 1
    listed = s.shortlists[key & (len(s.shortlists) - 1)]
    if listed.key != key:
        listed.key = key
        _fill(s, listed, taxi, i, j)
    return listed.stations[: listed.size]


@kernel
def _fill(s: Stationing, listed: Shortlist, taxi: TaxiRecord, i: int, j: int) -> None:
    for index in range(len(s.stations)):
        inward, onward = arc(s, taxi, i, s.stations[index], 0.0), arc(s, taxi, s.stations[index], j, 0.0)
        is_in_reach = inward.kwh <= taxi.battery and inward.minutes < NEVER
        s.detours[index] = inward.cost + (onward.cost if onward.minutes < NEVER else NEVER) if is_in_reach else np.inf
    listed.size = 0
    for _ in range(_MOST_PICKS):
        cheapest = 0
        for index in range(len(s.stations)):
            cheapest = index if s.detours[index] < s.detours[cheapest] else cheapest
        if s.detours[cheapest] == np.inf or listed.size == LISTED_STATIONS:
            break
        s.detours[cheapest], is_wanted = np.inf, True
        for other in listed.stations[: listed.size]:
            is_wanted = is_wanted and not _is_as_good(s, taxi, other, s.stations[cheapest], i, j)
        listed.stations[listed.size] = s.stations[cheapest]
        listed.size += is_wanted


@inline
def _is_as_good(s: Stationing, taxi: TaxiRecord, first: int, second: int, i: int, j: int) -> bool:
    a, b = s.nodes[first], s.nodes[second]
    return (
        a.max_visits >= len(s.customers)
        and (s.terms[first].plugs == UNLIMITED and s.terms[first].periods == 0)
        and a.place != s.nodes[i].place
        and (a.earliest <= b.earliest and a.latest >= b.latest and a.service <= b.service)
        and s.true_curve_of[taxi.type, first] == s.true_curve_of[taxi.type, second]
        and s.visit_cost[taxi.type, first] <= s.visit_cost[taxi.type, second]
        and s.terms[first].surcharge <= s.terms[second].surcharge
        and _is_as_short(arc(s, taxi, i, first, 0.0), arc(s, taxi, i, second, 0.0))
        and _is_as_short(arc(s, taxi, first, j, 0.0), arc(s, taxi, second, j, 0.0))
    )


@inline
def _is_as_short(way: Arc, other: Arc) -> bool:
    return way.minutes <= other.minutes and way.kwh <= other.kwh


@inline
def stations_to_try(s: Stationing, taxi: TaxiRecord, i: int, j: int) -> np.ndarray:
    return s.stations if s.tries_every_station else shortlist(s, taxi, i, j)
