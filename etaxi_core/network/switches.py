"""Which parts of the kernels an instance needs. Each combination is compiled by itself, on first use."""

import math

import numpy as np

from etaxi_core.instance import Instance
from etaxi_core.network.curves import has_several_rates
from etaxi_core.objectives import OBJECTIVES


def is_timed(instance: Instance) -> bool:
    """Whether a route's cost depends on when it ends."""
    rates = OBJECTIVES[instance.objective].rates
    return any(rates(instance, kind).per_minute for kind in instance.vehicle_types)


def switches_of(instance: Instance) -> dict[str, bool]:
    """The switches of `arcs.NetworkArrays`."""
    refusals, has_rides = any(customer.optional for customer in instance.customers), bool(instance.rides)
    located = instance.depot.location is not None
    has_curves = has_several_rates(instance)
    real_fleet = instance.taxis is not None or refusals or located or has_rides or has_curves or is_timed(instance)
    plain_arcs = not real_fleet and _has_plain_arcs(instance)
    return {
        "real_fleet": real_fleet,
        "plain_arcs": plain_arcs,
        "has_limits": not plain_arcs or _has_limits(instance),
        "has_rides": has_rides,
        "has_curves": has_curves,
    }


def _has_plain_arcs(instance: Instance) -> bool:
    rates = OBJECTIVES[instance.objective].rates
    for kind in instance.vehicle_types:
        is_by_arc = kind.consumption is None or kind.load_consumption > 0 or isinstance(kind.speed, np.ndarray)
        if is_by_arc or rates(instance, kind).per_km < 0:
            return False
    return instance.distances is None and instance.durations is None


def _has_limits(instance: Instance) -> bool:
    uses_charge = bool(instance.stations) or any(kind.consumption for kind in instance.vehicle_types)
    return uses_charge or any(node.latest < math.inf for node in instance.nodes)


def needs_driving(switches: dict[str, bool], timed: bool) -> bool:
    """Whether it takes more than a sum over its arcs to cost a route."""
    return timed or switches["has_rides"] or switches["has_curves"]
