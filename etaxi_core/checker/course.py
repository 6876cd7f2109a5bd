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
    `load` in kg, `volume`, `passengers` and the number of `rides` are those on board on leaving it.
    A station has a `curve` if the instance has chargers. Its `surcharge` is what a kWh that the battery takes there
    costs beyond `energy_price`, at its lowest price.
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
    volume: float = 0.0
    due: float = math.inf
    late_cost: float = 0.0
    swap: bool = False
    fee: float = 0.0
    surcharge: float = 0.0


class Carriage(NamedTuple):
    """A ride that a route picks up and drops off, at the steps with these indexes.

    `direct_minutes` are those of its direct arc, and are infinite where the route's type has no such road.
    """

    ride: Ride
    pickup: int
    dropoff: int
    direct_minutes: float


class Course(NamedTuple):
    """All that a route's schedule depends on. `load` and `volume` are those on leaving the start.

    The last step is the end.
    A pickup with no drop-off is a step, but takes no one on board and is not among the `carriages`.
    """

    shift: Shift
    taxi: VehicleType
    start: str
    load: float
    steps: list[Step]
    carriages: list[Carriage]
    volume: float = 0.0

    @property
    def has_tank(self) -> bool:
        return self.taxi.fuel_per_kwh is not None


def lay_out(instance: Instance, route: Route, shift: Shift | None = None) -> Course:
    """The course of a route that has been completed. A `shift` stands in for its own, for the rest of a day."""
    shift, nodes = shift or route.shift(instance), instance.nodes
    taxi = instance.vehicle_types[shift.type]
    ends = [instance.node_index[route.end]] if route.end else shift.ends
    path = [shift.start, *(instance.node_index[stop] for stop in route.stops), *ends]
    carriages = list(_carriages(instance, taxi, route))
    for carriage in carriages:
        path[carriage.dropoff + 1] += 1
    aboard = _aboard(instance, path, carriages, "demand")
    steps = []
    for (origin, destination), ((load, _, _), left) in zip(pairwise(path), pairwise(aboard), strict=True):
        node, km = nodes[destination], instance.distance(origin, destination)
        minutes = arc_minutes(instance, taxi, origin, destination, km)
        curve = instance.charging_curve(taxi, node) if isinstance(node, Station) and instance.has_chargers else None
        limits = node.earliest, node.latest, taxi.reserve, getattr(node, "service", 0.0)
        stop = node.id, destination, node_kind(instance, destination), *limits, *left, curve
        if minutes == math.inf:
            steps.append(Step(*stop, closed=True))
        else:
            steps.append(Step(*stop, km, minutes, arc_kwh(instance, taxi, origin, destination, load, km)))
    volume = 0.0
    if instance.uses("volume", "due", "swap", "fee", "price"):
        volume, *volumes = (own for own, _, _ in _aboard(instance, path, carriages, "volume"))
        steps = [_with_terms(instance, step, own) for step, own in zip(steps, volumes, strict=True)]
    end = steps.pop() if ends else Step(nodes[path[-1]].id, path[-1], OPEN_END, 0.0, math.inf, taxi.reserve)
    # No route waits for its end to open.
    end = end._replace(earliest=shift.leaves, latest=min(shift.latest, end.latest))
    steps.append(end._replace(least_charge=max(end.least_charge, shift.end_charge)))
    return Course(shift, taxi, nodes[shift.start].id, aboard[0][0], steps, carriages, volume)


def _with_terms(instance: Instance, step: Step, volume: float) -> Step:
    node = instance.nodes[step.node]
    if isinstance(node, Station):
        above = instance.lowest_price(node) - instance.energy_price
        step = step._replace(swap=node.swap, fee=node.fee, surcharge=above * instance.physics.charge_factor)
    elif isinstance(node, Customer | RideEnd) and node.due is not None:
        step = step._replace(due=node.due, late_cost=node.late_cost)
    return step._replace(volume=volume)


def _carriages(instance: Instance, taxi: VehicleType, route: Route) -> Iterator[Carriage]:
    """In the order of their drop-offs. A ride's id is its pickup and its drop-off by turns."""
    picked_up: dict[str, int] = {}
    for index, stop in enumerate(route.stops):
        if stop in picked_up:
            ride, node = instance.rides[instance.ride_index[stop]], instance.node_index[stop]
            yield Carriage(ride, picked_up.pop(stop), index, arc_minutes(instance, taxi, node, node + 1))
        elif stop in instance.ride_index:
            picked_up[stop] = index


def _aboard(instance: Instance, path: list[int], carriages: list[Carriage], key: str) -> list[tuple[float, int, int]]:
    """The load, passengers and rides on leaving each place of the path. The load is the requests' `key`."""
    if instance.rides:
        return _rides_aboard(carriages, len(path), key)
    loads = [0.0] * len(path)
    for position in reversed(range(len(path) - 1)):
        loads[position] = loads[position + 1] + getattr(instance.nodes[path[position + 1]], key, 0.0)
    return [(load, 0, 0) for load in loads]


def _rides_aboard(carriages: list[Carriage], places: int, key: str) -> list[tuple[float, int, int]]:
    changes = {carriage.pickup: (1, carriage.ride) for carriage in carriages}
    changes |= {carriage.dropoff: (-1, carriage.ride) for carriage in carriages}
    aboard = [(0.0, 0, 0)]
    for index in range(places - 1):
        load, passengers, rides = aboard[-1]
        if index in changes:
            sign, ride = changes[index]
            load += sign * getattr(ride, key)
            passengers, rides = passengers + sign * ride.passengers, rides + sign
        # Rounding must leave nothing behind in an empty taxi.
        aboard.append((max(load, 0.0) if rides else 0.0, passengers, rides))
    return aboard


def node_kind(instance: Instance, number: int) -> str:
    """What a schedule calls the node with this number."""
    node = instance.nodes[number]
    if isinstance(node, RideEnd):
        return "pickup" if instance.node_index[node.id] == number else "dropoff"
    return "customer" if isinstance(node, Customer) else "depot" if isinstance(node, Depot) else "station"
