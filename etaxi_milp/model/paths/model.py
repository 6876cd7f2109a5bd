"""The model on paths. Load, charge and time flow along them, so it needs no big M."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import pyomo.environ as pyo

from etaxi_core.instance import Instance
from etaxi_milp.model.paper import add_routing, total
from etaxi_milp.model.paths.chains import TooManyPaths
from etaxi_milp.model.paths.layout import PathLayout
from etaxi_milp.solvers.linear import CLEARANCE, WIDE

Terms = list[tuple[float, Any]]
"""A sum of variables, each with its weight."""
_Sums = defaultdict[Any, Terms]


def path_model(instance: Instance) -> Any | None:
    """A model for `run_model`, with any number of visits. None where it would not be exact, or would be too large."""
    depot, stations = instance.nodes[0], [instance.nodes[instance.node_index[s.id]] for s in instance.stations]
    never_waits = all(s.earliest <= depot.earliest and s.latest >= depot.latest for s in stations)
    if instance.format_2_keys or instance.recharge != "full" or not never_waits or not instance.customers:
        return None
    try:
        layout = PathLayout(instance)
    except TooManyPaths:
        return None
    # The model with copies knows what to do about these.
    sizes = [layout.horizon, *(taxi["battery"] for taxi in layout.taxi.values())]
    sizes += [max(path.most_kg, abs(path.cost) / layout.network.cost_scale) for path in layout.drives.values()]
    if max(sizes) > WIDE or not all(layout.into(i) and layout.out_of(i) for i in layout.customers):
        return None
    return _Builder(layout).m


def _sum(terms: Terms) -> Any:
    return pyo.quicksum(weight * variable for weight, variable in terms if weight)


def _times(factor: float, terms: Terms) -> Terms:
    return [(factor * weight, variable) for weight, variable in terms] if factor else []


def _grouped(arcs: Iterable[Any], key: Callable[[Any], Any]) -> Iterable[list[Any]]:
    groups = defaultdict(list)
    for arc in arcs:
        groups[key(arc)].append(arc)
    return groups.values()


class _Builder:
    """Each flow is the least that its paths allow, plus a variable for the rest."""

    def __init__(self, layout: PathLayout) -> None:
        self.layout, self.paths = layout, layout.drives
        m = self.m = pyo.ConcreteModel(name="etaxi")
        m.layout = layout
        m.K, m.C, m.S, m.V = layout.types, layout.customers, [], layout.customers
        m.slack = pyo.Param(initialize=0.0, mutable=True, doc="not used: each limit is already wider by CLEARANCE")
        m.x = pyo.Var(list(self.paths), domain=pyo.Binary, doc="the path is driven")
        m.rest, m.rows = pyo.VarList(domain=pyo.NonNegativeReals), pyo.ConstraintList()
        self.x = dict(m.x.items())
        self.kg: dict[Any, Terms] = defaultdict(list)
        """By path, its load, where that takes energy."""
        self.refilled: dict[Any, Terms] = defaultdict(list)
        """By type, origin and destination, the kWh beyond the least that were used before a path with stations."""
        add_routing(m, layout)
        self._visits()
        self._loads()
        self._charges()
        self._times()
        m.cost = pyo.Expression(expr=_sum(self._along(self.paths, "cost")))
        m.routes = pyo.Expression(expr=total(m.x, layout.setting_out()))
        m.rows.add(m.routes >= layout.network.fewest_routes)

    def _along(self, arcs: Iterable[Any], name: str, besides: float = 0.0) -> Terms:
        """A figure of those of the paths that are driven, with their loads."""
        terms = []
        for arc in arcs:
            terms.append((getattr(self.paths[arc], name) + besides, self.x[arc]))
            terms += _times(getattr(self.paths[arc], f"{name}_per_kg"), self.kg[arc])
        return terms

    def _each(self, weight: float, arcs: list[Any]) -> Terms:
        return [(weight, self.x[arc]) for arc in arcs]

    def _at_most_zero(self, terms: Terms) -> None:
        if any(weight > 0 for weight, _ in terms):
            self.m.rows.add(_sum(terms) <= 0)

    def _balance(self, entering: dict[Any, Terms], leaving: dict[Any, Terms]) -> None:
        """By type and vertex. At each customer, no less leaves than enters."""
        for (k, j), terms in entering.items():
            if j != self.layout.end:
                self._at_most_zero(terms + _times(-1, leaving[k, j]))

    def _visits(self) -> None:
        network = self.layout.network
        for s in network.limited_stations:
            if terms := [
                (path.stations.count(s), self.x[arc]) for arc, path in self.paths.items() if s in path.stations
            ]:
                self.m.rows.add(_sum(terms) <= int(network.nodes["max_visits"][s]))

    def _loads(self) -> None:
        layout, for_later, carried = self.layout, _Sums(list), _Sums(list)
        everything = sum(layout.data[i]["demand"] for i in layout.customers)
        weighs = {k for k, taxi in layout.taxi.items() if taxi["load_factor"]}
        matters = weighs | {k for k, taxi in layout.taxi.items() if taxi["payload"] < everything}
        loaded = (arc for arc in self.paths if arc[0] in matters and arc[2] != layout.end)
        for arcs in _grouped(loaded, lambda arc: arc if arc[0] in weighs else arc[:3]):
            (k, i, j, _), rest = arcs[0], self.m.rest.add()
            demand = layout.data[j]["demand"]
            self._at_most_zero([(1, rest), *((demand - self.paths[arc].most_kg, self.x[arc]) for arc in arcs)])
            for_later[k, j].append((1.0, rest))
            carried[k, i] += (kg := [(1.0, rest), *self._each(demand, arcs)])
            if k in weighs:
                self.kg[arcs[0]] = kg
        # Loads flow against the direction of driving.
        self._balance({key: terms for key, terms in carried.items() if key[1] != layout.start}, for_later)

    def _charges(self) -> None:
        layout, entering, leaving = self.layout, _Sums(list), _Sums(list)
        for arcs in _grouped(self.paths, lambda arc: (arc[:3], bool(self.paths[arc].stations))):
            k, i, j, _ = arcs[0]
            least, rest = layout.limits[k, i].least_used, [] if i == layout.start else [(1.0, self.m.rest.add())]
            battery = layout.taxi[k]["battery"] + CLEARANCE
            if rest:
                self._at_most_zero(rest + self._along(arcs, "first", least - battery))
            leaving[k, i] += rest + self._each(least, arcs)
            if self.paths[arcs[0]].stations:
                self.refilled[k, i, j] = rest
                entering[k, j] += self._along(arcs, "last")
            else:
                entering[k, j] += rest + self._along(arcs, "last", least)
        self._balance(entering, leaving)

    def _times(self) -> None:
        """The flow is the start of service at a path's origin, counted from the depot's opening."""
        layout, entering, waited, leaving = self.layout, _Sums(list), _Sums(list), _Sums(list)
        opens = layout.data[layout.start]["earliest"]
        for arcs in _grouped(self.paths, lambda arc: arc[:3]):
            k, i, j, _ = arcs[0]
            origin, destination, rate = layout.limits[k, i], layout.limits[k, j], layout.taxi[k]["charge_time"]
            rest = [] if i == layout.start else [(1.0, self.m.rest.add())]
            arrival, soonest = rest + _times(rate, self.refilled[k, i, j]), {}
            for arc in arcs:
                before = origin.earliest - opens + layout.data[i]["service"]
                before += rate * origin.least_used * bool(self.paths[arc].stations)
                arrival += self._along([arc], "minutes", before)
                soonest[arc] = before + self.paths[arc].minutes
            closes = min(destination.latest, layout.horizon) - opens
            self._at_most_zero(arrival + self._each(-closes, arcs))
            if rest and (span := origin.latest - origin.earliest) < closes - min(soonest.values()):
                self._at_most_zero(rest + [(-min(span, closes - soonest[arc]), self.x[arc]) for arc in arcs])
            leaving[k, i] += rest + self._each(origin.earliest - opens, arcs)
            entering[k, j] += arrival
            waited[k, j] += [(max(soonest[arc], destination.earliest - opens), self.x[arc]) for arc in arcs]
        self._balance(entering, leaving)
        self._balance(waited, leaving)
