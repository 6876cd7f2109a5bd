"""The instance as arrays, with its objective as one linear cost. Solvers read nothing else."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from etaxi_core.checker.judge import own_cost
from etaxi_core.checker.schedule import Schedule
from etaxi_core.checker.timed import with_times
from etaxi_core.instance import Customer, Instance, Node, Ride, Station
from etaxi_core.limits import ROUNDING
from etaxi_core.network.costs import Booked, Costs
from etaxi_core.network.curves import curves_of, has_several_rates
from etaxi_core.network.fleet import fleet_records
from etaxi_core.network.layers import Layers
from etaxi_core.network.own_rules import Referee, reads_times
from etaxi_core.network.rides import ride_records, tighten_windows
from etaxi_core.network.roster import Names, Roster
from etaxi_core.network.terms import add_plugs, add_tariffs, barred_of, shared_rates, terms_of, volume_factor
from etaxi_core.network.tours import Booking, Tour, TourPool
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.plan import Plan, Route
from etaxi_core.rule import Rule
from etaxi_core.rules.records import (
    ALONE,
    CUSTOMER,
    DEPOT,
    DROPOFF,
    NEVER,
    NO_ROAD,
    OWN_QUOTA,
    PICKUP,
    SLACK,
    STATION,
    UNLIMITED,
    Load,
    NodeRecord,
    limit,
)

_SAMPLED_PLACES = 100
_CLOSED_ROAD_RATIO = 100
"""A closed road is often entered as a huge distance, which says nothing about the others."""
_ARCS_IN_A_FIXED_COST = 100


class Network:
    """A plan costs `offset`, plus the `refusal_cost` of those it leaves out, plus for each route

        per_route + credit + per_km * km + per_kwh * kWh + per_minute * minutes + visit costs.

    Only per_km and credit can be negative. Some rules add more, which only `tour_costs` knows.
    The objective is `sign` times the cost.
    """

    shows_routes = True
    """Whether kernels may show a route to the user's rules. If it is only part of a day, they ask the `referee`."""

    def __init__(self, instance: Instance, merges_twins: bool = False, rules: Sequence[Rule] = ()) -> None:
        """With `merges_twins`, taxis or ends that differ only in name share their rows of `taxis`."""
        objective = OBJECTIVES[instance.objective]
        self.instance, self.rules = instance, tuple(rules)
        self.sign = -1.0 if objective.maximise else 1.0
        self.fleet_first, self.rates = objective.fleet_first, shared_rates(instance)
        self.is_timed, self.has_curves = is_timed(instance), has_several_rates(instance)
        layers, has_open_ends = Layers(instance), any(not shift.ends for shift in instance.shifts)
        records = list(map(_node_record, instance.nodes, layers.place))
        self.requests: Sequence[Customer | Ride] = instance.rides or instance.customers
        # A route that may end anywhere ends at one more depot, which is next to every node.
        anywhere = [(0, NEVER, 0, (0, 0, 0, 0), 1, DEPOT, layers.size)] * has_open_ends
        self.nodes = np.array(records + anywhere, NodeRecord.dtype)
        self.size = len(self.nodes)
        self.customers = range(1, 1 + len(instance.customers))
        """The nodes that stand for the requests: the customers, or the rides' pickups."""
        self.stations = range(self.customers.stop, self.customers.stop + len(instance.stations))
        if instance.rides:
            self.customers = range(len(records) - 2 * len(instance.rides), len(records), 2)
        self.rides = ride_records(instance, self.nodes, self.customers)
        self.limited_stations = [s for s in self.stations if self.nodes["max_visits"][s] < UNLIMITED]
        self._roster = Roster(instance, merges_twins and instance.taxis is not None and not rules, bool(rules))
        self.taxis, self.quotas = fleet_records(instance, layers, self._roster)
        self.terms = terms_of(instance, self.size, self.stations)
        self.is_barred = barred_of(instance, self.size, self.customers)
        self.may_leave_late = self.taxis["max_duration"] < NEVER
        is_priced = self.taxis["has_tank"] & (self.taxis["cells"]["capacity"] > self.taxis["cells"]["reserve"])
        is_priced |= self.terms["late_cost"].any() or self.terms["surcharge"].any()
        self.prices_schedules, is_late_on_curves = bool(is_priced.any()), self.may_leave_late & self.has_curves
        self.taxis["has_whole_route_rules"] = self.has_whole_route_rules = is_priced | is_late_on_curves | bool(rules)
        self.most_credit = float(self._most_credit())
        """Zero or less. A bound that leaves out the taxis' `credit` holds once this is added."""
        self.roads = layers.stack(has_open_ends)
        """By origin's place, destination's place and layer."""
        self.layers = self.roads.transpose(2, 0, 1)
        self.km = self.layers[0]
        """By place. `km_between` takes nodes."""
        if instance.rides:
            self._add_rides()
        self.nodes["load"]["volume"] *= volume_factor(instance)
        fare_cost = self._fare_costs()
        self.least_visit_cost = fare_cost.min(axis=0)
        self.visit_cost = fare_cost - self.least_visit_cost
        """By vehicle type and node, and never negative."""
        self.visit_cost[:, self.stations] = [self.rates.per_money * one.fee for one in instance.stations]
        self.offset = float(self.least_visit_cost.sum())
        is_optional = [request.optional for request in self.requests]
        self.optional = list(compress(self.customers, is_optional))
        self.refusal_cost = self._refusal_costs()
        """By node, with the lost fare. It is infinite for a customer who must be served."""
        self.driving_pays = bool((self.taxis["per_km"] < 0).any())
        self.tariffs = add_tariffs(instance, self.terms, self.stations)
        add_plugs(instance, self.terms, self.stations, self.most_routes)
        self.needs_bookings = len(self.tariffs) > 0 or bool((self.terms["plugs"] < UNLIMITED).any())
        """Whether a plan must say when each visit starts, and what it takes."""
        # Plans are timed even where plugs never run out, and a rule that reads times can tell.
        self.needs_bookings |= instance.uses("plugs", "tariff") and reads_times(self.rules)
        self.curves = curves_of(instance, self.has_whole_route_rules.any() or self.needs_bookings)
        self.taxis["charge_time"] = self.curves.fastest[self.taxis["type"]]
        self.referee, self._costs = Referee(self._own_cost), Costs(self)

    def _most_credit(self) -> float:
        firsts = self.taxis[np.unique(self.taxis["quotas"][:, OWN_QUOTA], return_index=True)[1]]
        return firsts["credit"] @ self.quotas["most"][firsts["quotas"][:, OWN_QUOTA]]

    def _own_cost(self, tour: Tour) -> float:
        (route,) = self.plan([tour]).routes
        return own_cost(self.instance, route, self.rules)

    def _add_rides(self) -> None:
        pickups, rides = np.array(self.customers), self.instance.rides
        dropoffs = self.rides["partner"][pickups]
        self.nodes["kind"][pickups], self.nodes["kind"][dropoffs] = PICKUP, DROPOFF
        loads = np.array([(r.demand, limit(r.passengers), 1 if r.shared else ALONE, r.volume) for r in rides], float)
        for part, column in zip(Load._fields, loads.T, strict=True):
            self.nodes["load"][part][pickups], self.nodes["load"][part][dropoffs] = -column, column
        direct = np.min([self.between("time", k, pickups, dropoffs) for k in self.one_of_each_type], axis=0)
        # A shared ride may be quicker by way of other stops. Rounded distances can do that too.
        is_quickest = ~self.rides["is_shared"][pickups] | self.obeys_triangles
        tighten_windows(self.nodes, self.rides, self.customers, np.minimum(direct, NEVER) * is_quickest)

    @cached_property
    def one_of_each_type(self) -> list[int]:
        """A row of `taxis` for each vehicle type that has any."""
        return np.unique(self.taxis["type"], return_index=True)[1].tolist()

    def _fare_costs(self) -> np.ndarray:
        """By type and node, what serving a request adds to the cost of the arcs."""
        instance, costs = self.instance, np.zeros((len(self.instance.vehicle_types), self.size))
        stated = np.array([np.nan if request.fare is None else request.fare for request in self.requests])
        paid: tuple[Any, Any] = instance.node_index[instance.depot.id], self.customers
        if instance.rides:
            paid = self.customers, self.rides["partner"][self.customers]
        # A ride with no direct arc cannot be served, so it has no fare to lose.
        km = np.where((km := self.km_between(*paid)) < NEVER, km, 0.0)
        for row, kind in zip(costs, instance.vehicle_types, strict=True):
            per_fare = OBJECTIVES[instance.objective].rates(instance, kind).per_fare
            row[self.customers] = per_fare * np.where(np.isnan(stated), kind.revenue_per_km * km, stated)
        for k in self.one_of_each_type if instance.rides else ():
            direct = np.where((direct := self.between("time", k, *paid)) < NEVER, direct, 0.0)
            costs[self.taxis["type"][k], self.customers] -= self.taxis["per_ride_minute"][k] * direct
        return costs

    def _refusal_costs(self) -> np.ndarray:
        costs = np.full(self.size, np.inf)
        stated = [customer.refusal_cost for customer in self.requests if customer.optional]
        costs[self.optional] = self.rates.per_refusal * np.array(stated) - self.least_visit_cost[self.optional]
        return costs

    @cached_property
    def required(self) -> list[int]:
        """The customers that every plan serves."""
        return sorted(set(self.customers).difference(self.optional))

    @cached_property
    def has_windows(self) -> bool:
        return bool((self.nodes["latest"] < NEVER).any() or (self.taxis["latest"] < NEVER).any())

    def km_between(self, origins: Any, destinations: Any) -> np.ndarray:
        """For nodes, or arrays of them that broadcast."""
        place = self.nodes["place"]
        return self.km[place[origins], place[destinations]]

    def between(self, name: str, k: Any, origins: Any, destinations: Any) -> np.ndarray:
        """Taxi k's minutes ("time"), kWh when empty ("energy") or kWh for each kg ("load"). Arguments broadcast."""
        place, layer = self.nodes["place"], self.taxis[f"{name}_layer"][k]
        return self.layers[layer, place[origins], place[destinations]] * self.taxis[f"{name}_factor"][k]

    def empty_cost_between(self, k: int, origins: Any, destinations: Any) -> np.ndarray:
        """The cost of driving arcs empty, with the visit at the end of each."""
        return (
            self.driving_cost_between(k, origins, destinations) + self.visit_cost[self.taxis["type"][k], destinations]
        )

    def driving_cost_between(self, k: int, origins: Any, destinations: Any) -> np.ndarray:
        taxi = self.taxis[k]
        cost = taxi["per_km"] * self.km_between(origins, destinations)
        cost = cost + taxi["per_kwh"] * self.between("energy", k, origins, destinations)
        if self.is_timed:
            cost += taxi["per_minute"] * self.between("time", k, origins, destinations)
        return cost

    def matrix(self, name: str, k: int) -> np.ndarray:
        """`between`, for every pair of nodes."""
        return self.between(name, k, *np.ogrid[: self.size, : self.size])

    def tour_costs(self, tours: Sequence[Tour], optimistic: bool = False, errs_low: bool = False) -> np.ndarray:
        """Infinite for a route that cannot be driven. Pricing may ignore the payload, so customers always fit.

        `optimistic` costs are those that labels give to a taxi that has whole-route rules. A bound `errs_low`.
        """
        return self._costs.of(tours, optimistic, errs_low)

    def booked(self, tours: list[Tour], exactly: bool = False) -> Booked:
        """The tours with bookings that go together. Only `exactly` finds the best of those, and a bound."""
        return self._costs.booked(tours, exactly)

    def relaxed(self) -> "Network":
        """The same with no need of bookings. A rule that reads times is left out, since some booking may keep it."""
        other = copy(self)
        other.needs_bookings, other._costs = False, Costs(other)
        other.rules = () if reads_times(self.rules) else self.rules
        return other

    def tidied(self, tours: list[Tour], allowance: float) -> list[Tour]:
        """A booked plan as it is printed. It costs at most `allowance` more."""
        if not any(tour.bookings for tour in tours):
            return tours
        return self._costs.without_idle_visits(self._costs.without_leaning(tours, allowance))

    @property
    def may_have_overcosted(self) -> bool:
        return self._costs.has_given_up

    def refused(self, tours: Iterable[Tour]) -> list[int]:
        """The optional customers that these routes leave out."""
        return sorted(set(self.optional).difference(*(tour.stops for tour in tours))) if self.optional else []

    def cost(self, tours: Sequence[Tour]) -> float:
        refusals = self.refusal_cost[self.refused(tours)].tolist()
        return self.offset + math.fsum(self.tour_costs(tours).tolist() + refusals)

    def pool(self, tours: Sequence[Tour]) -> TourPool:
        return TourPool.of(tours)._replace(costs=self.tour_costs(tours))

    def rank(self, tours: list[Tour] | None) -> tuple[float, float]:
        """A key that sorts better plans first, and no plan last."""
        if tours is None:
            return np.inf, np.inf
        return (len(tours) if self.fleet_first else 0), self.cost(tours)

    def plan(self, tours: Iterable[Tour]) -> Plan:
        tours, nodes = sorted(tours), self.instance.nodes
        named = zip(self._roster.names(tour.taxi for tour in tours), tours, strict=True)
        routes = (Route(kind, tuple(nodes[i].id for i in tour.stops), taxi, end) for (kind, taxi, end), tour in named)
        timed = (
            with_times(self.instance, route, tour.bookings) if tour.bookings else route
            for route, tour in zip(routes, tours, strict=True)
        )
        return Plan(tuple(timed), tuple(nodes[customer].id for customer in self.refused(tours)))

    def tours(self, plan: Plan) -> list[Tour]:
        """For a plan as the checker gives it back, with every name filled in."""
        rows = self._roster.rows_of(Names(route.vehicle_type, route.taxi, route.end) for route in plan.routes)
        return [Tour(k, self.numbered(route.stops)) for k, route in zip(rows, plan.routes, strict=True)]

    def booked_as(self, plan: Plan, schedules: Sequence[Schedule]) -> list[Tour]:
        """`tours`, with the bookings of the checker's schedules if they are needed."""
        visits = ([one for one in schedule if one.kind == "station" and self.needs_bookings] for schedule in schedules)
        bookings = (tuple(Booking(visit.start, visit.charged) for visit in own) for own in visits)
        return [tour._replace(bookings=own) for tour, own in zip(self.tours(plan), bookings, strict=True)]

    def numbered(self, stops: Sequence[str]) -> tuple[int, ...]:
        """A ride's id stands first for its pickup, and then for its drop-off."""
        numbers: list[int] = []
        seen = set()
        for node in map(self.instance.node_index.__getitem__, stops):
            is_dropoff = node in seen and self.nodes["kind"][node] == PICKUP
            numbers.append(int(self.rides["partner"][node]) if is_dropoff else node)
            seen.add(node)
        return tuple(numbers)

    @cached_property
    def duties(self) -> int:
        """How many routes every plan has because their taxis are on duty."""
        return int(self.quotas["least"].sum())

    @cached_property
    def most_routes(self) -> int:
        """Some optimal plan has no more routes. One with no customer is a duty, or of use only if it can pay."""
        can_pay = self.driving_pays or self.most_credit < 0
        empty = self.duties + int(self.nodes["max_visits"][self.stations].sum()) * can_pay
        own = self.quotas["most"][np.unique(self.taxis["quotas"][:, OWN_QUOTA])]
        return min(int(own.sum()), int(self.taxis["count"].sum()), len(self.customers) + empty)

    @cached_property
    def fewest_routes(self) -> int:
        """No plan has fewer routes, by duties and payload alone."""
        if not self.required:
            return self.duties
        full_loads = self.load_shares[:, self.required].sum(axis=1).max()
        return max(1, self.duties, int(np.ceil(full_loads - ROUNDING)))

    @cached_property
    def load_shares(self) -> np.ndarray:
        """By node, its share of the largest payload, and in a second row of the largest `max_volume`."""
        return np.array([self.nodes["load"][part] / self.taxis["capacity"][part].max() for part in ("kg", "volume")])

    @property
    def is_metric(self) -> bool:
        """Whether distance, time and energy all come from coordinates, and obey the triangle inequality.

        Rounding breaks it a little, so only heuristics may rely on this.
        """
        return self.instance.distances is None and self.instance.durations is None and len(self.layers) == 1

    @property
    def obeys_triangles(self) -> bool:
        """Whether no way through another node ever beats the direct arc in cost, time or energy."""
        return self.is_metric and self.instance.rounding == "none"

    @cached_property
    def cost_scale(self) -> float:
        """A unit of cost, always above zero: an ordinary arc's, unless fixed costs dwarf that."""
        fixed = float(self.taxis["per_route"].min()) / _ARCS_IN_A_FIXED_COST
        return max(self.arc_cost, fixed) or float(self.visit_cost.mean()) or 1.0

    @cached_property
    def arc_cost(self) -> float:
        """The size of an ordinary arc's cost."""
        step = max(1, len(self.km) // _SAMPLED_PLACES)
        sample = self.layers[:, ::step, ::step]
        is_road = (sample < NO_ROAD).all(axis=0)
        lengths = np.sort(sample[0][is_road & (sample[0] > 0)])
        ordinary = is_road & (sample[0] <= (_CLOSED_ROAD_RATIO * lengths[len(lengths) // 10] if len(lengths) else 0))
        means = sample[:, ordinary].mean(axis=1)
        kwh = self.taxis["energy_factor"] * means[self.taxis["energy_layer"]]
        kwh += self.taxis["load_factor"] * means[self.taxis["load_layer"]] * np.abs(self.nodes["load"]["kg"]).mean()
        time = self.taxis["per_minute"] * self.taxis["time_factor"] * means[self.taxis["time_layer"]]
        return float((np.abs(self.taxis["per_km"]) * means[0] + self.taxis["per_kwh"] * kwh + time).mean())


def is_timed(instance: Instance) -> bool:
    """Whether a route's cost depends on when it ends."""
    rates = OBJECTIVES[instance.objective].rates
    return any(rates(instance, kind).per_minute for kind in instance.vehicle_types)


def _node_record(node: Node, place: int) -> tuple[Any, ...]:
    kind = CUSTOMER if isinstance(node, Customer) else STATION if isinstance(node, Station) else DEPOT
    visits = limit(node.max_visits) if isinstance(node, Station) else 1
    service, demand, volume = (getattr(node, key, 0.0) for key in ("service", "demand", "volume"))
    return node.earliest, min(node.latest, NEVER) + SLACK, service, (demand, 0, 0, volume), visits, kind, place
