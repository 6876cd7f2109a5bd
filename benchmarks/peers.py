"""PyVRP and VROOM as heuristics for `etaxi.gap`, on instances whose batteries never bind. VROOM is for rides only.

Neither has an objective that puts vehicles first, so there each pays a fixed cost that outweighs any saving in length.
That alone often leaves a vehicle too many, so each also tries a fleet with one vehicle fewer than its best plan.
"""

import math
import time
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np

import etaxi
from etaxi_core.network.layers import distance_matrix
from etaxi_core.objectives import OBJECTIVES

Routes = list[etaxi.Route]

_SCALES = {"none": 10_000, "tenth-down": 10, "nearest": 1}
"""Both work in integers. Times are rounded up, so that their plans pass our checker."""
_DIGITS = 6
_MOST_FINE_NODES = 200
"""Past this VROOM gets a tenth of the scale, as its sums have 32 bits."""
_BARRED = 2**40
_FIXED_KM = 5_000
_MOST_EXPLORATION = 5
_SHRINK_FROM, _SHRINK_UNTIL = 0.3, 0.7
"""The shares of its time between which PyVRP tries smaller fleets."""


def without_battery(instance: etaxi.Instance) -> etaxi.Instance:
    taxi = replace(instance.vehicle_types[0], consumption=0.0)
    return instance.replace(objective="distance", stations=(), vehicle_types=(taxi,))


def _matrices(instance: etaxi.Instance, scale: int) -> tuple[np.ndarray, np.ndarray]:
    """The scaled km and minutes between the nodes."""
    km = scale * distance_matrix(instance)
    minutes = km * (60 / instance.vehicle_types[0].speed_on(0, 0))
    return km.round().astype(int), np.ceil(minutes.round(_DIGITS)).astype(int)


def solve_with_pyvrp(instance: etaxi.Instance, seed: int, time_limit: float) -> Routes:
    """Where vehicles come first, it searches freely, tries smaller fleets, and then improves its best plan."""
    import pyvrp
    from pyvrp.stop import FirstFeasible, MaxRuntime, MultipleCriteria

    data, began, best = _pyvrp_data(instance), time.perf_counter(), None

    def left(share: float) -> float:
        return max(0.0, began + share * time_limit - time.perf_counter())

    search = partial(pyvrp.solve, seed=seed, collect_stats=False)
    if OBJECTIVES[instance.objective].fleet_first:
        best = search(data, MaxRuntime(left(_SHRINK_FROM))).best
        while best.is_feasible() and best.num_routes() > 1 and left(_SHRINK_UNTIL):
            smaller = data.replace(vehicle_types=[data.vehicle_type(0).replace(num_available=best.num_routes() - 1)])
            found = search(smaller, MultipleCriteria([FirstFeasible(), MaxRuntime(left(_SHRINK_UNTIL))])).best
            if found.is_feasible():
                data, best = smaller, found
    routes = []
    for route in search(data, MaxRuntime(left(1)), initial_solution=best).best.routes():
        shift = instance.shifts[route.vehicle_type()]
        stops = tuple(instance.requests[stop.idx].id for stop in route if stop.is_client() or stop.is_shipment())
        routes.append(etaxi.Route(instance.vehicle_types[shift.type].id, stops, shift.taxi))
    return routes


def _pyvrp_data(instance: etaxi.Instance) -> Any:
    import pyvrp

    scale, model = _SCALES[instance.rounding], pyvrp.Model()

    def scaled(**values: float | None) -> dict[str, int]:
        return {key: round(value * scale) for key, value in values.items() if value is not None and value < math.inf}

    def window(node: Any, end: str = "") -> dict[str, int]:
        times = scaled(tw_early=node.earliest, tw_late=node.latest, service_duration=getattr(node, "service", None))
        return {end + key: value for key, value in times.items()}

    places = [model.add_location(*node.position) for node in instance.nodes]
    starts = {shift.start for shift in instance.shifts}
    depots = {start: model.add_depot(places[start], **window(instance.nodes[start])) for start in starts}
    # As in PyVRP's own reader, a type has a profile in which those that it may not serve are far away.
    kinds = instance.vehicle_types if instance.uses("types") else instance.vehicle_types[:1]
    profiles = [model.add_profile() for _ in kinds]
    for shift in instance.shifts:
        kind, depot = instance.vehicle_types[shift.type], depots[shift.start]
        fixed = _FIXED_KM if OBJECTIVES[instance.objective].fleet_first else kind.fixed_cost
        limits = scaled(capacity=kind.payload, fixed_cost=fixed, shift_duration=kind.max_duration)
        limits |= window(instance.nodes[shift.start])
        limits["unit_distance_cost"] = round(kind.cost_per_km) if instance.objective == "cost" else 1
        limits["profile"] = profiles[shift.type % len(kinds)]
        model.add_vehicle_type(shift.count or len(instance.requests), start_depot=depot, end_depot=depot, **limits)
    for place, one in zip(places[1:], instance.customers, strict=False):
        model.add_client(
            place, required=not one.optional, **scaled(delivery=one.demand, prize=one.refusal_cost), **window(one)
        )
    for ride in instance.rides:
        first, times = instance.node_index[ride.id], window(ride.pickup, "pickup_") | window(ride.dropoff, "delivery_")
        model.add_shipment(places[first], places[first + 1], **times, **scaled(amount=ride.demand))
    km, minutes = _matrices(instance, scale)
    barred = ([instance.node_index[r.id] for r in instance.requests if r.types and k.id not in r.types] for k in kinds)
    far = [np.isin(np.arange(len(km)), nodes) * (1 - np.eye(len(km), dtype=int)) * _BARRED for nodes in barred]
    return model.data().replace(distance_matrices=[km + x for x in far], duration_matrices=[minutes + x for x in far])


def solve_with_vroom(instance: etaxi.Instance, time_limit: float) -> Routes:
    """VROOM often stops before the limit. It then tries again with one vehicle fewer, for as long as that succeeds."""
    scale = _SCALES["none"] // (10 if len(instance.nodes) > _MOST_FINE_NODES else 1)
    best: Routes = []
    deadline, vehicles = time.perf_counter() + time_limit, instance.vehicle_types[0].count or len(instance.rides)
    while vehicles and (left := deadline - time.perf_counter()) > 0:
        routes = _vroom_routes(instance, scale, vehicles, left)
        if sum(len(route.stops) for route in routes) < 2 * len(instance.rides):
            return best or routes
        best, vehicles = routes, len(routes) - 1
    return best


def _vroom_routes(instance: etaxi.Instance, scale: int, vehicles: int, seconds: float) -> Routes:
    import vroom

    def scaled(value: float) -> int:
        return round(value * scale)

    def window(node: etaxi.Depot | etaxi.RideEnd) -> vroom.TimeWindow:
        return vroom.TimeWindow(scaled(node.earliest), scaled(node.latest))

    taxi, problem, matrices = instance.vehicle_types[0], vroom.Input(), _matrices(instance, scale)
    problem.set_costs_matrix("car", matrices[0])
    problem.set_durations_matrix("car", matrices[1])
    shared = {"capacity": [scaled(taxi.payload)], "time_window": window(instance.depot)}
    for number in range(vehicles):
        problem.add_vehicle(vroom.Vehicle(number, 0, 0, costs=vroom.VehicleCosts(scaled(_FIXED_KM)), **shared))
    for ride in instance.rides:
        pickup, dropoff = (
            vroom.ShipmentStep(node, node, default_service=scaled(end.service), time_windows=[window(end)])
            for node, end in enumerate((ride.pickup, ride.dropoff), instance.node_index[ride.id])
        )
        problem.add_shipment(pickup, dropoff, vroom.Amount([scaled(ride.demand)]))
    steps = problem.solve(_MOST_EXPLORATION, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    stops = steps[steps["type"].isin(("pickup", "delivery"))].groupby("vehicle_id")["location_index"]
    return [etaxi.Route(taxi.id, tuple(instance.nodes[node].id for node in route)) for _, route in stops]
