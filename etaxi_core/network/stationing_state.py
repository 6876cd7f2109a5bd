"""The records and the working space of `stationing`, and its queue."""

from typing import Any

import numpy as np

from etaxi_core.jit import inline
from etaxi_core.network.arcs import NetworkArrays
from etaxi_core.network.network import Network
from etaxi_core.records import Fields, Int32

_LEADS_OF_A_WAY, _POINTS_OF_A_WAY = 8, 6


class Gap(Fields):
    """From a stop of a fixed sequence to the next. Its figures are lower bounds, and its costs leave out time."""

    load: float
    rest_minutes: float
    """From leaving the stop to the route's end."""
    rest_kwh: float
    rest_cost: float
    detour_minutes: float
    """What going through stations in this gap adds to the rest."""
    detour_kwh: float
    detour_cost: float
    any_minutes: float
    """The least of those, in this gap or a later one."""
    any_kwh: float
    any_cost: float
    latest: float
    """No taxi that leaves the stop later keeps the windows."""
    node: Int32
    last_way: Int32
    """The newest way that ends at the stop, or at a station in the gap."""
    is_open: bool
    """Whether the taxi may charge here."""


class Way(Fields):
    """A way from the route's start to leaving a node. Its profile is rows `first` to `end` of `way_points`."""

    cost: float
    """Of its arcs, without their time."""
    emptied: float
    """The least, over its profile, of the time less what the kWh in hand take at the fastest rate."""
    first: Int32
    end: Int32
    node: Int32
    gap: Int32
    parent: Int32
    older: Int32
    """The way before it in the same gap."""


class Lead(Fields):
    """A way that may go on to a node, and the least that its route can then cost."""

    bound: float
    way: Int32
    node: Int32


class Placing(Fields):
    """One search for stations."""

    is_metric: bool
    """Whether no chain of stations is shorter than its first station alone."""
    is_exact: bool
    """Whether dominance looks at the visits of limited stations."""
    taxi: int
    size: int
    """The stops of the sequence."""
    fixed: float
    """What a route costs beyond its ways' costs and the price of the time at which it ends."""
    cost: float
    """Of the best route so far. It begins as the ceiling."""
    best: int
    ways: int
    points: int
    leads: int


class Stationing(NetworkArrays):
    placing: np.ndarray
    sequence: np.ndarray
    ways: np.ndarray
    way_points: np.ndarray
    leads: np.ndarray
    visits_left: np.ndarray
    """By node, how often the route may stop at a station."""


def stationing_arrays(network: Network, stops: int, ways: int) -> dict[str, Any]:
    """The fields that `Stationing` adds, with room for so many stops and ways."""
    placing = Placing.zeros(1)
    placing["is_metric"] = network.is_metric and network.instance.rounding == "none"
    return {
        "placing": placing,
        "sequence": Gap.zeros(stops + 2),
        "ways": Way.zeros(ways),
        "way_points": np.zeros((ways * (_POINTS_OF_A_WAY + network.curves.points.shape[1]), 2)),
        "leads": Lead.zeros(ways * _LEADS_OF_A_WAY),
        "visits_left": network.nodes["max_visits"].copy(),
    }


@inline
def push(s: Stationing, bound: float, way: int, node: int) -> None:
    """Queue a lead, unless it cannot beat the best route."""
    placing, leads = s.placing[0], s.leads
    if bound < placing.cost:
        position = placing.leads
        while position and leads[(position - 1) // 2].bound >= bound:
            leads[position] = leads[(position - 1) // 2]
            position = (position - 1) // 2
        leads[position].bound, leads[position].way, leads[position].node = bound, way, node
        placing.leads += 1


@inline
def pop(s: Stationing) -> None:
    """Drop the first lead, which has the least bound."""
    placing, leads = s.placing[0], s.leads
    placing.leads -= 1
    last, position, child = placing.leads, 0, 1
    while child < last:
        child += int(child + 1 < last and leads[child + 1].bound < leads[child].bound)
        if leads[child].bound >= leads[last].bound:
            break
        leads[position] = leads[child]
        position, child = child, 2 * child + 1
    leads[position] = leads[last]
