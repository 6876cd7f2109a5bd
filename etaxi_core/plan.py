"""A plan: who drives which stops, and who is refused. The depots are left out of the stops."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from etaxi_core.errors import InputError, nearest, shown, under, unknown
from etaxi_core.instance import Depot, Instance, Shift
from etaxi_core.instance import validation as valid
from etaxi_core.instance.validation import check_format

__all__ = ["Plan", "Route", "as_plan", "check_format"]


@dataclass(frozen=True)
class Route:
    """One taxi's trip from its start to its end.

    Attributes:
        vehicle_type: The id of the type that drives it. It may be None if `taxi` is given.
        stops: The ids of its customers, rides and stations, in order. Its start and its end are left out.
            A ride's id stands twice: first for its pickup, then for its drop-off.
        taxi: The id of the taxi that drives it, where the instance has `taxis`.
        end: The id of the depot that it ends at. It may be None where the taxi has no choice.
    """

    vehicle_type: str
    stops: tuple[str, ...]
    taxi: str | None = None
    end: str | None = None

    def __post_init__(self) -> None:
        if self.vehicle_type is not None or self.taxi is None:
            valid.text(self.vehicle_type, "vehicle_type")
        object.__setattr__(self, "stops", valid.ids(self.stops, "stops"))
        for key in ("taxi", "end"):
            if getattr(self, key) is not None:
                valid.text(getattr(self, key), key)

    def to_dict(self) -> dict[str, Any]:
        """The route as plain data, in the form that it has in a JSON plan file."""
        route = {"vehicle_type": self.vehicle_type, "stops": list(self.stops)}
        if self.taxi is not None:
            return {"taxi": self.taxi, **route, "end": self.end}
        return route if self.end is None else route | {"end": self.end}

    def shift(self, instance: Instance) -> Shift:
        """The one of `instance.shifts` that drives it. An unknown or missing name is an InputError."""
        if self.vehicle_type is not None and self.vehicle_type not in instance.type_index:
            raise InputError(unknown("vehicle type", self.vehicle_type, instance.type_index), ("vehicle_type",))
        if instance.taxis is None:
            if self.vehicle_type is None or (self.taxi is not None and instance.format > 1):
                raise InputError("the instance has no taxis, so a route names its vehicle_type alone", ("taxi",))
            return instance.shifts[instance.type_index[self.vehicle_type]]
        if self.taxi is None:
            raise InputError("the key 'taxi' is missing; the instance has taxis, so each route names one")
        if self.taxi not in instance.taxi_index:
            raise InputError(unknown("taxi", self.taxi, instance.taxi_index), ("taxi",))
        shift = instance.shifts[instance.taxi_index[self.taxi]]
        if self.vehicle_type not in (None, kind := instance.vehicle_types[shift.type].id):
            cause = f"the taxi {shown(self.taxi)} is of the type {shown(kind)}, not {shown(self.vehicle_type)}"
            raise InputError(cause, ("vehicle_type",))
        return shift

    def completed(self, instance: Instance) -> "Route":
        """The route with its type and its end filled in. For a format 1 instance it has no `taxi` and no `end`."""
        shift = self.shift(instance)
        for position, stop in enumerate(self.stops):
            if stop not in instance.node_index:
                raise InputError(unknown("stop", stop, instance.node_index), ("stops", position))
        kind = instance.vehicle_types[shift.type].id
        end = self._end(instance, shift) if instance.format > 1 else None
        is_complete = (self.vehicle_type, self.taxi, self.end) == (kind, shift.taxi, end)
        return self if is_complete else Route(kind, self.stops, shift.taxi, end)

    def _end(self, instance: Instance, shift: Shift) -> str | None:
        if self.end is None:
            ends = [instance.nodes[end].id for end in shift.ends]
            if len(ends) > 1:
                raise InputError(f"the key 'end' is missing; {shown(self.taxi)} may end at any of {shown(ends)}")
            return ends[0] if ends else None
        if self.end not in instance.node_index or not isinstance(instance.nodes[instance.node_index[self.end]], Depot):
            raise InputError(unknown("depot", self.end, (d.id for d in (instance.depot, *instance.depots))), ("end",))
        return self.end


@dataclass(frozen=True)
class Plan:
    """The routes of the whole fleet. It may break the rules; `check` says whether it does.

    Attributes:
        routes: One Route for each taxi that is used.
        refused: The ids of unserved customers or rides. An optional one on no route is refused, listed or not.
    """

    routes: tuple[Route, ...] = ()
    refused: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))
        object.__setattr__(self, "refused", valid.ids(self.refused, "refused"))

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain data, in the form of a JSON plan file."""
        routes = [route.to_dict() for route in self.routes]
        if self.refused or any(route.taxi or route.end for route in self.routes):
            return {"format": 2, "routes": routes, "refused": list(self.refused)}
        return {"format": 1, "routes": routes}

    def check_names(self, instance: Instance) -> None:
        """Raise InputError if the plan names something that `instance` lacks, or leaves out a name that is needed."""
        self.completed(instance)

    def completed(self, instance: Instance) -> "Plan":
        """The plan with each route completed. For a format 1 instance it has no `refused`."""
        routes = []
        for number, route in enumerate(self.routes):
            with under("routes", number):
                routes.append(route.completed(instance))
        refused = self.refused if instance.format > 1 else ()
        for position, name in enumerate(refused):
            if name not in instance.node_index:
                known = (request.id for request in instance.requests)
                raise InputError(unknown(instance.request_kind, name, known), ("refused", position))
        return Plan(tuple(routes), refused)


def as_plan(source: Any, instance: Instance | None = None) -> Plan:
    """A Plan from a Plan, a result, a plan document, or a list of routes or (type, stops) pairs.

    The keys of format 2 are read only if `instance` is of that format. With no instance, they are read if they can be.
    """
    if hasattr(source, "plan"):
        return source.plan or Plan()
    if isinstance(source, Plan):
        return source
    if instance is not None:
        return _as_plan(source, instance.format)
    with suppress(InputError):
        return _as_plan(source, 2)
    return _as_plan(source, 1)


def _as_plan(source: Any, version: int) -> Plan:
    refused = None
    if isinstance(source, Mapping):
        check_format(source.get("format"))
        source, refused = _required(source, "routes"), source.get("refused") if version > 1 else None
    if not isinstance(source, list | tuple):
        raise InputError(f"expected a list of routes, found {shown(source)}", ("routes",))
    routes = []
    for number, route in enumerate(source):
        with under("routes", number):
            routes.append(_as_route(route, version))
    return Plan(tuple(routes), () if refused is None else refused)


def _as_route(route: Any, version: int) -> Route:
    if isinstance(route, Route):
        return route
    if isinstance(route, Mapping):
        taxi, end = (route.get("taxi"), route.get("end")) if version > 1 else (None, None)
        if taxi is None and version > 1 and route.get("vehicle_type") is None:
            raise InputError(f"the key 'taxi' or 'vehicle_type' is missing{_misspelt(route, 'taxi', 'vehicle_type')}")
        kind: Any = _required(route, "vehicle_type") if taxi is None else route.get("vehicle_type")
        return Route(kind, _required(route, "stops"), taxi, end)
    if isinstance(route, list | tuple) and len(route) == 2:
        return Route(*route)
    raise InputError(f"expected a route with vehicle_type and stops, found {shown(route)}")


def _required(document: Mapping[str, Any], key: str) -> Any:
    if document.get(key) is None:
        raise InputError(f"the key {key!r} is missing{_misspelt(document, key)}")
    return document[key]


def _misspelt(document: Mapping[str, Any], *keys: str) -> str:
    others = [str(name) for name in document if name not in keys]
    similar = next(filter(None, (nearest(key, others) for key in keys)), None)
    return f"; is {shown(similar)} a misspelling of it?" if similar else ""
