"""The instance as arrays, with its objective as one linear cost. Solvers read nothing else."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from etaxi_core.instance import Customer, Instance, Node, Station
from etaxi_core.network.fleet import fleet_records
from etaxi_core.network.layers import Layers
from etaxi_core.network.records import CUSTOMER, DEPOT, NODE, SLACK, STATION, UNLIMITED, limit
from etaxi_core.network.tours import Tour, TourPool
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.plan import Plan, Route

_SAMPLED_PLACES = 100
_CLOSED_ROAD_RATIO = 100
"""A closed road is often entered as a huge distance, which says nothing about the others."""
_ARCS_IN_A_FIXED_COST = 100


class Network:
    """A plan costs `offset` plus, for each route, per_route + per_km * km + per_kwh * kWh + visit costs.

    Only per_km can be negative. The objective is `sign` times the cost.
    """

    def __init__(self, instance: Instance) -> None:
        objective = OBJECTIVES[instance.objective]
        self.instance = instance
        self.sign = -1.0 if objective.maximise else 1.0
        self.fleet_first = objective.fleet_first
        self.nodes = np.array([_node_record(node, place) for place, node in enumerate(instance.nodes)], NODE)
        self.size = len(self.nodes)
        self.customers = range(1, 1 + len(instance.customers))
        self.stations = range(self.customers.stop, self.customers.stop + len(instance.stations))
        self.limited_stations = [s for s in self.stations if self.nodes["max_visits"][s] < UNLIMITED]
        layers = Layers(instance)
        self.taxis, self.quotas = fleet_records(instance, layers)
        self.layers = layers.stack()
        self.km = self.layers[0]
        """By place. `km_between` takes nodes."""
        fare_cost = self._fare_costs()
        self.least_visit_cost = fare_cost.min(axis=0)
        self.visit_cost = fare_cost - self.least_visit_cost
        """By vehicle type and node, and never negative."""
        self.offset = float(self.least_visit_cost.sum())
        self.driving_pays = bool((self.taxis["per_km"] < 0).any())

    def _fare_costs(self) -> np.ndarray:
        instance = self.instance
        costs = np.zeros((len(instance.vehicle_types), self.size))
        stated = np.array([np.nan if c.fare is None else c.fare for c in instance.customers])
        km = self.km_between(instance.node_index[instance.depot.id], self.customers)
        for row, kind in zip(costs, instance.vehicle_types, strict=True):
            per_fare = OBJECTIVES[instance.objective].rates(instance, kind).per_fare
            row[self.customers] = per_fare * np.where(np.isnan(stated), kind.revenue_per_km * km, stated)
        return costs

    @property
    def arrays(self) -> dict[str, Any]:
        """What compiled code needs: the fields of `paths.NetworkArrays`."""
        lists = {name: np.array(getattr(self, name), np.int64) for name in ("customers", "stations")}
        return {name: getattr(self, name) for name in ("layers", "nodes", "taxis", "quotas", "visit_cost")} | lists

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
        taxi = self.taxis[k]
        cost = taxi["per_km"] * self.km_between(origins, destinations)
        cost = cost + taxi["per_kwh"] * self.between("energy", k, origins, destinations)
        return cost + self.visit_cost[taxi["type"], destinations]

    def matrix(self, name: str, k: int) -> np.ndarray:
        """`between`, for every pair of nodes."""
        return self.between(name, k, *np.ogrid[: self.size, : self.size])

    def empty_cost(self, k: int) -> np.ndarray:
        """`empty_cost_between`, for every pair of nodes."""
        return self.empty_cost_between(k, *np.ogrid[: self.size, : self.size])

    def tour_costs(self, tours: Sequence[Tour]) -> np.ndarray:
        rows = np.array([tour.taxi for tour in tours], int)[:, None]
        taxis, width = self.taxis[rows], 1 + max((len(tour.stops) for tour in tours), default=0)
        # Short routes are padded with their end, which costs nothing to stay at.
        ends = zip(tours, taxis["start"].ravel().tolist(), taxis["end"].ravel().tolist(), strict=True)
        paths = np.array([(start, *stops) + (end,) * (width - len(stops)) for (_, stops), start, end in ends], int)
        paths = paths.reshape(-1, 1 + width)
        arcs, loads = (paths[:, :-1], paths[:, 1:]), self.nodes["demand"][paths[:, :0:-1]].cumsum(axis=1)[:, ::-1]
        kwh = self.between("energy", rows, *arcs) + self.between("load", rows, *arcs) * loads
        costs = taxis["per_km"] * self.km_between(*arcs) + taxis["per_kwh"] * kwh
        costs += self.visit_cost[taxis["type"], arcs[1]]
        return costs.cumsum(axis=1)[:, -1] + taxis["per_route"][:, 0]

    def cost(self, tours: Sequence[Tour]) -> float:
        return self.offset + math.fsum(self.tour_costs(tours).tolist())

    def pool(self, tours: Sequence[Tour]) -> TourPool:
        starts = np.cumsum([0, *(len(tour.stops) for tour in tours)])
        stops = np.array([stop for tour in tours for stop in tour.stops], np.int32)
        taxis = np.array([tour.taxi for tour in tours], np.int32)
        return TourPool(taxis, self.tour_costs(tours), np.full(len(tours), -np.inf), starts, stops)

    def rank(self, tours: list[Tour] | None) -> tuple[float, float]:
        """A key that sorts better plans first, and no plan last."""
        if tours is None:
            return np.inf, np.inf
        return (len(tours) if self.fleet_first else 0), self.cost(tours)

    def plan(self, tours: Iterable[Tour]) -> Plan:
        types, nodes = self.instance.vehicle_types, self.instance.nodes
        routes = (Route(types[k].id, tuple(nodes[i].id for i in stops)) for k, stops in sorted(tours))
        return Plan(tuple(routes))

    def tours(self, plan: Plan) -> list[Tour]:
        types, nodes = self.instance.type_index, self.instance.node_index
        return [Tour(types[r.vehicle_type], tuple(nodes[stop] for stop in r.stops)) for r in plan.routes]

    @cached_property
    def most_routes(self) -> int:
        """Some optimal plan has no more routes. A route with no customer is of use only if driving pays."""
        empty = int(self.nodes["max_visits"][self.stations].sum()) if self.driving_pays else 0
        return min(int(self.taxis["count"].sum()), len(self.customers) + empty)

    @cached_property
    def fewest_routes(self) -> int:
        """No plan has fewer routes, by payload alone."""
        if not self.customers:
            return 0
        return max(1, int(np.ceil(self.nodes["demand"].sum() / self.taxis["payload"].max() - 1e-9)))

    @property
    def is_metric(self) -> bool:
        """Whether distance, time and energy are all known to obey the triangle inequality."""
        return self.instance.distances is None and len(self.layers) == 1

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
        lengths = np.sort(sample[0][sample[0] > 0])
        ordinary = sample[0] <= (_CLOSED_ROAD_RATIO * lengths[len(lengths) // 10] if len(lengths) else 0)
        means = sample[:, ordinary].mean(axis=1)
        kwh = self.taxis["energy_factor"] * means[self.taxis["energy_layer"]]
        kwh += self.taxis["load_factor"] * means[self.taxis["load_layer"]] * self.nodes["demand"].mean()
        return float((np.abs(self.taxis["per_km"]) * means[0] + self.taxis["per_kwh"] * kwh).mean())


def _node_record(node: Node, place: int) -> tuple[float, ...]:
    kind = CUSTOMER if isinstance(node, Customer) else STATION if isinstance(node, Station) else DEPOT
    visits = limit(node.max_visits) if isinstance(node, Station) else 1
    service, demand = getattr(node, "service", 0.0), getattr(node, "demand", 0.0)
    return node.earliest, node.latest + SLACK, service, demand, visits, kind, place
