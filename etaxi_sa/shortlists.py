"""The few stations that are worth a detour on an arc, worked out on first use."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import arc, km
from etaxi_core.network.records import NONE, TaxiRecord
from etaxi_sa.records import LISTED_STATIONS, Shortlist
from etaxi_sa.state import Search


@inline
def shortlist(s: Search, taxi: TaxiRecord, i: int, j: int) -> Shortlist:
    """The stations for this taxi's type between i and j, shortest detour first. Valid until the next call."""
    key = (taxi.type * len(s.nodes) + i) * len(s.nodes) + j + 1
    listed = s.shortlists[np.uint64(key & (len(s.shortlists) - 1))]
    if listed.key != key:
        listed.key = key
        _fill(s, listed, taxi, i, j)
    return listed


@inline
def listed_station(listed: Shortlist, index: int) -> int:
    """Lists hold narrow numbers to stay in the cache, but kernels take wide ones."""
    return np.int64(listed.stations[index])  # type: ignore[return-value]


@inline
def shortest_detour(s: Search, taxi: TaxiRecord, i: int, j: int) -> float:
    """The least that a station adds to the cost of a plain arc."""
    listed = shortlist(s, taxi, i, j)
    if listed.size == 0:
        return np.inf
    station = listed_station(listed, 0)
    return arc(s, taxi, station, i, 0.0).cost + arc(s, taxi, station, j, 0.0).cost - arc(s, taxi, i, j, 0.0).cost


@kernel
def _fill(s: Search, listed: Shortlist, taxi: TaxiRecord, i: int, j: int) -> None:
    listed.size = 0
    previous, previous_detour = NONE, -1.0
    while listed.size < LISTED_STATIONS:
        nearest, least = NONE, np.inf
        for station in s.stations:
            detour = km(s, i, station) + km(s, station, j)
            later = detour > previous_detour or (detour == previous_detour and station > previous)
            if later and detour < least and station != i and station != j:
                wanted = arc(s, taxi, station, j, 0.0).kwh <= taxi.battery
                for index in range(listed.size if s.traits[0].alike_stations else 0):
                    other = listed_station(listed, index)
                    wanted &= km(s, i, other) > km(s, i, station) or km(s, other, j) > km(s, station, j)
                if wanted:
                    nearest, least = station, detour
        if nearest == NONE:
            return
        listed.stations[listed.size] = nearest
        listed.size += 1
        previous, previous_detour = nearest, least
