"""The arcs that the strengthened model keeps: those that some feasible route could need."""

import numpy as np

from etaxi_core.network import Network
from etaxi_core.rules.records import SLACK, STATION
from etaxi_milp.usable import usable_between


def inner_arcs(network: Network, k: int, stops: np.ndarray) -> np.ndarray:
    """For the type of taxi k, by origin and destination among `stops`, which are nodes and may repeat."""
    is_of_use = (stops[:, None] != stops) | _pauses(network, stops)
    return usable_between(network, k, stops, network.nodes[stops]) & is_of_use


def _pauses(network: Network, stops: np.ndarray) -> np.ndarray:
    """Between copies of a station, the arcs of a taxi that gives up its plug for a while and then charges on.

    The first copy takes the latest visit. With no other visit between them, the two could be one.
    """
    instance, position = network.instance, np.arange(len(stops))
    limited = [instance.node_index[s.id] for s in instance.stations if s.plugs is not None and not s.swap]
    may_pause = np.isin(stops, limited) & (instance.recharge == "partial")
    return may_pause & (stops[:, None] == stops) & (position[:, None] > position + 1)


def may_serve(network: Network, k: int, stops: np.ndarray) -> np.ndarray:
    """The stops whose `types` allow that of taxi k. A ride is barred at its pickup."""
    return ~network.is_barred[network.taxis["type"][k], stops]


def first_arcs(network: Network, k: int, stops: np.ndarray) -> np.ndarray:
    """The stops that taxi k may go to first. With a full battery it needs no station on the spot where it starts."""
    taxi, records = network.taxis[k], network.nodes[stops]
    arcs, kg = (taxi["start"], stops), records["load"]["kg"].clip(min=0)
    kwh = network.between("energy", k, *arcs) + network.between("load", k, *arcs) * kg
    usable = taxi["leaves"] + network.between("time", k, *arcs) <= records["latest"]
    usable &= (taxi["start_used"] + kwh <= taxi["battery"]) & (kg <= taxi["capacity"]["kg"])
    has_room = taxi["cells"]["at_start"] < taxi["cells"]["capacity"]
    return usable if has_room else usable & ~_stations_at(network, taxi["start"], stops)


def last_arcs(network: Network, k: int, stops: np.ndarray) -> np.ndarray:
    """The stops from which taxi k may go to its end. A station on that spot serves an end charge, or is cheap."""
    taxi, records = network.taxis[k], network.nodes[stops]
    arcs, leaves = (stops, taxi["end"]), np.maximum(records["earliest"], taxi["leaves"]) + records["service"]
    usable = leaves + network.between("time", k, *arcs) <= taxi["latest"]
    usable &= (network.between("energy", k, *arcs) <= taxi["end_used"]) & (
        records["load"]["kg"] <= taxi["capacity"]["kg"]
    )
    is_of_use = (taxi["cells"]["at_end"] > taxi["cells"]["reserve"]) | (network.terms["surcharge"][stops] < 0)
    return usable & (is_of_use | ~_stations_at(network, taxi["end"], stops))


def may_drive_with_no_stops(network: Network, k: int) -> bool:
    """Whether taxi k is on duty, and can go straight to its end."""
    taxi = network.taxis[k]
    minutes, kwh = (network.between(name, k, taxi["start"], taxi["end"]) for name in ("time", "energy"))
    to_spare = taxi["cells"]["at_start"] - taxi["cells"]["at_end"] + SLACK
    return bool(taxi["on_duty"] and taxi["leaves"] + minutes <= taxi["latest"] and from_battery(taxi, kwh) <= to_spare)


def from_battery(taxi: np.void, kwh: float | np.ndarray) -> float:
    """The part of a route's first `kwh` that no fuel stands in for."""
    return float(np.minimum(kwh, taxi["cells"]["at_start"] - taxi["cells"]["reserve"]) if taxi["has_tank"] else kwh)


def _stations_at(network: Network, depot: int, stops: np.ndarray) -> np.ndarray:
    """The stops that are stations, and the depot's twins in every matrix."""
    layers, place = network.layers, network.nodes["place"]
    twins, own = network.nodes["kind"][stops] == STATION, place[depot]
    twins &= network.km_between(depot, stops) == network.km_between(depot, depot)
    for n in np.flatnonzero(twins):
        other = place[stops[n]]
        twins[n] = (layers[:, other] == layers[:, own]).all() and (layers[:, :, other] == layers[:, :, own]).all()
    return twins
