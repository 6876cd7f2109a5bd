"""The objectives, each as the checker reads it and as the one linear form that solvers minimise.

The two are written apart on purpose: every solve compares them on its own plan.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol


class Prices(Protocol):
    """What an objective reads of an instance. `Instance` is not named here, as it imports this module."""

    @property
    def energy_price(self) -> float: ...
    @property
    def tax_rate(self) -> float: ...
    @property
    def detour_cost(self) -> float: ...
    @property
    def fuel_price(self) -> float: ...
    @property
    def co2_price(self) -> float: ...
    @property
    def rides(self) -> tuple[Any, ...]: ...
    @property
    def physics(self) -> Any: ...
    @property
    def allows_refusals(self) -> bool: ...
    def uses(self, *keys: str) -> bool: ...


class Tariff(Protocol):
    """What an objective reads of a vehicle type."""

    @property
    def revenue_per_km(self) -> float: ...
    @property
    def cost_per_km(self) -> float: ...
    @property
    def fixed_cost(self) -> float: ...
    @property
    def fuel_per_kwh(self) -> float | None: ...


@dataclass(frozen=True)
class Totals:
    """What a plan adds up to, whatever the objective.

    `minutes` run from each route's leaving to its end, less the service at customers and rides.
    `detours` are the minutes of all rides' detours, and may be negative.
    `kwh` are those of both sources, and `fuel_kwh` the part of them for which `litres` of fuel stood in.
    `surcharges` are what the stations' prices add to `energy_price`, and may be negative.
    """

    km: float = 0.0
    empty_km: float = 0.0
    kwh: float = 0.0
    grid_kwh: float = 0.0
    co2_kg: float = 0.0
    fares: float = 0.0
    km_revenue: float = 0.0
    km_cost: float = 0.0
    fixed_cost: float = 0.0
    minutes: float = 0.0
    refusal_cost: float = 0.0
    detours: float = 0.0
    minutes_late: float = 0.0
    late_cost: float = 0.0
    surcharges: float = 0.0
    fees: float = 0.0
    fuel_kwh: float = 0.0
    litres: float = 0.0
    rule_cost: float = 0.0


class Rates(NamedTuple):
    """What one vehicle type's route costs. Only `per_km` and `per_fare` may be negative.

    `per_minute` is paid on `Totals.minutes`. `per_detour` is paid on each minute of each ride's detour.
    `per_kwh` is paid on a kWh from the battery, and `per_fuel_kwh` in its place on one for which fuel stands in.
    Two rates are the same for all types. `per_refusal` is the cost of one unit of a `refusal_cost`, a `late_cost` or
    a user's rule, and `per_money` that of one unit of the stations' fees and surcharges.
    """

    per_km: float = 0.0
    per_kwh: float = 0.0
    per_route: float = 0.0
    per_fare: float = 0.0
    per_minute: float = 0.0
    per_refusal: float = 1.0
    per_detour: float = 0.0
    per_fuel_kwh: float = 0.0
    per_money: float = 0.0


@dataclass(frozen=True)
class Objective:
    parts: Callable[[Prices, Totals], dict[str, float]]
    """Named terms whose sum is the objective."""
    rates: Callable[[Prices, Tariff], Rates]
    """The cost to minimise, which is the objective, negated if that is maximised."""
    maximise: bool = False
    fleet_first: bool = False
    pays_for_driving: bool = False
    earns_fares: bool = False
    format: int = 1
    """The file format that brought it."""


def _paper_parts(instance: Prices, totals: Totals) -> dict[str, float]:
    physics = instance.physics
    drivetrain = physics.motor_factor * physics.discharge_factor
    factor = drivetrain * physics.charge_factor * physics.co2_per_kwh
    revenue = totals.km_revenue * factor
    energy = instance.energy_price * totals.kwh / drivetrain * factor
    return {"revenue": revenue, "energy cost": -energy, "tax": -(revenue - energy) * instance.tax_rate}


def _paper_rates(instance: Prices, taxi: Tariff) -> Rates:
    physics = instance.physics
    kept = physics.charge_factor * physics.co2_per_kwh * (1 - instance.tax_rate)
    return Rates(
        per_km=-taxi.revenue_per_km * physics.motor_factor * physics.discharge_factor * kept,
        per_kwh=instance.energy_price * kept,
    )


def _penalties(instance: Prices, totals: Totals) -> dict[str, float]:
    """The costs that are given in the objective's own unit."""
    return {
        **({"refusal cost": totals.refusal_cost} if instance.allows_refusals else {}),
        **({"late cost": totals.late_cost} if instance.uses("late_cost") else {}),
        **({"rule cost": totals.rule_cost} if totals.rule_cost else {}),
    }


def _cost_parts(instance: Prices, totals: Totals) -> dict[str, float]:
    return {
        "energy cost": instance.energy_price * totals.grid_kwh,
        **({"surcharges": totals.surcharges} if instance.uses("price") else {}),
        **({"fees": totals.fees} if instance.uses("fee") else {}),
        **({"fuel cost": instance.fuel_price * totals.litres} if instance.uses("fuel_per_kwh") else {}),
        **({"CO2 cost": instance.co2_price * totals.co2_kg} if instance.co2_price else {}),
        "distance cost": totals.km_cost,
        "fixed cost": totals.fixed_cost,
        **({"detour cost": instance.detour_cost * totals.detours} if instance.rides else {}),
    } | _penalties(instance, totals)


def _cost_rates(instance: Prices, taxi: Tariff) -> Rates:
    physics, co2_price = instance.physics, instance.co2_price
    return Rates(
        per_km=taxi.cost_per_km,
        per_kwh=(instance.energy_price + co2_price * physics.co2_per_kwh) * physics.charge_factor,
        per_route=taxi.fixed_cost,
        per_detour=instance.detour_cost,
        per_fuel_kwh=(instance.fuel_price + co2_price * physics.co2_per_litre) * (taxi.fuel_per_kwh or 0.0),
        per_money=1.0,
    )


def _profit_parts(instance: Prices, totals: Totals) -> dict[str, float]:
    parts = {"fares": totals.fares} | {name: -cost for name, cost in _cost_parts(instance, totals).items()}
    return parts | {"tax": -sum(parts.values()) * instance.tax_rate}


def _profit_rates(instance: Prices, taxi: Tariff) -> Rates:
    kept = 1 - instance.tax_rate
    return Rates(*(rate * kept for rate in _cost_rates(instance, taxi)._replace(per_fare=-1.0)))


OBJECTIVES: dict[str, Objective] = {
    "paper": Objective(_paper_parts, _paper_rates, maximise=True, pays_for_driving=True),
    "profit": Objective(_profit_parts, _profit_rates, maximise=True, earns_fares=True),
    "distance": Objective(
        lambda prices, totals: {"distance": totals.km, "fixed cost": totals.fixed_cost} | _penalties(prices, totals),
        lambda _, taxi: Rates(per_km=1.0, per_route=taxi.fixed_cost),
    ),
    "energy": Objective(
        lambda instance, totals: {"energy": totals.kwh} | _penalties(instance, totals),
        lambda _, taxi: Rates(per_kwh=1.0, per_fuel_kwh=1.0),
    ),
    "vehicles-then-distance": Objective(
        lambda instance, totals: {"distance": totals.km} | _penalties(instance, totals),
        lambda _, taxi: Rates(per_km=1.0),
        fleet_first=True,
    ),
    "cost": Objective(_cost_parts, _cost_rates, format=2),
    "time": Objective(
        lambda instance, totals: {"time": totals.minutes} | _penalties(instance, totals),
        lambda _, taxi: Rates(per_minute=1.0),
        format=2,
    ),
}
