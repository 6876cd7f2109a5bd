"""The time and the battery drain of one arc, equations (3) to (6), in plain Python for the checker."""

import math

from etaxi_core.instance import Instance, VehicleType


def arc_minutes(instance: Instance, taxi: VehicleType, origin: int, destination: int, km: float | None = None) -> float:
    """The minutes that `taxi` takes between two numbered nodes. They are infinite where it has no road."""
    km = instance.distance(origin, destination) if km is None else km
    cell = instance.locations[origin], instance.locations[destination]
    if km == math.inf:
        return math.inf
    if taxi.speed is None:
        assert instance.durations is not None
        return float(instance.durations[cell])
    if (speed := taxi.speed_on(*cell)) == math.inf:
        return math.inf
    return 60 * km / speed if km else 0.0


def arc_kwh(
    instance: Instance, taxi: VehicleType, origin: int, destination: int, load: float, km: float | None = None
) -> float:
    """The kWh that `taxi` drains on a road between two numbered nodes, with `load` kg on board."""
    km = instance.distance(origin, destination) if km is None else km
    if km in (0, math.inf):
        return km
    if taxi.consumption is not None:
        return km * (taxi.consumption + taxi.load_consumption * load)
    assert taxi.curb_weight is not None and taxi.drag_coefficient is not None
    assert taxi.frontal_area is not None
    if taxi.speed is None:
        minutes = arc_minutes(instance, taxi, origin, destination, km)
        speed = 60 * km / minutes if minutes else 0.0
    else:
        speed = taxi.speed_on(instance.locations[origin], instance.locations[destination])
    physics = instance.physics
    rise = instance.nodes[destination].elevation - instance.nodes[origin].elevation
    theta = math.atan(rise / (1000 * km))
    slope = math.sin(theta) + physics.rolling_resistance * math.cos(theta)
    alpha = max(0.0, physics.acceleration + physics.gravity * slope)
    beta = taxi.drag_coefficient * taxi.frontal_area * physics.air_density / 2
    newtons = alpha * (taxi.curb_weight + load) + beta * (speed / 3.6) ** 2
    return physics.motor_factor * physics.discharge_factor * newtons * km / 3600
