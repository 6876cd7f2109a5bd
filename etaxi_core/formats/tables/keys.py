"""Each key's unit, default and meaning. The table reader, the template and the manual all follow these."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from etaxi_core.instance import RECHARGE_RULES, ROUNDINGS
from etaxi_core.instance.coordinates import KM
from etaxi_core.objectives import OBJECTIVES

FILE_NAME = "(the file's name)"
"""A template's `name`, which stands for the name of whatever file it is saved in."""


@dataclass(frozen=True)
class Key:
    """A column or a setting.

    `holds` says how its cells are read: a "matrix" is a number or a table's name, a "charge" is a number of kWh, and
    a "price" is a number or a tariff.
    `kinds` are the kinds of node that have it, unless all do. `since` is the first file format that has it.
    """

    name: str
    unit: str
    default: str
    meaning: str
    holds: Literal["number", "text", "time", "duration", "date", "matrix", "charge", "price", "flag", "ids"] = "number"
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    since: int = 1

    @property
    def is_numeric(self) -> bool:
        return self.holds in ("number", "time", "duration", "matrix", "charge", "price")


REQUIRED = "required"
_TIME = "minutes, or a clock time"
YES, NO = "yes", "no"
_YES_OR_NO = "yes or no"
ANY_UNIT = "any one unit"
_CUSTOMER, _STATION = ("customer",), ("station",)

OTHER_DEPOT = "other-depot"
KINDS = {"depot": "depot", OTHER_DEPOT: "depots", "customer": "customers", "station": "stations"}
"""Each kind of node, and where a document holds such nodes."""


def _since(version: int, *keys: Key) -> Iterator[Key]:
    return (replace(key, since=version) for key in keys)


_DUE_KEYS = (
    Key("due", _TIME, "none", "Service that starts after this is late. latest still holds.", "time", since=3),
    Key("late_cost", "the objective's/minute", "0", "What each minute late costs.", since=3),
)
REQUEST_KEYS = (
    Key("types", "", "all", "The vehicle types that may serve it, with commas between them.", "ids", since=3),
    Key("volume", ANY_UNIT, "0", "A second load. It takes no energy.", since=3),
)
TARIFF_EXAMPLE = "0:00 0.10; 7:00 0.30"
PRICE = Key(
    "price", "money/kWh", "energy_price", f"The price of energy here, or a tariff: {TARIFF_EXAMPLE}.", "price", since=3
)
STATION_KEYS = (
    PRICE,
    Key("fee", "money", "0", "What each visit costs.", since=3),
    Key("swap", _YES_OR_NO, "no", "Whether the battery leaves full, in no time beyond service.", "flag", since=3),
    Key("plugs", "", "unlimited", "The most taxis that it serves at once.", since=3),
)

NODE_KEYS = (
    Key("id", "", REQUIRED, "A name that no other node has.", "text"),
    Key(
        "kind",
        "",
        REQUIRED,
        "depot, other-depot, customer or station. One node is the depot. Routes may also start or end at other-depots.",
        "text",
        tuple(KINDS),
    ),
    Key(
        "x", "km", "none", "Position to the east. Give x and y on every node, or else lat and lon.", aliases=("xcoord",)
    ),
    Key("y", "km", "none", "Position to the north.", aliases=("ycoord",)),
    Key("lat", "degrees", "none", "Latitude. South is negative.", aliases=("latitude",)),
    Key("lon", "degrees", "none", "Longitude. West is negative.", aliases=("longitude", "lng", "long")),
    Key("elevation", "m", "0", "Height of the place. Climbing takes energy."),
    Key(
        "earliest",
        _TIME,
        "the depot's; there, 0",
        "When service may start. Taxis leave the depot at this time.",
        "time",
        aliases=("ready_time", "earliest_time", "window_start", "time_window_start", "tw_start", "tw_early"),
    ),
    Key(
        "latest",
        _TIME,
        "the depot's; there, no limit",
        "When service must have started. Taxis are back at the depot by this time.",
        "time",
        aliases=("due_date", "due_time", "latest_time", "window_end", "time_window_end", "tw_end", "tw_late"),
    ),
    Key("demand", "kg", "0", "Customers only. The load that rides from the depot to this customer.", kinds=_CUSTOMER),
    Key(
        "service",
        "minutes",
        "0",
        "Customers and stations. How long the stop takes, apart from charging.",
        "duration",
        aliases=("service_time",),
        kinds=("customer", "station"),
    ),
    Key(
        "fare",
        "money",
        "by distance",
        "Customers only. What the customer pays. By default it is revenue_per_km times the km from the depot.",
        kinds=_CUSTOMER,
    ),
    Key(
        "max_visits",
        "visits",
        "unlimited",
        "At a station, the most visits by the whole fleet. At a depot, the most routes that end there.",
        kinds=("depot", OTHER_DEPOT, "station"),
    ),
    *_since(
        2,
        Key(
            "optional",
            _YES_OR_NO,
            "no",
            "Customers only. Whether a plan may leave them unserved.",
            "flag",
            kinds=_CUSTOMER,
        ),
        Key(
            "refusal_cost",
            "the objective's",
            "0",
            "Customers only. What it costs to leave them unserved.",
            kinds=_CUSTOMER,
        ),
        Key(
            "location", "", "none", "The node's row and column in the matrices, from 0. Give it everywhere, or nowhere."
        ),
        Key(
            "power",
            "kW",
            "no limit",
            "Stations only. A type never charges faster than its charge_time.",
            kinds=_STATION,
        ),
        Key(
            "charger",
            "",
            "none",
            "Stations only. A name from curves. A type that has this curve follows it, whatever the power.",
            "text",
            kinds=_STATION,
        ),
    ),
    *(replace(key, meaning=f"Customers only. {key.meaning}", kinds=_CUSTOMER) for key in (*REQUEST_KEYS, *_DUE_KEYS)),
    *(replace(key, meaning=f"Stations only. {key.meaning}", kinds=_STATION) for key in STATION_KEYS),
)

TYPE_KEYS = (
    Key("id", "", REQUIRED, "A name that no other type has.", "text"),
    Key("count", "taxis", "unlimited", "How many taxis of this type there are."),
    Key("payload", "kg", REQUIRED, "The most load on board."),
    Key("battery", "kWh", REQUIRED, "What a full battery holds."),
    Key(
        "speed",
        "km/h",
        "the durations",
        "One speed, or a matrix of speeds. With none, the type drives at the times in the matrix durations.",
        "matrix",
    ),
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
    *_since(
        2,
        Key("reserve", "kWh", "0", "The battery never falls below this.", "charge"),
        Key("seats", "passengers", "unlimited", "The most passengers on board. Customers take no seats."),
    ),
    *_since(
        3,
        Key(
            "max_duration",
            "minutes",
            "no limit",
            "The most time from a route's leaving to its end. Such a route may leave later than it could.",
            "duration",
        ),
        Key("max_volume", ANY_UNIT, "unlimited", "The most volume on board."),
        Key("fuel_per_kwh", "litres/kWh", "no tank", "The fuel that stands in for a kWh, about 0.38 for a petrol car."),
    ),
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
    *_since(
        2,
        Key(
            "rounding",
            "",
            "none",
            f"How distances from coordinates are rounded: {', '.join(ROUNDINGS)}.",
            "text",
            ROUNDINGS,
        ),
        Key(
            "detour_cost",
            "money/minute",
            "0",
            "The cost of each minute by which a ride takes longer than its direct drive.",
        ),
    ),
    Key("fuel_price", "money/litre", "0", "The price of fuel.", since=3),
    Key("co2_price", "money/kg", "0", "The price of CO2, from the grid or from fuel.", since=3),
    Key(
        "coordinates", "", "none", "Write km if x and y are km, though they look like degrees or metres.", "text", (KM,)
    ),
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
    Key("co2_per_litre", "kg/litre", "2.31", "CO2 for each litre of fuel.", since=3),
)

FIRST_DAY = Key("first_day", "date", "the first date given", "The day whose midnight is minute 0.", "date")
SETTING_KEYS = (*TOP_KEYS, FIRST_DAY, *PHYSICS_KEYS)
"""Earlier releases wrote `first_day` last or not at all, which is how their tables are told from today's."""


TAXI_KEYS = (
    Key("id", "", REQUIRED, "A name that no other taxi has.", "text"),
    Key("type", "", REQUIRED, "The id of its vehicle type.", "text"),
    Key("count", "taxis", "1", "How many such taxis there are."),
    Key("start", "", "the depot", "The id of the depot that it leaves.", "text"),
    Key(
        "ends",
        "",
        "its start",
        "The depots at which it may end, with commas between them. Write anywhere to end at the last stop.",
        "ids",
    ),
    Key("earliest", _TIME, "the depot's", "When its shift begins.", "time"),
    Key("latest", _TIME, "the depot's", "When its shift ends.", "time"),
    Key("start_charge", "kWh", "a full battery", "The charge that it leaves with.", "charge"),
    Key("end_charge", "kWh", "0", "The least charge that it ends with.", "charge"),
    Key("on_duty", _YES_OR_NO, "no", "Whether it drives a route even if it serves no one.", "flag"),
)

_PLACE = {key.name: key for key in NODE_KEYS}
END_KEYS = (
    replace(_PLACE["x"], meaning="Position to the east. Give x and y, or lat and lon, as the nodes do."),
    _PLACE["y"],
    _PLACE["lat"],
    _PLACE["lon"],
    Key("earliest", _TIME, "the depot's", "When getting in or out may start.", "time"),
    Key("latest", _TIME, "the depot's", "When getting in or out must have started.", "time"),
    Key("service", "minutes", "0", "How long getting in or out takes.", "duration"),
    _PLACE["elevation"],
    _PLACE["location"],
    *_DUE_KEYS,
)
"""The keys of a ride's pickup, and of its drop-off. Their columns are named pickup_x, dropoff_x and so on."""
_END_SPELLINGS = ("pickup", "pick_up"), ("dropoff", "drop_off")


def _of_both_ends(keys: tuple[Key, ...]) -> Iterator[Key]:
    for spellings in _END_SPELLINGS:
        for key in keys:
            name, *aliases = (f"{spelling}_{word}" for spelling in spellings for word in (key.name, *key.aliases))
            yield replace(key, name=name, aliases=tuple(aliases))


_SELDOM_USED = 4
"""So many of the last keys of an end get the last columns."""
RIDE_KEYS = (
    Key("id", "", REQUIRED, "A name that no other ride or node has.", "text"),
    *_of_both_ends(END_KEYS[:-_SELDOM_USED]),
    Key("passengers", "seats", "1", "The seats that the ride takes.", aliases=("passenger_count",)),
    Key("demand", "kg", "0", "The load from the pickup to the drop-off."),
    Key("shared", _YES_OR_NO, "no", "Whether other rides may be in the taxi with it.", "flag"),
    Key(
        "max_ride_time",
        "minutes",
        "no limit",
        "The most time from the end of the pickup's service to the start of the drop-off's.",
        "duration",
    ),
    Key("fare", "money", "by distance", "What the ride pays. By default it is revenue_per_km times its direct km."),
    Key("optional", _YES_OR_NO, "no", "Whether a plan may leave it unserved.", "flag"),
    Key("refusal_cost", "the objective's", "0", "What it costs to leave it unserved."),
    *REQUEST_KEYS,
    *_of_both_ends(END_KEYS[-_SELDOM_USED:]),
    Key("called", _TIME, "the pickup's earliest", "When the call is made. Only simulate reads it.", "time", since=3),
)

CURVE_KEYS = (
    Key("type", "", REQUIRED, "The id of the vehicle type that charges.", "text", aliases=("vehicle_type",)),
    Key("charger", "", REQUIRED, "The name that stations give as their charger.", "text"),
    Key("kwh", "kWh", REQUIRED, "A charge. A curve has a row for 0, and goes up to at least the battery.", "charge"),
    Key("minutes", "minutes", REQUIRED, "The time from empty to that charge. The power must never rise.", "duration"),
)

COLUMNS = {"nodes": NODE_KEYS, "vehicle_types": TYPE_KEYS, "taxis": TAXI_KEYS, "rides": RIDE_KEYS, "curves": CURVE_KEYS}
"""The tables that hold one thing a row."""
MATRICES = ("distances", "durations")
TABLES = (*COLUMNS, "settings", *MATRICES)
HELP = "help"
"""The template's sheet of explanations."""
NO_TAXIS_MEANT = "With no rows in taxis, every taxi of each type starts full at the depot, and returns there."
"""A table `taxis` may be empty only beside a help sheet that says this, in these very words."""


def of_format(keys: tuple[Key, ...], version: int) -> tuple[Key, ...]:
    """The keys that are written to a file of that format. All keys are read from any file."""
    return tuple(key for key in keys if key.since <= version)


def names(keys: tuple[Key, ...]) -> list[str]:
    return [key.name for key in keys]
