"""A plan: who drives which stops, and who is refused. The depots are left out of the stops."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from etaxi_core.errors import InputError, nearest, shown, under, unknown
from etaxi_core.instance import Depot, Instance, Shift
from etaxi_core.instance import validation as valid

_SCHEDULE = ("departures", "starts", "charges")
_TIMED_FORMAT = 3


@dataclass(frozen=True)
class Route:
    """One taxi's trip from its start to its end.

    Attributes:
        vehicle_type: Its type's id, which may be None given a `taxi`.
        stops: The ids between its start and its end. A ride's stands twice: for its pickup, then its drop-off.
        taxi: Its taxi's id, where there are `taxis`.
        end: Its last depot's id, which may be None if there is no choice.
        departures: In a timed route, the minute at which the taxi drives off from its start, and from each stop.
        starts: In a timed route, the minute at which service starts at each stop.
        charges: In a timed route, the kWh that the battery takes at each stop.
    """

    vehicle_type: str
    stops: tuple[str, ...]
    taxi: str | None = None
    end: str | None = None
    departures: tuple[float, ...] | None = None
    starts: tuple[float, ...] | None = None
    charges: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if self.vehicle_type is not None or self.taxi is None:
            valid.text(self.vehicle_type, "vehicle_type")
        object.__setattr__(self, "stops", valid.ids(self.stops, "stops"))
        for key in ("taxi", "end"):
            if getattr(self, key) is not None:
                valid.text(getattr(self, key), key)
        if any(getattr(self, key) is not None for key in _SCHEDULE):
            for key in _SCHEDULE:
                object.__setattr__(self, key, self._one_for_each_stop(key))

    def _one_for_each_stop(self, key: str) -> tuple[float, ...]:
        values, has_start = getattr(self, key), key == "departures"
        if values is None:
            raise InputError(f"the key {key!r} is missing; a timed route gives departures, starts and charges")
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"expected a list of numbers, found {shown(values)}", (key,))
        with under(key):
            numbers = tuple(valid.number(value, index, signed=True) for index, value in enumerate(values))
        if len(numbers) != (wanted := len(self.stops) + has_start):
            each = "one for the start and one for each stop" if has_start else "one for each stop"
            raise InputError(f"has {len(numbers)} numbers, but needs {wanted}: {each}", (key,))
        return numbers

    @property
    def is_timed(self) -> bool:
        """Whether it gives its own schedule."""
        return self.departures is not None

    def to_dict(self) -> dict[str, Any]:
        """The route as in a JSON file."""
        route: dict[str, Any] = {"vehicle_type": self.vehicle_type, "stops": list(self.stops)}
        if self.taxi is not None:
            route = {"taxi": self.taxi, **route, "end": self.end}
        elif self.end is not None:
            route["end"] = self.end
        return route | {key: list(getattr(self, key)) for key in _SCHEDULE if self.is_timed}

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
        """The route with its type and end. In the paper's problem it has no `taxi` or `end`."""
        shift = self.shift(instance)
        for position, stop in enumerate(self.stops):
            if stop not in instance.node_index:
                raise InputError(unknown("stop", stop, instance.node_index), ("stops", position))
        kind = instance.vehicle_types[shift.type].id
        end = self._end(instance, shift) if instance.format > 1 else None
        is_complete = (self.vehicle_type, self.taxi, self.end) == (kind, shift.taxi, end)
        return self if is_complete else replace(self, vehicle_type=kind, taxi=shift.taxi, end=end)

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
    """The routes of the whole fleet, valid or not.

    Attributes:
        routes: One Route for each taxi that is used.
        refused: The ids of unserved requests. An optional one need not be listed.
        simulated: Whether it is a day of `simulate`, in which empty taxis may stop at depots.
    """

    routes: tuple[Route, ...] = ()
    refused: tuple[str, ...] = ()
    simulated: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))
        object.__setattr__(self, "refused", valid.ids(self.refused, "refused"))

    @property
    def is_timed(self) -> bool:
        """Whether any route gives its own schedule."""
        return any(route.is_timed for route in self.routes)

    @property
    def format(self) -> int:
        """The oldest file format that can hold it: 1, 2 or 3."""
        if self.is_timed or self.simulated:
            return _TIMED_FORMAT
        return 2 if self.refused or any(route.taxi or route.end for route in self.routes) else 1

    def to_dict(self) -> dict[str, Any]:
        """The plan as in a JSON file."""
        document = {"format": self.format, "routes": [route.to_dict() for route in self.routes]}
        document |= {"simulated": True} if self.simulated else {}
        return document | ({"refused": list(self.refused)} if self.format > 1 else {})

    def check_names(self, instance: Instance) -> None:
        """Raise InputError for a name that `instance` lacks, or one that is missing."""
        self.completed(instance)

    def completed(self, instance: Instance) -> "Plan":
        """The plan with each route completed. In the paper's problem it has no `refused`."""
        routes = []
        for number, route in enumerate(self.routes):
            with under("routes", number):
                routes.append(route.completed(instance))
        refused = self.refused if instance.format > 1 else ()
        for position, name in enumerate(refused):
            if name not in instance.node_index:
                known = (request.id for request in instance.requests)
                raise InputError(unknown(instance.request_kind, name, known), ("refused", position))
        return Plan(tuple(routes), refused, self.simulated)


def as_plan(source: Any, instance: Instance | None = None) -> Plan:
    """A Plan from a Plan, a result, a plan document, or a list of routes or (type, stops) pairs.

    Taxis, ends and refusals are ignored in the paper's problem. With no instance, they are read if they can be.
    Times are read unless the document says that it is of an older format, where those keys meant nothing.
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
    refused, reads_times, simulated = None, True, False
    if isinstance(source, Mapping):
        valid.check_format(source.get("format"))
        reads_times = (source.get("format") or _TIMED_FORMAT) >= _TIMED_FORMAT
        simulated = reads_times and source.get("simulated") is True
        source, refused = _required(source, "routes"), source.get("refused") if version > 1 else None
    if not isinstance(source, list | tuple):
        raise InputError(f"expected a list of routes, found {shown(source)}", ("routes",))
    routes = []
    for number, route in enumerate(source):
        with under("routes", number):
            routes.append(_as_route(route, version, reads_times))
    return Plan(tuple(routes), () if refused is None else refused, simulated)


def _as_route(route: Any, version: int, reads_times: bool) -> Route:
    if isinstance(route, Route):
        return route
    if isinstance(route, Mapping):
        taxi, end = (route.get("taxi"), route.get("end")) if version > 1 else (None, None)
        if taxi is None and version > 1 and route.get("vehicle_type") is None:
            raise InputError(f"the key 'taxi' or 'vehicle_type' is missing{_misspelt(route, 'taxi', 'vehicle_type')}")
        kind: Any = _required(route, "vehicle_type") if taxi is None else route.get("vehicle_type")
        return Route(kind, _required(route, "stops"), taxi, end, *(route.get(key) for key in _SCHEDULE if reads_times))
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
