"""What rides add to the rules of `travel`: seats, sharing, and the minutes on board.

A trip runs from a pickup by an empty taxi until the taxi is empty again. Its best timing does not depend
on the rest of the route (Su, Dupin, Parragh and Puchinger, arXiv:2206.13496), so each is judged by itself.
"""

from typing import NamedTuple

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.arcs import NetworkArrays, minutes
from etaxi_core.network.records import DROPOFF, NEVER, NONE, PICKUP, STATION, TaxiRecord
from etaxi_core.network.waiting import least_waiting


class Trip(NamedTuple):
    """Started with no waiting, a trip is too early before `opens`, and too late after `closes`.

    It then takes `minutes`. `cost` is that of the time on board, of which `waiting_cost` is for waiting.
    """

    cost: float
    waiting_cost: float
    opens: float
    closes: float
    minutes: float


@kernel
def trips_cost(s: NetworkArrays, taxi: TaxiRecord, path: np.ndarray, size: int) -> float:
    """The cost of the time on board along a whole path, or infinity if one of its trips breaks a rule."""
    cost, first, aboard = 0.0, NONE, 0
    for position in range(size):
        kind = s.nodes[path[position]].kind
        if aboard == 0:
            first = position
        aboard += boarding(kind)
        if kind == STATION and aboard:
            return np.inf
        if kind == DROPOFF and aboard == 0:
            cost += judge_trip(s, taxi, path[first : position + 1]).cost
    return cost


@inline
def boarding(kind: int) -> int:
    """The change in the number of rides on board."""
    return int(kind == PICKUP) - int(kind == DROPOFF)


@kernel
def judge_trip(s: NetworkArrays, taxi: TaxiRecord, stops: np.ndarray) -> Trip:
    """Its cost is infinite if it breaks a rule. Whether it can be in time, even alone, is left to `travel`."""
    offset, opens, closes, riding = 0.0, -np.inf, np.inf, 0.0
    load, passengers, is_limited = 0.0, 0, False
    for position in range(len(stops)):
        number = stops[position]
        node, ride = s.nodes[number], s.rides[number]
        if position:
            offset += minutes(s, taxi, stops[position - 1], number)
        s.timings[position].offset = offset
        opens, closes = max(opens, node.earliest - offset), min(closes, node.latest - offset)
        load, passengers = load - node.demand, passengers + boarding(node.kind) * ride.passengers
        broken = load > taxi.payload or passengers > taxi.seats or not (ride.is_shared or len(stops) == 2)
        if node.kind == PICKUP:
            ride.position = position
        else:
            on_board = offset - s.timings[s.rides[ride.partner].position].offset - s.nodes[ride.partner].service
            broken |= on_board > ride.most_minutes or minutes(s, taxi, ride.partner, number) > NEVER
            riding, is_limited = riding + on_board, is_limited or ride.most_minutes < NEVER
        if broken:
            return Trip(np.inf, 0.0, opens, closes, offset)
        offset += node.service
    waiting = 0.0
    if opens > closes and (is_limited or taxi.per_ride_minute > 0):
        waiting = least_waiting(s, stops, closes)
        if waiting == np.inf:
            return Trip(np.inf, 0.0, opens, closes, offset)
    return Trip(taxi.per_ride_minute * (riding + waiting), taxi.per_ride_minute * waiting, opens, closes, offset)
