"""Covers: cuts that say how many routes a set of customers needs.

These are k-path cuts (Kohl, Desrosiers, Madsen, Solomon and Soumis, 1999) in the strong form, in which a route counts
once however often it comes back to the set (Baldacci, Mingozzi and Roberti, 2011), and with limited memory.
"""

import math
from collections.abc import Iterator

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import Tour
from etaxi_milp.bp.master.cuts import Cut
from etaxi_milp.bp.pricing.one_route import MOST_CUSTOMERS, OneRoute

_LEAST_VIOLATION = 0.1
_MOST_AT_ONCE = 20
_MOST_OVERLAP = 0.75
"""Two new covers share less than this part of their customers."""
_PULL_OF_A_NEIGHBOUR = 0.3
"""A growing set prefers customers that routes serve next to its own, since those need no memory."""
_ROUNDING = 1e-6


class Covers:
    def __init__(self, control: Control, one_route: OneRoute) -> None:
        network = control.network
        self._control, self._one_route, self._customers = control, one_route, network.customers
        self._eligible = np.zeros(network.size, bool)
        self._eligible[list(network.required)] = not len(network.rides)
        self._loads = network.load_shares

    def separate(self, solution: list[tuple[Tour, float]], most: int) -> list[Cut]:
        """The most violated covers that were found, and that differ enough."""
        sequences = [[stop for stop in tour.stops if stop in self._customers] for tour, _ in solution]
        values, size = np.array([value for _, value in solution]), len(self._eligible)
        serves, adjacent = np.zeros((len(solution), size)), np.zeros((size, size))
        for row, served in enumerate(sequences):
            serves[row, served] = 1
            np.add.at(adjacent, (served[:-1], served[1:]), values[row])
        adjacent += adjacent.T
        found: dict[tuple[frozenset[int], int], float] = {}
        for seed in np.flatnonzero(self._eligible).tolist():
            if self._control.should_stop():
                return []
            members, routes = self._grow(seed, serves, values, adjacent)
            for count, needs in self._violated(members, routes):
                found[frozenset(members[:count]), needs] = round(needs - routes[count - 1], 3)
        cuts: list[Cut] = []
        for chosen, needs in sorted(found, key=lambda cover: (-found[cover], len(cover[0]))):
            is_new = all(len(chosen & cut.members) < _MOST_OVERLAP * len(chosen | cut.members) for cut in cuts)
            if is_new and len(cuts) < min(most, _MOST_AT_ONCE):
                cuts.append(Cut(chosen, _memory(chosen, sequences), needs))
        return cuts

    def _grow(
        self, seed: int, serves: np.ndarray, values: np.ndarray, adjacent: np.ndarray
    ) -> tuple[list[int], list[float]]:
        """Add the customers that bring the fewest routes with them. Returns them, and the routes after each."""
        members, routes, newest = [], [], seed
        untouched, reluctance = values.copy(), np.where(self._eligible, 0.0, np.inf)
        for _ in range(min(self._eligible.sum(), max(2, len(self._customers) // 2))):
            untouched *= 1 - serves[:, newest]
            members.append(newest)
            routes.append(values.sum() - untouched.sum())
            reluctance -= _PULL_OF_A_NEIGHBOUR * adjacent[newest]
            reluctance[newest] = np.inf
            newest = int((untouched @ serves + reluctance).argmin())
        return members, routes

    def _violated(self, members: list[int], routes: list[float]) -> Iterator[tuple[int, int]]:
        """The sizes at which a growing set needs more routes than it has, and how many it then needs."""
        by_load = [math.ceil(load - _ROUNDING) for load in self._loads[:, members].cumsum(axis=1).max(axis=0).tolist()]
        for count, (needs, has) in enumerate(zip(by_load, routes, strict=True), start=1):
            if has + _LEAST_VIOLATION < needs <= count:
                yield count, needs
        for count, (has, has_next) in enumerate(zip(routes, [*routes[1:], math.inf], strict=True), start=1):
            # Of the sets with the same routes, the largest is the likeliest to need two.
            is_largest = has_next > has + _ROUNDING or count == MOST_CUSTOMERS
            is_hopeful = is_largest and 1 + _ROUNDING < has < 2 - _LEAST_VIOLATION and by_load[count - 1] < 2
            if is_hopeful and self._one_route.is_ruled_out(frozenset(members[:count])):
                while count > 2 and self._one_route.is_ruled_out(frozenset(members[: count - 1])):
                    count -= 1
                yield count, 2
                return


def _memory(members: frozenset[int], sequences: list[list[int]]) -> frozenset[int]:
    """Just enough for no route of the solution to count twice."""
    memory = set(members)
    for served in sequences:
        if positions := [position for position, customer in enumerate(served) if customer in members]:
            memory.update(served[positions[0] : positions[-1]])
    return frozenset(memory)
