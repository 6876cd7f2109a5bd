"""The places of an instance: depots, customers and stations."""

from dataclasses import dataclass
from typing import Any

from etaxi_core.errors import InputError, KeyPath, shown
from etaxi_core.instance import validation as valid
from etaxi_core.instance.parts import store, store_numbers, store_wholes
from etaxi_core.instance.tariffs import Tariff, checked_price
from etaxi_core.instance.windows import ALWAYS, AS_DEPOT, NEVER, store_window

DEFAULT_COPIES = 2


@dataclass(frozen=True, kw_only=True)
class Node:
    """The arguments that every depot, customer, station and end of a ride takes.

    Attributes:
        id: A name that no other node or ride has.
        x: The km to the east. Give `x` and `y`, or `lat` and `lon`, or neither if the instance has `distances`.
        y: The km to the north.
        lat: The latitude, in degrees.
        lon: The longitude, in degrees.
        elevation: The height, in metres.
        earliest: When service may start, in minutes. The default is that of the instance's `depot`.
        latest: When service must have started, in minutes. The default is that of the instance's `depot`.
        location: Its row and column in the matrices, from 0. If one node gives it, all do.
    """

    id: str
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    elevation: float = 0.0
    earliest: float = AS_DEPOT
    latest: float = AS_DEPOT
    location: int | None = None

    def __post_init__(self) -> None:
        store(self, id=valid.text(self.id, "id"))
        self._check_place()

    def _check_place(self) -> None:
        store_numbers(self, "x", "y", "lat", "lon", optional=True, signed=True)
        store_numbers(self, "elevation", signed=True)
        store_wholes(self, "location")
        given = [key for key in ("x", "y", "lat", "lon") if getattr(self, key) is not None]
        if given not in (["x", "y"], ["lat", "lon"], []):
            cause = f"needs x and y, or else lat and lon; it has {' and '.join(given)}"
            raise InputError(f"{shown(self.id)} {cause}" if self.id else cause)
        for key, limit in (("lat", 90), ("lon", 360)):
            if abs(getattr(self, key) or 0) > limit:
                raise InputError(f"must lie between -{limit} and {limit} degrees", (key,))
        store_window(self)

    @property
    def has_coordinates(self) -> bool:
        """Whether it gives x and y, or lat and lon."""
        return self.x is not None or self.lat is not None

    @property
    def position(self) -> tuple[float, float]:
        """(x, y), or (lon, lat)."""
        east, north = (self.x, self.y) if self.lat is None else (self.lon, self.lat)
        return east or 0.0, north or 0.0


NodesByPath = dict[KeyPath, Node]
"""An instance's nodes, each under the key path that an error about it names."""


@dataclass(frozen=True, kw_only=True)
class Depot(Node):
    """A `Node` where routes start or end. Only a simulated day may stop there.

    Attributes:
        earliest: No route leaves it sooner. In an instance's `depots`, the default is that of its `depot`.
        latest: No route ends at it later. In an instance's `depots`, the default is that of its `depot`.
        max_visits: The most routes that may end here, or None for no limit.
    """

    earliest: float = ALWAYS
    latest: float = NEVER
    max_visits: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        store_wholes(self, "max_visits")


@dataclass(frozen=True, kw_only=True)
class Customer(Node):
    """A `Node` that drops off someone who boarded at the route's start.

    Attributes:
        demand: The kg on board.
        service: The minutes that the stop takes.
        fare: What the customer pays. None means the type's `revenue_per_km` times the km from the instance's `depot`.
        optional: Whether a plan may leave the customer unserved.
        refusal_cost: What that costs, in the objective's own unit.
        types: The ids of the vehicle types that may serve the customer, or None for all.
        volume: A second load, in any one unit. It takes no energy.
        due: The minute after which service starts late, or None. `latest` still holds.
        late_cost: What each minute late costs, in the objective's own unit.
    """

    demand: float = 0.0
    service: float = 0.0
    fare: float | None = None
    optional: bool = False
    refusal_cost: float = 0.0
    types: tuple[str, ...] | None = None
    volume: float = 0.0
    due: float | None = None
    late_cost: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        store_numbers(self, "service", "late_cost")
        store_numbers(self, "due", optional=True)
        store_request(self)


def store_request(request: Any) -> None:
    """Check the keys that a new customer and a new ride have in common."""
    store_numbers(request, "demand", "volume", "refusal_cost")
    store_numbers(request, "fare", optional=True)
    if request.types is not None:
        store(request, types=valid.ids(request.types, "types"))
        if not request.types:
            raise InputError(f"lets no vehicle type serve {shown(request.id)}; leave it out to allow all", ("types",))
    store(request, optional=valid.flag(request.optional, "optional"))
    if request.refusal_cost and not request.optional:
        cause = f"{shown(request.id)} cannot be refused; set optional to true, or leave refusal_cost out"
        raise InputError(cause, ("refusal_cost",))


@dataclass(frozen=True, kw_only=True)
class Station(Node):
    """A place to charge. Its other arguments are those of a `Node`.

    Attributes:
        service: The minutes that a stop takes, apart from charging.
        max_visits: The most visits by the whole fleet, or None for no limit.
        power: The most kW that it gives, or None for no limit. No type charges faster than its own `charge_time`.
        charger: The name of its kind of charger. A type with a curve of that name follows it, whatever the `power`.
        price: The price of a kWh from the grid, here. None means the instance's `energy_price`. It may be a tariff:
            pairs of a minute of the day and the price from then on, which begin at minute 0 and repeat daily.
        fee: The money that each visit costs.
        swap: Whether the battery leaves full, in no time beyond `service`, under either recharge rule.
        plugs: The most taxis that it serves at once, or None for no limit.
    """

    service: float = 0.0
    max_visits: int | None = None
    power: float | None = None
    charger: str | None = None
    price: float | Tariff | None = None
    fee: float = 0.0
    swap: bool = False
    plugs: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        store_numbers(self, "service", "fee")
        if self.price is not None:
            store(self, price=checked_price(self.price, "price"))
        if self.plugs is not None:
            store(self, plugs=valid.whole(self.plugs, "plugs", least=1))
        store(self, swap=valid.flag(self.swap, "swap"))
        store_wholes(self, "max_visits")
        store_numbers(self, "power", optional=True, positive=True)
        if self.charger is not None:
            store(self, charger=valid.text(self.charger, "charger"))

    def copies(self, wanted: int | None) -> int:
        """Its copies in a method that has them: as wanted, up to `max_visits`."""
        return min((count for count in (wanted, self.max_visits) if count is not None), default=DEFAULT_COPIES)
