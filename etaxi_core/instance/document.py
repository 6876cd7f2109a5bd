"""An instance as nested dicts and lists: the form that every file format is read into."""

import dataclasses
import math
from collections.abc import Mapping
from functools import cache
from typing import Any, TypeVar

import numpy as np

from etaxi_core.clock import Clock
from etaxi_core.errors import InputError, nearest, shown, under, unknown
from etaxi_core.instance import validation as valid
from etaxi_core.instance.coordinates import KM, check_km, doubt_about_km
from etaxi_core.instance.fleet import Physics
from etaxi_core.instance.instance import LISTS, Instance
from etaxi_core.instance.nodes import Depot
from etaxi_core.instance.rides import ENDS, Ride, RideEnd
from etaxi_core.instance.sizes import check_nodes, check_size
from etaxi_core.instance.windows import check_window

Part = TypeVar("Part")
_MOST_NAMED = 30
_ALWAYS_WRITTEN = ("name", "objective", "recharge", "energy_price", "tax_rate")
PRICES_IF_ANY = ("detour_cost", "fuel_price", "co2_price")
_LATER_PHYSICS = "co2_per_litre"
_OPTIONAL_LISTS = ("depots", "taxis", "rides")
"""They are left out when empty, so that a format 1 file has none of them."""


@cache
def keys_of(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if field.init and field.metadata.get("is_key", True))


@cache
def _required_keys(kind: type) -> tuple[str, ...]:
    return tuple(f.name for f in dataclasses.fields(kind) if f.default is f.default_factory is dataclasses.MISSING)


def from_dict(document: Any, default_name: str = "") -> Instance:
    """Build an instance from a document with the JSON format's keys."""
    if isinstance(document, Mapping):
        valid.check_format(document.get("format"))
        if "routes" in document and "depot" not in document:
            raise InputError("this is a plan, where an instance was expected")
    values = _values(Instance, document, also=("format", "coordinates"))
    if "customers" not in values and "rides" not in values:
        raise InputError("is missing", ("customers",))
    for key in LISTS:
        if not isinstance(values.get(key, ()), list | tuple):
            raise InputError(f"expected a list, found {shown(values[key])}", (key,))
    _check_sizes(values)
    values["physics"] = _build(Physics, values.get("physics", {}), "physics")
    clock = values["clock"] = _build(Clock, values["clock"], "clock") if "clock" in values else None
    values["depot"] = _build(Depot, values["depot"], "depot", clock=clock)
    for key, kind in LISTS.items():
        if key in values:
            values[key] = tuple(_build(kind, item, key, index, clock=clock) for index, item in enumerate(values[key]))
    instance = Instance(**{"name": default_name, **values})
    if document.get("coordinates") is None:
        check_km(instance, is_as_stored(document))
    else:
        valid.choice(document["coordinates"], "coordinates", (KM,))
    return instance


def is_as_stored(document: Mapping[str, Any]) -> bool:
    """Whether it has a name and states every setting, as in the files written before `coordinates` was one."""
    is_complete = all(document.get(key) is not None for key in ("format", *_ALWAYS_WRITTEN))
    has_physics = {*(document.get("physics") or ()), _LATER_PHYSICS} == set(keys_of(Physics))
    return is_complete and has_physics and "coordinates" not in document


def _check_sizes(values: dict[str, Any]) -> None:
    count = {key: len(values.get(key, ())) for key in LISTS}
    located = isinstance(values["depot"], Mapping) and values["depot"].get("location") is not None
    check_nodes(count["customers"], 1 + count["stations"] + count["depots"], located, count["rides"])
    check_size(0, count["vehicle_types"], count["taxis"])


def _build(kind: type[Part], document: Any, *path: str | int, clock: Clock | None = None) -> Part:
    with under(*path):
        values = _values(kind, document)
        window = [valid.number(values[end], end) for end in ("earliest", "latest") if end in values]
        if len(window) == 2:
            check_window(values.get("id"), window[0], window[1], clock)
        if kind is Ride:
            values |= {end: _build(RideEnd, values[end], end, clock=clock) for end in ENDS}
        return kind(**values)


def _values(kind: type, document: Any, also: tuple[str, ...] = ()) -> dict[str, Any]:
    if not isinstance(document, Mapping):
        raise InputError(f"expected an object with keys, found {shown(document)}")
    known = keys_of(kind)
    if strange := [key for key in document if key not in known and key not in also]:
        *first, last = strange[:_MOST_NAMED]
        causes = [unknown("key", key, known if nearest(str(key), known) else ()) for key in first]
        raise InputError("; ".join([*causes, unknown("key", last, [*known, *also])]).replace("?;", "?"))
    values = {key: value for key, value in document.items() if value is not None and key not in also}
    for key in _required_keys(kind):
        if key not in values:
            raise InputError("is missing", (key,))
    return values


def to_dict(instance: Instance) -> dict[str, Any]:
    """The instance as a document. Nodes and types leave out their defaults."""
    document = with_arrays(instance)
    for part, key in matrix_places(document):
        part[key] = _rows(part[key])
    return document


def matrix_places(document: dict[str, Any]) -> list[tuple[dict[str, Any], str]]:
    """Each part of a document that holds an array, and the array's key."""
    parts = (document, *document["vehicle_types"])
    return [(part, key) for part in parts for key, value in part.items() if isinstance(value, np.ndarray)]


def with_arrays(instance: Instance) -> dict[str, Any]:
    """The document of `to_dict`, with each matrix still an array."""
    document: dict[str, Any] = {"format": instance.format}
    for key in _ALWAYS_WRITTEN:
        document[key] = getattr(instance, key)
    if instance.rounding != "none":
        document["rounding"] = instance.rounding
    document |= {key: price for key in PRICES_IF_ANY if (price := getattr(instance, key))}
    if doubt_about_km(instance):
        document["coordinates"] = KM
    if instance.clock is not None:
        day = instance.clock.first_day
        document["clock"] = {"first_day": day and day.isoformat()}
    document["physics"] = dataclasses.asdict(instance.physics)
    if not instance.uses("fuel_per_kwh", _LATER_PHYSICS):
        del document["physics"][_LATER_PHYSICS]
    document["depot"] = _stated(instance.depot, {})
    window = {"earliest": instance.depot.earliest, "latest": instance.depot.latest}
    for key in LISTS:
        if (parts := getattr(instance, key)) or key not in _OPTIONAL_LISTS:
            document[key] = [_stated(part, window) for part in parts]
    if instance.rides:
        del document["customers"]
    for key in ("distances", "durations"):
        if (matrix := getattr(instance, key)) is not None:
            document[key] = matrix
    return document


def _rows(matrix: np.ndarray) -> list[list[float | None]]:
    """A matrix with null where there is no road."""
    return [
        (np.where(row == math.inf, np.array(None), row) if row.max() == math.inf else row).tolist() for row in matrix
    ]


def _stated(part: Any, defaults: dict[str, float]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for field in dataclasses.fields(part):
        value = getattr(part, field.name)
        if not field.init:
            continue
        if isinstance(value, RideEnd):
            values[field.name] = _stated(value, defaults)
        elif isinstance(value, dict):
            if value:
                values[field.name] = {name: [list(point) for point in curve] for name, curve in value.items()}
        elif isinstance(value, np.ndarray):
            values[field.name] = value
        elif isinstance(value, tuple):
            values[field.name] = [list(item) if isinstance(item, tuple) else item for item in value]
        elif value not in (defaults.get(field.name, field.default), math.inf):
            values[field.name] = value
    return values
