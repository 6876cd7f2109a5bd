"""List the trips that pricing builds routes from: every feasible one, but for those that another beats."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import Network
from etaxi_core.network.arrays import network_arrays
from etaxi_core.rules.duration import NO_SPAN
from etaxi_core.rules.records import NO_ROAD, NONE, PICKUP
from etaxi_milp.bp.kernel.records import TripArc
from etaxi_milp.bp.kernel.trip_search import FoundTrip, Step, TripSearch, search_trips

_SECONDS_A_TRIANGLE, _MOST_SECONDS_FOR_TRIANGLES = 1e-9, 1.0
"""Working out the least times between the stops cannot be stopped, so its time is foreseen."""
_MOST_TRIPS, _TRIPS_OF_A_RIDE, _STOPS_OF_A_TRIP = 2**19, 20_000, 16
_STEPS_BETWEEN_PAUSES = 300_000
_SECONDS_BETWEEN_PAUSES = 0.05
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
    if _SECONDS_A_TRIANGLE * len(shared) ** 3 > _MOST_SECONDS_FOR_TRIANGLES:
        return None
    search = _new_search(network, k, _least_minutes(network, k, shared))
    for _ in range(_MOST_STEPS // _STEPS_BETWEEN_PAUSES):
        if search_trips(search, _STEPS_BETWEEN_PAUSES):
            return _sorted(network, search.found[: search.progress.found], search.found_stops)
        control.work += _SECONDS_BETWEEN_PAUSES
        if search.progress.is_full or control.should_stop():
            break
    return None


def _new_search(network: Network, k: int, least_minutes: np.ndarray) -> TripSearch:
    pickups, steps = np.array(network.customers, np.int32), Step.zeros(network.size + 2)
    room = max(len(pickups), min(_MOST_TRIPS, _TRIPS_OF_A_RIDE * len(pickups)) if len(least_minutes) else 0)
    steps["span"] = NO_SPAN
    return TripSearch(
        **network_arrays(network, network.size),
        k=k,
        least_minutes=least_minutes,
        choices=np.concatenate((pickups, network.rides["partner"][pickups])),
        keys=np.random.default_rng(0).integers(0, 2**64, network.size, np.uint64),
        path=np.zeros(network.size + 1, np.int32),
        steps=steps,
        step_of=np.zeros(network.size, np.int32),
        found=FoundTrip.zeros(room + 1),
        found_stops=np.zeros(_STOPS_OF_A_TRIP * room + network.size, np.int32),
        chains=np.full(min(room, len(pickups) ** 3) + 1, NONE, np.int32),
    )


def _least_minutes(network: Network, k: int, shared: np.ndarray) -> np.ndarray:
    """Between the stops of shared rides, by way of any others."""
    if not len(shared):
        return np.zeros((0, 0))
    least = np.full((network.size, network.size), NO_ROAD)
    minutes = np.where(shared[:, None] == shared, 0.0, network.between("time", k, shared[:, None], shared))
    # SciPy has Floyd and Warshall's method too, but importing it would take longer than a small proof.
    for via in range(len(shared)):
        minutes = np.minimum(minutes, minutes[:, via, None] + minutes[via])
    # A hair less, as a sum in another order may round up.
    least[np.ix_(shared, shared)] = minutes * (1 - 1e-12)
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
