"""The battery drain of one arc, equations (3) to (6), in plain Python for the checker."""

import math

from etaxi_core.instance import Instance, VehicleType


def arc_kwh(instance: Instance, taxi: VehicleType, origin: int, destination: int, load: float) -> float:
    """The kWh that `taxi` drains between two numbered nodes with `load` kg on board."""
    km = instance.distance(origin, destination)
    if km == 0:
        return 0.0
    if taxi.consumption is not None:
        return km * (taxi.consumption + taxi.load_consumption * load)
    assert taxi.curb_weight is not None and taxi.drag_coefficient is not None
    assert taxi.frontal_area is not None
    physics = instance.physics
    rise = instance.nodes[destination].elevation - instance.nodes[origin].elevation
    theta = math.atan(rise / (1000 * km))
    slope = math.sin(theta) + physics.rolling_resistance * math.cos(theta)
    alpha = max(0.0, physics.acceleration + physics.gravity * slope)
    beta = taxi.drag_coefficient * taxi.frontal_area * physics.air_density / 2
    newtons = alpha * (taxi.curb_weight + load) + beta * (taxi.speed_on(origin, destination) / 3.6) ** 2
    return physics.motor_factor * physics.discharge_factor * newtons * km / 3600
