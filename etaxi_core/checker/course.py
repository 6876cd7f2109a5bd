"""A route laid out as steps: each is an arc, and the limits at the place that it leads to."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from etaxi_core.checker.energy import arc_kwh, arc_minutes
from etaxi_core.instance import Curve, Customer, Depot, Instance, Ride, RideEnd, Shift, Station, VehicleType
from etaxi_core.plan import Route

OPEN_END = "open end"
"""The kind of the last step of a route with no end depot. It goes nowhere, and only carries the end's limits."""


class Step(NamedTuple):
    """One arc and its destination. A closed road is counted as no km, no time and no energy.

    `node` is the destination's number, and `least_charge` the kWh that must be left on reaching it.
    `load` in kg, `passengers` and the number of `rides` are those on board on leaving it.
    A station has a `curve` if the instance has chargers.
    """

    stop: str
    node: int
    kind: str
    earliest: float
    latest: float
    least_charge: float
    service: float = 0.0
    load: float = 0.0
    passengers: int = 0
    rides: int = 0
    curve: Curve | None = None
    km: float = 0.0
    minutes: float = 0.0
    kwh: float = 0.0
    closed: bool = False


class Carriage(NamedTuple):
    """A ride that a route picks up and drops off, at the steps with these indexes.

    `direct_minutes` are those of its direct arc, and are infinite where the route's type has no such road.
    """

    ride: Ride
    pickup: int
    dropoff: int
    direct_minutes: float


class Course(NamedTuple):
    """All that a route's schedule depends on. `load` is the kg on leaving the start, and the last step is the end.

    A pickup with no drop-off is a step, but takes no one on board and is not among the `carriages`.
    """

    shift: Shift
    taxi: VehicleType
    start: str
    load: float
    steps: list[Step]
    carriages: list[Carriage]


def lay_out(instance: Instance, route: Route) -> Course:
    """The course of a route that has been completed."""
    shift, nodes = route.shift(instance), instance.nodes
    taxi = instance.vehicle_types[shift.type]
    ends = [instance.node_index[route.end]] if route.end else shift.ends
    path = [shift.start, *(instance.node_index[stop] for stop in route.stops), *ends]
    carriages = list(_carriages(instance, taxi, route))
    for carriage in carriages:
        path[carriage.dropoff + 1] += 1
    aboard = _rides_aboard(carriages, len(path)) if instance.rides else _customers_aboard(instance, path)
    steps = []
    for (origin, destination), ((load, _, _), left) in zip(pairwise(path), pairwise(aboard), strict=True):
        node, minutes = nodes[destination], arc_minutes(instance, taxi, origin, destination)
        curve = instance.charging_curve(taxi, node) if isinstance(node, Station) and instance.has_chargers else None
        limits = node.earliest, node.latest, taxi.reserve, getattr(node, "service", 0.0)
        stop = node.id, destination, node_kind(instance, destination), *limits, *left, curve
        if minutes == math.inf:
            steps.append(Step(*stop, closed=True))
        else:
            kwh = arc_kwh(instance, taxi, origin, destination, load)
            steps.append(Step(*stop, instance.distance(origin, destination), minutes, kwh))
    end = steps.pop() if ends else Step(nodes[path[-1]].id, path[-1], OPEN_END, 0.0, math.inf, 0.0)
    # No route waits for its end to open.
    end = end._replace(earliest=shift.leaves, latest=min(shift.latest, end.latest))
    steps.append(end._replace(least_charge=max(end.least_charge, shift.end_charge)))
    return Course(shift, taxi, nodes[shift.start].id, aboard[0][0], steps, carriages)


def _carriages(instance: Instance, taxi: VehicleType, route: Route) -> Iterator[Carriage]:
    """In the order of their drop-offs. A ride's id is its pickup and its drop-off by turns."""
    picked_up: dict[str, int] = {}
    for index, stop in enumerate(route.stops):
        if stop in picked_up:
            ride, node = instance.rides[instance.ride_index[stop]], instance.node_index[stop]
            yield Carriage(ride, picked_up.pop(stop), index, arc_minutes(instance, taxi, node, node + 1))
        elif stop in instance.ride_index:
            picked_up[stop] = index


def _customers_aboard(instance: Instance, path: list[int]) -> list[tuple[float, int, int]]:
    """The kg, passengers and rides on leaving each place of the path."""
    loads = [0.0] * len(path)
    for position in reversed(range(len(path) - 1)):
        loads[position] = loads[position + 1] + getattr(instance.nodes[path[position + 1]], "demand", 0.0)
    return [(load, 0, 0) for load in loads]


def _rides_aboard(carriages: list[Carriage], places: int) -> list[tuple[float, int, int]]:
    changes = {carriage.pickup: (1, carriage.ride) for carriage in carriages}
    changes |= {carriage.dropoff: (-1, carriage.ride) for carriage in carriages}
    aboard = [(0.0, 0, 0)]
    for index in range(places - 1):
        load, passengers, rides = aboard[-1]
        if index in changes:
            sign, ride = changes[index]
            load, passengers, rides = load + sign * ride.demand, passengers + sign * ride.passengers, rides + sign
        # Rounding must leave nothing behind in an empty taxi.
        aboard.append((max(load, 0.0) if rides else 0.0, passengers, rides))
    return aboard


def node_kind(instance: Instance, number: int) -> str:
    """What a schedule calls the node with this number."""
    node = instance.nodes[number]
    if isinstance(node, RideEnd):
        return "pickup" if instance.node_index[node.id] == number else "dropoff"
    return "customer" if isinstance(node, Customer) else "depot" if isinstance(node, Depot) else "station"
