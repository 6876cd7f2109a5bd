"""Given routes: judge them as they stand, or keep the order of their requests and find the best stations."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from etaxi.evaluating import Evaluator
from etaxi_core.checker import Verdict, check
from etaxi_core.checker.violations import fleet_violations
from etaxi_core.control import Control, Outcome
from etaxi_core.errors import InputError, shown, unknown
from etaxi_core.instance import Instance
from etaxi_core.jit import load_kernels
from etaxi_core.kept import refuse_unkept
from etaxi_core.network import Network, Tour
from etaxi_core.plan import Plan, Route, as_plan
from etaxi_core.results.certify import allowed_gap, certify
from etaxi_core.results.result import Result
from etaxi_core.rule import Rules, as_rules
from etaxi_core.stations.sharing import StationFinder


class ChargedRoute(NamedTuple):
    """One route with its best stations.

    Attributes:
        stops: As in a `Route`.
        value: Its share of the objective, without any refusals. A priced schedule leans on each limit's
            tolerance, so it can be a few millionths better than the checker's.
    """

    stops: tuple[str, ...]
    value: float


class RouteCharger:
    """Quickly evaluates routes of one instance, or finds their best stations.

    It takes `instance`, `on_message` and `rules` as `solve` does. It keeps working space, so give each thread its own.
    """

    def __init__(self, instance: Instance, on_message: Callable[[str], None] | None = None, rules: Rules = ()) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, as from etaxi.read, found {type(instance).__name__}")
        rules = as_rules(rules, instance)
        refuse_unkept("charge", instance, rules)
        load_kernels(on_message)
        self.instance, self._network = instance, Network(instance, rules=rules)
        self._finder = StationFinder(self._network)
        self._ids = [node.id for node in instance.nodes]
        self._requests = {self._ids[node]: node for node in self._network.customers}
        self._stations = {station.id for station in instance.stations}
        self._fares = self._network.least_visit_cost.tolist()
        self._rows: dict[tuple[str | None, ...], int | None] = {}

    def evaluate(
        self, vehicle_type: str | None, stops: Sequence[str], taxi: str | None = None, end: str | None = None
    ) -> float | None:
        """The value of one route as it stands, as in `ChargedRoute`. It is None if no plan may have this route."""
        row, path = self._as_it_stands(vehicle_type, stops, taxi, end)
        return None if path is None else self._evaluator.value(row, path)

    def evaluate_all(self, routes: Any) -> list[float | None]:
        """`evaluate` for each of many routes, which are in any form that `check` takes, but not timed."""
        # A pair is left as it is, since making a Route takes longer than evaluating it.
        if not isinstance(routes, list | tuple) or not all(map(_is_pair_or_route, routes)):
            routes = as_plan(routes, self.instance).routes
        laid_out = []
        try:
            for route in routes:
                if not isinstance(route, Route):
                    laid_out.append(self._as_it_stands(route[0], route[1], None, None))
                elif route.departures is None:
                    laid_out.append(self._as_it_stands(route.vehicle_type, route.stops, route.taxi, route.end))
                else:
                    raise InputError("is timed, and only `check` verifies a given schedule")
        except InputError as error:
            raise InputError(error.cause, ("routes", len(laid_out), *error.path)) from None
        rows, paths = [row for row, path in laid_out if path is not None], [p for _, p in laid_out if p is not None]
        values = iter(self._evaluator.values(rows, paths))
        return [None if path is None else next(values) for _, path in laid_out]

    @cached_property
    def _evaluator(self) -> Evaluator:
        """Made on first use, since it compiles the user's rules."""
        return Evaluator(self._network)

    def _as_it_stands(self, vehicle_type: Any, stops: Any, taxi: Any, end: Any) -> tuple[int, Any]:
        """Its row and its path. The path is None if its names alone rule the route out."""
        try:
            row = self._rows[vehicle_type, taxi, end]
            if row is not None and type(stops) in (list, tuple):
                return row, self._evaluator.path(row, stops)
        except (KeyError, TypeError):
            pass
        # A new taxi or an odd stop. Whatever `check` would refuse is refused here.
        stops = Route(vehicle_type, stops, taxi, end).completed(self.instance).stops
        row = self._row_if_allowed(vehicle_type, taxi, end)
        if row is None or not self._evaluator.may_stop_at(stops):
            return 0, None
        return row, self._evaluator.path(row, stops)

    def route(
        self, vehicle_type: str | None, stops: Sequence[str], taxi: str | None = None, end: str | None = None
    ) -> ChargedRoute | None:
        """The `ChargedRoute` for one `Route` as if it were the only one, or None if no stations will do.

        Stations among the `stops` are ignored. The checker is not run; `check` gives the amounts.
        """
        tour = Tour(self._row(vehicle_type, taxi, end), self._numbered(stops))
        found = self._finder.routes([tour])
        if found is None:
            return None
        cost, charged = found[0]
        value = self._network.sign * (cost + sum(map(self._fares.__getitem__, tour.stops)))
        return ChargedRoute(tuple(map(self._ids.__getitem__, charged.stops)), value)

    def plan(self, routes: Any) -> Verdict | None:
        """What `charge` gives for these routes."""
        return as_result(self, routes).verdict

    def _row(self, vehicle_type: str | None, taxi: str | None, end: str | None) -> int:
        if (row := self._row_if_allowed(vehicle_type, taxi, end)) is None:
            raise InputError(f"{shown(taxi or vehicle_type)} may not end at {shown(end)}", ("end",))
        return row

    def _row_if_allowed(self, vehicle_type: str | None, taxi: str | None, end: str | None) -> int | None:
        """The row of the network's taxis that these names stand for, or None if the taxi may not end there."""
        names: Any = vehicle_type, taxi, end
        if names not in self._rows:
            route = Route(names[0], (), taxi, end).completed(self.instance)
            ends = route.shift(self.instance).ends
            is_allowed = route.end is None or self.instance.node_index[route.end] in ends
            self._rows[names] = self._network.tours(Plan((route,)))[0].taxi if is_allowed else None
        return self._rows[names]

    def _numbered(self, stops: Sequence[str]) -> tuple[int, ...]:
        if isinstance(stops, str):
            raise InputError(f"expected a list of ids, found {shown(stops)}", ("stops",))
        try:
            numbers = [self._requests[stop] for stop in stops if stop not in self._stations]
        except KeyError as error:
            raise InputError(unknown(self.instance.request_kind, error.args[0], self._requests), ("stops",)) from None
        if not self.instance.rides and len(set(numbers)) == len(numbers):
            return tuple(numbers)
        times, rule = (2, "a ride stands twice") if self.instance.rides else (1, "a customer stands once")
        for node, count in Counter(numbers).items():
            if count != times:
                raise InputError(f"{rule} in its route, but {shown(self._ids[node])} does not", ("stops",))
        return self._network.numbered([self._ids[node] for node in numbers])


def _is_pair_or_route(route: Any) -> bool:
    return isinstance(route, Route) or (isinstance(route, (tuple, list)) and len(route) == 2)


def as_result(charger: RouteCharger, routes: Any) -> Result:
    """The charged plan as a result, which claims nothing about plans with other routes."""
    instance, network = charger.instance, charger._network
    control, given = Control(network, None), as_plan(routes, instance).completed(instance)
    idle = {depot.id for depot in (instance.depot, *instance.depots) if given.simulated}
    bare = [
        Route(
            route.vehicle_type,
            tuple(stop for stop in route.stops if stop not in charger._stations and stop not in idle),
            route.taxi,
            route.end,
        )
        for route in given.routes
    ]
    for violation in fleet_violations(instance, Plan(tuple(bare), given.refused)):
        raise InputError(f"no stations can mend these routes: {violation}")
    tours = [Tour(charger._row(r.vehicle_type, r.taxi, r.end), charger._numbered(r.stops)) for r in bare]
    found = charger._finder.routes(tours)
    if found is not None:
        charged = _with_plugs(network, [tour for _, tour in found])
        outcome = Outcome(charged, notes=["No other stations are better for these routes."])
        return certify(control, outcome, "charge", {})
    stuck = [number for number, tour in enumerate(tours, start=1) if charger._finder.routes([tour]) is None]
    notes = [f"No stations make route {number} feasible." for number in stuck]
    notes = notes or ["Each route can be charged alone, but the stations' max_visits do not allow them all."]
    return certify(control, Outcome(notes=notes), "charge", {})


def _with_plugs(network: Network, tours: list[Tour]) -> list[Tour]:
    """Stations that are best with no limit on plugs stay the best only if sharing the plugs costs nothing."""
    if not network.needs_bookings:
        return tours
    usual, least = check(network.instance, network.plan(tours), network.rules), network.cost(tours)
    if usual.valid:
        return network.booked_as(usual.plan, usual.schedules)
    for exactly in (False, True):
        booked = network.booked(tours, exactly).tours
        if booked is not None and network.cost(booked) <= least + allowed_gap(network, least):
            return booked
    crowded = ", ".join(dict.fromkeys(str(clash.stop) for clash in usual.violations))
    raise InputError(
        f"charge cannot keep: plugs, which are too few at {crowded} for each route's best stations; use solve"
    )


def charge(instance: Instance, routes: Any, rules: Rules = ()) -> Verdict | None:
    """Give a plan's routes the best stations and amounts, exactly, under the instance's objective.

    `routes` are a whole plan, as `check` takes it. Returns a valid `Verdict`, or None if no stations will do.
    """
    return RouteCharger(instance, rules=rules).plan(routes)
