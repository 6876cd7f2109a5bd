"""The few stations that are worth a detour on an arc, worked out on first use."""

import numpy as np

from etaxi_core.jit import Record, inline, kernel
from etaxi_core.travel import arc
from etaxi_sa.state import LISTED_STATIONS, Search


@inline
def shortlist(s: Search, k: int, i: int, j: int) -> Record:
    """The stations for type k between i and j, shortest detour first. Valid until the next call."""
    key = (k * len(s.nodes) + i) * len(s.nodes) + j + 1
    listed = s.shortlists[np.uint64(key & (len(s.shortlists) - 1))]
    if listed.key != key:
        listed.key = key
        _fill(listed, s.layers, s.taxis[k], s.customers + 1, s.run[0].alike_stations, i, j)
    return listed


@kernel
def _fill(listed: Record, layers: np.ndarray, taxi: Record, first: int, alike: int, i: int, j: int) -> None:
    km = layers[0]
    listed.size = 0
    previous, previous_detour = -1, -1.0
    while listed.size < LISTED_STATIONS:
        nearest, least = -1, np.inf
        for station in range(first, len(km)):
            detour = km[i, station] + km[station, j]
            later = detour > previous_detour or (detour == previous_detour and station > previous)
            if later and detour < least and station != i and station != j:
                wanted = arc(layers, taxi, station, j, 0.0).kwh <= taxi.battery
                for index in range(listed.size if alike else 0):
                    other = listed.stations[index]
                    wanted &= km[i, other] > km[i, station] or km[other, j] > km[station, j]
                if wanted:
                    nearest, least = station, detour
        if nearest < 0:
            return
        listed.stations[listed.size] = nearest
        listed.size += 1
        previous, previous_detour = nearest, least
