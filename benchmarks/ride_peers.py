"""PyVRP and VROOM as heuristics for `etaxi.gap`, on shared rides with one depot, one vehicle type and no battery use.

Neither has an objective that puts vehicles first, so each pays a fixed cost that outweighs a whole plan's length.
That alone often leaves a vehicle too many, so each also tries a fleet with one vehicle fewer than its best plan.
"""

import time
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np

import etaxi

Routes = list[tuple[str, list[str]]]

_SCALE = 10_000
"""Both work in integers. Times are rounded up, so that their plans pass our checker."""
_FIXED_KM = 5_000
_MOST_EXPLORATION = 5
_SHRINK_FROM, _SHRINK_UNTIL = 0.3, 0.7
"""The shares of its time between which PyVRP tries smaller fleets."""


def _scaled(value: float) -> int:
    return round(value * _SCALE)


def _matrices(instance: etaxi.Instance) -> tuple[np.ndarray, np.ndarray]:
    """The scaled km and minutes between the nodes."""
    numbers = range(len(instance.nodes))
    km = _SCALE * np.array([[instance.distance(i, j) for j in numbers] for i in numbers])
    return km.round().astype(int), np.ceil(km * (60 / instance.vehicle_types[0].speed_on(0, 0))).astype(int)


def _fleet_size(instance: etaxi.Instance) -> int:
    return instance.vehicle_types[0].count or len(instance.rides)


def solve_with_pyvrp(instance: etaxi.Instance, seed: int, time_limit: float) -> Routes:
    """PyVRP searches freely, then tries smaller fleets, and then improves the plan with the fewest vehicles."""
    import pyvrp
    from pyvrp.stop import FirstFeasible, MaxRuntime, MultipleCriteria

    data, began = _pyvrp_data(instance), time.perf_counter()

    def left(share: float) -> float:
        return max(0.0, began + share * time_limit - time.perf_counter())

    search = partial(pyvrp.solve, seed=seed, collect_stats=False)
    best = search(data, MaxRuntime(left(_SHRINK_FROM))).best
    while best.is_feasible() and best.num_routes() > 1 and left(_SHRINK_UNTIL):
        smaller = data.replace(vehicle_types=[data.vehicle_type(0).replace(num_available=best.num_routes() - 1)])
        found = search(smaller, MultipleCriteria([FirstFeasible(), MaxRuntime(left(_SHRINK_UNTIL))])).best
        if found.is_feasible():
            data, best = smaller, found
    best = search(data, MaxRuntime(left(1)), initial_solution=best).best
    stops = ([instance.rides[stop.idx].id for stop in route if stop.is_shipment()] for route in best.routes())
    return [(instance.vehicle_types[0].id, route) for route in stops]


def _pyvrp_data(instance: etaxi.Instance) -> Any:
    import pyvrp

    taxi, model = instance.vehicle_types[0], pyvrp.Model()
    places = [model.add_location(*node.position) for node in instance.nodes]
    day = {"tw_early": _scaled(instance.depot.earliest), "tw_late": _scaled(instance.depot.latest)}
    model.add_depot(places[0], **day)
    model.add_vehicle_type(_fleet_size(instance), _scaled(taxi.payload), fixed_cost=_scaled(_FIXED_KM), **day)
    for ride in instance.rides:
        first = instance.node_index[ride.id]
        times = (_scaled(t) for end in (ride.pickup, ride.dropoff) for t in (end.earliest, end.latest, end.service))
        model.add_shipment(places[first], places[first + 1], *times, amount=_scaled(ride.demand))
    km, minutes = _matrices(instance)
    return model.data().replace(distance_matrices=[km], duration_matrices=[minutes])


def solve_with_vroom(instance: etaxi.Instance, time_limit: float) -> Routes:
    """VROOM often stops before the limit. It then tries again with one vehicle fewer, for as long as that succeeds."""
    matrices = _matrices(instance)
    best: Routes = []
    deadline, vehicles = time.perf_counter() + time_limit, _fleet_size(instance)
    while vehicles and (left := deadline - time.perf_counter()) > 0:
        routes = _vroom_routes(instance, matrices, vehicles, left)
        if sum(len(stops) for _, stops in routes) < 2 * len(instance.rides):
            return best or routes
        best, vehicles = routes, len(routes) - 1
    return best


def _vroom_routes(instance: etaxi.Instance, matrices: tuple[np.ndarray, ...], vehicles: int, seconds: float) -> Routes:
    import vroom

    def window(node: etaxi.Depot | etaxi.RideEnd) -> vroom.TimeWindow:
        return vroom.TimeWindow(_scaled(node.earliest), _scaled(node.latest))

    taxi, problem = instance.vehicle_types[0], vroom.Input()
    problem.set_costs_matrix("car", matrices[0])
    problem.set_durations_matrix("car", matrices[1])
    shared = {"capacity": [_scaled(taxi.payload)], "time_window": window(instance.depot)}
    for number in range(vehicles):
        problem.add_vehicle(vroom.Vehicle(number, 0, 0, costs=vroom.VehicleCosts(_scaled(_FIXED_KM)), **shared))
    for ride in instance.rides:
        pickup, dropoff = (
            vroom.ShipmentStep(node, node, default_service=_scaled(end.service), time_windows=[window(end)])
            for node, end in enumerate((ride.pickup, ride.dropoff), instance.node_index[ride.id])
        )
        problem.add_shipment(pickup, dropoff, vroom.Amount([_scaled(ride.demand)]))
    steps = problem.solve(_MOST_EXPLORATION, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    stops = steps[steps["type"].isin(("pickup", "delivery"))].groupby("vehicle_id")["location_index"]
    return [(taxi.id, [instance.nodes[node].id for node in route]) for _, route in stops]
