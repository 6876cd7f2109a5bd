"""Which parts of the kernels an instance needs. Each combination is compiled by itself, on first use."""

from etaxi_core.instance import Instance
from etaxi_core.objectives import OBJECTIVES


def is_timed(instance: Instance) -> bool:
    """Whether a route's cost depends on when it ends."""
    rates = OBJECTIVES[instance.objective].rates
    return any(rates(instance, kind).per_minute for kind in instance.vehicle_types)


def switches_of(instance: Instance) -> dict[str, bool]:
    """The switches of `arcs.NetworkArrays`."""
    refusals, has_rides = any(customer.optional for customer in instance.customers), bool(instance.rides)
    located = instance.depot.location is not None
    return {
        "real_fleet": instance.taxis is not None or refusals or located or has_rides or is_timed(instance),
        "has_rides": has_rides,
    }
