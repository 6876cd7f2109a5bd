"""The pricing graph of some like taxis, and the duals of the master as prices on its arcs."""

import numpy as np

from etaxi_core.network import Network, Tour
from etaxi_core.rules.limits import without_charging
from etaxi_core.rules.records import DROPOFF, NONE, PICKUP, STATION
from etaxi_milp.bp.kernel.dominance import GOLDEN
from etaxi_milp.bp.kernel.records import PricedArc, Vertex
from etaxi_milp.bp.master import features as kinds
from etaxi_milp.bp.master.features import TERMINUS, Feature, Region
from etaxi_milp.bp.pricing.corrections import most_stops, names_of
from etaxi_milp.bp.pricing.labeller import Problem
from etaxi_milp.bp.pricing.memory import Memory, expiries
from etaxi_milp.usable import usable_between

Group = tuple[tuple[int, ...], ...]
"""Rows of `Network.taxis`, by start and then by end. The taxis differ in nothing but their starts."""

_LARGEST_PRIME = 2**64 - 59
_RUNAWAY_TIMES, _RUNAWAY_MORE = 4, 20
"""A label has run away when it has so many times as many stops as a true route can have, and so many more."""


class Graph:
    """Vertices are the starts, the stops, private copies of stations, and the ends.

    The copies tell branched segments apart. Each stands for one ending (station, ..., anchor) of such a segment.
    Read backward, a route goes through the copy for as long as it matches, so each route has exactly one path.
    Taxi k stands for its whole `group`, and is alone in it if it has segments.

    Branched regions divide the customers into zones. Each zone has its own vertex for each station, which leads on
    to that zone alone. So an arc tells whether a route enters a region, whatever stations lie between.
    """

    def __init__(
        self,
        network: Network,
        k: int,
        segments: frozenset[tuple[int, ...]],
        group: Group | None = None,
        regions: tuple[Region, ...] = (),
    ) -> None:
        self.network, self.k, self.segments, self.group = network, k, segments, group or ((k,),)
        self.regions = regions
        self._zones = sorted({self._zone_of(node) for node in (TERMINUS, *(network.customers if regions else ()))})
        self._taxi, self.type = network.taxis[k : k + 1].copy(), network.taxis["type"].item(k)
        starts, ends = network.taxis[[rows[0] for rows in self.group]], network.taxis[list(self.group[0])]
        stops = self._stops()
        endings = sorted({path[first:] for path in segments for first in range(1, len(path) - 1)})
        self.node = np.array([*starts["start"], *stops, *(ending[0] for ending in endings), *ends["end"]])
        self._starts, self._ends = slice(len(starts)), slice(len(self.node) - len(ends), None)
        self._vertex = {ending: n for n, ending in enumerate([*zip(stops), *endings], start=len(starts))}
        self._vertex[TERMINUS,] = self._ends.start
        self._anchor = self.node.copy()
        self._anchor[self._starts] = self._anchor[self._ends] = TERMINUS
        self._zone = np.array([self._zone_of(node) for node in self._anchor.tolist()])
        self._first_station = len(starts) + len(stops) - len(self._zones) * len(network.stations)
        zones = [*np.repeat(self._zones, len(network.stations)), *(self._zone_of(ending[-1]) for ending in endings)]
        self._zone[self._first_station : self._ends.start] = zones
        self.vertices = self._vertices(starts, ends)
        self._quota_arcs = self._arcs_of_quotas()

        drives = self.node[None, :], self.node[:, None]
        self._barred = np.where(self._allowed(endings, starts), 0.0, np.inf)
        self._cost = self._arc_costs()
        self._cost[:, self._starts] += starts["per_route"] + starts["credit"]
        self.is_optimistic = bool(network.has_whole_route_rules[k])
        # Corrections are read backward, and a backward profile does not tell how long its route takes.
        needs_finishes = self.is_optimistic and (network.is_timed or network.may_leave_late[k])
        self._by_profiles = network.has_curves and not (needs_finishes or network.taxis["has_tank"][k])
        if self._by_profiles:
            self._taxi = without_charging(self._taxi)  # The profiles take the time.
        self.arcs = PricedArc.zeros(*self._cost.shape)
        self.arcs["price"] = self._barred
        for field, name in (("minutes", "time"), ("kwh", "energy"), ("lift", "load")):
            self.arcs[field] = network.between(name, k, *drives)
        self._expiries = expiries(self.vertices, self.arcs)
        # Only where driving pays can a cycle of stations alone be worth repeating.
        counted = [*network.customers, *(network.limited_stations if network.driving_pays else ())]
        self._longest_true = int(network.nodes["max_visits"][counted].sum())
        self._longest = _RUNAWAY_TIMES * self._longest_true + _RUNAWAY_MORE
        self.vertices["is_counted"] = np.isin(self.node, counted) & (self.vertices["kind"] != PICKUP)
        self._memory_version, self._memory = object(), np.zeros(0)

    def _stops(self) -> list[int]:
        """The nodes between the starts and the copies. Of a node that stands twice, arcs lead to the second."""
        return [*self.network.customers, *list(self.network.stations) * len(self._zones)]

    def _zone_of(self, node: int) -> int:
        """A bit for each region that holds it."""
        return sum(1 << number for number, region in enumerate(self.regions) if node in region)

    def _vertices(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        network, vertices = self.network, Vertex.zeros(len(self.node))
        for name in ("earliest", "latest", "service", "kind"):
            vertices[name] = network.nodes[name][self.node]
        vertices["curve"] = network.curves.of[self._taxi["type"], self.node]
        first, last = vertices[self._starts], vertices[self._ends]
        first["is_start"], first["used"] = True, starts["start_used"]
        first["needs_customer"] = ~starts["on_duty"] & (starts["credit"] == 0)
        first["earliest"] = first["latest"] = starts["leaves"]
        last["is_end"], last["latest"], last["used"] = True, ends["latest"], ends["end_used"]
        vertices["name"] = self.node
        first["name"], last["name"] = names_of(network, starts)[0], names_of(network, ends)[1]
        counted = {*network.customers, *network.limited_stations}
        vertices["key"] = [pow(GOLDEN, node, _LARGEST_PRIME) if node in counted else 0 for node in self.node.tolist()]
        return vertices

    def _allowed(self, endings: list[tuple[int, ...]], starts: np.ndarray) -> np.ndarray:
        """By destination and origin."""
        distinct = self._anchor[:, None] != self._anchor
        distinct[self._ends, self._starts] = starts["on_duty"]
        if self.network.rules:
            # A second stop in a row at one station may satisfy a rule, such as one against long waits.
            may_repeat = (self.vertices["service"] > 0) | np.isin(self.node, self.network.limited_stations)
            distinct[may_repeat & (self.vertices["kind"] == STATION)] = True
        allowed = usable_between(self.network, self.k, self.node, self.vertices).T & distinct
        allowed[self._starts] = allowed[:, self._ends.start - len(endings) :] = False
        stations = slice(self._first_station, self._ends.start)
        allowed[:, stations] &= self._zone[:, None] == self._zone[stations]
        for ending in endings:
            later, count = self._vertex[ending[1:]], len(self.network.stations)
            shared = self._first_station + count * self._zones.index(self._zone[later])
            shared += self.network.stations.index(ending[0])
            allowed[later, self._vertex[ending]], allowed[later, shared] = allowed[later, shared], False
        return allowed

    def _arc_costs(self) -> np.ndarray:
        return self.network.empty_cost_between(self.k, self.node[None, :], self.node[:, None])

    def _arcs_of_quotas(self) -> dict[int, tuple[slice | int, slice | int]]:
        """The arcs that carry each quota's dual. A route that counts against it drives exactly one of them."""
        own, of_type, of_end = np.moveaxis(self.network.taxis["quotas"][np.array(self.group)], -1, 0)
        everywhere = slice(None)
        arcs: dict[int, tuple[slice | int, slice | int]] = {of_type.item(0): (everywhere, self._starts)}
        arcs |= {quota: (everywhere, start) for start, quota in enumerate(own[:, 0].tolist())}
        arcs |= {quota: (end, everywhere) for end, quota in enumerate(of_end[0].tolist(), start=self._ends.start)}
        arcs.pop(NONE, None)
        return arcs

    def expect_runaways(self) -> None:
        """Where one label has run away, others will. They are stopped as soon as they are certain to be false."""
        self._longest = self._longest_true

    def tour(self, path: list[int]) -> Tour:
        """The route of a path of vertices from a start to an end."""
        return Tour(self.group[path[0]][path[-1] - self._ends.start], self.stops(path[1:-1]))

    def stops(self, path: list[int]) -> tuple[int, ...]:
        return tuple(self.node[path].tolist())

    def problem(
        self, memory: Memory, weight: float, prizes: np.ndarray, duals: dict[Feature, float], per_route: float
    ) -> Problem:
        """Arcs priced at `weight` times their cost, less the duals. `prizes` has the duals of visits."""
        if self._memory_version is not memory.version:
            self._follow(memory)
        price = self.arcs["price"]
        np.add(weight * self._cost - prizes[self.node, None], self._barred, out=price)
        price[:, self._starts] += per_route
        for (kind, *detail), dual in duals.items():
            if kind == kinds.FLEET:
                price[:, self._starts] -= dual
            elif kind == kinds.QUOTA and detail[0] in self._quota_arcs:
                price[self._quota_arcs[detail[0]]] -= dual
            elif kind == kinds.SERVES and detail[0] == self.type:
                price[self._vertex[detail[1],]] -= dual
            elif kind == kinds.ARC:
                price[np.ix_(self._anchor == detail[1], self._anchor == detail[0])] -= dual
            elif kind == kinds.ENTRY:
                inside = self._zone >> self.regions.index(detail[0]) & 1
                price[inside[:, None] > inside] -= dual
            elif kind == kinds.SEGMENT and detail[0] == self.k:
                origin = self._starts if detail[1] == TERMINUS else self._vertex[detail[1],]
                price[self._vertex[tuple(detail[2:])], origin] -= dual
        load_price, minute_price = (weight * self._taxi[rate].item() for rate in ("per_kwh", "per_minute"))
        arrays = self._taxi, self.arcs, self.vertices, self._memory, self._expiries
        problem = Problem(*arrays, load_price, self._longest, minute_price)
        if self._by_profiles:
            problem = problem._replace(curves=self.network.curves.points)
        if self.is_optimistic:
            problem = problem._replace(endings=memory.corrections.endings, surcharge_price=weight)
        return problem

    def with_twins(self, problem: Problem, stays: np.ndarray) -> Problem:
        """The problem of listing every route. Where loops among stations have no end, a label runs away."""
        vertices, terms = problem.vertices.copy(), self.network.terms[self.node]
        vertices["is_counted"] |= vertices["kind"] == STATION
        # The time at a drop-off's vertex is the end of its service.
        terms["due"] += self.network.nodes["service"][self.node] * (vertices["kind"] == DROPOFF)
        problem = problem._replace(vertices=vertices, terms=terms, stays=stays[self.type, self.node])
        return problem._replace(endings=problem.endings[:0], longest=most_stops(self.network))

    def force(self, tail: int, head: int) -> None:
        """Bar the last problem's other ways out of `tail` and into `head`, where those are customers."""
        into, out_of, price = self._anchor == head, self._anchor == tail, self.arcs["price"]
        if tail in self.network.customers:
            price[np.ix_(~into, out_of)] = np.inf
        if head in self.network.customers:
            price[np.ix_(into, ~out_of)] = np.inf

    def _follow(self, memory: Memory) -> None:
        self._memory_version, self._memory = memory.version, memory.words()[self.node]
        nodes = self.node.tolist()
        self.vertices["first_bit"] = [memory.first_bit.get(node, 0) for node in nodes]
        self.vertices["bits"] = [memory.bits(node) for node in nodes]
        for field, part in (("demand", "kg"), ("volume", "volume")):
            self.vertices[field] = self.network.nodes["load"][part][self.node] * (part in memory.weighs[self.type])
