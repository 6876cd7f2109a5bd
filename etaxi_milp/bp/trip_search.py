"""The compiled search for trips: depth first over their stops. It can be paused and resumed."""

import numpy as np

from etaxi_core.jit import entry, inline
from etaxi_core.network import Network
from etaxi_core.network.arcs import NetworkArrays, arc
from etaxi_core.network.records import NONE, PICKUP
from etaxi_core.network.trips import boarding, judge_trip
from etaxi_core.records import Bits, Fields, Int32

_MOST_TRIPS = 2**19
_TRIPS_OF_A_RIDE = 20_000
_STOPS_OF_A_TRIP = 16


class Step(Fields):
    """A stop of the trip under way, and all that the trip adds up to on leaving it."""

    time: float
    """The earliest time of leaving."""
    offset: float
    """The minutes since the trip began, if nobody waits."""
    kwh: float
    cost: float
    load: float
    key: Bits
    rides: Int32
    passengers: Int32
    tried: Int32
    """How many of `TripSearch.choices` have been tried after it."""


class FoundTrip(Fields):
    """A trip as one stop with a window."""

    earliest: float
    latest: float
    service: float
    kwh: float
    price: float
    key: Bits
    first_stop: Int32
    size: Int32
    next: Int32
    """The next trip of its chain."""
    is_beaten: bool


class Progress(Fields):
    depth: int
    found: int
    stops: int
    is_full: bool


class TripSearch(NetworkArrays):
    k: int
    least_minutes: np.ndarray
    choices: np.ndarray
    """Every end of every ride."""
    keys: np.ndarray
    progress: np.ndarray
    path: np.ndarray
    steps: np.ndarray
    """Step n follows the first n stops of the path."""
    step_of: np.ndarray
    """For each node on the path its step, and otherwise 0."""
    found: np.ndarray
    found_stops: np.ndarray
    chains: np.ndarray
    """A hash table of the trips by their rides."""


def new_trip_search(network: Network, k: int, least_minutes: np.ndarray) -> TripSearch:
    pickups, steps = np.array(network.customers, np.int32), Step.zeros(network.size + 2)
    room = max(len(pickups), min(_MOST_TRIPS, _TRIPS_OF_A_RIDE * len(pickups)) if len(least_minutes) else 0)
    steps["time"] = -np.inf
    return TripSearch(
        **network.arrays,
        k=k,
        least_minutes=least_minutes,
        choices=np.concatenate((pickups, network.rides["partner"][pickups])),
        keys=np.random.default_rng(0).integers(0, 2**64, network.size, np.uint64),
        progress=Progress.zeros(1),
        path=np.zeros(network.size + 1, np.int32),
        steps=steps,
        step_of=np.zeros(network.size, np.int32),
        found=FoundTrip.zeros(room + 1),
        found_stops=np.zeros(_STOPS_OF_A_TRIP * room + network.size, np.int32),
        chains=np.full(min(room, len(pickups) ** 3) + 1, NONE, np.int32),
    )


@entry
def search_trips(s: TripSearch, steps: int) -> bool:
    """Take about so many steps. True once every trip has been found."""
    progress = s.progress[0]
    while steps > 0 and not progress.is_full:
        step = s.steps[progress.depth]
        if step.tried < len(s.choices) and (step.rides or progress.depth == 0):
            step.tried += 1
            if _go_to(s, s.choices[step.tried - 1]):
                steps -= 1
                if s.steps[progress.depth].rides == 0:
                    _record(s)
        elif progress.depth == 0:
            return True
        else:
            progress.depth -= 1
            s.step_of[s.path[progress.depth]] = 0
    return False


@inline
def _go_to(s: TripSearch, number: int) -> bool:
    """Add a stop to the path, unless that breaks a rule or strands someone on board."""
    depth, taxi, node, ride = s.progress[0].depth, s.taxis[s.k], s.nodes[number], s.rides[number]
    before, step = s.steps[depth], s.steps[depth + 1]
    if s.step_of[number] or before.time > node.latest or (node.kind != PICKUP and not s.step_of[ride.partner]):
        return False
    if node.kind == PICKUP and depth and not (ride.is_shared and s.rides[s.path[0]].is_shared):
        return False
    leg = arc(s, taxi, s.path[depth - 1] if depth else number, number, before.load)
    start, change = max(before.time + leg.minutes, node.earliest), boarding(node.kind)
    step.time, step.offset = start + node.service, before.offset + leg.minutes + node.service
    step.load, step.passengers = before.load - node.demand, before.passengers + change * ride.passengers
    step.kwh, step.rides, step.tried = before.kwh + leg.kwh, before.rides + change, 0
    if start > node.latest or step.load > taxi.payload or step.passengers > taxi.seats or step.kwh > taxi.battery:
        return False
    step.key = before.key + s.keys[number]
    step.cost = before.cost + leg.cost + s.visit_cost[taxi.type, number]
    s.path[depth], s.step_of[number] = number, depth + 1
    if ride.is_shared and not _can_set_down_everyone(s, depth + 1):
        s.step_of[number] = 0
        return False
    s.progress[0].depth += 1
    return True


@inline
def _can_set_down_everyone(s: TripSearch, depth: int) -> bool:
    step, here, unseen = s.steps[depth], s.path[depth - 1], s.steps[depth].rides
    while unseen:
        ride = s.rides[s.path[depth - 1]]
        if not s.step_of[ride.partner]:
            least = s.least_minutes[here, ride.partner]
            on_board = step.offset - s.steps[depth].offset + least
            if step.time + least > s.nodes[ride.partner].latest or on_board > ride.most_minutes:
                return False
            unseen -= 1
        depth -= 1
    return True


@inline
def _record(s: TripSearch) -> None:
    """Keep the finished path, unless a trip with the same rides, first stop and last stop is as good."""
    progress, taxi = s.progress[0], s.taxis[s.k]
    size, step, new = progress.depth, s.steps[progress.depth], s.found[progress.found]
    trip = judge_trip(s, taxi, s.path[:size])
    if trip.cost == np.inf:
        return
    new.earliest, new.latest = min(trip.opens, trip.closes), trip.closes
    new.service, new.kwh = trip.minutes + max(0.0, trip.opens - trip.closes), step.kwh
    new.price = step.cost + trip.cost + taxi.per_minute * (new.service - trip.minutes)
    new.key = step.key + np.uint64(3) * s.keys[s.path[0]] + np.uint64(7) * s.keys[s.path[size - 1]]
    chain = new.key % np.uint64(len(s.chains))
    index = s.chains[chain]
    while index != NONE:
        other = s.found[index]
        if other.key == new.key and not other.is_beaten and _is_like_the_path(s, other):
            if _beats(other, new):
                return
            other.is_beaten = _beats(new, other)
        index = other.next
    new.first_stop, new.size, new.next, s.chains[chain] = progress.stops, size, s.chains[chain], progress.found
    for position in range(size):
        s.found_stops[progress.stops + position] = s.path[position]
    progress.found, progress.stops = progress.found + 1, progress.stops + size
    progress.is_full = progress.found == len(s.found) or progress.stops + len(s.path) > len(s.found_stops)


@inline
def _is_like_the_path(s: TripSearch, trip: FoundTrip) -> bool:
    """No proof rests on a hash."""
    size, stops = s.progress[0].depth, s.found_stops[trip.first_stop : trip.first_stop + trip.size]
    is_like = trip.size == size and stops[0] == s.path[0] and stops[trip.size - 1] == s.path[size - 1]
    for node in stops:
        is_like &= s.step_of[node] > 0
    return is_like


@inline
def _beats(trip: FoundTrip, other: FoundTrip) -> bool:
    """Whether it can start as late, is over as soon after any arrival, and takes no more charge or money."""
    over_as_soon = trip.service <= other.service and trip.earliest + trip.service <= other.earliest + other.service
    return trip.latest >= other.latest and over_as_soon and trip.kwh <= other.kwh and trip.price <= other.price
