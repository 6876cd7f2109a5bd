"""Plain reasons why an instance has no plan. Each one is a proof, with no triangle inequality assumed.

The taxis of one type are taken together, as if each could use the best of their starts, ends and shifts.
"""

import numpy as np

from etaxi_core.network.network import Network
from etaxi_core.rules.records import NEVER, NO_ROAD, OWN_QUOTA, UNLIMITED, Load

_MOST_REASONS = 10
_FITS_NO_TYPE = "fits no taxi that may serve it: look at its types, and at its volume"
_BELOW_ROUNDING = 1 - 1e-12
_SHARE_IN_DOUBT = 1e-3
"""Far more than the tolerance on each visit to a plug can add up to."""


def reasons_for_no_plan(network: Network) -> list[str]:
    among_requests = _reasons_among_rides if len(network.rides) else _reasons_among_customers
    return (among_requests(network) if network.required else []) or _too_few_plugs(network)


def _reasons_among_customers(network: Network) -> list[str]:
    instance, taxis = network.instance, network.taxis[network.taxis["count"] > 0]
    if not len(taxis):
        return ["Every vehicle type has a count of 0." if instance.taxis is None else "No taxi may drive a route."]
    fleets = [taxis[taxis["type"] == kind] for kind in np.unique(taxis["type"])]
    demand, required = network.nodes["load"]["kg"], np.isin(np.arange(network.size), network.required)
    fits = [required & _can_take(network, fleet[0], *[np.arange(network.size)] * 2) for fleet in fleets]
    in_time = [fit & _in_time(network, fleet, fit) for fleet, fit in zip(fleets, fits, strict=True)]
    in_range = [ok & _in_range(network, fleet, ok) for fleet, ok in zip(fleets, in_time, strict=True)]
    largest = max(instance.vehicle_types[fleet["type"][0]].payload for fleet in fleets)
    reasons = []
    for c in np.flatnonzero(required & ~np.any(in_range, axis=0))[:_MOST_REASONS].tolist():
        if demand[c] > taxis["capacity"]["kg"].max():
            reason = f"is too heavy: {demand[c]:g} kg, where the largest payload is {largest:g} kg"
        elif not any(fit[c] for fit in fits):
            reason = _FITS_NO_TYPE
        elif _is_cut_off(network, taxis, c):
            reason = "is cut off: no road leads there and on to where a route may end"
        elif not any(ok[c] for ok in in_time):
            closes = instance.time_text(instance.nodes[c].latest)
            home = "be back before the depot closes" if instance.taxis is None else "end its shift in time"
            reason = f"is too late: no taxi that can carry it can start there by {closes} and {home}"
        else:
            reason = "is out of range: no taxi that could serve it can get there and on to a charger"
        reasons.append(f"Customer {instance.nodes[c].id} {reason}.")
    return reasons or _too_much_load(network, taxis)


def _can_take(network: Network, taxi: np.ndarray, unloadings: np.ndarray, requests: np.ndarray) -> np.ndarray:
    fits = [network.nodes["load"][part][unloadings] <= taxi["capacity"][part] for part in Load._fields]
    return np.all(fits, axis=0) & ~network.is_barred[taxi["type"], requests]


def _reasons_among_rides(network: Network) -> list[str]:
    instance, nodes, pickups = network.instance, network.nodes, np.array(network.required)
    rides, kinds = network.rides[pickups], network.one_of_each_type
    taxis = network.taxis[kinds][:, None]
    direct = np.array([network.between("time", k, pickups, rides["partner"]) for k in kinds])
    fits = (-nodes["load"]["seats"][pickups] <= taxis["capacity"]["seats"]) & (
        -nodes["load"]["kg"][pickups] <= taxis["capacity"]["kg"]
    )
    faults = {
        "needs more seats or payload than any taxi has": ~fits.any(axis=0),
        _FITS_NO_TYPE: ~np.any(
            [_can_take(network, network.taxis[k], rides["partner"], pickups) for k in kinds], axis=0
        ),
        "has no direct road from its pickup to its drop-off": (direct > NEVER).all(axis=0),
        "takes longer than its max_ride_time": ~rides["is_shared"] & (direct > rides["most_minutes"]).all(axis=0),
        "cannot keep both of its windows": nodes["earliest"][pickups] > nodes["latest"][pickups],
    }
    reasons: dict[int, str] = {}
    for reason, failing in faults.items():
        reasons = dict.fromkeys(pickups[failing].tolist(), reason) | reasons
    return [f"Ride {instance.nodes[node].id} {reasons[node]}." for node in sorted(reasons)[:_MOST_REASONS]]


def _too_much_load(network: Network, taxis: np.ndarray) -> list[str]:
    """Loads of at least some weight can only ride in the taxis whose payload is at least that."""
    own, firsts = np.unique(taxis["quotas"][:, OWN_QUOTA], return_index=True)
    payloads, payload_of = np.unique(taxis["capacity"]["kg"][firsts], return_inverse=True)
    demand = np.sort(network.nodes["load"]["kg"][network.required])[::-1]
    room = (demand[:, None] <= payloads) @ (payloads * np.bincount(payload_of, network.quotas["most"][own]))
    for last in np.flatnonzero(demand.cumsum() * _BELOW_ROUNDING > room).tolist():
        return [
            f"The loads of {demand[last]:g} kg or more weigh at least {demand[: last + 1].sum():g} kg, "
            f"and the taxis that can take such a load carry {round(room[last], 3):g} kg in all."
        ]
    return []


def _too_few_plugs(network: Network) -> list[str]:
    """Even if every plug were in use all day, at the fastest rate of any taxi."""
    taxis, stations = network.taxis, [s for s in network.stations if network.nodes["max_visits"][s]]
    plugs, pace = network.terms["plugs"][stations], taxis["charge_time"].min(initial=NEVER)
    if not (stations and len(taxis) and pace) or (plugs == UNLIMITED).any():
        return []
    minutes = np.maximum(
        0.0, taxis["latest"].max() - np.maximum(network.nodes["earliest"][stations], taxis["leaves"].min())
    )
    spare = np.full(len(network.quotas), -np.inf)
    np.maximum.at(spare, taxis["quotas"][:, OWN_QUOTA], taxis["end_used"] - taxis["start_used"])
    own = np.isfinite(spare)
    routes = np.where(spare > 0, network.quotas["most"], network.quotas["least"])
    driven = np.min([_least_energy(network, k) for k in network.one_of_each_type], axis=0).sum()
    needed, most = driven - spare[own] @ routes[own], plugs @ minutes / pace
    if needed <= most * (1 + _SHARE_IN_DOUBT) + _SHARE_IN_DOUBT:
        return []
    names = ", ".join(network.instance.nodes[station].id for station in stations[:_MOST_REASONS])
    return [
        f"The taxis must charge at least {round(needed, 3):g} kWh, and the plugs of {names}"
        f"{' and the others' * (len(stations) > _MOST_REASONS)} can give at most {round(most, 3):g} kWh in that time."
    ]


def _least_energy(network: Network, k: int) -> np.ndarray:
    """For each request that must be served, taxi k's kWh on an arc that leads to no other."""
    stops, place, taxi = np.array(network.required, int), network.nodes["place"], network.taxis[k]
    if len(network.rides):
        return network.between("energy", k, stops, network.rides["partner"][stops]) * ~network.rides["is_shared"][stops]
    # The least entry of a column is on the diagonal.
    nearest = np.sort(network.layers[taxi["energy_layer"]], axis=0)[:2].max(axis=0)
    return taxi["energy_factor"] * (nearest * (np.bincount(place) == 1))[place[stops]]


def _least(network: Network, layer: np.ndarray, sources: np.ndarray, direct_will_do: bool) -> np.ndarray:
    """For each node, the least sum of a layer's entries on the way from any of the sources."""
    place = network.nodes["place"]
    least = layer[np.unique(place[sources])].min(axis=0)
    return (least if direct_will_do else _relax(layer, least))[place]


def _relax(matrix: np.ndarray, least: np.ndarray) -> np.ndarray:
    """Dijkstra's algorithm, from these first estimates."""
    least, pending = least.copy(), np.ones(len(least), bool)
    for _ in range(len(least)):
        node = np.where(pending, least, np.inf).argmin()
        pending[node] = False
        np.minimum(least, least[node] + matrix[node], out=least)
    return least


def _is_cut_off(network: Network, taxis: np.ndarray, customer: int) -> bool:
    if network.km.max() < NO_ROAD:
        return False
    there, back = _least(network, network.km, taxis["start"], False), _least(network, network.km.T, taxis["end"], False)
    return bool(there[customer] + back[customer] >= NO_ROAD)


def _in_time(network: Network, fleet: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    nodes, layer = network.nodes, network.layers[fleet["time_layer"][0]]
    factor = fleet["time_factor"][0] * _BELOW_ROUNDING
    for direct in (True, False):
        there = factor * _least(network, layer, fleet["start"], direct)
        back = factor * _least(network, layer.T, fleet["end"], direct)
        start = np.maximum(fleet["leaves"].min() + there, nodes["earliest"])
        ok = (start <= nodes["latest"]) & (start + nodes["service"] + back <= fleet["latest"].max())
        if ok[wanted].all():
            break
    return ok


def _in_range(network: Network, fleet: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    battery, layer = fleet["battery"][0], network.layers[fleet["energy_layer"][0]]
    factor = fleet["energy_factor"][0] * _BELOW_ROUNDING
    stations = np.array([s for s in network.stations if network.nodes["max_visits"][s]], int)
    for direct in (True, False):
        chargers = stations[:0]
        while True:
            there = factor * _least(network, layer, np.append(fleet["start"], chargers), direct)
            back = factor * _least(network, layer.T, np.append(fleet["end"], chargers), direct)
            ok, reached = there + back <= battery, stations[there[stations] <= battery]
            if ok[wanted].all():
                return ok
            if len(reached) == len(chargers):
                break
            chargers = reached
    return ok
