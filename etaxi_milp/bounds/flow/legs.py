"""The least that each part of a route can cost and take: a ride, and an empty way between two rides."""

from typing import Any, NamedTuple

import numpy as np

from etaxi_core.limits import ROUNDING
from etaxi_core.network import Network
from etaxi_core.rules.records import NEVER, OWN_QUOTA

RELATIVE_ROUNDING = 8 * float(np.finfo(float).eps)


class Carried(NamedTuple):
    """By ride, what holds when one vehicle type carries it."""

    cost: np.ndarray
    """From the pickup to the drop-off, with the fare. It is infinite if the type cannot carry the ride."""
    opens: np.ndarray
    closes: np.ndarray
    """The pickup starts between these two."""
    minutes: np.ndarray
    """The least time from the start of the pickup to the end of the drop-off."""
    free: np.ndarray
    """The earliest end of the drop-off."""


def loosened(limit: Any) -> Any:
    """A limit with room for sums that round otherwise than the checker's."""
    return limit + ROUNDING + RELATIVE_ROUNDING * np.abs(limit)


def carried(network: Network, k: int) -> Carried:
    """For the type of taxi k."""
    taxi, pickups = network.taxis[k], np.array(network.customers)
    rides = network.rides[pickups]
    arc = pickups, rides["partner"]
    first, second = network.nodes[pickups], network.nodes[rides["partner"]]
    direct, kg = network.between("time", k, *arc), second["load"]["kg"]
    closes = np.minimum(loosened(first["latest"]), loosened(second["latest"]) - first["service"] - direct)
    aboard = np.maximum(direct, second["earliest"] - closes - first["service"])
    fits = (direct < NEVER) & (first["earliest"] <= closes) & (direct <= loosened(rides["most_minutes"]))
    fits &= (second["load"]["seats"] <= taxi["capacity"]["seats"]) & (kg <= loosened(taxi["capacity"]["kg"]))
    fits &= (second["load"]["volume"] <= taxi["capacity"]["volume"]) & ~network.is_barred[taxi["type"], pickups]
    cost = _driving_cost(network, k, *arc) + taxi["per_kwh"] * network.between("load", k, *arc) * kg
    cost += (taxi["per_minute"] + taxi["per_ride_minute"]) * aboard + network.visit_cost[taxi["type"], pickups]
    free = np.maximum(first["earliest"] + first["service"] + direct, second["earliest"]) + second["service"]
    minutes = first["service"] + aboard + second["service"]
    return Carried(np.where(fits, cost, np.inf), first["earliest"], closes, minutes, np.where(fits, free, np.inf))


def _driving_cost(network: Network, k: int, origins: Any, destinations: Any) -> np.ndarray:
    taxi, kwh = network.taxis[k], network.between("energy", k, origins, destinations)
    return taxi["per_km"] * network.km_between(origins, destinations) + taxi["per_kwh"] * kwh


class Ways:
    """The least cost and the least minutes of driving empty to some nodes, directly or through any stations.

    The two may come from different ways. The cost leaves out the price of time.
    """

    def __init__(self, network: Network, k: int, destinations: np.ndarray) -> None:
        self._network, self._k, self._destinations = network, k, destinations
        self._stations = np.array(() if network.obeys_triangles else network.stations, int)
        count = len(self._stations)
        onward = self._direct(self._stations, np.concatenate([self._stations, destinations]))
        onward[1] += network.nodes["service"][self._stations, None]
        for station in range(count):
            np.minimum(onward, onward[:, :, station, None] + onward[:, None, station], out=onward)
        self._onward = onward[:, :, count:]

    def leaving(self, origins: np.ndarray) -> np.ndarray:
        """The matrix of costs, and that of minutes. Both are infinite where there is no way."""
        ways, to_stations = self._direct(origins, self._destinations), self._direct(origins, self._stations)
        for station in range(len(self._stations)):
            np.minimum(ways, to_stations[:, :, station, None] + self._onward[:, None, station], out=ways)
        return ways

    def _direct(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        arcs = origins[:, None], destinations
        minutes = self._network.between("time", self._k, *arcs)
        return np.where(minutes < NEVER, [_driving_cost(self._network, self._k, *arcs), minutes], np.inf)


def fleet(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each taxi, and how many routes it may drive. Only a duty gives a route with no ride any use."""
    rows = np.unique(network.taxis["first_sibling"])
    quotas = network.quotas[network.taxis["quotas"][rows, OWN_QUOTA]]
    return rows, np.maximum(quotas["least"], np.minimum(quotas["most"], len(network.customers)))
