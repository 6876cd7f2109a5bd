"""A route laid out as steps: each is an arc, and the limits at the place that it leads to."""

import math
from itertools import pairwise
from typing import NamedTuple

from etaxi_core.checker.energy import arc_kwh, arc_minutes
from etaxi_core.instance import Customer, Instance, Node, Shift, Station, VehicleType
from etaxi_core.plan import Route

OPEN_END = "open end"
"""The kind of the last step of a route with no end depot. It goes nowhere, and only carries the end's limits."""


class Step(NamedTuple):
    """One arc and its destination. A closed road is counted as no km, no time and no energy.

    `load` is the kg on leaving the destination, and `least_charge` the kWh that must be left on reaching it.
    """

    stop: str
    kind: str
    earliest: float
    latest: float
    least_charge: float
    service: float = 0.0
    load: float = 0.0
    km: float = 0.0
    minutes: float = 0.0
    kwh: float = 0.0
    closed: bool = False


class Course(NamedTuple):
    """All that a route's schedule depends on. `load` is the kg on leaving the start, and the last step is the end."""

    shift: Shift
    taxi: VehicleType
    start: str
    load: float
    steps: list[Step]


def lay_out(instance: Instance, route: Route) -> Course:
    """The course of a route that has been completed."""
    shift, nodes = route.shift(instance), instance.nodes
    taxi = instance.vehicle_types[shift.type]
    ends = [instance.node_index[route.end]] if route.end else shift.ends
    path = [shift.start, *(instance.node_index[stop] for stop in route.stops), *ends]
    loads = [0.0] * len(path)
    for position in reversed(range(len(path) - 1)):
        loads[position] = loads[position + 1] + getattr(nodes[path[position + 1]], "demand", 0.0)
    steps = []
    for (origin, destination), (load, left) in zip(pairwise(path), pairwise(loads), strict=True):
        node, minutes = nodes[destination], arc_minutes(instance, taxi, origin, destination)
        stop = node.id, _kind(node), node.earliest, node.latest, taxi.reserve, getattr(node, "service", 0.0), left
        if minutes == math.inf:
            steps.append(Step(*stop, closed=True))
        else:
            kwh = arc_kwh(instance, taxi, origin, destination, load)
            steps.append(Step(*stop, instance.distance(origin, destination), minutes, kwh))
    end = steps.pop() if ends else Step(nodes[path[-1]].id, OPEN_END, 0.0, math.inf, 0.0)
    # No route waits for its end to open.
    end = end._replace(earliest=shift.leaves, latest=min(shift.latest, end.latest))
    steps.append(end._replace(least_charge=max(end.least_charge, shift.end_charge)))
    return Course(shift, taxi, nodes[shift.start].id, loads[0], steps)


def _kind(node: Node) -> str:
    return "customer" if isinstance(node, Customer) else "station" if isinstance(node, Station) else "depot"
