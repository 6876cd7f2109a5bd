"""For each stop that serves a request, itself and then the others that a ruin takes with it."""

import numpy as np

from etaxi_core.network import Network

_NEIGHBOURS = 100
_ROWS_AT_ONCE = 256
_BAND = 600
"""Of many rides, only this many stops before and after in time are looked at, if their windows tell them apart."""


def neighbours_of(network: Network) -> np.ndarray:
    stops, has_rides = np.array(network.customers, int), len(network.rides) > 0
    # The drop-off of a ride that is not shared says little more than its pickup, and takes that one's neighbours.
    shared = network.rides["is_shared"][stops] if has_rides else None
    followers = stops[~shared] if shared is not None else stops[:0]
    if shared is not None:
        stops = np.concatenate((stops, network.rides["partner"][stops[shared]]))
        stops = stops[np.argsort(network.nodes["earliest"][stops], kind="stable")]
    band = _BAND if has_rides and _are_spread_in_time(network.nodes[stops]) else len(stops)
    nearest = np.zeros((network.size, min(len(stops), _NEIGHBOURS)), np.int32)
    for first in range(0, len(stops), _ROWS_AT_ONCE):
        rows, lowest = stops[first : first + _ROWS_AT_ONCE], max(0, first - band)
        others = stops[lowest : first + _ROWS_AT_ONCE + band]
        apart = _minutes_apart(network, rows, others) if has_rides else network.km_between(rows[:, None], others)
        np.fill_diagonal(apart[:, first - lowest :], -1)
        near = np.argpartition(apart, nearest.shape[1] - 1, axis=1)[:, : nearest.shape[1]]
        order = np.argsort(np.take_along_axis(apart, near, axis=1), axis=1, kind="stable")
        nearest[rows] = others[np.take_along_axis(near, order, axis=1)]
    nearest[network.rides["partner"][followers]] = nearest[followers]
    return nearest


def _are_spread_in_time(nodes: np.ndarray) -> bool:
    """Whether most of these nodes, which are sorted by opening, close before the one a band later opens."""
    return len(nodes) > _BAND and 2 * np.mean(nodes["latest"][:-_BAND] < nodes["earliest"][_BAND:]) > 1


def _minutes_apart(network: Network, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The drive, and the gap between the windows. Rides at one place but hours apart have little to trade."""
    earliest, latest = network.nodes["earliest"], network.nodes["latest"]
    gap = np.maximum(earliest[rows, None] - latest[others], earliest[others] - latest[rows, None])
    return network.between("time", 0, rows[:, None], others) + np.maximum(gap, 0.0)
