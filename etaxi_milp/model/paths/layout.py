"""The paths between customers and the depot that some best plan can make do with."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from etaxi_core.instance import Instance
from etaxi_core.limits import MAX_MILP_ARCS
from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.paths.chains import Hops, TooManyPaths, chains_of
from etaxi_milp.model.ride_arcs import quickest
from etaxi_milp.solvers.linear import CLEARANCE

_MOST_PATHS_FOR_A_PAIR = 12


class Path(NamedTuple):
    """Its `minutes` leave out the time to put back what was used before it.

    The taxi needs `first` kWh on setting out. It uses `last` after the path's last station, or on all of it.
    """

    minutes: float
    cost: float
    minutes_per_kg: float
    cost_per_kg: float
    first: float
    first_per_kg: float
    last: float
    last_per_kg: float
    most_kg: float
    stations: tuple[int, ...]


class Limits(NamedTuple):
    """What holds at a vertex in every route of a type, for the start of service and for the kWh."""

    earliest: float
    latest: float
    least_used: float
    least_left: float


class PathLayout(Layout):
    """Arcs are (type, origin, destination, number), and their `drives` are of the class `Path`."""

    drives: dict[Any, Any]

    def __init__(self, instance: Instance) -> None:
        self.limits: dict[tuple[str, str], Limits] = {}
        super().__init__(instance, copies=0, prune=True, spare_minutes=0)
        self.has_every_visit = True

    def stops(self, route: list[ArcKey]) -> tuple[int, ...]:
        return tuple(node for arc in route for node in (*self.drives[arc].stations, self.node[arc[2]]))[:-1]

    def _add_arcs(self, kind: str, prune: bool) -> None:
        k = self.ways[kind, self.start, self.end]
        if not self.network.taxis["count"][k]:
            return
        hops = Hops(self.network, k)
        chains, most = chains_of(self.network, hops), _MOST_PATHS_FOR_A_PAIR * len(self.types) * len(self.node) ** 2
        self._add_limits(kind, hops)
        for i, j in product([self.start, *self.customers], [*self.customers, self.end]):
            for number, path in enumerate(self._paths(kind, hops, chains, i, j) if i != j else ()):
                arc: Any = kind, i, j, number
                self.drives[arc] = path
                self.leaving[kind, i].append(arc)
                self.entering[kind, j].append(arc)
                if len(self.drives) > min(most, MAX_MILP_ARCS):
                    raise TooManyPaths

    def _add_limits(self, kind: str, hops: Hops) -> None:
        minutes, kwh, full_at = quickest(hops.minutes), quickest(hops.kwh), [0, *self.network.stations]
        opens, closes = self.data[self.start]["earliest"], self.data[self.start]["latest"]
        self.limits[kind, self.start] = Limits(opens, opens, 0.0, 0.0)
        self.limits[kind, self.end] = Limits(opens, closes + CLEARANCE, 0.0, 0.0)
        for i in self.customers:
            node, data = self.node[i], self.data[i]
            earliest = max(data["earliest"], opens + minutes[0, node])
            latest = min(data["latest"], closes - data["service"] - minutes[node, 0]) + CLEARANCE
            self.limits[kind, i] = Limits(
                *map(float, (earliest, latest, kwh[full_at, node].min(), kwh[node, full_at].min()))
            )

    def _paths(self, kind: str, hops: Hops, chains: Any, i: str, j: str) -> list[Path]:
        """Row 0 of each array is the direct arc, and the others go by way of a chain."""
        a, b, origin, destination = self.node[i], self.node[j], self.limits[kind, i], self.limits[kind, j]
        firsts, lasts, charges = (
            np.append(b, chains.first),
            np.append(a, chains.last),
            np.arange(len(chains.first) + 1) > 0,
        )
        sums = np.vstack((hops.sums[a, b], hops.sums[a, chains.first] + chains.sums + hops.sums[chains.last, b]))
        sums[:, 1] += self.taxi[kind]["per_route"] * (i == self.start)
        first = np.column_stack((hops.kwh[a, firsts] + destination.least_left * ~charges, hops.kwh_per_kg[a, firsts]))
        last = np.column_stack((hops.kwh[lasts, b], hops.kwh_per_kg[lasts, b]))
        heaviest = min(self.taxi[kind]["payload"], sum(self.data[c]["demand"] for c in self.customers))
        kg = np.append(hops.most_kg(a, b, origin.least_used + destination.least_left), chains.most_kg)
        kg = np.minimum(kg, hops.most_kg(a, firsts, origin.least_used))
        kg = np.minimum(kg, hops.most_kg(lasts, b, destination.least_left))
        kg = np.minimum(kg, 0.0 if j == self.end else heaviest + CLEARANCE - self.data[i]["demand"])
        arrives = origin.earliest + self.data[i]["service"] + sums[:, 0] + hops.rate * origin.least_used * charges
        usable = (kg >= self.data[j]["demand"]) & (np.maximum(arrives, destination.earliest) <= destination.latest)
        usable &= origin.earliest <= origin.latest
        is_loop = (i, j) == (self.start, self.end)
        if is_loop:
            usable &= charges & (sums[:, 1] < 0)

        # Only what can matter is compared. At the start nothing has been used, and at the end nothing is needed.
        marks = [sums[:, :2], np.vstack((np.zeros(chains.visits.shape[1]), chains.visits))]
        if i != self.start:
            marks += [charges, first[:, :1] if j == self.end else first]
        if j != self.end:
            marks += [sums[:, 2:], -kg, last, ~charges & (i != self.start)]
        rows = _unbeaten(np.column_stack(marks), np.flatnonzero(usable))
        figures, stations = np.column_stack((sums, first, last, kg)), [(), *chains.stations]
        paths = [Path._make((*figures[row].tolist(), stations[row])) for row in rows]
        return [path for path in paths for _ in range(self._repeats(kind, path))] if is_loop else paths

    def _repeats(self, kind: str, path: Path) -> int:
        """How many taxis may drive a route of stations alone."""
        visits = (self.network.nodes["max_visits"][s] // path.stations.count(s) for s in path.stations)
        return int(min(self.taxi[kind]["count"], MAX_MILP_ARCS + 1, *visits))

    def _horizon(self, spare_minutes: float) -> float:
        longest = dict.fromkeys(self.node, 0.0)
        for (kind, i, *_), path in self.drives.items():
            refill = self.taxi[kind]["charge_time"] * self.taxi[kind]["battery"] * bool(path.stations)
            longest[i] = max(longest[i], path.minutes + path.minutes_per_kg * path.most_kg + refill)
        busy = sum(minutes + self.data[i]["service"] for i, minutes in longest.items())
        return min(self.data[self.end]["latest"], max(data["earliest"] for data in self.data.values()) + busy) + 1


def _unbeaten(marks: np.ndarray, rows: np.ndarray) -> list[int]:
    """Those of the `rows` that no other matches in every column, where less is better. Of equals, the first stays."""
    rows, kept = rows[np.lexsort(marks[rows].T)], []
    while len(rows):
        kept.append(int(rows[0]))
        rows = rows[(marks[rows] < marks[rows[0]]).any(axis=1)]
    return kept
