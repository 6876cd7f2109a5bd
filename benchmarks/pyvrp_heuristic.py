"""PyVRP as a heuristic for `etaxi.gap`, on instances whose battery never binds."""

import math
from dataclasses import replace

import etaxi

_SCALE = 10_000
"""PyVRP works in integers. Times are rounded up, so that its plans pass our checker."""


def without_battery(instance: etaxi.Instance) -> etaxi.Instance:
    taxi = replace(instance.vehicle_types[0], consumption=0.0)
    return instance.replace(objective="distance", stations=(), vehicle_types=(taxi,))


def solve_with_pyvrp(instance: etaxi.Instance, seed: int, time_limit: float) -> list[tuple[str, list[str]]]:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    taxi, model = instance.vehicle_types[0], pyvrp.Model()
    places = [model.add_location(*node.position) for node in instance.nodes]

    def window(node: etaxi.Depot | etaxi.Customer) -> dict[str, int]:
        return {"tw_early": round(node.earliest * _SCALE), "tw_late": round(node.latest * _SCALE)}

    model.add_depot(places[0], **window(instance.depot))
    model.add_vehicle_type(len(instance.customers), capacity=round(taxi.payload * _SCALE), **window(instance.depot))
    for place, customer in zip(places[1:], instance.customers, strict=True):
        service, demand = round(customer.service * _SCALE), round(customer.demand * _SCALE)
        model.add_client(place, delivery=demand, service_duration=service, **window(customer))
    for i, origin in enumerate(places):
        for j, destination in enumerate(places):
            km = instance.distance(i, j) * _SCALE
            model.add_edge(origin, destination, round(km), math.ceil(60 * km / taxi.speed_on(i, j)))
    best = model.solve(MaxRuntime(time_limit), seed=seed, display=False).best
    return [
        (taxi.id, [instance.customers[stop.idx].id for stop in route if stop.is_client()]) for route in best.routes()
    ]
