"""The pricing graph for rides. Its arcs are driven empty, and whole trips lead from pickups to drop-offs."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from etaxi_core.rules.records import CUSTOMER, DROPOFF, PICKUP
from etaxi_milp.bp.master import features as kinds
from etaxi_milp.bp.master.features import Feature
from etaxi_milp.bp.pricing.graph import Graph
from etaxi_milp.bp.pricing.labeller import Problem
from etaxi_milp.bp.pricing.memory import Memory
from etaxi_milp.bp.pricing.trips import index_trips, trips_of


class RideGraph(Graph):
    """Each ride has three vertices. Trips begin at the pickup's and end at the drop-off's, which remember nothing.

    The third has no arcs. It holds the ride's memory and cuts, as a customer's would, for the trips that serve it.
    """

    def __init__(self, *arguments: Any) -> None:
        """Those of `Graph`. Rides have no regions."""
        super().__init__(*arguments)
        network, k = self.network, self.k
        self._listed = listed = trips_of(network, k)
        vertex_of, request_of = np.zeros((2, network.size), np.int32)
        at_trips, at_requests = (np.flatnonzero(chosen) for chosen in (self._is_waypoint, self._is_request))
        vertex_of[self.node[at_trips]], request_of[self.node[at_requests]] = at_trips, at_requests
        self._trips, self._trip_rides = listed.arcs.copy(), request_of[listed.pickups]
        self._trips["origin"] = vertex_of[listed.arcs["origin"]]
        index_trips(self.vertices, vertex_of[listed.last])

    def _stops(self) -> list[int]:
        pickups = list(self.network.customers)
        return [*pickups, *pickups, *self.network.rides["partner"][pickups].tolist(), *self.network.stations]

    def _vertices(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        vertices, rides = super()._vertices(starts, ends), len(self.network.customers)
        requests, pickups, dropoffs = (vertices[len(starts) + n * rides :][:rides] for n in range(3))
        dropoffs["earliest"] += dropoffs["service"]
        dropoffs["latest"] += dropoffs["service"]
        # A ride can be served only by one who is at its pickup by `latest`, and is over no sooner than `earliest`.
        requests["kind"], requests["earliest"] = CUSTOMER, dropoffs["earliest"]
        requests["service"] = pickups["service"] = dropoffs["service"] = pickups["key"] = dropoffs["key"] = 0
        self._is_request, self._is_waypoint = vertices["kind"] == CUSTOMER, np.isin(vertices["kind"], (PICKUP, DROPOFF))
        return vertices

    def _allowed(self, endings: list[tuple[int, ...]], starts: np.ndarray) -> np.ndarray:
        allowed, kind = super()._allowed(endings, starts), self.vertices["kind"]
        allowed[self._is_request | (kind == DROPOFF)] = allowed[:, self._is_request | (kind == PICKUP)] = False
        return allowed

    def _arc_costs(self) -> np.ndarray:
        """The trips pay for their own visits."""
        costs = self.network.driving_cost_between(self.k, self.node[None, :], self.node[:, None])
        return costs + np.where(self._is_waypoint, 0.0, self.network.visit_cost[self.type, self.node])[:, None]

    def stops(self, path: list[int]) -> tuple[int, ...]:
        stops: list[int] = []
        for step in path:
            if step < 0:
                stops += self._listed.stops(~step)
            elif not self._is_waypoint[step]:
                stops.append(self.node.item(step))
        return tuple(stops)

    def problem(
        self, memory: Memory, weight: float, prizes: np.ndarray, duals: dict[Feature, float], per_route: float
    ) -> Problem:
        pickups = self.network.customers
        on_rides, elsewhere = prizes.copy(), prizes.copy()
        elsewhere[pickups] = 0
        price = weight * self._listed.arcs["price"]
        for (kind, *detail), dual in duals.items():
            if kind == kinds.SERVES and detail[0] == self.type:
                on_rides[detail[1]] += dual
            elif kind == kinds.ARC or (kind == kinds.SEGMENT and detail[0] == self.k and len(detail) == 3):
                price[self._trips_by_arc.get(tuple(detail[-2:]), [])] -= dual
        if len(price):
            self._trips["price"] = price - np.add.reduceat(on_rides[self._listed.pickups], self._trips["first_ride"])
        others = {feature: dual for feature, dual in duals.items() if feature[0] != kinds.SERVES}
        problem = super().problem(memory, weight, elsewhere, others, per_route)
        return problem._replace(trips=self._trips, trip_rides=self._trip_rides, trip_stops=self._listed.all_stops)

    @cached_property
    def _trips_by_arc(self) -> dict[tuple[int, ...], list[int]]:
        trips: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for number in range(len(self._trips)):
            for arc in pairwise(self._listed.stops(number)):
                trips[arc].append(number)
        return trips

    def _follow(self, memory: Memory) -> None:
        super()._follow(memory)
        self._memory[self._is_waypoint] = ~np.uint64(0)
        self.vertices["bits"][self._is_waypoint] = self.vertices["demand"][:] = self.vertices["volume"][:] = 0
