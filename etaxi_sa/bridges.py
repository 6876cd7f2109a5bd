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

_MOST_PLACES = 2000
"""Finding the ways round takes too long past this."""
_FAR = 50
"""A road this many times as long as any node's shortest way out was entered to mean "closed"."""
_TOLL = 3
"""A bridge costs this many of the longest ways round."""


def closed_roads(network: Network) -> np.ndarray:
    """By place, the arcs that no taxi can drive or that are absurdly long. None where bridges cannot help."""
    km = network.km
    if network.is_metric or not 1 < len(km) <= _MOST_PLACES:
        return np.zeros((1, 1), bool)
    taxis, layers = network.taxis[network.taxis["count"] > 0], network.layers
    day = (taxis["latest"] - taxis["leaves"]).max(initial=0.0)
    closed = np.ones(km.shape, bool)
    for taxi in taxis[np.unique(taxis["type"], return_index=True)[1]]:
        too_far = layers[taxi["energy_layer"]] * taxi["energy_factor"] > taxi["battery"]
        closed &= too_far | (layers[taxi["time_layer"]] * taxi["time_factor"] > day)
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
    other.taxis[["per_km", "per_kwh", "per_route", "per_minute"]] = (1, 0, 0, 0)
    other.refusal_cost = np.where(network.refusal_cost < np.inf, (_TOLL - 1) * longest, np.inf)
    other.visit_cost = np.zeros_like(network.visit_cost)
    other.fleet_first = other.driving_pays = other.is_timed = False
    other.cost_scale = other.arc_cost = longest / _TOLL
    return other


def _ways_round(layer: np.ndarray, closed: np.ndarray) -> np.ndarray:
    least = shortest_path(csgraph_from_dense(np.where(closed, np.inf, layer), null_value=np.inf), "D")
    return np.where(least < np.inf, least, 0.0)


def cut_at_bridges(network: Network, tours: list[Tour], closed: np.ndarray) -> list[Tour]:
    """Make two routes of one wherever going home and setting out again saves a bridge."""
    taxis, place = network.taxis, network.nodes["place"]
    spare = taxis["count"] - np.bincount([tour.taxi for tour in tours], minlength=len(taxis))
    pieces = []
    for k, stops in tours:
        first, start, end = 0, place[taxis["start"][k]], place[taxis["end"][k]]
        for position, (i, j) in enumerate(pairwise(place[list(stops)]), start=1):
            if closed[i, j] and not closed[i, end] and not closed[start, j] and spare[k] > 0:
                pieces.append(Tour(k, stops[first:position]))
                first, spare[k] = position, spare[k] - 1
        pieces.append(Tour(k, stops[first:]))
    return pieces
