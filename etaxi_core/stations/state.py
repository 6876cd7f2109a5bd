"""The records and the working space of the search for stations."""

from typing import Annotated, Any

import numpy as np

from etaxi_core.heap import Queued
from etaxi_core.jit import Fields, Int32, array, record
from etaxi_core.rules.arcs import NetworkArrays
from etaxi_core.rules.duration import Span
from etaxi_core.rules.records import Arc
from etaxi_core.rules.travel import Travel
from etaxi_core.stations.loops import Stay

LISTED_STATIONS = 10
_LEADS_OF_A_WAY, _POINTS_OF_A_WAY = 16, 6


class Gap(Fields):
    """From a stop of the sequence to the next. Its costs leave out time, and all but `direct` are lower bounds."""

    direct: Arc
    kg: float
    rest: Arc
    """From leaving the stop to the route's end."""
    detour: float
    """What a station in this gap adds to the rest, with the price of its time."""
    later_detours: float
    """What the stations after that one add."""
    latest: float
    """No taxi that leaves the stop later keeps the windows."""
    node: Int32
    last_way: Int32
    """The newest way that ends in this gap."""


class Way(Fields):
    """A way from the route's start to leaving a station. With curves, its profile is some rows of `way_points`."""

    cost: float
    """Of its arcs, without their time."""
    travel: Travel
    span: Span
    clock: float
    """The route cannot end before this time, plus the minutes that are left to drive and serve."""
    emptied: float
    """The same, plus the time that the kWh left to drive take at the fastest rate."""
    first: Int32
    end: Int32
    node: Int32
    gap: Int32
    parent: Int32
    older: Int32
    """The way before it in the same gap."""


class Lead(Fields):
    """A way, and the stops that follow it up to a gap. From there it may go on to a node."""

    span: Span
    cost: float
    way: Int32
    gap: Int32
    node: Int32


class Shortlist(Fields):
    """The stations worth trying on one arc."""

    key: int
    size: Int32
    stations: Annotated[np.ndarray, np.int32, LISTED_STATIONS]


class Placing(Fields):
    """One search for stations."""

    size: int
    """The stops of the sequence."""
    fixed: float
    """What a route costs beyond its ways' costs and the price of the time at which it ends."""
    cost: float
    """Of the best route so far. It begins as the ceiling."""
    best_size: int
    is_overloaded: bool
    is_full: bool
    """Whether the working space ran out."""
    ways: int
    points: int
    leads: int
    queued: int
    work: int


class Stationing(NetworkArrays):
    tries_every_station = False
    """If not, it tries the shortlists, and takes no chain of stations to be shorter than its first."""
    counts_visits = False
    """Whether a way that has used more of the limited visits never dominates."""
    keeps_every_way = False
    """Whether no way dominates at all. Only that is exact under rules that look at the whole route."""
    stays = array(Stay, 2)
    """Only such a search needs them."""
    has_one_schedule = False
    """Whether a way that leaves at once has no times or amounts to choose. It can then dominate after all."""
    obeys_triangles = False
    visits_left = array(int)
    """By node, how often the route may stop at a station."""
    placing = record(Placing)
    sequence = array(Gap)
    ways = array(Way)
    way_points = array(float, 2)
    leads = array(Lead)
    queue = array(Queued)
    tried_path = array(np.int32)
    best_path = array(np.int32)
    shortlists = array(Shortlist)
    detours = array(float)


def stationing_space(network: Any, stops: int, ways: int) -> dict[str, Any]:
    """The fields that `Stationing` adds to a network's, with room for so many stops and ways."""
    points = ways * (_POINTS_OF_A_WAY + network.curves.points.shape[1]) * network.has_curves
    return {
        "obeys_triangles": network.obeys_triangles,
        "visits_left": network.nodes["max_visits"].copy(),
        "sequence": Gap.zeros(stops + 2),
        "ways": Way.zeros(ways),
        "way_points": np.zeros((points, 2)),
        "leads": Lead.zeros(ways * _LEADS_OF_A_WAY),
        "queue": Queued.zeros(ways * _LEADS_OF_A_WAY),
        "tried_path": np.zeros(stops, np.int32),
        "best_path": np.zeros(stops, np.int32),
        "detours": np.zeros(len(network.stations)),
    }
