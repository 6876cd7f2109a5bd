"""What the objective charges for the things that a schedule decides."""

from etaxi_core.checker.course import Course
from etaxi_core.instance import Instance, VehicleType
from etaxi_core.objectives import OBJECTIVES, Totals


def price(instance: Instance, **totals: float) -> float:
    """What so much more of some of the `Totals` costs under the instance's objective."""
    objective = OBJECTIVES[instance.objective]
    value = sum(objective.parts(instance, Totals(**totals)).values())
    return -value if objective.maximise else value


def energy_totals(instance: Instance, battery_kwh: float, litres: float) -> dict[str, float]:
    """The `Totals` that follow from the two sources of energy."""
    physics = instance.physics
    grid_kwh = battery_kwh * physics.charge_factor
    co2_kg = grid_kwh * physics.co2_per_kwh + litres * physics.co2_per_litre
    return {"grid_kwh": grid_kwh, "litres": litres, "co2_kg": co2_kg}


def fuel_surcharge(instance: Instance, taxi: VehicleType) -> float:
    """What a kWh costs more if it comes from the tank, and not from the battery. It may be negative."""
    return price(instance, **energy_totals(instance, -1.0, taxi.fuel_per_kwh or 0.0))


def surcharges(instance: Instance, course: Course) -> list[float]:
    """What a kWh that is taken at each step costs, beyond what driving it does."""
    rate = price(instance, surcharges=1.0)
    return [rate * step.surcharge for step in course.steps]
