"""What a search needs to know of an instance as a whole: its units of cost, and how regular it is."""

import numpy as np

from etaxi_core.network import Network
from etaxi_sa.records import Traits

_SMALL = 30
_USUAL_DIRECTNESS = 0.8
_NODES_BESIDE_A_STATION = 4
_CUSTOMERS_WORTH_A_ROUTE = 4


def traits_of(network: Network) -> np.ndarray:
    traits = Traits.zeros(1)
    stations = network.nodes[["earliest", "latest", "service"]][network.stations]
    traits["scale"], traits["directness"] = move_scale(network), _directness(network)
    traits["fewest_routes"], traits["is_small"] = network.fewest_routes, len(network.customers) <= _SMALL
    traits["fleet_first"], traits["driving_pays"] = network.fleet_first, network.driving_pays
    traits["limited_stations"] = bool(network.limited_stations)
    traits["alike_stations"] = network.is_metric and not network.limited_stations and (stations == stations[:1]).all()
    traits["alike_stations"] &= not network.switches["has_curves"]
    traits["has_refusals"], traits["has_duties"] = bool(network.optional), network.duties > 0
    # Where time counts, a customer's service may take the place of waiting.
    may_wait = network.is_timed and network.nodes["earliest"].max() > network.taxis["leaves"].min()
    traits["insertions_only_cost"] = traits["directness"][0] > 0 and not network.driving_pays and not may_wait
    return traits


def move_scale(network: Network) -> float:
    """About what one move changes the cost by. Fixed costs, however large, are no part of it."""
    return network.arc_cost or network.cost_scale


def penalty_scale(network: Network, fleet_is_capped: bool = False) -> float:
    """The unit of the price of leaving a customer out. Unless the fleet is capped, that could save a route."""
    saved = 0.0 if fleet_is_capped else network.taxis["per_route"].mean() / _CUSTOMERS_WORTH_A_ROUTE
    return move_scale(network) + float(saved + network.visit_cost.mean())


def _directness(network: Network) -> float:
    """A guess, which need only hold on most arcs. Small instances can afford to assume nothing."""
    is_small = len(network.customers) <= _SMALL
    if network.is_metric and not (is_small and network.instance.rounding != "none"):
        return 1.0
    km = network.km
    for station in network.nodes["place"][network.stations].tolist():
        before, after = (np.argsort(way)[:_NODES_BESIDE_A_STATION] for way in (km[:, station], km[station]))
        if (2 * (km[before, station, None] + km[station, after]) < km[np.ix_(before, after)]).any():
            return 0.0
    return 0.0 if is_small else _USUAL_DIRECTNESS
