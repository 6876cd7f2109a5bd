"""Rides, which take someone from a pickup to a drop-off."""

from dataclasses import dataclass, field

from etaxi_core.instance import validation as valid
from etaxi_core.instance.nodes import Node, store_request
from etaxi_core.instance.parts import check_kind, copied, store, store_numbers

ENDS = ("pickup", "dropoff")
"""A ride's two ends, in the order in which they are numbered."""


@dataclass(frozen=True, kw_only=True)
class RideEnd(Node):
    """A ride's pickup or drop-off: a `Node` whose `id` comes from its ride.

    Attributes:
        service: The minutes that getting in or out takes.
        due: The minute after which service starts late, or None. `latest` still holds.
        late_cost: What each minute late costs, in the objective's own unit.
    """

    id: str = field(default="", init=False)
    service: float = 0.0
    due: float | None = None
    late_cost: float = 0.0

    def __post_init__(self) -> None:
        self._check_place()
        store_numbers(self, "service", "late_cost")
        store_numbers(self, "due", optional=True)


@dataclass(frozen=True, kw_only=True)
class Ride:
    """A request to be taken from a pickup to a drop-off.

    Attributes:
        id: A name that no other ride or node has. It stands twice among a route's stops.
        pickup: Where and when the ride starts.
        dropoff: Where and when it ends.
        passengers: The seats that it takes.
        demand: The kg that it adds to the load.
        shared: Whether other rides may be in the taxi with it.
        max_ride_time: The most minutes from the end of the pickup's service to the start of the drop-off's, or None.
        fare: What it pays. None means the type's `revenue_per_km` times the km of its direct arc.
        optional: Whether a plan may leave it unserved.
        refusal_cost: What that costs, in the objective's own unit.
        types: The ids of the vehicle types that may serve it, or None for all.
        volume: A second load, in any one unit. It takes no energy.
        called: The minute at which the call is made. None means its pickup's `earliest`. Only `simulate` reads it.
    """

    id: str
    pickup: RideEnd
    dropoff: RideEnd
    passengers: int = 1
    demand: float = 0.0
    shared: bool = False
    max_ride_time: float | None = None
    fare: float | None = None
    optional: bool = False
    refusal_cost: float = 0.0
    types: tuple[str, ...] | None = None
    volume: float = 0.0
    called: float | None = None

    def __post_init__(self) -> None:
        store(self, id=valid.text(self.id, "id"))
        for key in ENDS:
            check_kind(getattr(self, key), RideEnd, key)
            store(self, **{key: copied(getattr(self, key), id=self.id)})
        store(self, passengers=valid.whole(self.passengers, "passengers"), shared=valid.flag(self.shared, "shared"))
        store_numbers(self, "max_ride_time", "called", optional=True)
        store_request(self)

    @property
    def known_from(self) -> float:
        """`called`, or else its pickup's `earliest`."""
        return self.pickup.earliest if self.called is None else self.called
