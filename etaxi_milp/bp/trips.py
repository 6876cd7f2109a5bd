"""List the trips that pricing builds routes from: every feasible one, but for those that another beats."""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from etaxi_core.control import Control
from etaxi_core.instance import Instance
from etaxi_core.jit import prepare
from etaxi_core.network import Network
from etaxi_core.network.records import NO_ROAD, PICKUP
from etaxi_core.network.sample import sample_network
from etaxi_milp.bp.records import TripArc
from etaxi_milp.bp.trip_search import new_trip_search, search_trips

_MOST_SHARED_RIDES = 250
"""Past this, even the least times between the stops take too long to work out."""
_STEPS_BETWEEN_PAUSES = 300_000
_MOST_STEPS = 60 * _STEPS_BETWEEN_PAUSES


class Trips(NamedTuple):
    """One vehicle type's trips, sorted by their `last` stops. An arc's `origin` is a node, and its price its cost."""

    arcs: np.ndarray
    last: np.ndarray
    pickups: np.ndarray
    """Each trip's, from the last to the first."""
    all_stops: np.ndarray

    def stops(self, number: int) -> list[int]:
        first, rides = self.arcs["first_ride"].item(number), self.arcs["rides"].item(number)
        return self.all_stops[2 * first : 2 * (first + rides)].tolist()


_LISTED: WeakKeyDictionary[Network, dict[int, Trips] | None] = WeakKeyDictionary()


def compile_trip_search(announce: Callable[[], None], instance: Instance) -> None:
    prepare(search_trips, (new_trip_search(sample_network(instance), 0, np.zeros((0, 0))), 0), announce)


def list_trips(control: Control) -> bool:
    """Make the trips ready for `trips_of`. False if there are too many, or the time runs out."""
    network = control.network
    if network not in _LISTED:
        by_type = {}
        for k in network.one_of_each_type:
            if (trips := _list(control, k)) is None:
                if not control.should_stop():
                    _LISTED[network] = None
                return False
            by_type[int(network.taxis["type"][k])] = trips
        _LISTED[network] = by_type
    return _LISTED[network] is not None


def trips_of(network: Network, k: int) -> Trips:
    listed = _LISTED[network]
    assert listed is not None
    return listed[int(network.taxis["type"][k])]


def index_trips(vertices: np.ndarray, leads_back_from: np.ndarray) -> None:
    """Tell each vertex where its trips are, given each trip's vertex in sorted order."""
    vertices["trips"] = np.bincount(leads_back_from, minlength=len(vertices))
    vertices["first_trip"] = vertices["trips"].cumsum() - vertices["trips"]


def _list(control: Control, k: int) -> Trips | None:
    network = control.network
    shared = np.flatnonzero(network.rides["is_shared"])
    if len(shared) > 2 * _MOST_SHARED_RIDES:
        return None
    search = new_trip_search(network, k, _least_minutes(network, k, shared))
    for _ in range(_MOST_STEPS // _STEPS_BETWEEN_PAUSES):
        if search_trips(search, _STEPS_BETWEEN_PAUSES):
            return _sorted(network, search.found[: search.progress["found"][0]], search.found_stops)
        if search.progress["is_full"][0] or control.should_stop():
            break
    return None


def _least_minutes(network: Network, k: int, shared: np.ndarray) -> np.ndarray:
    """Between the stops of shared rides, by way of any others."""
    if not len(shared):
        return np.zeros((0, 0))
    least = np.full((network.size, network.size), NO_ROAD)
    direct = network.between("time", k, shared[:, None], shared)
    # A hair less, as a sum in another order may round up.
    least[np.ix_(shared, shared)] = floyd_warshall(csgraph_from_dense(direct, null_value=np.inf)) * (1 - 1e-12)
    return least


def _sorted(network: Network, found: np.ndarray, found_stops: np.ndarray) -> Trips:
    found = found[~found["is_beaten"]]
    found = found[np.argsort(found_stops[found["first_stop"] + found["size"] - 1], kind="stable")]
    ends = found["size"].cumsum()
    starts = ends - found["size"]
    stops = found_stops[np.repeat(found["first_stop"] - starts, found["size"]) + np.arange(found["size"].sum())]
    backward = stops[np.repeat(starts + ends - 1, found["size"]) - np.arange(len(stops))]
    arcs = TripArc.zeros(len(found))
    for name in ("earliest", "latest", "service", "kwh", "price"):
        arcs[name] = found[name]
    arcs["kind"], arcs["origin"], arcs["number"] = PICKUP, stops[starts], np.arange(len(found))
    arcs["first_ride"], arcs["rides"] = starts // 2, found["size"] // 2
    return Trips(arcs, stops[ends - 1], backward[network.nodes["kind"][backward] == PICKUP], stops)
