"""The columns of a city's tables. The manual's tables follow these."""

from collections.abc import Iterator

from etaxi_core.formats.tables.keys import REQUEST_KEYS, REQUIRED, STATION_KEYS, Key

_TIME = "minutes, a clock time, or a date with a time"
_YES_OR_NO = "yes or no"
USUAL_WAIT = 10.0


def _position(what: str, *prefixes: str) -> Iterator[Key]:
    for meaning, words in (("latitude", ("lat", "latitude")), ("longitude", ("lon", "longitude", "lng", "long"))):
        name, *aliases = (
            prefix + middle + word for prefix in prefixes for middle in ("", "centroid_") for word in words
        )
        yield Key(name, "degrees", REQUIRED, f"The {meaning} of {what}.", aliases=tuple(aliases))


def _place(prefix: str, *aliases: str) -> Key:
    meaning = f"An id from `places`, instead of `{prefix}lat` and `{prefix}lon`."
    return Key(f"{prefix}place", "", "none", meaning, "text", aliases=(f"{prefix}location_id", *aliases))


# The further names are those of New York's and Chicago's exports. Where a table has several, the first counts.
_TIMES = ("pickup_time", "pickup_datetime", "tpep_pickup_datetime", "lpep_pickup_datetime", "trip_pickup_datetime")
_FARES = ("fare_amount", "fare_amt", "base_passenger_fare")
CALL_KEYS = (
    Key("id", "", "R1, R2 and so on", "A name that no other call has.", "text", aliases=("trip_id",)),
    Key("time", _TIME, REQUIRED, "When the pickup may start.", "time", aliases=(*_TIMES, "trip_start_timestamp")),
    *_position("the pickup", "pickup_", "pick_up_", "start_"),
    *_position("the drop-off", "dropoff_", "drop_off_", "end_"),
    _place("pickup_", "pu_location_id"),
    _place("dropoff_", "do_location_id"),
    Key("date", "", "none", "The day, where `time` is only a clock time.", "date", aliases=("pickup_date",)),
    Key("called", _TIME, "its `time`", "When the call is made, for `simulate`.", "time"),
    Key("max_wait", "minutes", f"{USUAL_WAIT:g}", "How long after `time` the pickup may still start.", "duration"),
    Key("service", "minutes", "0", "How long getting in takes. Getting out takes as long.", "duration"),
    Key("passengers", "seats", "1", "The seats that the ride takes.", aliases=("passenger_count",)),
    Key("demand", "kg", "0", "The load from the pickup to the drop-off."),
    Key("shared", _YES_OR_NO, "no", "Whether other rides may be in the taxi with it.", "flag"),
    Key("max_ride_time", "minutes", "no limit", "The most time on board.", "duration"),
    Key(
        "fare",
        "money",
        "by distance",
        "What the ride pays. By default it is `revenue_per_km` times its km.",
        aliases=_FARES,
    ),
    Key("optional", _YES_OR_NO, "yes", "Whether a plan may refuse the call.", "flag"),
    Key("refusal_cost", "the objective's", "0", "What a refusal costs."),
    Key("late_cost", "the objective's/minute", "0", "What each minute from `time` to the pickup costs."),
    *REQUEST_KEYS,
)
TAXI_KEYS = (
    Key("id", "", "T1, T2 and so on", "A name that no other taxi has.", "text"),
    *_position("its start", ""),
    _place(""),
    Key("type", "", "the only type", "The id of its vehicle type.", "text"),
    Key("count", "taxis", "1", "How many such taxis there are."),
    Key("earliest", _TIME, "0:00", "When its shift begins.", "time"),
    Key("latest", _TIME, "no limit", "When its shift ends.", "time"),
    Key("start_charge", "kWh", "a full battery", "The charge that it leaves with.", "charge"),
    Key("end_charge", "kWh", "0", "The least charge that it ends with.", "charge"),
    Key("returns", _YES_OR_NO, "no", "Whether it ends where it started. Otherwise it ends at its last stop.", "flag"),
    Key("on_duty", _YES_OR_NO, "no", "Whether it drives a route even if it serves no one.", "flag"),
)
CHARGER_KEYS = (
    Key("id", "", "S1, S2 and so on", "A name that no other charger has.", "text"),
    *_position("the site", ""),
    _place(""),
    Key("service", "minutes", "0", "How long a stop takes, apart from charging.", "duration"),
    Key("power", "kW", "no limit", "The most that it gives. No type charges faster than its `charge_time`."),
    Key("charger", "", "none", "The name of a charging curve of the vehicle types.", "text"),
    Key("max_visits", "visits", "unlimited", "The most visits by the whole fleet."),
    Key("earliest", _TIME, "0:00", "When it opens.", "time"),
    Key("latest", _TIME, "no limit", "When a stop must have started.", "time"),
    *STATION_KEYS,
)
PLACE_KEYS = (
    Key("id", "", REQUIRED, "A name that no other place has.", "text", aliases=("place", "location_id", "zone_id")),
    *_position("the place", ""),
)
TABLES = {"calls": CALL_KEYS, "taxis": TAXI_KEYS, "chargers": CHARGER_KEYS, "places": PLACE_KEYS}
