"""What a search needs to know of an instance as a whole: its units of cost, and how regular it is."""

import numpy as np

from etaxi_core.network import Network
from etaxi_sa.records import Traits

TINY, SMALL = 12, 30
"""Numbers of customers."""
USUAL_CUSTOMERS, _CROWDING_POWER = 100, 0.6
_SMOOTH_FINENESS = 0.25
_CUSTOMERS_OF_A_LONG_ROUTE = 20
_NEARBY_CUSTOMERS, _SMOOTH_NEARBY_CUSTOMERS = 64, 20
_USUAL_DIRECTNESS = 0.8
_NODES_BESIDE_A_STATION = 4
_CUSTOMERS_WORTH_A_ROUTE = 4


def traits_of(network: Network) -> np.ndarray:
    traits = Traits.zeros(1)
    stations = network.nodes[["earliest", "latest", "service"]][network.stations]
    traits["scale"], traits["directness"] = local_scale(network), _directness(network)
    traits["fewest_routes"], traits["is_small"] = network.fewest_routes, len(network.customers) <= SMALL
    traits["zigzags"], traits["usual_overload_price"] = zigzags(network), _overload_price(network)
    traits["nearby_customers"] = _SMOOTH_NEARBY_CUSTOMERS if is_smooth(network) else _NEARBY_CUSTOMERS
    traits["fleet_first"], traits["driving_pays"] = network.fleet_first, network.driving_pays
    traits["limited_stations"], traits["has_windows"] = bool(network.limited_stations), has_windows(network)
    traits["alike_stations"] = network.is_metric and not network.limited_stations and (stations == stations[:1]).all()
    traits["alike_stations"] &= not network.switches["has_curves"]
    traits["has_refusals"], traits["has_duties"] = bool(network.optional), network.duties > 0
    # Where time counts, a customer's service may take the place of waiting.
    may_wait = network.is_timed and network.nodes["earliest"].max() > network.taxis["leaves"].min()
    traits["insertions_only_cost"] = traits["directness"][0] > 0 and not network.driving_pays and not may_wait
    return traits


def has_windows(network: Network) -> bool:
    """Whether some customer closes before the last shift ends, or opens after the first begins."""
    customers, taxis = network.nodes[network.customers], network.taxis
    narrower = (customers["latest"] < taxis["latest"].max()) | (customers["earliest"] > taxis["leaves"].min())
    return len(network.rides) > 0 or bool(narrower.any())


def is_smooth(network: Network) -> bool:
    """Whether little but distance and payload decides where customers go, so that any plan has close neighbours."""
    return network.switches["plain_arcs"] and len(network.customers) > SMALL and not has_windows(network)


def has_many_shapes(network: Network) -> bool:
    """Whether coolings are likely to end in good plans that are far apart: it is smooth, or its routes can be long."""
    customers = len(network.customers)
    has_long_routes = customers > max(SMALL, _CUSTOMERS_OF_A_LONG_ROUTE * network.fewest_routes)
    return is_smooth(network) or (network.switches["plain_arcs"] and has_long_routes)


def zigzags(network: Network) -> bool:
    """See `Traits.zigzags`."""
    return network.driving_pays and len(network.customers) > TINY and not network.switches["real_fleet"]


def fineness(network: Network) -> float:
    """The share of `move_scale` that is left where customers lie close together, or the instance is smooth."""
    crowding = min(1.0, USUAL_CUSTOMERS / max(1, len(network.customers))) ** _CROWDING_POWER
    return crowding * (_SMOOTH_FINENESS if is_smooth(network) else 1.0)


def move_scale(network: Network) -> float:
    """About what one move changes the cost by. Fixed costs, however large, are no part of it."""
    return network.arc_cost or network.cost_scale


def local_scale(network: Network) -> float:
    """`move_scale`, for the choices within a move. What a faster station saves does not shrink in a crowd."""
    return move_scale(network) * (1.0 if network.switches["has_curves"] else fineness(network))


def penalty_scale(network: Network, fleet_is_capped: bool = False) -> float:
    """The unit of the price of leaving a customer out. Unless the fleet is capped, that could save a route."""
    saved = 0.0 if fleet_is_capped else network.taxis["per_route"].mean() / _CUSTOMERS_WORTH_A_ROUTE
    return move_scale(network) + float(saved + network.visit_cost.mean())


def _overload_price(network: Network) -> float:
    """Only in a smooth instance is it payloads that hold the search up."""
    kg = network.nodes["demand"].mean()
    return local_scale(network) / kg if kg > 0 and is_smooth(network) else np.inf


def _directness(network: Network) -> float:
    """A guess, which need only hold on most arcs. Small instances can afford to assume nothing."""
    is_small = len(network.customers) <= SMALL
    if network.is_metric and not (is_small and network.instance.rounding != "none"):
        return 1.0
    km = network.km
    for station in network.nodes["place"][network.stations].tolist():
        before, after = (np.argsort(way)[:_NODES_BESIDE_A_STATION] for way in (km[:, station], km[station]))
        if (2 * (km[before, station, None] + km[station, after]) < km[np.ix_(before, after)]).any():
            return 0.0
    return 0.0 if is_small else _USUAL_DIRECTNESS
