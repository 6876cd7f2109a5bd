"""PyVRP as a heuristic for `etaxi.gap`, on instances with one vehicle type whose battery never binds."""

import math
from dataclasses import replace

import numpy as np

import etaxi
from etaxi_core.network.layers import distance_matrix

_SCALES = {"none": 10_000, "tenth-down": 10, "nearest": 1}
"""PyVRP works in integers. Times are rounded up, so that its plans pass our checker."""
_DIGITS = 6


def without_battery(instance: etaxi.Instance) -> etaxi.Instance:
    taxi = replace(instance.vehicle_types[0], consumption=0.0)
    return instance.replace(objective="distance", stations=(), vehicle_types=(taxi,))


def _matrices(instance: etaxi.Instance, scale: int) -> tuple[np.ndarray, np.ndarray]:
    """The km and minutes between the nodes, as integers."""
    km = scale * distance_matrix(instance)
    minutes = km * (60 / instance.vehicle_types[0].speed_on(0, 0))
    return km.round().astype(int), np.ceil(minutes.round(_DIGITS)).astype(int)


def solve_with_pyvrp(instance: etaxi.Instance, seed: int, time_limit: float) -> list[tuple[str, list[str]]]:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    taxi, scale = instance.vehicle_types[0], _SCALES[instance.rounding]

    def window(node: etaxi.Depot | etaxi.Customer) -> dict[str, int]:
        closing = {"tw_late": round(node.latest * scale)} if node.latest < math.inf else {}
        return {"tw_early": round(node.earliest * scale)} | closing

    places = [pyvrp.Location(*node.position) for node in instance.nodes]
    clients = [
        pyvrp.Client(place, [round(c.demand * scale)], service_duration=round(c.service * scale), **window(c))
        for place, c in enumerate(instance.customers, start=1)
    ]
    fleet = pyvrp.VehicleType(taxi.count or len(clients), [round(taxi.payload * scale)], **window(instance.depot))
    km, minutes = _matrices(instance, scale)
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0, **window(instance.depot))], [fleet], [km], [minutes])
    best = pyvrp.solve(data, MaxRuntime(time_limit), seed, collect_stats=False).best
    return [
        (taxi.id, [instance.customers[stop.idx].id for stop in route if stop.is_client()]) for route in best.routes()
    ]
