"""Two bounds that take one pass over the matrices, at any size: by the nearest neighbours, and by the payload."""

import numpy as np

from etaxi_core.network import Network
from etaxi_core.rules.records import NEVER
from etaxi_milp.bounds.links.stops import ROUNDING_SHARE, refusal_shares, stops_of, visit_costs

_ROWS_AT_ONCE = 128
_SECONDS_A_PAIR = 1.5e-8
"""What the payload bound is expected to take for each pair of places."""


def plain_bound(network: Network, seconds: float) -> float:
    """A lower bound on the network's cost. Its slower part is left out if it should take longer than `seconds`."""
    bound = _by_neighbours(network)
    if _payload_matters(network) and _SECONDS_A_PAIR * len(network.km) ** 2 <= seconds:
        bound = max(bound, _by_payload(network))
    return network.offset + network.most_credit + bound - ROUNDING_SHARE * abs(bound)


def _arc_costs(network: Network, k: int, origins: slice | int, destinations: slice | int) -> np.ndarray:
    """Between places, for taxi k when empty. A closed road costs infinity."""
    taxi, layers = network.taxis[k], network.layers[:, origins, destinations]
    rates = np.zeros(len(layers))
    rates[0] = taxi["per_km"]
    rates[taxi["energy_layer"]] += taxi["per_kwh"] * taxi["energy_factor"]
    rates[taxi["time_layer"]] += taxi["per_minute"] * taxi["time_factor"]
    costs = sum(rate * layer for rate, layer in zip(rates, layers, strict=True))
    return np.where(layers[taxi["time_layer"]] < NEVER, costs, np.inf)


def _cheapest_ways_in(network: Network, k: int) -> np.ndarray:
    """By node, the least cost of an arc from another node."""
    place, count = network.nodes["place"], len(network.km)
    # A route may come back to a station, or end where it began, with nothing in between.
    is_alone = np.bincount(place, minlength=count) == 1
    is_alone[place[network.stations]] = is_alone[place[network.taxis["end"][network.taxis["on_duty"]]]] = False
    cheapest = np.full(count, np.inf)
    for first in range(0, count, _ROWS_AT_ONCE):
        costs = _arc_costs(network, k, slice(first, first + _ROWS_AT_ONCE), slice(None))
        own = np.flatnonzero(is_alone[first : first + _ROWS_AT_ONCE])
        costs[own, first + own] = np.inf
        np.minimum(cheapest, costs.min(axis=0), out=cheapest)
    return cheapest[place]


def _by_neighbours(network: Network) -> float:
    """Each stop, each visit to a station and each end is reached by an arc of its own."""
    stops, taxis = stops_of(network), network.taxis
    at_stops, at_stations, at_an_end = refusal_shares(network), np.zeros(len(network.stations)), np.inf
    for k in network.one_of_each_type:
        ways_in, alike = _cheapest_ways_in(network, k), taxis[taxis["type"] == taxis["type"][k]]
        at_stops = np.minimum(at_stops, ways_in[stops] + visit_costs(network, k))
        at_stations = np.minimum(at_stations, ways_in[network.stations])
        at_an_end = min(at_an_end, float((alike["per_route"] + ways_in[alike["end"]]).min()))
    routes = network.fewest_routes if at_an_end > 0 else network.most_routes
    total = at_stops.sum() + at_stations @ network.nodes["max_visits"][network.stations]
    total += routes * at_an_end if routes else 0.0
    # Whether there is a plan at all is for others to say.
    return float(total) if total < np.inf else 0.0


def _payload_matters(network: Network) -> bool:
    loads = network.nodes["load"]["kg"][network.required].sum() / network.taxis["capacity"]["kg"].max()
    return loads > 1 and not len(network.rides) and not network.driving_pays


def _by_payload(network: Network) -> float:
    """A route costs at least the round trip to each of its customers, and so at least their mean by weight."""
    required, taxis = network.required, network.taxis
    place, per_kg = network.nodes["place"], np.full(len(required), np.inf)
    for k in network.one_of_each_type:
        alike = taxis[taxis["type"] == taxis["type"][k]]
        starts, ends = np.unique(place[alike["start"]]), np.unique(place[alike["end"]])
        there = _least_costs(network, k, starts, backward=False)
        is_symmetric = network.is_metric and np.array_equal(starts, ends)
        back = there if is_symmetric else _least_costs(network, k, ends, backward=True)
        per_kg = np.minimum(
            per_kg, (taxis["per_route"][k] + (there + back)[place[required]]) / taxis["capacity"]["kg"][k]
        )
    return float(np.where(per_kg < np.inf, per_kg, 0.0) @ network.nodes["load"]["kg"][required])


def _least_costs(network: Network, k: int, sources: np.ndarray, backward: bool) -> np.ndarray:
    """From the nearest of some places to each place, or back. SciPy's Dijkstra would copy the whole matrix."""
    least, is_open = np.full(len(network.km), np.inf), np.ones(len(network.km), bool)
    least[sources] = 0.0
    for _ in range(len(least)):
        nearest = int(np.where(is_open, least, np.inf).argmin())
        is_open[nearest] = False
        arcs: tuple[slice | int, slice | int] = (slice(None), nearest) if backward else (nearest, slice(None))
        np.minimum(least, least[nearest] + _arc_costs(network, k, *arcs), out=least)
    return least
