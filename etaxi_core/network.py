"""The instance as arrays, with its objective as one linear cost. Solvers read nothing else."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from etaxi_core.instance import Instance
from etaxi_core.layers import Layers
from etaxi_core.limits import ROUNDING, TOLERANCE
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.plan import Plan, Route

UNLIMITED = 2**30
SLACK = TOLERANCE - ROUNDING
"""Added to every limit, so that solvers allow what the checker allows, with a margin for rounding."""

NODE = np.dtype([("earliest", "f8"), ("latest", "f8"), ("service", "f8"), ("demand", "f8"), ("max_visits", "i8")])
TAXI = np.dtype(
    [
        *((name, "f8") for name in ("payload", "battery", "charge_time", "per_km", "per_kwh", "per_route")),
        *((f"{name}_factor", "f8") for name in ("time", "energy", "load")),
        *((f"{name}_layer", "u8") for name in ("time", "energy", "load")),
        ("count", "i8"),
        ("partial", "?"),
    ],
    align=True,
)


class Tour(NamedTuple):
    """A route by numbers: the vehicle type, and the stops without the depot."""

    taxi: int
    stops: tuple[int, ...]


class TourPool(NamedTuple):
    """Many routes at once. `plan_costs` is the cost of the best plan that each was seen in."""

    taxis: np.ndarray
    costs: np.ndarray
    plan_costs: np.ndarray
    starts: np.ndarray
    stops: np.ndarray

    def tour(self, index: int) -> Tour:
        stops = self.stops[self.starts[index] : self.starts[index + 1]]
        return Tour(int(self.taxis[index]), tuple(stops.tolist()))

    @staticmethod
    def joined(pools: "list[TourPool]") -> "TourPool":
        taxis, costs, plan_costs, _, stops = map(np.concatenate, zip(*pools, strict=True))
        sizes = np.concatenate([[0], *(np.diff(pool.starts) for pool in pools)])
        return TourPool(taxis, costs, plan_costs, sizes.cumsum(), stops)


class Network:
    """A plan costs `offset` plus, for each route, per_route + per_km * km + per_kwh * kWh + visit costs.

    Only per_km can be negative. The objective is `sign` times the cost.
    """

    def __init__(self, instance: Instance) -> None:
        objective = OBJECTIVES[instance.objective]
        self.instance = instance
        self.size = len(instance.nodes)
        self.customers = range(1, 1 + len(instance.customers))
        self.stations = range(self.customers.stop, self.size)
        self.sign = -1.0 if objective.maximise else 1.0
        self.fleet_first = objective.fleet_first
        self.nodes = _node_records(instance)
        self.taxis = np.zeros(len(instance.vehicle_types), TAXI)

        layers = Layers(instance)
        fare_cost = np.zeros((len(self.taxis), self.size))
        stated_fares = np.array([np.nan if c.fare is None else c.fare for c in instance.customers])
        for k, (record, taxi) in enumerate(zip(self.taxis, instance.vehicle_types, strict=True)):
            rates = objective.rates(instance, taxi)
            record["payload"], record["battery"] = taxi.payload + SLACK, taxi.battery + SLACK
            record["charge_time"], record["partial"] = taxi.charge_time, instance.recharge == "partial"
            record["count"] = _limit(taxi.count)
            record["per_km"], record["per_kwh"], record["per_route"] = rates[:3]
            for name, (layer, factor) in layers.of(taxi).items():
                record[f"{name}_layer"], record[f"{name}_factor"] = layer, factor
            metered = taxi.revenue_per_km * layers.km[0, 1 : self.customers.stop]
            fares = np.where(np.isnan(stated_fares), metered, stated_fares)
            fare_cost[k, 1 : self.customers.stop] = rates.per_fare * fares
        self.layers = layers.stack()
        self.km = self.layers[0]
        self.least_visit_cost = fare_cost.min(axis=0)
        self.visit_cost = fare_cost - self.least_visit_cost
        self.offset = float(self.least_visit_cost.sum())
        self.driving_pays = bool((self.taxis["per_km"] < 0).any())
        self.limited_stations = [s for s in self.stations if self.nodes["max_visits"][s] < UNLIMITED]

    @property
    def arrays(self) -> dict[str, np.ndarray | int]:
        """What compiled code needs. Layer 0 is distance; a TAXI record says how to read the others."""
        names = ("layers", "nodes", "taxis", "visit_cost")
        return {name: getattr(self, name) for name in names} | {"customers": len(self.customers)}

    def matrix(self, name: str, k: int) -> np.ndarray:
        """Type k's minutes ("time"), kWh when empty ("energy") or kWh for each kg ("load"), by arc."""
        return self.layers[self.taxis[f"{name}_layer"][k]] * self.taxis[f"{name}_factor"][k]

    def empty_cost(self, k: int) -> np.ndarray:
        """The cost of driving each arc empty, with the visit at its end."""
        taxi = self.taxis[k]
        return taxi["per_km"] * self.km + taxi["per_kwh"] * self.matrix("energy", k) + self.visit_cost[k]

    def tour_costs(self, tours: Sequence[Tour]) -> np.ndarray:
        width = 2 + max((len(tour.stops) for tour in tours), default=0)
        # Short routes are padded with the depot, which costs nothing to stay at.
        paths = np.array([(0, *stops) + (0,) * (width - 1 - len(stops)) for _, stops in tours], int)
        paths, kinds = paths.reshape(-1, width), np.array([tour.taxi for tour in tours], int)[:, None]
        taxis, arcs = self.taxis[kinds], (paths[:, :-1], paths[:, 1:])
        loads = self.nodes["demand"][paths[:, :0:-1]].cumsum(axis=1)[:, ::-1]
        kwh = taxis["energy_factor"] * self.layers[taxis["energy_layer"], *arcs]
        kwh += taxis["load_factor"] * self.layers[taxis["load_layer"], *arcs] * loads
        costs = taxis["per_km"] * self.km[arcs] + taxis["per_kwh"] * kwh + self.visit_cost[kinds, arcs[1]]
        return costs.cumsum(axis=1)[:, -1] + taxis["per_route"][:, 0]

    def cost(self, tours: Sequence[Tour]) -> float:
        return self.offset + math.fsum(self.tour_costs(tours).tolist())

    def pool(self, tours: Sequence[Tour]) -> TourPool:
        starts = np.cumsum([0, *(len(tour.stops) for tour in tours)])
        stops = np.array([stop for tour in tours for stop in tour.stops], np.int16)
        taxis = np.array([tour.taxi for tour in tours], np.int16)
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
        empty = int(self.nodes["max_visits"][self.stations.start :].sum()) if self.driving_pays else 0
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
        return max(self.arc_cost, float(self.taxis["per_route"].min()) / 100) or float(self.visit_cost.mean()) or 1.0

    @cached_property
    def arc_cost(self) -> float:
        """The size of an ordinary arc's cost."""
        step = max(1, self.size // 100)
        sample = self.layers[:, ::step, ::step]
        # A closed road is often entered as a huge distance, which says nothing about the others.
        lengths = np.sort(sample[0][sample[0] > 0])
        ordinary = sample[0] <= (100 * lengths[len(lengths) // 10] if len(lengths) else 0)
        means = sample[:, ordinary].mean(axis=1)
        kwh = self.taxis["energy_factor"] * means[self.taxis["energy_layer"]]
        kwh += self.taxis["load_factor"] * means[self.taxis["load_layer"]] * self.nodes["demand"].mean()
        return float((np.abs(self.taxis["per_km"]) * means[0] + self.taxis["per_kwh"] * kwh).mean())


def _limit(value: int | None) -> int:
    return UNLIMITED if value is None else min(value, UNLIMITED)


def _node_records(instance: Instance) -> np.ndarray:
    rows = [
        (
            node.earliest,
            node.latest + SLACK,
            getattr(node, "service", 0.0),
            getattr(node, "demand", 0.0),
            _limit(getattr(node, "max_visits", 1)),
        )
        for node in instance.nodes
    ]
    return np.array(rows, NODE)
