"""The places of an instance: depots, customers and stations."""

import math
from dataclasses import dataclass

from etaxi_core.clock import Clock, time_text
from etaxi_core.errors import InputError, shown
from etaxi_core.instance import validation as valid
from etaxi_core.instance.parts import store, store_numbers

DEFAULT_COPIES = 2
AS_DEPOT = math.nan
"""The default of a window's ends, which the instance replaces with the depot's."""


@dataclass(frozen=True, kw_only=True)
class Node:
    id: str
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    elevation: float = 0.0
    earliest: float = AS_DEPOT
    latest: float = AS_DEPOT

    def __post_init__(self) -> None:
        store(self, id=valid.text(self.id, "id"))
        store_numbers(self, "x", "y", "lat", "lon", optional=True, signed=True)
        store_numbers(self, "elevation", signed=True)
        given = [key for key in ("x", "y", "lat", "lon") if getattr(self, key) is not None]
        if given not in (["x", "y"], ["lat", "lon"]):
            has = " and ".join(given) or "none of them"
            raise InputError(f"{shown(self.id)} needs x and y, or else lat and lon; it has {has}")
        for key, limit in (("lat", 90), ("lon", 360)):
            if abs(getattr(self, key) or 0) > limit:
                raise InputError(f"must lie between -{limit} and {limit} degrees", (key,))
        if self.earliest is not AS_DEPOT:
            store_numbers(self, "earliest")
        if self.latest is not AS_DEPOT and self.latest != math.inf:
            store_numbers(self, "latest")
        check_window(self.id, self.earliest, self.latest)

    @property
    def position(self) -> tuple[float, float]:
        """(x, y), or (lon, lat)."""
        east, north = (self.x, self.y) if self.lat is None else (self.lon, self.lat)
        return east or 0.0, north or 0.0


@dataclass(frozen=True, kw_only=True)
class Depot(Node):
    earliest: float = 0.0
    latest: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Customer(Node):
    demand: float = 0.0
    service: float = 0.0
    fare: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        store_numbers(self, "demand", "service")
        store_numbers(self, "fare", optional=True)


@dataclass(frozen=True, kw_only=True)
class Station(Node):
    service: float = 0.0
    max_visits: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        store_numbers(self, "service")
        if self.max_visits is not None:
            store(self, max_visits=valid.whole(self.max_visits, "max_visits"))

    def copies(self, wanted: int | None) -> int:
        """The visits that a method with station copies gives it: as wanted, and never above `max_visits`."""
        return min((count for count in (wanted, self.max_visits) if count is not None), default=DEFAULT_COPIES)


def check_window(name: object, earliest: float, latest: float, clock: Clock | None = None) -> None:
    """Refuse a window that closes before it opens, in the terms of `clock`."""
    if latest < earliest:
        close = time_text(earliest, clock) == time_text(latest, clock)
        opens, closes = time_text(earliest, clock, close), time_text(latest, clock, close)
        raise InputError(f"the window of {shown(name)} closes at {closes}, before it opens at {opens}", ("latest",))
