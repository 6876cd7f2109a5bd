"""For each stop that serves a request, itself and then the others that a ruin takes with it."""

import numpy as np

from etaxi_core.network import Network

_NEIGHBOURS = 100
_ROWS_AT_ONCE = 256
_BAND = 600
"""Of many rides, only this many before and after in time are looked at, if their windows tell them apart."""


def neighbours_of(network: Network) -> np.ndarray:
    stops = np.array(network.customers, int)
    band = len(network.nodes)
    if len(network.rides):
        stops = np.concatenate((stops, network.rides["partner"][stops]))
        stops = stops[np.argsort(network.nodes["earliest"][stops], kind="stable")]
        windows = network.nodes[stops]
        if np.mean(windows["latest"][:-_BAND] < windows["earliest"][_BAND:] if len(stops) > _BAND else 0) > 1 / 2:
            band = _BAND
    nearest = np.zeros((network.size, min(len(stops), _NEIGHBOURS)), np.int32)
    for first in range(0, len(stops), _ROWS_AT_ONCE):
        rows, lowest = stops[first : first + _ROWS_AT_ONCE], max(0, first - band)
        others = stops[lowest : first + _ROWS_AT_ONCE + band]
        apart = (
            _minutes_apart(network, rows, others) if len(network.rides) else network.km_between(rows[:, None], others)
        )
        np.fill_diagonal(apart[:, first - lowest :], -1)
        near = np.argpartition(apart, nearest.shape[1] - 1, axis=1)[:, : nearest.shape[1]]
        order = np.argsort(np.take_along_axis(apart, near, axis=1), axis=1, kind="stable")
        nearest[rows] = others[np.take_along_axis(near, order, axis=1)]
    return nearest


def _minutes_apart(network: Network, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The drive, and the gap between the windows. Rides at one place but hours apart have little to trade."""
    earliest, latest = network.nodes["earliest"], network.nodes["latest"]
    gap = np.maximum(earliest[rows, None] - latest[others], earliest[others] - latest[rows, None])
    return network.between("time", 0, rows[:, None], others) + np.maximum(gap, 0.0)
