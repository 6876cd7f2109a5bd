"""The instance as a whole."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from etaxi_core.clock import Clock, time_text
from etaxi_core.errors import InputError, KeyPath, shown, under
from etaxi_core.instance import consistency, roads, sizes
from etaxi_core.instance import validation as valid
from etaxi_core.instance.curves import Curve
from etaxi_core.instance.digest import digest_of
from etaxi_core.instance.fleet import Physics, VehicleType
from etaxi_core.instance.nodes import Customer, Depot, Node, NodesByPath, Station
from etaxi_core.instance.parts import ComparedByValue, check_kind, check_unique, copied, store, store_numbers
from etaxi_core.instance.rides import ENDS, Ride
from etaxi_core.instance.tariffs import Tariff
from etaxi_core.instance.taxis import Shift, Taxi, shifts_of
from etaxi_core.instance.versions import later_keys
from etaxi_core.instance.windows import with_window
from etaxi_core.notebook import instance_html
from etaxi_core.objectives import OBJECTIVES

RECHARGE_RULES = ("full", "partial")
LISTS: dict[str, type] = {
    "customers": Customer,
    "stations": Station,
    "vehicle_types": VehicleType,
    "depots": Depot,
    "taxis": Taxi,
    "rides": Ride,
}
"""The instance's lists, and what each holds."""
NODE_LISTS = ("customers", "stations", "depots")
"""The lists of nodes, in the order in which they are numbered after the depot. The ends of the rides follow."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance(ComparedByValue):
    """One routing problem. Nodes are numbered depot, customers, stations, depots, then each ride's two ends.

    A matrix has that order too, unless the nodes give a `location`.
    No road is None or infinity, and is held as infinity.

    Attributes:
        name: What results and reports call it.
        objective: "profit", "cost", "distance", "energy", "time", "vehicles-then-distance" or "paper".
        recharge: "full" fills the battery at each station, and "partial" may take any amount.
        energy_price: The price of a kWh from the grid.
        tax_rate: The tax on profit, as a share from 0 to 1.
        physics: The constants of the energy formula.
        depot: Where routes start and end by default. Its window is the default of every other window.
        customers: Requests that are on board from the start of a route.
        stations: The places to charge.
        vehicle_types: The models of taxi. There is at least one.
        clock: A `Clock`, or None to show minutes as numbers.
        depots: Further places where routes start or end.
        taxis: The whole fleet. With None, every taxi of each type starts full at `depot`, and returns there.
        distances: A matrix of km. With None, distances are worked out from the coordinates.
        durations: A matrix of minutes, for the vehicle types that have no `speed`.
        rounding: Of distances from coordinates: "none", "nearest" or "tenth-down".
        rides: Requests with a pickup and a drop-off. An instance has `customers` or `rides`, not both.
        detour_cost: The cost of one minute of one ride's detour, under the objectives "cost" and "profit".
        fuel_price: The price of a litre of fuel.
        co2_price: The price of a kg of CO2, from the grid or from fuel.
        notes: What was ignored or assumed in reading it. Results repeat them, and its files do not.
        source: The file or folder that it was read from, which no result overwrites.
    """

    name: str = ""
    objective: str = "profit"
    recharge: str = "full"
    energy_price: float = 0.0
    tax_rate: float = 0.0
    physics: Physics = field(default_factory=Physics)
    depot: Depot
    customers: tuple[Customer, ...] = ()
    stations: tuple[Station, ...] = ()
    vehicle_types: tuple[VehicleType, ...]
    distances: np.ndarray | None = None
    clock: Clock | None = field(default=None, compare=False)
    depots: tuple[Depot, ...] = ()
    taxis: tuple[Taxi, ...] | None = None
    durations: np.ndarray | None = None
    rounding: str = "none"
    rides: tuple[Ride, ...] = ()
    detour_cost: float = 0.0
    fuel_price: float = 0.0
    co2_price: float = 0.0
    notes: tuple[str, ...] = field(default=(), compare=False, metadata={"is_key": False})
    source: Path | None = field(default=None, compare=False, metadata={"is_key": False})

    def __post_init__(self) -> None:
        self._check_parts()
        self._check_settings()
        others, located = 1 + len(self.stations) + len(self.depots), self.depot.location is not None
        sizes.check_nodes(len(self.customers), others, located, len(self.rides))
        sizes.check_size(0, len(self.vehicle_types), len(self.taxis or ()))
        self._fill_windows()
        nodes: NodesByPath = {("depot",): self.depot}
        nodes |= {(key, index): node for key in NODE_LISTS for index, node in enumerate(getattr(self, key))}
        rides = {("rides", index): ride for index, ride in enumerate(self.rides)}
        check_unique([(path, part.id) for parts in (nodes, rides) for path, part in parts.items()])
        nodes |= {(*path, end): getattr(ride, end) for path, ride in rides.items() for end in ENDS}
        self._check_roads(nodes)
        consistency.check_fleet(self)
        consistency.check_chargers(self)
        consistency.check_types(self)
        consistency.check_objective(self)

    def _check_parts(self) -> None:
        check_kind(self.physics, Physics, "physics")
        check_kind(self.depot, Depot, "depot")
        if self.clock is not None:
            check_kind(self.clock, Clock, "clock")
        for key, kind in LISTS.items():
            parts = getattr(self, key)
            if parts is None and key == "taxis":
                continue
            if isinstance(parts, str | Mapping) or not isinstance(parts, Iterable):
                raise InputError(f"expected a list of {kind.__name__} objects, found {shown(parts)}", (key,))
            store(self, **{key: tuple(parts)})
            for index, part in enumerate(getattr(self, key)):
                check_kind(part, kind, key, index)
        if self.customers and self.rides:
            raise InputError("an instance has customers or rides, not both", ("rides",))

    def _check_settings(self) -> None:
        valid.text(self.name, "name", empty=True)
        valid.choice(self.objective, "objective", tuple(OBJECTIVES))
        valid.choice(self.recharge, "recharge", RECHARGE_RULES)
        valid.choice(self.rounding, "rounding", roads.ROUNDINGS)
        store_numbers(self, "energy_price", "tax_rate", "detour_cost", "fuel_price", "co2_price")
        if self.tax_rate > 1:
            raise InputError(f"is a share from 0 to 1, found {self.tax_rate:g}", ("tax_rate",))

    def _fill_windows(self) -> None:
        store(self, depot=with_window(self.depot, 0.0, math.inf, self.clock))
        for key in (key for key in (*NODE_LISTS, "taxis", "rides") if getattr(self, key)):
            filled = []
            for index, part in enumerate(getattr(self, key)):
                with under(key, index):
                    filled.append(self._with_windows(part))
            store(self, **{key: tuple(filled)})

    def _with_windows(self, part: Node | Taxi | Ride) -> Any:
        if not isinstance(part, Ride):
            return with_window(part, self.depot.earliest, self.depot.latest, self.clock)
        ends = {}
        for end in ENDS:
            with under(end):
                ends[end] = self._with_windows(getattr(part, end))
        return copied(part, **ends)

    def _check_roads(self, nodes: NodesByPath) -> None:
        roads.check_coordinates(nodes, needed=self.distances is None)
        matrices: dict[KeyPath, Any] = {}
        if self.distances is not None:
            if self.rounding != "none":
                cause = "applies to distances from coordinates, but this instance gives its distances; round those"
                raise InputError(cause, ("rounding",))
            store(self, distances=roads.road_matrix(self.distances, "distances"))
            matrices["distances",] = self.distances
        if self.durations is not None:
            store(self, durations=roads.duration_matrix(self.durations))
            matrices["durations",] = self.durations
        for k, kind in enumerate(self.vehicle_types):
            if isinstance(kind.speed, np.ndarray):
                matrices["vehicle_types", k, "speed"] = kind.speed
        roads.check_matrices(nodes, matrices)
        sizes.check_locations(len(set(self.locations)))

    def __hash__(self) -> int:
        return hash((self.name, self.nodes))

    def __repr__(self) -> str:
        taxis = "" if self.taxis is None else f"{sum(taxi.count for taxi in self.taxis)} taxis, "
        return (
            f"<Instance {self.name!r}: {len(self.requests)} {self.request_kind}s, {len(self.stations)} stations, "
            f"{taxis}{len(self.vehicle_types)} vehicle types, {self.objective}, {self.recharge} recharge>"
        )

    def _repr_html_(self) -> str:
        return instance_html(self)

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        """Every place, by number. Both ends of a ride have its id."""
        ends = (end for ride in self.rides for end in (ride.pickup, ride.dropoff))
        return (self.depot, *self.customers, *self.stations, *self.depots, *ends)

    @cached_property
    def node_index(self) -> dict[str, int]:
        """Each node's number, by id. A ride's gives its pickup; its drop-off is next."""
        numbers: dict[str, int] = {}
        for index, node in enumerate(self.nodes):
            numbers.setdefault(node.id, index)
        return numbers

    @cached_property
    def ride_index(self) -> dict[str, int]:
        """Each ride's place in `rides`."""
        return {ride.id: index for index, ride in enumerate(self.rides)}

    @property
    def requests(self) -> tuple[Customer | Ride, ...]:
        """The rides if there are any, and otherwise the customers."""
        return self.rides or self.customers

    def request(self, name: str) -> Customer | Ride:
        """The customer or the ride with this id."""
        return self.rides[self.ride_index[name]] if self.rides else self.customers[self.node_index[name] - 1]

    @property
    def request_kind(self) -> str:
        """What one of the `requests` is called: "ride" or "customer"."""
        return "ride" if self.rides else "customer"

    @cached_property
    def type_index(self) -> dict[str, int]:
        """Each vehicle type's place in `vehicle_types`."""
        return {taxi.id: index for index, taxi in enumerate(self.vehicle_types)}

    @cached_property
    def taxi_index(self) -> dict[str, int]:
        """Each taxi's place in `taxis` and in `shifts`."""
        return {taxi.id: index for index, taxi in enumerate(self.taxis or ())}

    @cached_property
    def shifts(self) -> tuple[Shift, ...]:
        """One for each taxi, or with no `taxis`, for each type."""
        return shifts_of(self.taxis, self.vehicle_types, self.nodes)

    @cached_property
    def locations(self) -> tuple[int, ...]:
        """Each node's row and column in the matrices."""
        return tuple(index if node.location is None else node.location for index, node in enumerate(self.nodes))

    @cached_property
    def has_coordinates(self) -> bool:
        """Whether every node has coordinates, as a map needs."""
        return all(node.has_coordinates for node in self.nodes)

    @property
    def geographic(self) -> bool:
        """Whether the coordinates are latitudes and longitudes."""
        return self.has_coordinates and self.depot.lat is not None

    @cached_property
    def allows_refusals(self) -> bool:
        """Whether any customer or ride is optional."""
        return any(request.optional for request in self.requests)

    @cached_property
    def has_chargers(self) -> bool:
        """Whether any station gives a `power` or a `charger`."""
        return any(station.power is not None or station.charger is not None for station in self.stations)

    def charging_curve(self, vehicle_type: VehicleType, station: Station) -> Curve:
        """How `vehicle_type` charges at `station`, as (kWh, minutes) points from (0, 0) to at least its battery.

        docs/chargers.md says which applies. A swap takes no time.
        """
        kwh = vehicle_type.battery or 1.0
        if station.swap:
            return (0.0, 0.0), (kwh, 0.0)
        if station.charger is not None and station.charger in vehicle_type.curves:
            return vehicle_type.curves[station.charger]
        minutes_a_kwh = max(vehicle_type.charge_time, 60 / station.power if station.power else 0.0)
        return (0.0, 0.0), (kwh, kwh * minutes_a_kwh)

    @cached_property
    def digest(self) -> str:
        """A fingerprint of all but its name, clock and notes."""
        return digest_of(self)

    @cached_property
    def _later_keys(self) -> dict[str, int]:
        return later_keys(self)

    def tariff(self, station: Station) -> Tariff:
        """The price of a kWh at a station, as pairs of a minute of the day and the price from then on."""
        price = self.energy_price if station.price is None else station.price
        return price if isinstance(price, tuple) else ((0.0, price),)

    def lowest_price(self, station: Station) -> float:
        """The least that a kWh costs at a station, at any time of day."""
        return min(price for _, price in self.tariff(station))

    def uses(self, *keys: str) -> bool:
        """Whether it uses any of these keys beyond the paper's problem, as in `uses("due", "fee")`."""
        return not self._later_keys.keys().isdisjoint(keys)

    @property
    def format_2_keys(self) -> tuple[str, ...]:
        """Its keys beyond the paper's problem, which format 1 cannot hold."""
        return tuple(self._later_keys)

    @cached_property
    def format(self) -> int:
        """The oldest file format that can hold it: 1, 2 or 3."""
        return max(self._later_keys.values(), default=1)

    def refuse_format_2(self, who: str) -> None:
        """Raise InputError, naming `who`, if it has `format_2_keys`."""
        if self.format_2_keys:
            raise InputError(f"{who} is for the paper's problem, and cannot take: {', '.join(self.format_2_keys)}")

    def time_text(self, minutes: float, seconds: bool = False) -> str:
        """A clock time if there is a clock, and otherwise minutes. `seconds` makes it finer."""
        return time_text(minutes, self.clock, seconds)

    def replace(self, **changes: Any) -> "Instance":
        """A validated copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def with_notes(self, notes: Iterable[str]) -> "Instance":
        """This instance with some more `notes`."""
        merged = tuple(dict.fromkeys((*self.notes, *notes)))
        return self if merged == self.notes else copied(self, notes=merged)

    def with_rules(
        self,
        objective: str | None = None,
        recharge: str | None = None,
        rounding: str | None = None,
        refusal_cost: float | None = None,
    ) -> "Instance":
        """This instance under these options of `solve`; None keeps its own."""
        given = {"objective": objective, "recharge": recharge, "rounding": rounding}
        changes: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
        if refusal_cost is not None:
            cost = valid.number(refusal_cost, "refusal_cost")
            changes[f"{self.request_kind}s"] = [copied(one, optional=True, refusal_cost=cost) for one in self.requests]
        return self.replace(**changes) if changes else self

    def distance(self, origin: int | str, destination: int | str) -> float:
        """The km between two nodes, by id or number, or infinity if there is no road. A ride's id is its pickup."""
        i = self.node_index[origin] if isinstance(origin, str) else origin
        j = self.node_index[destination] if isinstance(destination, str) else destination
        if self.durations is not None and self.durations[self.locations[i], self.locations[j]] == math.inf:
            return math.inf
        if self.distances is not None:
            return float(self.distances[self.locations[i], self.locations[j]])
        a, b = self.nodes[i].position, self.nodes[j].position
        km = roads.great_circle(a, b) if self.geographic else math.dist(a, b)
        return km if self.rounding == "none" else roads.rounded(km, self.rounding)
