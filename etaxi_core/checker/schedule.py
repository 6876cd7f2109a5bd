"""Drive one route, stop by stop, in plain Python. The checker judges the schedule that comes out."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from etaxi_core.checker.energy import arc_kwh
from etaxi_core.instance import Instance, Station, VehicleType
from etaxi_core.plan import Route


@dataclass(frozen=True)
class Visit:
    """One stop. `km` and `kwh` are those of the arc that leads to it; `load` is on leaving."""

    stop: str
    kind: str
    arrival: float
    start: float
    departure: float
    earliest: float
    latest: float
    load: float
    charge_on_arrival: float
    charged: float
    km: float
    kwh: float


class _Arc(NamedTuple):
    destination: int
    km: float
    minutes: float
    kwh: float


def drive(instance: Instance, route: Route, overdraft: float = 0.0) -> tuple[Visit, ...]:
    """The route's schedule, from the depot to the depot.

    Under partial recharge it takes the amounts of `_partial_amounts`, which may plan on
    running `overdraft` kWh below zero and `overdraft` minutes late.
    """
    taxi = instance.vehicle_types[instance.type_index[route.vehicle_type]]
    path = [0, *(instance.node_index[stop] for stop in route.stops), 0]
    loads = [0.0] * len(path)
    for position in reversed(range(len(path) - 1)):
        loads[position] = loads[position + 1] + getattr(instance.nodes[path[position + 1]], "demand", 0.0)
    arcs = []
    for (origin, destination), load in zip(pairwise(path), loads, strict=False):
        km = instance.distance(origin, destination)
        minutes = 60 * km / taxi.speed_on(origin, destination) if km else 0.0
        arcs.append(_Arc(destination, km, minutes, arc_kwh(instance, taxi, origin, destination, load)))
    amounts = _partial_amounts(instance, taxi, arcs, overdraft) if instance.recharge == "partial" else None

    depot = instance.depot
    time, charge = depot.earliest, taxi.battery
    visits = [Visit(depot.id, "depot", time, time, time, time, depot.latest, loads[0], charge, 0, 0, 0)]
    for index, arc in enumerate(arcs):
        node = instance.nodes[arc.destination]
        arrival = time + arc.minutes
        start = max(arrival, node.earliest)
        charge -= arc.kwh
        charged = 0.0
        if isinstance(node, Station):
            charged = taxi.battery - charge if amounts is None else amounts[index]
        time = start + getattr(node, "service", 0.0) + taxi.charge_time * charged
        kind = "depot" if node is depot else "station" if isinstance(node, Station) else "customer"
        times = (arrival, start, time, node.earliest, node.latest)
        visits.append(Visit(node.id, kind, *times, loads[index + 1], charge, charged, arc.km, arc.kwh))
        charge += charged
    return tuple(visits)


def _partial_amounts(instance: Instance, taxi: VehicleType, arcs: list[_Arc], overdraft: float) -> list[float]:
    """The kWh to take at the end of each arc. If any amounts make the route feasible, these do.

    Each station gives what the next leg needs, and then as much more as costs nothing: as much as
    makes no stop of the leg late and does not delay the start of service at the leg's end.
    Charge beyond that would delay that start by exactly the time it takes there, so it can wait.
    """
    amounts = [0.0] * len(arcs)
    ends = [i for i, arc in enumerate(arcs) if isinstance(instance.nodes[arc.destination], Station)]
    next_end = dict(pairwise([*ends, len(arcs) - 1]))
    time, charge = instance.depot.earliest, taxi.battery
    to_go = sum(arc.kwh for arc in arcs)
    for index, arc in enumerate(arcs):
        node = instance.nodes[arc.destination]
        time = max(time + arc.minutes, node.earliest) + getattr(node, "service", 0.0)
        charge -= arc.kwh
        to_go -= arc.kwh
        if isinstance(node, Station):
            leg = arcs[index + 1 : next_end[index] + 1]
            needed = max(0.0, sum(step.kwh for step in leg) - charge - overdraft)
            spare = float("inf")
            if taxi.charge_time:
                leaves = time + taxi.charge_time * needed
                spare = _free_minutes(instance, leg, leaves, overdraft) / taxi.charge_time
            amounts[index] = max(0.0, min(needed + spare, taxi.battery - charge, to_go - charge))
            charge += amounts[index]
            time += taxi.charge_time * amounts[index]
    return amounts


def _free_minutes(instance: Instance, leg: list[_Arc], time: float, overdraft: float) -> float:
    """How much later than `time` the leg can begin, with no stop late and its last start unchanged."""
    waited, free = 0.0, float("inf")
    for arc in leg:
        node = instance.nodes[arc.destination]
        start = max(time + arc.minutes, node.earliest)
        waited += start - (time + arc.minutes)
        free = min(free, waited + max(0.0, node.latest + overdraft - start))
        time = start + getattr(node, "service", 0.0)
    return min(free, waited)
