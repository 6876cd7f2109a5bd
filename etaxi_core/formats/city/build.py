"""Turn a city's tables and roads into an instance."""

import datetime
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from etaxi_core.errors import InputError, KeyPath, at, shown
from etaxi_core.formats.city.call_times import read_zone, settle_times
from etaxi_core.formats.city.columns import USUAL_WAIT
from etaxi_core.formats.city.daily import Days
from etaxi_core.formats.city.left_out import LeftOut
from etaxi_core.formats.city.places import fill_positions, read_places
from etaxi_core.formats.city.points import Point, Ways, place
from etaxi_core.formats.city.roads import Roads
from etaxi_core.formats.city.sources import read_roads
from etaxi_core.formats.city.tables import check_renames, convert_rows, read_rows
from etaxi_core.formats.tables.id_lists import read_types
from etaxi_core.formats.tables.nesting import calls_at_pickups
from etaxi_core.formats.tables.records import Record
from etaxi_core.formats.times.days import CALLED
from etaxi_core.formats.times.windows import settle_windows
from etaxi_core.instance import Instance, VehicleType
from etaxi_core.instance import validation as valid
from etaxi_core.instance.document import from_dict, keys_of
from etaxi_core.instance.rides import ENDS
from etaxi_core.notes import keeps_notes, warn

Values = dict[str, Any]
_POINTS = {
    "taxis": (("", "position"),),
    "chargers": (("", "position"),),
    "calls": (("pickup_", "pickup"), ("dropoff_", "drop-off")),
}
_RIDE_KEYS = ("id", "passengers", "demand", "shared", "max_ride_time", "fare", "optional", "refusal_cost", "volume")
_FROM_TABLES = ("depot", "depots", "taxis", "stations", "customers", "rides", "distances", "durations", "clock")


@keeps_notes
def from_city(
    calls: Any,
    taxis: Any,
    chargers: Any = None,
    *,
    roads: Any,
    vehicle_types: Sequence[VehicleType | Mapping[str, Any]] | VehicleType | Mapping[str, Any],
    places: Any = None,
    columns: Mapping[str, str | None] | None = None,
    every_call: Mapping[str, Any] | None = None,
    every_taxi: Mapping[str, Any] | None = None,
    every_charger: Mapping[str, Any] | None = None,
    fare: Callable[[float, float], float] | None = None,
    month_first: bool | None = None,
    timezone: str | None = None,
    far_km: float = 0.5,
    leave_out: bool | None = None,
    **settings: Any,
) -> Instance:
    """Build an instance with rides from a city's own tables and roads.

    docs/city-tutorial.md explains the tables, and the arguments that are not listed here.

    Args:
        roads: What `read_roads` gives, or anything that it takes.
        vehicle_types: One vehicle type or a list of them. A type with no `speed` drives at the roads' times.
        columns: What your own headers stand for, in all the tables.
        every_call: Values for missing columns and empty cells. `every_taxi` and `every_charger` are alike.
        fare: A function of a ride's direct km and minutes, for calls with no fare.
        month_first: Whether 03/05/2024 is in March, if no date shows the order.
        timezone: The zone in which times with no offset are read, and all are shown.
        settings: Other fields of `Instance`.
    """
    check_renames(columns or {})
    for key in (key for key in _FROM_TABLES if key in settings):
        raise InputError("comes from the tables and the roads, and cannot be given", (key,))
    if fare is not None and not callable(fare):
        raise InputError(f"expected a function of km and minutes, found {shown(fare)}", ("fare",))
    for key, choice in (("month_first", month_first), ("leave_out", leave_out)):
        valid.flag(False if choice is None else choice, key)
    zone, far_km, types = read_zone(timezone), valid.number(far_km, "far_km"), _types(vehicle_types)
    tables = {"taxis": taxis, "chargers": chargers, "calls": calls}
    rows = {
        name: [] if name == "chargers" and table is None else read_rows(name, table, columns or {})
        for name, table in tables.items()
    }
    for name in (name for name in ("calls", "taxis") if not rows[name]):
        raise InputError("has no rows", place=name)
    left_out = LeftOut(rows["calls"], None if leave_out is None else bool(leave_out))
    for name, defaults in (("taxis", every_taxi), ("chargers", every_charger), ("calls", every_call)):
        convert_rows(name, rows[name], defaults or {}, left_out)
    fill_positions(_points(rows, left_out), None if places is None else read_places(places, columns or {}), left_out)
    _check_ids(left_out)
    settle_times(rows["taxis"] + rows["chargers"], left_out, month_first, zone is not None)
    roads = roads if isinstance(roads, Roads) else read_roads(roads)
    for note in roads.notes:
        warn(note)
    ways = place(_points(rows, left_out), roads, far_km, left_out)
    calls, days = left_out.kept(), Days(left_out.kept(), zone)
    left_out.report()
    _note_trips_in_place(calls)
    shifts = days.shifts(rows["taxis"])
    if len(shifts) > len(rows["taxis"]) and any(isinstance(one, Mapping) and one.get("count") for one in types):
        cause = "a count would be shared by all days' shifts; leave it out, since the table of taxis is the fleet"
        raise InputError(cause, ("vehicle_types",))
    draft = _Draft({"calls": calls, "taxis": shifts, "chargers": days.opening_hours(rows["chargers"], shifts)}, types)
    draft.settle_times(calls, zone)
    if fare is not None:
        draft.price(fare, ways)
    elif "fare" in calls[0].columns and (unpriced := sum("fare" not in call.values for call in calls)):
        warn(f"{calls[0].sheet.source}: the fare is empty in {unpriced:,} of the calls, so they pay by revenue_per_km.")
    return draft.instance(settings | {"distances": ways.km, "durations": ways.minutes})


def _points(rows: Mapping[str, list[Record]], left_out: LeftOut) -> list[Point]:
    tables = {**rows, "calls": left_out.kept()}
    return [Point(row, *point) for name, table in tables.items() for row in table for point in _POINTS[name]]


def _check_ids(left_out: LeftOut) -> None:
    first: dict[str, Record] = {}
    for call in left_out.kept():
        if first.setdefault(call.values["id"], call) is not call:
            left_out.add(call, "id", "an id that is repeated", shown(call.values["id"]))


def _note_trips_in_place(calls: list[Record]) -> None:
    """Exports that give only a zone have many."""
    if trips := [call for call in calls if _position(call, "pickup_") == _position(call, "dropoff_")]:
        count = f"{len(trips):,} of the {len(calls):,} calls in use end where they start"
        warn(f"{calls[0].sheet.source}: {count}, so they earn their fares with no driving.")


def _types(given: Any) -> list[Any]:
    kinds = given if isinstance(given, list | tuple) else [given]
    return [{k: getattr(one, k) for k in keys_of(VehicleType)} if type(one) is VehicleType else one for one in kinds]


class _Draft:
    """The instance's document, and the row behind each of its parts, so that any error can name a cell."""

    def __init__(self, rows: Mapping[str, list[Record]], types: list[Any]) -> None:
        self.document: Values = {"vehicle_types": types, "depots": [], "taxis": [], "stations": [], "rides": []}
        self.records: dict[KeyPath, Record] = {}
        for row in rows["taxis"]:
            self._add_taxi(row)
        # An instance has one main depot. No taxi uses it, and it stands where the first one starts.
        first = rows["taxis"][0]
        self.document["depot"] = _position(first) | {"id": "main depot"}
        self.records["depot",] = Record(first.sheet, first.row, {"id": 0}, self.document["depot"])
        if {row.values["id"] for row in rows["chargers"]} & {row.values["id"] for row in rows["calls"]}:
            warn(f"{rows['chargers'][0].sheet.source}: calls and chargers share ids, so 'charger' is put before these.")
            for row in rows["chargers"]:
                row.values["id"] = f"charger {row.values['id']}"
        for row in rows["chargers"]:
            self._add("stations", row, row.values)
        for row in rows["calls"]:
            self._add_ride(row)

    def _add(self, key: str, row: Record, values: Values) -> KeyPath:
        path = key, len(self.document[key])
        self.records[path] = Record(row.sheet, row.row, {"id": 0} | row.columns, values)
        self.document[key].append(values)
        return path

    def _add_taxi(self, row: Record) -> None:
        start, types = _position(row) | {"id": f"start of {row.values['id']}"}, self.document["vehicle_types"]
        taxi = {key: value for key, value in row.values.items() if key not in start or key == "id"}
        taxi |= {"start": start["id"], "ends": None if taxi.pop("returns", False) else []}
        if "type" not in taxi and len(types) == 1 and isinstance(types[0], Mapping):
            taxi["type"] = types[0].get("id")
        self._add("depots", row, start)
        self._add("taxis", row, taxi)

    def _add_ride(self, row: Record) -> None:
        ride: Values = {"optional": True} | {key: row.values[key] for key in _RIDE_KEYS if key in row.values}
        path = self._add("rides", row, ride)
        columns = {"id": 0} | row.columns | dict.fromkeys(("earliest", "latest"), row.columns.get("time", 0))
        for end in ENDS:
            ride[end] = _position(row, f"{end}_") | {"service": row.values.get("service")}
            self.records[(*path, end)] = Record(row.sheet, row.row, columns, ride[end], f"call {shown(ride['id'])}")
        ride["pickup"]["earliest"] = row.values["time"]
        if CALLED in row.values:
            ride[CALLED] = row.values[CALLED]
        if "types" in row.values:
            known = {str(kind.get("id")) for kind in self.document["vehicle_types"] if isinstance(kind, Mapping)}
            with at(self.records[path].place("types")):
                ride["types"] = read_types(row.values["types"], known)

    def settle_times(self, calls: list[Record], zone: datetime.tzinfo | None) -> None:
        document = self.document
        with calls_at_pickups(document):
            if clock := settle_windows(document, self.records, None, zone):
                document["clock"] = {"first_day": clock.first_day}
        for row, ride in zip(calls, document["rides"], strict=True):
            ride["pickup"]["latest"] = ride["pickup"]["earliest"] + row.values.get("max_wait", USUAL_WAIT)
            if row.values.get("late_cost"):
                ride["pickup"] |= {"due": ride["pickup"]["earliest"], "late_cost": row.values["late_cost"]}
        last = max(taxi.get("latest", math.inf) for taxi in document["taxis"])
        if max(part.get("earliest", 0) for part in (*document["stations"], *document["taxis"])) <= last < math.inf:
            document["depot"]["latest"] = last

    def price(self, fare: Callable[[float, float], float], ways: Ways) -> None:
        for index, ride in enumerate(self.document["rides"]):
            cell = ride["pickup"]["location"], ride["dropoff"]["location"]
            if "fare" not in ride:
                amount = fare(float(ways.km[cell]), float(ways.minutes[cell]))
                with at(self.records["rides", index].place()):
                    ride["fare"] = valid.number(amount, "fare")

    def instance(self, settings: Values) -> Instance:
        if hasattr(physics := settings.get("physics"), "__dataclass_fields__"):
            settings["physics"] = vars(physics)
        try:
            return from_dict(self.document | settings)
        except InputError as error:
            for depth in (3, 2):
                if record := self.records.get(error.path[:depth]):
                    keys = error.path[depth : depth + 1]
                    raise InputError(error.cause, keys, record.place(*map(str, keys))) from None
            raise


def _position(row: Record, prefix: str = "") -> Values:
    return {key: row.values[prefix + key] for key in ("lat", "lon", "location")}
