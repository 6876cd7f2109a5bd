"""A plan: which type drives which stops. The depot is left out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from etaxi_core.errors import InputError, nearest, shown, under, unknown
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.instance.validation import check_format
from etaxi_core.version import FORMAT


@dataclass(frozen=True)
class Route:
    """One taxi's trip from the depot and back.

    Attributes:
        vehicle_type: The id of the type that drives it.
        stops: The ids of its customers and stations, in order. The depot is left out.
    """

    vehicle_type: str
    stops: tuple[str, ...]

    def __post_init__(self) -> None:
        valid.text(self.vehicle_type, "vehicle_type")
        if isinstance(self.stops, str | Mapping) or not isinstance(self.stops, Iterable):
            raise InputError(f"expected a list of ids, found {shown(self.stops)}", ("stops",))
        with under("stops"):
            stops = tuple(valid.text(stop, index) for index, stop in enumerate(self.stops))
        object.__setattr__(self, "stops", stops)


@dataclass(frozen=True)
class Plan:
    """The routes of the whole fleet. It may break the rules; `check` says whether it does.

    Attributes:
        routes: One Route for each taxi that is used.
    """

    routes: tuple[Route, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain data, in the form of a JSON plan file."""
        routes = [{"vehicle_type": route.vehicle_type, "stops": list(route.stops)} for route in self.routes]
        return {"format": FORMAT, "routes": routes}

    def check_names(self, instance: Instance) -> None:
        """Raise InputError if the plan names a stop or a type that `instance` lacks, as it is then for another."""
        for number, route in enumerate(self.routes):
            if route.vehicle_type not in instance.type_index:
                cause = unknown("vehicle type", route.vehicle_type, instance.type_index)
                raise InputError(cause, ("routes", number, "vehicle_type"))
            for position, stop in enumerate(route.stops):
                if stop not in instance.node_index:
                    cause = unknown("stop", stop, instance.node_index)
                    raise InputError(cause, ("routes", number, "stops", position))


def as_plan(source: Any) -> Plan:
    """A Plan from a Plan, a result, a plan document, or a list of routes or (type, stops) pairs."""
    if hasattr(source, "plan"):
        return source.plan or Plan()
    if isinstance(source, Plan):
        return source
    if isinstance(source, Mapping):
        check_format(source.get("format"))
        source = _required(source, "routes")
    if not isinstance(source, list | tuple):
        raise InputError(f"expected a list of routes, found {shown(source)}", ("routes",))
    routes = []
    for number, route in enumerate(source):
        with under("routes", number):
            routes.append(_as_route(route))
    return Plan(tuple(routes))


def _as_route(route: Any) -> Route:
    if isinstance(route, Route):
        return route
    if isinstance(route, Mapping):
        return Route(_required(route, "vehicle_type"), _required(route, "stops"))
    if isinstance(route, list | tuple) and len(route) == 2:
        return Route(*route)
    raise InputError(f"expected a route with vehicle_type and stops, found {shown(route)}")


def _required(document: Mapping[str, Any], key: str) -> Any:
    if document.get(key) is None:
        similar = nearest(key, (str(name) for name in document if name != key))
        hint = f"; is {shown(similar)} a misspelling of it?" if similar else ""
        raise InputError(f"the key {key!r} is missing{hint}")
    return document[key]
