"""Each key's unit, default and meaning. The table reader, the template and the manual all follow these."""

from dataclasses import dataclass
from typing import Literal

from etaxi_core.instance import RECHARGE_RULES
from etaxi_core.objectives import OBJECTIVES

FILE_NAME = "(the file's name)"
"""A template's `name`, which stands for the name of whatever file it is saved in."""


@dataclass(frozen=True)
class Key:
    """A column or a setting. `holds` says how its cells are read; a "matrix" is a number or a table's name."""

    name: str
    unit: str
    default: str
    meaning: str
    holds: Literal["number", "text", "time", "duration", "date", "matrix"] = "number"
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()


REQUIRED = "required"
_TIME = "minutes, or a clock time"

NODE_KEYS = (
    Key("id", "", REQUIRED, "A name that no other node has.", "text"),
    Key(
        "kind",
        "",
        REQUIRED,
        "depot, customer or station. There is one depot.",
        "text",
        ("depot", "customer", "station"),
    ),
    Key("x", "km", "none", "Position to the east. Give x and y on every node, or else lat and lon."),
    Key("y", "km", "none", "Position to the north."),
    Key("lat", "degrees", "none", "Latitude. South is negative.", aliases=("latitude",)),
    Key("lon", "degrees", "none", "Longitude. West is negative.", aliases=("longitude", "lng", "long")),
    Key("elevation", "m", "0", "Height of the place. Climbing takes energy."),
    Key(
        "earliest",
        _TIME,
        "the depot's; there, 0",
        "When service may start. Taxis leave the depot at this time.",
        "time",
    ),
    Key(
        "latest",
        _TIME,
        "the depot's; there, no limit",
        "When service must have started. Taxis are back at the depot by this time.",
        "time",
    ),
    Key("demand", "kg", "0", "Customers only. The load that rides from the depot to this customer."),
    Key("service", "minutes", "0", "Customers and stations. How long the stop takes, apart from charging.", "duration"),
    Key(
        "fare",
        "money",
        "by distance",
        "Customers only. What the customer pays. By default it is revenue_per_km times the km from the depot.",
    ),
    Key("max_visits", "visits", "unlimited", "Stations only. The most visits by the whole fleet."),
)

TYPE_KEYS = (
    Key("id", "", REQUIRED, "A name that no other type has.", "text"),
    Key("count", "taxis", "unlimited", "How many taxis of this type there are."),
    Key("payload", "kg", REQUIRED, "The most load on board."),
    Key("battery", "kWh", REQUIRED, "What a full battery holds."),
    Key("speed", "km/h", REQUIRED, "One speed, or a matrix with a speed for each pair of nodes.", "matrix"),
    Key("charge_time", "minutes/kWh", REQUIRED, "How long one kWh takes to charge. A 50 kW charger gives 1.2."),
    Key("revenue_per_km", "money/km", "0", "The rate for customers who have no fare."),
    Key("cost_per_km", "money/km", "0", "The cost of driving, apart from energy."),
    Key("fixed_cost", "money", "0", "The cost of using one taxi."),
    Key(
        "curb_weight",
        "kg",
        "none",
        "Weight when empty. Give it with drag_coefficient and frontal_area, or else give consumption.",
    ),
    Key("drag_coefficient", "", "none", "Air drag of the body, about 0.3 for a car."),
    Key("frontal_area", "m²", "none", "Area of the body, seen from the front."),
    Key("consumption", "kWh/km", "none", "Energy use when empty. It takes the place of the three keys above."),
    Key("load_consumption", "kWh/km/kg", "0", "Further energy use for each kg on board. It goes with consumption."),
)

TOP_KEYS = (
    Key("format", "", "1", "The version of the file format."),
    Key("name", "", "the file's name", "What results and reports call the instance.", "text"),
    Key("objective", "", "profit", f"What to optimise: {', '.join(OBJECTIVES)}.", "text", tuple(OBJECTIVES)),
    Key(
        "recharge",
        "",
        "full",
        "full fills the battery at each station. partial may take any amount.",
        "text",
        RECHARGE_RULES,
    ),
    Key("energy_price", "money/kWh", "0", "The price of energy from the grid."),
    Key("tax_rate", "share, 0 to 1", "0", "The tax on profit."),
)

PHYSICS_KEYS = (
    Key("gravity", "m/s²", "9.81", "The acceleration of gravity."),
    Key("air_density", "kg/m³", "1.2", "The density of the air."),
    Key("acceleration", "m/s²", "0", "The mean acceleration of a taxi."),
    Key("rolling_resistance", "", "0.01", "The tyres' coefficient of rolling resistance."),
    Key("motor_factor", "", "1.25", "kWh into the motor for each kWh at the wheels."),
    Key("discharge_factor", "", "1.11", "kWh out of the battery for each kWh into the motor."),
    Key("charge_factor", "", "1.25", "kWh from the grid for each kWh into the battery."),
    Key("co2_per_kwh", "kg/kWh", "0.69", "CO2 for each kWh from the grid."),
)

FIRST_DAY = Key("first_day", "date", "the first date given", "The day whose midnight is minute 0.", "date")
SETTING_KEYS = (*TOP_KEYS, *PHYSICS_KEYS, FIRST_DAY)

COLUMNS = {"nodes": NODE_KEYS, "vehicle_types": TYPE_KEYS}
"""The tables that hold one thing a row, and their columns."""
MATRICES = ("distances",)
TABLES = (*COLUMNS, "settings", *MATRICES)
HELP = "help"
"""The template's sheet of explanations, which is never read."""


def names(keys: tuple[Key, ...]) -> list[str]:
    return [key.name for key in keys]
