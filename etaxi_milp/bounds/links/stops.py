"""The instance with no batteries and one kind of taxi, which has the best of every kind."""

from typing import NamedTuple

import numpy as np

from etaxi_core.network import Network
from etaxi_core.rules.records import DROPOFF, NEVER, PICKUP
from etaxi_milp.bounds.flow.legs import Ways, loosened

ROUNDING_SHARE = 1e-11
"""Taken off a sum of costs, for its rounding."""


class Links(NamedTuple):
    """The last row and column of each matrix stand for every start and every end."""

    cost: np.ndarray
    """The least cost of going from one stop to the next and serving that, or infinity."""
    minutes: np.ndarray
    """The least time from the start of one service to the next. The starts are at 0, and the ends close at 0."""
    opens: np.ndarray
    closes: np.ndarray
    loads: np.ndarray
    """The share of the largest payload that each stop takes, or of the largest `max_volume` if that is tighter."""
    refusals: np.ndarray


def stops_of(network: Network) -> np.ndarray:
    """The customers, or the pickups and then the drop-offs."""
    requests = np.array(network.customers, int)
    return np.concatenate((requests, network.rides["partner"][requests])) if len(network.rides) else requests


def refusal_shares(network: Network) -> np.ndarray:
    """By stop. Each end of a ride takes half."""
    costs = network.refusal_cost[network.customers]
    return np.tile(costs / 2, 2) if len(network.rides) else costs


def visit_costs(network: Network, k: int) -> np.ndarray:
    """By stop, the least that taxi k pays beyond the arcs. Each end of a ride takes half."""
    taxi, requests = network.taxis[k], np.array(network.customers, int)
    costs = np.where(network.is_barred[taxi["type"]], np.inf, network.visit_cost[taxi["type"]])[requests]
    if not len(network.rides):
        return costs
    rides = network.rides[requests]
    direct = network.between("time", k, requests, rides["partner"])
    is_quickest = (~rides["is_shared"] | network.obeys_triangles) & (direct < NEVER)
    return np.tile((costs + taxi["per_ride_minute"] * np.where(is_quickest, direct, 0.0)) / 2, 2)


def links_of(network: Network) -> Links:
    """Driving must not pay."""
    stops = stops_of(network)
    nodes, count = network.nodes[stops], len(stops)
    opens, closes = np.append(nodes["earliest"], 0.0), np.append(loosened(nodes["latest"]), 0.0)
    cost, minutes = np.full((2, count + 1, count + 1), np.inf)
    for k in network.one_of_each_type:
        own_cost, own_minutes = _of_one_type(network, k, stops)
        own_cost[opens[:, None] + own_minutes > closes] = np.inf
        np.minimum(cost, own_cost, out=cost)
        np.minimum(minutes, own_minutes, out=minutes)
    np.fill_diagonal(cost, np.inf)
    if network.obeys_triangles:
        opens[:count] = np.maximum(opens, np.minimum(minutes[count], closes))[:count]
    loads = np.minimum(1.0, max(network.load_shares[:, stops], key=np.sum) * (1 - ROUNDING_SHARE))
    if len(network.rides):
        _keep_rides_in_order(network, cost, stops)
        loads[:] = 0
    else:
        cost[:count, :count][loads[:, None] + loads > 1] = np.inf
    return Links(cost, minutes, opens, closes, loads, refusal_shares(network))


def _of_one_type(network: Network, k: int, stops: np.ndarray) -> np.ndarray:
    """The matrices of cost and of minutes."""
    taxi, taxis = network.taxis[k], network.taxis[network.taxis["type"] == network.taxis["type"][k]]
    (starts, start_of), (ends, end_of) = (np.unique(taxis[name], return_inverse=True) for name in ("start", "end"))
    leaves, latest = np.full(len(starts), np.inf), np.full(len(ends), -np.inf)
    np.minimum.at(leaves, start_of, taxis["leaves"])
    np.maximum.at(latest, end_of, loosened(taxis["latest"]))
    count, ways = len(stops), Ways(network, k, np.concatenate((stops, ends)))
    cost, minutes = legs = ways.leaving(np.concatenate((stops, starts)))
    cost += taxi["per_minute"] * np.where(minutes < np.inf, minutes, 0.0)
    cost[:, :count] += visit_costs(network, k)
    cost[count:] += taxi["per_route"]
    minutes[:count] += network.nodes["service"][stops, None]
    minutes[count:] += leaves[:, None]
    minutes[:, count:] -= latest
    legs[:, count], legs[:, :, count] = legs[:, count:].min(axis=1), legs[:, :, count:].min(axis=2)
    return legs[:, : count + 1, : count + 1]


def _keep_rides_in_order(network: Network, cost: np.ndarray, stops: np.ndarray) -> None:
    kind, rides = network.nodes["kind"][stops], len(stops) // 2
    pickups, dropoffs = np.flatnonzero(kind == PICKUP), np.flatnonzero(kind == DROPOFF)
    cost[-1, dropoffs] = cost[pickups, -1] = cost[dropoffs, pickups] = np.inf
    alone = pickups[~network.rides["is_shared"][stops[pickups]]]
    direct = cost[alone, alone + rides]
    cost[alone] = cost[:, alone + rides] = np.inf
    cost[alone, alone + rides] = direct
