"""What plugs and tariffs add to the cost of some routes, if each may pause its charging."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import UNLIMITED, Network, Tour
from etaxi_core.rules.tariffs import DAY

Crowd = tuple[Tour, ...]

_MOST_VARIANTS, _MOST_ENDLESS_VARIANTS = 600, 40
"""The second is for pauses with no limit, which seldom lead to a proof."""
_SECONDS_A_BOOKING = 1e-3
_ROUNDING = 1e-9


class Timing(NamedTuple):
    extra: float
    """No timed plan adds less to the routes' cost in the relaxation."""
    tours: list[Tour] | None
    """With the best bookings found."""


class Crowds:
    def __init__(self, control: Control, relaxed: Network) -> None:
        self._control, self._network, self._relaxed = control, control.network, relaxed
        terms, stations = self._network.terms, self._network.stations
        self._needing_bookings = {s for s in stations if terms["plugs"][s] < UNLIMITED or terms["periods"][s]}
        self._shared = {s for s in stations if terms["plugs"][s] < UNLIMITED}
        self._shared |= self._needing_bookings.intersection(relaxed.limited_stations)
        self._known: dict[Crowd, Timing] = {}
        self.blamed: set[int] = set()
        """The stations at which routes that cannot go together have too few plugs."""

    def timings(self, tours: Sequence[Tour]) -> list[Timing]:
        """One for each group of routes that can get in each other's way."""
        groups: list[tuple[set[int], list[Tour]]] = []
        for tour in tours:
            own = self._shared.intersection(tour.stops)
            met = [group for group in groups if group[0] & own]
            groups = [group for group in groups if not group[0] & own]
            groups.append((own.union(*(at for at, _ in met)), [tour, *(one for _, some in met for one in some)]))
        return [self._timing(tuple(sorted(crowd))) for _, crowd in groups]

    def _timing(self, crowd: Crowd) -> Timing:
        if crowd not in self._known:
            is_free = self._needing_bookings.isdisjoint(crowd[0].stops)
            self._known[crowd] = Timing(0.0, list(crowd)) if is_free else self._with_any_pauses(crowd)
        return self._known[crowd]

    def _with_any_pauses(self, crowd: Crowd) -> Timing:
        """Fewest pauses first. Those that are not tried count at their cost in the relaxation."""
        visits = Counter(stop for tour in crowd for stop in tour.stops if stop in self._needing_bookings)
        routes = Counter(stop for tour in crowd for stop in set(tour.stops))
        crowded = {s for s in visits if routes[s] > self._network.terms["plugs"][s]}
        limits = self._network.nodes["max_visits"]
        most_visits = {s: min(limits[s], visits[s] + self._most_pauses(s, visits[s], s in crowded)) for s in visits}
        alone = self._relaxed_cost(crowd)
        rounding, least, best = _ROUNDING * (abs(alone) + self._network.cost_scale), math.inf, None
        variants, tries = [crowd], _MOST_ENDLESS_VARIANTS if UNLIMITED in most_visits.values() else _MOST_VARIANTS
        for variant in variants:
            if (low := self._relaxed_cost(variant)) >= least - rounding:
                continue
            if not tries or self._control.should_stop():
                least = low
                continue
            booked, tries = self._network.booked(list(variant), exactly=True), tries - 1
            self._control.work += _SECONDS_A_BOOKING * len(variant) ** 2
            if booked.bound < least - rounding:
                least, best = booked.bound, booked.tours or best
            variants += sorted(set(_with_one_more_pause(variant, most_visits)).difference(variants))
        if least == math.inf:
            self.blamed |= crowded
        return Timing(max(0.0, least - alone), best)

    def _relaxed_cost(self, crowd: Crowd) -> float:
        return float(self._relaxed.tour_costs(crowd, errs_low=True).sum())

    def _most_pauses(self, station: int, stays: int, is_crowded: bool) -> float:
        """Some best timing of so many stays at the station has no more, in all. docs/proofs.md says why."""
        network = self._network
        node, terms = network.nodes[station], network.terms[station]
        if network.instance.recharge == "full" or terms["is_swap"]:
            return 0
        if not is_crowded:
            changes = network.tariffs[terms["first_period"] :][: terms["periods"], 0] - node["service"]
            last = min(node["latest"], network.taxis["latest"].max())
            return stays * float(
                (np.floor((last - changes) / DAY) - np.floor((node["earliest"] - changes) / DAY)).sum()
            )
        if terms["plugs"] > 1 or terms["periods"]:
            return math.inf
        return stays * (stays - 1) // 2 if node["service"] else stays - 1


def _with_one_more_pause(crowd: Crowd, most_visits: dict[int, float]) -> Iterator[Crowd]:
    visits = Counter(stop for tour in crowd for stop in tour.stops)
    for number, (taxi, stops, _) in enumerate(crowd):
        for at, stop in enumerate(stops):
            if visits[stop] < most_visits.get(stop, 0):
                longer = Tour(taxi, stops[: at + 1] + stops[at:])
                yield tuple(sorted((*crowd[:number], longer, *crowd[number + 1 :])))
