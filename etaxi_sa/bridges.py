"""A stand-in for a network with few roads, in which each closed road is bridged at a price.

Where most roads are closed, a route can be feasible though no part of it is, so inserting one customer
at a time never builds it. A bridge takes the time and energy of the best way round, and every
insertion can use it. Annealing then drives the dear bridges out, and a plan with none is a true plan.
"""

import copy
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from etaxi_core.network import Network, Tour

_MOST_NODES = 2000
"""Finding the ways round takes too long past this."""
_FAR = 50
"""A road this many times as long as any node's shortest way out was entered to mean "closed"."""
_TOLL = 3
"""A bridge costs this many of the longest ways round."""


def closed_roads(network: Network) -> np.ndarray:
    """The arcs that are too long for every taxi, or absurdly long. None are reported where bridges cannot help."""
    km = network.km
    if network.is_metric or not 1 < network.size <= _MOST_NODES:
        return np.zeros((1, 1), bool)
    day = network.nodes["latest"][0] - network.nodes["earliest"][0]
    closed = np.ones(km.shape, bool)
    for k in np.flatnonzero(network.taxis["count"]).tolist():
        closed &= (network.matrix("energy", k) > network.taxis["battery"][k]) | (network.matrix("time", k) > day)
    way_out = np.where((km > 0) & ~closed, km, np.inf).min(axis=1)
    return closed | (km > _FAR * way_out[way_out < np.inf].max(initial=0.0))


def bridged(network: Network, closed: np.ndarray) -> Network:
    """The network with its closed roads bridged, and costs that make bridges the first thing to lose."""
    layers = np.array([np.where(closed, _ways_round(layer, closed), layer) for layer in network.layers])
    length = layers[0]
    longest = float(length.max()) or 1.0
    other = copy.copy(network)
    other.layers = np.concatenate(([length + _TOLL * longest * closed], layers))
    other.km, other.taxis = other.layers[0], network.taxis.copy()
    for name in ("time_layer", "energy_layer", "load_layer"):
        other.taxis[name] += 1
    other.taxis["per_km"], other.taxis["per_kwh"], other.taxis["per_route"] = 1, 0, 0
    other.visit_cost = np.zeros_like(network.visit_cost)
    other.fleet_first = other.driving_pays = False
    other.cost_scale = other.arc_cost = longest / _TOLL
    return other


def _ways_round(layer: np.ndarray, closed: np.ndarray) -> np.ndarray:
    least = shortest_path(csgraph_from_dense(np.where(closed, np.inf, layer), null_value=np.inf), "D")
    return np.where(least < np.inf, least, 0.0)


def cut_at_bridges(network: Network, tours: list[Tour], closed: np.ndarray) -> list[Tour]:
    """Make two routes of one wherever going home and setting out again saves a bridge."""
    spare = network.taxis["count"] - np.bincount([tour.taxi for tour in tours], minlength=len(network.taxis))
    pieces = []
    for k, stops in tours:
        first = 0
        for position, (i, j) in enumerate(pairwise(stops), start=1):
            if closed[i, j] and not closed[i, 0] and not closed[0, j] and spare[k] > 0:
                pieces.append(Tour(k, stops[first:position]))
                first, spare[k] = position, spare[k] - 1
        pieces.append(Tour(k, stops[first:]))
    return pieces
