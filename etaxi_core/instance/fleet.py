"""The vehicle types, and the physics of their energy use."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from etaxi_core.errors import InputError, shown
from etaxi_core.instance import validation as valid
from etaxi_core.instance.curves import Curve, checked_curves
from etaxi_core.instance.parts import ComparedByValue, store, store_numbers, store_wholes


@dataclass(frozen=True, kw_only=True)
class Physics:
    """The constants of the energy formula, which all vehicle types share.

    Attributes:
        gravity: The acceleration of gravity, in m/s².
        air_density: In kg/m³.
        acceleration: The mean acceleration of a taxi, in m/s².
        rolling_resistance: The tyres' coefficient of rolling resistance.
        motor_factor: The kWh into the motor for each kWh at the wheels.
        discharge_factor: The kWh out of the battery for each kWh into the motor.
        charge_factor: The kWh from the grid for each kWh into the battery.
        co2_per_kwh: The kg of CO2 for each kWh from the grid.
        co2_per_litre: The kg of CO2 for each litre of fuel.
    """

    gravity: float = 9.81
    air_density: float = 1.2
    acceleration: float = 0.0
    rolling_resistance: float = 0.01
    motor_factor: float = 1.25
    discharge_factor: float = 1.11
    charge_factor: float = 1.25
    co2_per_kwh: float = 0.69
    co2_per_litre: float = 2.31

    def __post_init__(self) -> None:
        store_numbers(self, "gravity", "air_density", "rolling_resistance")
        store_numbers(self, "charge_factor", "co2_per_kwh", "co2_per_litre")
        store_numbers(self, "acceleration", signed=True)
        store_numbers(self, "motor_factor", "discharge_factor", positive=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class VehicleType(ComparedByValue):
    """One model of taxi. It gives `consumption`, or else `curb_weight`, `drag_coefficient` and `frontal_area`.

    Attributes:
        id: A name that no other type has.
        count: The most routes that taxis of this type drive, or None for no limit.
        payload: The most kg on board.
        battery: The kWh that a full battery holds.
        speed: In km/h, as a number or a matrix. With None, the type drives at the instance's `durations`.
        charge_time: The minutes that one kWh takes to charge, where no curve applies and the station has the power.
        revenue_per_km: The rate for customers and rides that have no `fare`.
        cost_per_km: The cost of driving, apart from energy.
        fixed_cost: The cost of each route.
        curb_weight: The kg of the empty taxi.
        drag_coefficient: The air drag of the body, about 0.3 for a car.
        frontal_area: The m² of the body, seen from the front.
        consumption: The kWh a km of the empty taxi.
        load_consumption: The further kWh a km for each kg on board. It goes with `consumption`.
        reserve: The kWh below which its battery never falls.
        seats: The most passengers on board, or None for no limit. Customers take no seats.
        max_duration: The most minutes from a route's leaving to its end, or None. Such a route may leave late.
        max_volume: The most `volume` on board, or None for no limit.
        fuel_per_kwh: The litres that stand in for a kWh, or None for no tank. The tank is used once the battery is down
            to the `reserve`, and never runs dry.
        curves: For each charger's name, the (kWh, minutes) points of charging from empty to at least the battery.
    """

    id: str
    count: int | None = None
    payload: float
    battery: float
    speed: float | np.ndarray | None = None
    charge_time: float
    revenue_per_km: float = 0.0
    cost_per_km: float = 0.0
    fixed_cost: float = 0.0
    curb_weight: float | None = None
    drag_coefficient: float | None = None
    frontal_area: float | None = None
    consumption: float | None = None
    load_consumption: float = 0.0
    reserve: float = 0.0
    seats: int | None = None
    max_duration: float | None = None
    max_volume: float | None = None
    fuel_per_kwh: float | None = None
    curves: Mapping[str, Curve] = field(default_factory=dict)

    def __post_init__(self) -> None:
        store(self, id=valid.text(self.id, "id"))
        store_wholes(self, "count", "seats")
        store_numbers(self, "payload", "battery", "charge_time", "load_consumption", "reserve")
        self.check_holds(self.reserve, "reserve")
        store_numbers(self, "revenue_per_km", "cost_per_km", "fixed_cost")
        store_numbers(self, "curb_weight", "drag_coefficient", "frontal_area", "consumption", optional=True)
        store_numbers(self, "max_duration", "max_volume", optional=True)
        if self.fuel_per_kwh == 0:
            raise InputError("must be above zero; leave it out for a type with no tank", ("fuel_per_kwh",))
        store_numbers(self, "fuel_per_kwh", optional=True)
        self._check_speed()
        self._check_energy_model()
        store(self, curves=checked_curves(self.curves, self.id, self.battery))

    def _check_speed(self) -> None:
        if not isinstance(self.speed, list | tuple | np.ndarray):
            store_numbers(self, "speed", optional=True, positive=True)
            return
        speed = valid.matrix(self.speed, "speed")
        stopped = speed < 1e-15
        np.fill_diagonal(stopped, False)
        if stopped.any():
            raise InputError("must be above zero", ("speed", *map(int, np.argwhere(stopped)[0])))
        store(self, speed=speed)

    def _check_energy_model(self) -> None:
        keys = ("curb_weight", "drag_coefficient", "frontal_area")
        given = [key for key in keys if getattr(self, key) is not None]
        if self.consumption is not None and given:
            raise InputError(f"give consumption or {', '.join(keys)}, not both", (given[0],))
        if self.consumption is None and len(given) < len(keys):
            missing = ", ".join(key for key in keys if key not in given)
            raise InputError(f"{shown(self.id)} lacks {missing}; give that, or consumption alone")
        if self.consumption is None and self.load_consumption:
            raise InputError("goes with consumption, which is missing", ("load_consumption",))

    def __hash__(self) -> int:
        return hash(self.id)

    def check_holds(self, kwh: float, key: str) -> None:
        """Raise InputError about `key` if the battery is smaller than `kwh`."""
        if kwh > self.battery:
            cause = f"{kwh:.10g} kWh is more than the battery of {shown(self.id)}, which holds {self.battery:.10g} kWh"
            raise InputError(cause, (key,))

    def speed_on(self, origin: int, destination: int) -> float:
        """The km/h between two locations, given a `speed`. With no road it is infinite."""
        if self.speed is None:
            raise InputError(f"{shown(self.id)} has no speed; it drives at the instance's durations")
        return float(self.speed[origin, destination]) if isinstance(self.speed, np.ndarray) else self.speed
