"""The `rides` preset: a day's calls in a made-up town, and a fleet that is built up until it can serve them."""

import math
import random
from collections import deque
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from etaxi_core.clock import Clock
from etaxi_core.instance import Depot, Instance, Node, Ride, RideEnd, Station, Taxi, VehicleType
from etaxi_core.instance.roads import great_circle
from etaxi_core.plan import Plan, Route

_CENTRE = {"lat": 52.52, "lon": 13.40}
_HALF_WIDTH = {"lat": 0.09, "lon": 0.15}
"""Degrees. The town is 20 km wide."""
_OPENS, _FIRST_CALL, _LAST_CALL, _CLOSES = 5 * 60, 7 * 60, 21 * 60, 24 * 60
_SHIFT, _PICKUP_WINDOW = 9 * 60, 10
_SPEED = 30.0
_SHORTEST_KM = 1.0
_PARTY_SIZES = (1,) * 12 + (2,) * 4 + (3, 3, 4, 6)
_SHARE_SHARED, _MOST_IN_A_SHARED_PARTY = 0.4, 2
_FLAG_FALL, _FARE_A_KM, _SHARED_DISCOUNT = 4.5, 2.3, 0.2
_DETOUR_FACTOR, _DETOUR_MINUTES = 1.5, 10
"""A shared ride may take this many times its direct drive, and this many minutes more."""
_START_CHARGES = 0.25, 0.6
"""Shares of the battery. They are low enough that a busy taxi must charge."""
_RANKS = 6
_MOST_ADDRESSES = 2000
"""With more ends than this, rides share addresses and give a `location`, so that matrices stay small."""
_TAXIS_ASKED = 8
_TAXIS_A_SPARE = 8

_SEDAN = VehicleType(
    id="sedan",
    seats=4,
    payload=400,
    battery=40,
    reserve=4,
    speed=_SPEED,
    consumption=0.17,
    charge_time=1.2,
    cost_per_km=0.15,
    fixed_cost=25,
)
_TYPES = (
    _SEDAN,
    replace(_SEDAN, id="van", seats=7, payload=700, battery=60, consumption=0.26, cost_per_km=0.22, fixed_cost=35),
)


def draw_rides(stream: random.Random, name: str, calls: int, stations: int) -> tuple[Instance, Plan]:
    """An instance, and the plan that its fleet was built for. That plan looks at no cost, and shares no ride."""
    town = _Town(stream, is_located=2 * calls > _MOST_ADDRESSES)
    depot = Depot(id="garage", **town.numbered(_CENTRE), earliest=_OPENS, latest=_CLOSES)
    ranks = [Depot(id=f"rank-{n + 1}", **town.new_place()) for n in range(min(calls, _RANKS))]
    chargers = [Station(id=f"S{n + 1}", **town.new_place(), service=3) for n in range(stations)]
    times = sorted(round(_between(stream, _FIRST_CALL, _LAST_CALL)) for _ in range(calls))
    rides = [_ride(town, f"R{number + 1}", time) for number, time in enumerate(times)]
    drivers = _dispatch(stream, rides, [depot, *ranks], chargers)
    taxis = [driver.taxi for driver in drivers]
    taxis += [replace(taxi, id=f"spare-{n + 1}", start_charge=None) for n, taxi in enumerate(taxis[::_TAXIS_A_SPARE])]
    instance = Instance(
        name=name,
        recharge="partial",
        energy_price=0.35,
        tax_rate=0.2,
        detour_cost=0.1,
        clock=Clock(),
        depot=depot,
        depots=tuple(rank for rank in ranks if any(taxi.start == rank.id for taxi in taxis)),
        stations=tuple(chargers),
        vehicle_types=_TYPES,
        taxis=tuple(taxis) or None,
        rides=tuple(rides),
    )
    return instance, Plan(tuple(Route(driver.kind.id, tuple(driver.stops), driver.taxi.id) for driver in drivers))


def _between(stream: random.Random, low: float, high: float) -> float:
    return low + (high - low) * stream.random()


def _pick(stream: random.Random, count: int) -> int:
    return int(count * stream.random())


def _km(origin: Node, destination: Node) -> float:
    return great_circle(origin.position, destination.position)


def _minutes(km: float) -> float:
    return 60 * km / _SPEED


class _Town:
    """Draws places, which lie closer together towards the centre."""

    def __init__(self, stream: random.Random, is_located: bool) -> None:
        self.stream, self.is_located, self.locations = stream, is_located, 0
        self.addresses = [self.new_place() for _ in range(_MOST_ADDRESSES if is_located else 0)]

    def numbered(self, position: dict[str, float]) -> dict[str, Any]:
        self.locations += 1
        return {**position, "location": self.locations - 1 if self.is_located else None}

    def new_place(self) -> dict[str, Any]:
        offsets = {key: half * (self.stream.random() - self.stream.random()) for key, half in _HALF_WIDTH.items()}
        return self.numbered({key: round(_CENTRE[key] + offset, 4) for key, offset in offsets.items()})

    def address(self) -> dict[str, Any]:
        return self.addresses[_pick(self.stream, len(self.addresses))] if self.addresses else self.new_place()


def _ride(town: _Town, name: str, time: float) -> Ride:
    pickup = dropoff = RideEnd(**town.address(), earliest=time, latest=time + _PICKUP_WINDOW, service=2)
    while (km := _km(pickup, dropoff)) < _SHORTEST_KM:
        dropoff = RideEnd(**town.address(), service=1)
    passengers = _PARTY_SIZES[_pick(town.stream, len(_PARTY_SIZES))]
    shared = town.stream.random() < _SHARE_SHARED and passengers <= _MOST_IN_A_SHARED_PARTY
    return Ride(
        id=name,
        pickup=pickup,
        dropoff=dropoff,
        passengers=passengers,
        shared=shared,
        max_ride_time=math.ceil(_DETOUR_FACTOR * _minutes(km) + _DETOUR_MINUTES) if shared else None,
        fare=round((_FLAG_FALL + _FARE_A_KM * km) * (1 - _SHARED_DISCOUNT * shared), 1),
    )


@dataclass
class _Driver:
    """A taxi during the dispatch: where it is, from when it is free, and its kWh. It can always get home."""

    taxi: Taxi
    kind: VehicleType
    home: Depot
    place: Node
    free: float
    charge: float
    stops: list[str] = field(default_factory=list)

    def take(self, ride: Ride, stations: list[Station]) -> bool:
        """Serve the ride next if it can, with a full charge at the nearest station first if it must."""
        if ride.passengers > (self.kind.seats or 0) or self.free > ride.pickup.latest:
            return False
        if self.charge - _kwh(self.kind, self.place, ride.pickup, ride.dropoff, self.home) >= self.kind.reserve:
            return self._serve(ride, self.place, self.free, self.charge)
        if not stations:
            return False
        station = min(stations, key=lambda station: _km(self.place, station))
        left = self.charge - _kwh(self.kind, self.place, station)
        charging = station.service + (self.kind.battery - left) * self.kind.charge_time
        leaves = self.free + _minutes(_km(self.place, station)) + charging
        return left >= self.kind.reserve and self._serve(ride, station, leaves, self.kind.battery)

    def _serve(self, ride: Ride, origin: Node, leaves: float, charge: float) -> bool:
        pickup, dropoff = ride.pickup, ride.dropoff
        boards = max(pickup.earliest, leaves + _minutes(_km(origin, pickup)))
        free = boards + pickup.service + _minutes(_km(pickup, dropoff)) + dropoff.service
        if boards > pickup.latest or free + _minutes(_km(dropoff, self.home)) > self.taxi.latest:
            return False
        self.stops += [origin.id] * (origin is not self.place) + [ride.id, ride.id]
        self.place, self.free, self.charge = dropoff, free, charge - _kwh(self.kind, origin, pickup, dropoff)
        return True


def _kwh(kind: VehicleType, *places: Node) -> float:
    return (kind.consumption or 0.0) * sum(_km(*arc) for arc in pairwise(places))


def _dispatch(stream: random.Random, rides: list[Ride], homes: list[Depot], stations: list[Station]) -> list[_Driver]:
    """Offer each call to the taxis at the head of a queue. If none can take it, a new taxi starts its shift."""
    drivers: list[_Driver] = []
    queues: dict[str, deque[_Driver]] = {kind.id: deque() for kind in _TYPES}
    for ride in rides:
        kinds = [kind for kind in _TYPES if ride.passengers <= (kind.seats or 0)]
        if not any(_offer(ride, queues[kind.id], stations) for kind in kinds):
            driver = _new_driver(stream, f"cab-{len(drivers) + 1}", kinds[0], homes[_pick(stream, len(homes))], ride)
            driver.take(ride, stations)
            drivers.append(driver)
            queues[kinds[0].id].append(driver)
    return drivers


def _offer(ride: Ride, queue: deque[_Driver], stations: list[Station]) -> bool:
    """Each taxi that is asked goes to the back of the queue, or leaves it if its shift is over."""
    for _ in range(min(len(queue), _TAXIS_ASKED)):
        if (driver := queue.popleft()).taxi.latest > ride.pickup.earliest:
            queue.append(driver)
            if driver.take(ride, stations):
                return True
    return False


def _new_driver(stream: random.Random, name: str, kind: VehicleType, home: Depot, ride: Ride) -> _Driver:
    """A taxi that starts on the hour, in time for this ride, and with the charge for it."""
    begins = 60 * math.floor((ride.pickup.earliest - _minutes(_km(home, ride.pickup))) / 60)
    needed = kind.reserve + _kwh(kind, home, ride.pickup, ride.dropoff, home)
    charge = math.ceil(max(needed, kind.battery * _between(stream, *_START_CHARGES)))
    ends = min(begins + _SHIFT, _CLOSES)
    taxi = Taxi(id=name, type=kind.id, start=home.id, earliest=begins, latest=ends, start_charge=charge)
    return _Driver(taxi, kind, home, home, begins, charge)
