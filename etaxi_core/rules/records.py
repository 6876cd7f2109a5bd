"""The records of a network: its nodes, its taxis, and the quotas on their routes."""

from typing import Annotated, NamedTuple

import numpy as np

from etaxi_core.jit import Fields, Int32
from etaxi_core.limits import ROUNDING, TOLERANCE

UNLIMITED = 2**30
NONE = -1
SLACK = TOLERANCE - ROUNDING
"""Added to every limit, so that solvers allow what the checker allows, with a margin for rounding."""

NEVER = 1e100
NO_ROAD = 1e200
"""Every window closes by NEVER, and a closed road takes longer. Infinity would not do: a factor may be zero."""

DEPOT, CUSTOMER, STATION, PICKUP, DROPOFF = range(5)
"""The kinds of node."""

OWN_QUOTA, TYPE_QUOTA, END_QUOTA = range(QUOTAS_OF_A_ROUTE := 3)


class Load(NamedTuple):
    kg: float
    seats: float
    sharing: float
    """One for a shared ride, and ALONE for any other."""
    volume: float


ALONE = 1e6


class Arc(NamedTuple):
    minutes: float
    kwh: float
    cost: float


class Leg(NamedTuple):
    """An arc of a route. `dues` is what the stop at its end costs, and `breaches` counts the rules that they break."""

    arc: Arc
    dues: float
    breaches: float


class NodeRecord(Fields):
    earliest: float
    latest: float
    service: float
    load: Load
    """What leaves the taxi here. It is negative at a pickup."""
    max_visits: int
    """By the whole fleet, as a stop. It is 1 for a customer."""
    kind: Int32
    place: Int32
    """Its row and column in the matrices."""


class Terms(Fields):
    """What a node's schedule costs. `surcharge` is the least for a kWh that is taken there, and may be negative."""

    due: float
    late_cost: float
    surcharge: float
    plugs: Int32
    first_period: Int32
    periods: Int32
    """Its rows of `tariffs`. It has none if its price is the same all day."""
    is_swap: bool


class Cells(NamedTuple):
    """A battery as the instance states it, in kWh. `at_end` is the least."""

    capacity: float
    reserve: float
    at_start: float
    at_end: float


class TaxiRecord(Fields):
    """One way to drive a route: a taxi, and one of the ends that it may go to. Charge is counted as kWh used.

    The fields before `cells` are optimistic: a kWh has the lowest price, and a taxi with a tank never runs flat.
    So whatever reads only those solves a relaxation, once it adds `credit`. The look at a whole route reads the rest.
    """

    capacity: Load
    battery: float
    """The most kWh that can be used since the battery was full."""
    charge_time: float
    per_km: float
    per_kwh: float
    per_route: float
    per_minute: float
    per_ride_minute: float
    """For each ride on board. The visit cost of a pickup gives back the direct arc's share, which leaves the detour."""
    max_duration: float
    time_factor: float
    """An arc's minutes are this times its entry in `time_layer`. So too for its kWh, and its kWh for each kg."""
    energy_factor: float
    load_factor: float
    time_layer: int
    energy_layer: int
    load_layer: int
    type: int
    count: int
    """The most routes that its quotas allow."""
    start: int
    end: int
    leaves: float
    latest: float
    start_used: float
    end_used: float
    """The most that may be used on reaching the end."""
    quotas: Annotated[np.ndarray, np.int32, QUOTAS_OF_A_ROUTE]
    """Those that its routes count against: its own, its type's and its end's. The last two may be NONE."""
    first_sibling: Int32
    siblings: Int32
    """The rows of the same taxi, this one included, lie side by side."""
    team: Int32
    """Routes of one team have the same type and end alike, so the end of one will do for another."""
    partial: bool
    on_duty: bool
    has_whole_route_rules: bool
    """Whether labels are only optimistic, so that it takes a whole route to tell its cost."""
    has_tank: bool
    credit: float
    """Zero, or less for a taxi that starts below full and could end fuller on cheap energy. A route adds it."""
    cells: Cells
    per_battery_kwh: float
    """With the next, what a kWh truly costs beyond `per_kwh`, if no station has a surcharge."""
    per_fuel_kwh: float
    row: int


class RideRecord(Fields):
    """One end of a ride."""

    most_minutes: float
    partner: Int32
    request: Int32
    """The ride's pickup, which stands for the ride wherever a customer would."""
    position: Int32
    """Working space: its place in the trip that is being timed."""
    is_shared: bool


class Timing(Fields):
    """A stop of the trip that is being timed."""

    offset: float
    """The minutes from the trip's start to this stop's, if nobody waits."""
    wait: float
    """All the waiting up to here."""
    unpaired: Int32
    """1 at a pickup and -1 at a drop-off, until the least waiting is settled for it."""
    reached_by: Int32


class Link(Fields):
    """The wait at `head` is at least `gap` more than that at `tail`. `flow` is the dual variable."""

    gap: float
    tail: Int32
    head: Int32
    flow: Int32


LINKS_OF_A_STOP = 4


class Quota(Fields):
    """Limits on how many routes of a plan have something in common."""

    least: int
    most: int


def limit(value: int | None) -> int:
    return UNLIMITED if value is None else min(value, UNLIMITED)
