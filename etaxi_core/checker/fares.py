"""What a request pays."""

import math

from etaxi_core.instance import Instance, VehicleType


def fare(instance: Instance, taxi: VehicleType, request: str) -> float:
    """What the customer or the ride with the id `request` pays, when a taxi of this type serves it."""
    node = instance.node_index[request]
    stated = instance.request(request).fare
    if stated is not None:
        return stated
    km = instance.distance(node, node + 1) if instance.rides else instance.distance(0, node)
    # With no such road a ride cannot be served, and an objective that earns fares refuses the customer.
    return taxi.revenue_per_km * km if km < math.inf else 0.0
