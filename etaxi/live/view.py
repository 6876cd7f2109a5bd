"""What a policy sees. It can change nothing, and holds nothing of the calls to come."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from etaxi.live.cab import Cab, charge_after
from etaxi.live.day import Day
from etaxi.live.orders import Broken, Charge, Order, id_of
from etaxi_core.checker.energy import arc_kwh, arc_minutes
from etaxi_core.checker.schedule import Visit
from etaxi_core.errors import InputError, shown, unknown
from etaxi_core.instance import Depot, Node, Ride, RideEnd, Station, VehicleType
from etaxi_core.instance.parts import copied


class TaxiView:
    """A taxi in a `View`. Its `place`, `free_at` and `charge` are those after all its orders."""

    __slots__ = ("_cab", "_day", "_last")

    def __init__(self, day: Day, cab: Cab, last: Visit | None = None) -> None:
        self._day, self._cab, self._last = day, cab, last

    def __repr__(self) -> str:
        return f"<Taxi {self.id}>"

    @property
    def _visit(self) -> Visit:
        return self._last or self._cab.last

    @property
    def id(self) -> str:
        """Such as "cab", or with a `count`, "cab #2"."""
        return self._cab.id

    @property
    def type(self) -> VehicleType:
        """Its vehicle type. A matrix of speeds would tell of later calls, so it is empty."""
        kind = self._cab.kind
        return copied(kind, speed=np.zeros((0, 0))) if isinstance(kind.speed, np.ndarray) else kind

    @property
    def is_free(self) -> bool:
        """Whether it is on shift and idle, or only going to wait."""
        return self._cab.is_free(self._day.now)

    @property
    def aboard(self) -> tuple[Ride, ...]:
        """The calls for whose pickups it has set off, but not for their drop-offs."""
        return tuple(self._day.known.rides[self._day.known.ride_index[name]] for name in self._cab.aboard)

    @property
    def place(self) -> Node:
        """Where it will be."""
        return self._day.known.nodes[self._visit.node]

    @property
    def free_at(self) -> float:
        """When it can drive on."""
        return max(self._day.now, self._visit.finish)

    @property
    def charge(self) -> float:
        """In kWh."""
        return charge_after(self._visit)

    def minutes_to(self, place: Any) -> float:
        """From its `place` to a station, a depot, a call or an end of one."""
        return arc_minutes(self._day.known, self._cab.kind, self._visit.node, _number(self._day, place))

    def kwh_to(self, place: Any) -> float:
        """The same, with no load."""
        return arc_kwh(self._day.known, self._cab.kind, self._visit.node, _number(self._day, place), 0.0)


class View:
    """What a policy sees. An order that it yields shows at once.

    Attributes:
        random: A NumPy generator, from the day's seed.
    """

    __slots__ = ("_day", "_taxis", "random")

    def __init__(self, day: Day, seed: int) -> None:
        self._day, self._taxis, self.random = day, list[TaxiView](), np.random.default_rng(seed)

    @property
    def now(self) -> float:
        """The minute."""
        return self._day.now

    @property
    def calls(self) -> Sequence[Ride]:
        """Every call so far, the oldest first."""
        return _Prefix(self._day.calls)

    @property
    def waiting(self) -> list[Ride]:
        """Those that are still open, and that no taxi has orders for."""
        return [call for name, call in self._day.open.items() if name not in self._day.promised]

    @property
    def taxis(self) -> list[TaxiView]:
        """Those whose shifts are not over. A type with no `count` has a spare for each call."""
        cabs = self._day.fleet.by_id
        if len(self._taxis) < len(cabs):
            self._taxis += [TaxiView(self._day, cab) for cab in list(cabs.values())[len(self._taxis) :]]
        return [taxi for taxi in self._taxis if not taxi._cab.is_done]

    @property
    def stations(self) -> tuple[Station, ...]:
        """The places to charge."""
        return self._day.known.stations

    @property
    def depots(self) -> tuple[Depot, ...]:
        """The places to wait."""
        return self._day.known.depot, *self._day.known.depots

    def km(self, origin: Any, destination: Any) -> float:
        """Between two places or calls."""
        return self._day.known.distance(_number(self._day, origin), _number(self._day, destination))

    def free_plugs(self, station: Station) -> float:
        """Now, or infinity with no limit."""
        return self._day.ledger.free_plugs(_number(self._day, station), self.now)

    def price(self, station: Station) -> float:
        """Of a kWh, now."""
        return self._day.price_at(self.stations[_number(self._day, station) - 1])

    def allows(self, order: Order) -> bool:
        """Whether it would keep every rule."""
        return self.after(order) is not None

    def after(self, order: Order) -> TaxiView | None:
        """The taxi as it would be, or None if that is not allowed."""
        cab = cab_of(self._day, order)
        try:
            return TaxiView(self._day, cab, self._day.checked(cab, [order]).last)
        except Broken as fault:
            if fault.rule == "order":
                raise InputError(f"{cab.id} {fault.message}") from None
            return None


class _Prefix(Sequence[Ride]):
    """A list that can only be read. A copy at each step would take longer as the day goes on."""

    def __init__(self, calls: list[Ride]) -> None:
        self._calls = calls

    def __len__(self) -> int:
        return len(self._calls)

    def __getitem__(self, index: Any) -> Any:
        return self._calls[index]


def cab_of(day: Day, order: Any) -> Cab:
    if not isinstance(order, Order):
        raise InputError(f"{shown(order)} is no order; give an etaxi.Serve, an etaxi.Charge or an etaxi.Wait")
    if isinstance(order.taxi, TaxiView) and order.taxi._last:
        raise InputError("what `after` gives takes no orders; yield the first order, and then name the taxi itself")
    if not isinstance(name := id_of(order.taxi), str) or name not in day.fleet.by_id:
        raise InputError(unknown("taxi", name, day.fleet.by_id))
    cab, target = day.fleet.by_id[name], order.to if isinstance(order, Charge) else None
    if isinstance(target, Real) and 0 < float(target) <= 1 < min(charge_after(cab.last), cab.kind.battery / 10):
        raise InputError(f"{name} is to charge to {target} kWh, and has more; for a share, multiply by its battery")
    return cab


def _number(day: Day, place: Any) -> int:
    if (number := day.known.node_index.get(id_of(place))) is None:
        raise InputError(f"{shown(id_of(place))} is no station, no depot and no call that has been made")
    return number + (type(place) is RideEnd and place is day.known.nodes[number + 1])
