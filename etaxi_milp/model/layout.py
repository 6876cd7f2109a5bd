"""The MILP's vertices and arcs: where routes start and end, the requests, and the copies of each station."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from etaxi_core.errors import InputError
from etaxi_core.instance import Instance, Shift, VehicleType
from etaxi_core.instance import validation as valid
from etaxi_core.instance.rides import ENDS
from etaxi_core.limits import MAX_MILP_ARCS
from etaxi_core.network import Network
from etaxi_core.rules.records import OWN_QUOTA, limit
from etaxi_milp.model.arcs import first_arcs, inner_arcs, last_arcs, may_drive_with_no_stops
from etaxi_milp.model.rates import rates_at
from etaxi_milp.model.ride_arcs import Allowed, ride_arcs, ride_windows

ArcKey = tuple[str, str, str]
"""(vehicle type, origin, destination)."""


class Drive(NamedTuple):
    minutes: float
    kwh: float
    kwh_per_kg: float
    cost: float
    cost_per_kg: float


def copies_of(instance: Instance, copies: int | None) -> list[int]:
    """How many vertices each station gets. Refuses a model past the size limit."""
    wanted = None if copies is None else valid.whole(copies, "copies")
    counts = [station.copies(wanted) for station in instance.stations]
    stops, shifts = len(instance.customers) + 2 * len(instance.rides) + sum(counts), instance.shifts
    ends = sum(len(shift.ends) or 1 for shift in shifts)
    arcs = len({shift.type for shift in shifts}) * stops**2 + (len(shifts) + ends) * stops + ends
    if arcs > MAX_MILP_ARCS:
        raise InputError(
            f"the MILP would have {arcs:,} arcs, over the limit of {MAX_MILP_ARCS:,}; "
            "use the method bp or auto, or fewer copies"
        )
    return counts


class Layout:
    """Vertices are named by id. The nth copy of station S is "S#n", and the depot D ends at "D#end".

    Where the instance has taxis, taxi T has a start "T#start" and an end "T#D" for each depot D that it may end at,
    or "T#end" if its route is open. Arcs between stops go by vehicle type, so taxis of one type share them.
    Ride R has the vertices "R#pickup" and "R#dropoff", which are both among the `customers`.
    """

    def __init__(self, instance: Instance, copies: int | None, prune: bool, spare_minutes: float) -> None:
        counts = copies_of(instance, copies)
        network = self.network = Network(instance)
        self.has_every_visit = all(n == s.max_visits for n, s in zip(counts, instance.stations, strict=True))
        self.prices_schedule = network.is_timed or bool(instance.rides and network.taxis["per_ride_minute"].any())
        """Whether the cost depends on when things happen, and not only on the arcs and loads."""
        self.node: dict[str, int] = {}
        self.data: dict[str, dict[str, float]] = {}
        if instance.taxis is None:
            self.start = self._add_vertex(instance.depot.id, 0)
        self._add_requests()
        if instance.taxis is None:
            self.end = self._add_vertex(f"{self.start}#end", 0)
        self.copies = [
            [self._add_vertex(f"{instance.nodes[s].id}#{n + 1}", s) for n in range(count)]
            for s, count in zip(network.stations, counts, strict=True)
        ]
        self.stations = [name for names in self.copies for name in names]
        self.inner = self.customers + self.stations
        self.ways = {way: k for k, way in enumerate(self._add_starts_and_ends())}
        """The row of `Network.taxis` that each (vehicle type, start, end) stands for."""
        self.starts, self.ends = (dict.fromkeys(way[side] for way in self.ways) for side in (1, 2))
        rows = {way[0]: k for way, k in self.ways.items()}
        kinds = [kind for kind in instance.vehicle_types if kind.id in rows]
        self.rates = {
            (kind.id, name): rates_at(instance, kind, station)
            for kind in kinds
            for station, names in zip(instance.stations, self.copies, strict=True)
            for name in names
        }
        self.taxi = {kind.id: self._type_data(kind, rows[kind.id]) for kind in kinds}
        self.types = list(self.taxi)

        self.drives: dict[ArcKey, Drive] = {}
        self.direct: dict[ArcKey, Drive] = {}
        """The routes with no stops. They are not among the arcs, as several taxis may drive one."""
        self.leaving: dict[tuple[str, str], list[ArcKey]] = defaultdict(list)
        self.entering: dict[tuple[str, str], list[ArcKey]] = defaultdict(list)
        for kind in self.types:
            self._add_arcs(kind, prune)
        self.horizon = self._horizon(spare_minutes)

    def __deepcopy__(self, memo: Any) -> "Layout":
        """Clones of a model share it. It never changes, and its network cannot be copied."""
        return self

    def _add_vertex(self, name: str, node: int, window: tuple[float, float] | None = None) -> str:
        while name in self.node:
            name += "'"
        self.node[name] = node
        # The model states the limits exactly, and has a slack of its own.
        nodes, record = self.network.instance.nodes, self.network.nodes[node]
        earliest, latest = window or (nodes[node].earliest, nodes[node].latest)
        self.data[name] = {"earliest": earliest, "latest": latest, "service": float(record["service"])}
        self.data[name] |= {"demand": float(record["load"]["kg"]), "max_visits": float(record["max_visits"])}
        return name

    def _add_requests(self) -> None:
        instance = self.network.instance
        self.requests = {c.id: [self._add_vertex(c.id, instance.node_index[c.id])] for c in instance.customers}
        """The vertices of each request: a customer's one, or a ride's pickup and drop-off."""
        for ride in instance.rides:
            self.requests[ride.id] = [
                self._add_vertex(f"{ride.id}#{end}", instance.node_index[ride.id] + n, window)
                for n, (end, window) in enumerate(zip(ENDS, ride_windows(ride), strict=True))
            ]
        self.customers = [name for names in self.requests.values() for name in names]
        self.optional = {name: r.id for r in instance.requests if r.optional for name in self.requests[r.id]}
        """For each vertex that a plan may leave out, its request."""

    def _add_starts_and_ends(self) -> list[ArcKey]:
        instance, ways = self.network.instance, []
        for shift in instance.shifts:
            kind = instance.vehicle_types[shift.type].id
            if shift.taxi is None:
                ways.append((kind, self.start, self.end))
                continue
            start = self._add_vertex(f"{shift.taxi}#start", shift.start, (shift.leaves, shift.leaves))
            ends = [(instance.nodes[end].id, min(instance.nodes[end].latest, shift.latest)) for end in shift.ends]
            for name, closes in ends or [("end", shift.latest)]:
                node, window = int(self.network.taxis["end"][len(ways)]), (shift.leaves, max(closes, shift.leaves))
                ways.append((kind, start, self._add_vertex(f"{shift.taxi}#{name}", node, window)))
        return ways

    def _type_data(self, kind: VehicleType, k: int) -> dict[str, float]:
        """Its `charge_time` is the slowest rate at any station, which serves for bounds."""
        slowest = max((self.rates[kind.id, name][-1].minutes for name in self.stations), default=kind.charge_time)
        exact = {"payload": kind.payload, "battery": kind.battery, "reserve": kind.reserve, "charge_time": slowest}
        return _as_floats(self.network.taxis[k]) | exact | {"count": float(limit(kind.count))}

    def _add_arcs(self, kind: str, prune: bool) -> None:
        network, stops = self.network, np.array([self.node[name] for name in self.inner], int)
        ways = {w: k for w, k in self.ways.items() if w[0] == kind and (network.taxis["count"][k] or not prune)}
        if not ways:
            return
        k, everywhere = next(iter(ways.values())), np.ones(len(stops), bool)
        starts, ends = {start: row for (_, start, _), row in ways.items()}, {way[2]: row for way, row in ways.items()}
        allowed = Allowed(everywhere, inner_arcs(network, k, stops) if prune else stops[:, None] != stops, everywhere)
        if network.instance.rides:
            allowed = ride_arcs(network, k, stops, allowed.inner)
        for start, row in starts.items():
            first = allowed.first & (not prune or first_arcs(network, row, stops))
            self._connect(kind, k, [start], self.inner, [first])
        home = [allowed.last & (not prune or last_arcs(network, row, stops)) for row in ends.values()]
        self._connect(kind, k, self.inner, [*self.inner, *ends], np.column_stack([allowed.inner, *home]))
        for way, row in ways.items():
            if may_drive_with_no_stops(network, row):
                self.direct[way] = Drive(*self._figures(k, [way[1]], [way[2]])[0, 0].tolist())

    def _connect(self, kind: str, k: int, origins: list[str], destinations: list[str], allowed: Any) -> None:
        figures = self._figures(k, origins, destinations)
        for row, column in np.argwhere(allowed).tolist():
            i, j = origins[row], destinations[column]
            self.drives[kind, i, j] = Drive(*figures[row, column].tolist())
            self.leaving[kind, i].append((kind, i, j))
            self.entering[kind, j].append((kind, i, j))

    def _figures(self, k: int, origins: list[str], destinations: list[str]) -> np.ndarray:
        """The fields of `Drive`, by origin and destination."""
        network, taxi = self.network, self.network.taxis[k]
        arcs = np.ix_(*([self.node[name] for name in names] for names in (origins, destinations)))
        cost = network.empty_cost_between(k, *arcs) + network.least_visit_cost[arcs[1]]
        cost[[name in self.starts for name in origins]] += taxi["per_route"]
        matrices = [network.between(name, k, *arcs) for name in ("time", "energy", "load")]
        return np.stack([*matrices, cost, taxi["per_kwh"] * matrices[2]], axis=-1)

    def _horizon(self, spare_minutes: float) -> float:
        """A finite time by which every route that waits needlessly for no more than `spare_minutes` has ended."""
        longest: dict[str, float] = defaultdict(float)
        for (_, i, _), drive in self.drives.items():
            longest[i] = max(longest[i], drive.minutes)
        charging = max((taxi["charge_time"] * taxi["battery"] for taxi in self.taxi.values()), default=0.0)
        last_opening = max((data["earliest"] for data in self.data.values()), default=0.0)
        first = max((longest[start] for start in self.starts), default=0.0)
        busy = sum((longest[i] + self.data[i]["service"] for i in self.inner), first) + charging * len(self.stations)
        last_closing = max((self.data[end]["latest"] for end in self.ends), default=0.0)
        return max(last_opening, min(last_closing, last_opening + busy + 1 + spare_minutes))

    def shift(self, way: ArcKey) -> Shift:
        """The taxi that drives from this start to this end."""
        return self.network.instance.shifts[self.network.taxis["quotas"][self.ways[way], OWN_QUOTA]]

    def out_of(self, vertex: str) -> list[ArcKey]:
        return [arc for kind in self.types for arc in self.leaving[kind, vertex]]

    def into(self, vertex: str) -> list[ArcKey]:
        return [arc for kind in self.types for arc in self.entering[kind, vertex]]

    def between(self, origin: str, destination: str) -> list[ArcKey]:
        """The arcs of all types from one vertex to another."""
        return [(kind, origin, destination) for kind in self.types if (kind, origin, destination) in self.drives]

    def setting_out(self, kind: str | None = None) -> list[ArcKey]:
        """The arcs that a route can begin with, for one vehicle type or for all."""
        return [arc for start in self.starts for arc in self.out_of(start) if kind in (None, arc[0])]

    def idle_arcs(self, at_most: float) -> list[ArcKey]:
        """Arcs that drop no load and take at most this long, service included. Rides' loads do not count."""
        has_loads = not self.network.instance.rides
        return [
            (kind, i, j)
            for (kind, i, j), drive in self.drives.items()
            if i not in self.starts
            and j not in self.ends
            and max(drive.minutes + self.data[i]["service"], has_loads * self.data[i]["demand"]) <= at_most
        ]

    def on_idle_cycles(self, at_most: float) -> list[str]:
        """The customers that lie on a cycle of such arcs."""
        from scipy.sparse.csgraph import connected_components

        number = {vertex: n for n, vertex in enumerate(self.node)}
        idle = np.zeros((len(number), len(number)), bool)
        for _, i, j in self.idle_arcs(at_most):
            idle[number[i], number[j]] = True
        _, group = connected_components(idle, connection="strong")
        return [name for name in self.customers if (group == group[number[name]]).sum() > 1]


def _as_floats(record: np.void) -> dict[str, float]:
    return {name: float(record[name]) for name in record.dtype.names or () if record.dtype[name].kind != "V"}
