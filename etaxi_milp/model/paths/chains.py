"""The ways from station to station that one type could need. It fills its battery at each."""

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from etaxi_core.network import Network
from etaxi_milp.solvers.linear import CLEARANCE

_MOST_CHAINS = 1000


class TooManyPaths(Exception):
    """The model with copies would be the smaller one."""


class Hops:
    """A type's arcs, by origin and destination. `sums` has what adds up along a path, charging included."""

    def __init__(self, network: Network, k: int) -> None:
        taxi, nodes = network.taxis[k], np.arange(network.size)
        self.battery, self.rate = float(taxi["battery"]) + CLEARANCE, float(taxi["charge_time"])
        self.minutes, self.kwh, self.kwh_per_kg = (network.matrix(name, k) for name in ("time", "energy", "load"))
        cost = network.empty_cost_between(k, nodes[:, None], nodes) + network.least_visit_cost
        charges = np.isin(nodes, network.stations)
        minutes = self.minutes + charges * (network.nodes["service"] + self.rate * self.kwh)
        per_kg = charges * self.rate * self.kwh_per_kg, taxi["per_kwh"] * self.kwh_per_kg
        self.sums = np.stack((minutes, cost, *per_kg), axis=-1)
        """Minutes and cost, and then each of them for a kg on board."""

    def most_kg(self, origins: np.ndarray | int, destinations: np.ndarray | int, spare: float = 0.0) -> np.ndarray:
        """The load with which a full battery lasts and has so much to `spare`. It is negative if none will do."""
        left, per_kg = self.battery - spare - self.kwh[origins, destinations], self.kwh_per_kg[origins, destinations]
        return np.where(left < 0, -1.0, np.where(per_kg > 0, left / np.maximum(per_kg, 1e-100), np.inf))


class Chains(NamedTuple):
    """Each array has a row for each chain. `visits` are those to the network's limited stations."""

    stations: list[tuple[int, ...]]
    first: np.ndarray
    last: np.ndarray
    sums: np.ndarray
    most_kg: np.ndarray
    visits: np.ndarray


def chains_of(network: Network, hops: Hops) -> Chains:
    """All but those that another with the same first and last station matches in every respect."""
    limited = np.array(network.limited_stations, int)
    allowed, day = network.nodes["max_visits"][limited], network.nodes["latest"][0] - network.nodes["earliest"][0]
    queue: deque[tuple[tuple[int, ...], np.ndarray, float, np.ndarray]]
    queue = deque(((s,), np.zeros(4), np.inf, 1 * (limited == s)) for s in network.stations)
    found, marks = [], defaultdict[tuple[int, int], list[np.ndarray]](list)
    while queue:
        stations, sums, kg, visits = chain = queue.popleft()
        if kg < 0 or sums[0] > day or (visits > allowed).any():
            continue
        here, mark = stations[-1], np.concatenate((sums, [-kg], visits))
        if any((other <= mark).all() for other in marks[stations[0], here]):
            continue
        marks[stations[0], here].append(mark)
        found.append(chain)
        if len(found) > _MOST_CHAINS:
            raise TooManyPaths
        for s in network.stations:
            if s != here:
                onward = sums + hops.sums[here, s], min(kg, float(hops.most_kg(here, s))), visits + (limited == s)
                queue.append(((*stations, s), *onward))
    every = [chain[0] for chain in found]
    first, last = (np.array([stations[side] for stations in every], int) for side in (0, -1))
    sums, most_kg, visits = (np.array([chain[part] for chain in found], float) for part in (1, 2, 3))
    return Chains(every, first, last, sums.reshape(-1, 4), most_kg, visits.reshape(len(found), len(limited)))
