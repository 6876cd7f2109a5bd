"""Routes with no battery, whose arcs need only work from the earliest start, as one assignment problem.

A row is a place that a taxi leaves: a drop-off or a start. A column is one that it drives to: a pickup or an end.
The rides come first, so a ride that is assigned to itself is refused. Then comes each route that a taxi may drive.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from etaxi_core.control import Control
from etaxi_core.network import Network
from etaxi_core.rules.records import NONE, TYPE_QUOTA
from etaxi_milp.bounds.flow.legs import RELATIVE_ROUNDING, Ways, carried, fleet, loosened

_MOST_ROWS = 7500
"""The two copies of the matrix then take 900 MB."""
_CELLS_AT_ONCE = 50_000
_SECONDS_A_CELL = 4e-8
_SECONDS_A_CELL_AND_STATION = 3e-9
_SECONDS_A_CELL_AND_SEARCH = 1.5e-9
"""SciPy's solver cannot be stopped, so its time is foreseen. Each unsettled row takes one search of the matrix."""
_MOST_SEARCHES = 0.3
"""As a share of the rows. With more unsettled rows than this, most searches are short."""


Chain = tuple[int, list[int]]
"""A route's first row of `taxis`, and its pickups."""


class Flow(NamedTuple):
    cost: float
    """Without the network's offset. It is infinite if there is no plan."""
    chains: list[Chain]
    """One for each route that could be driven. Rides on a cycle are in none."""


def assign(control: Control, seconds: float) -> Flow | None:
    """The cheapest flow, or None if it would take too much time or memory."""
    network, (rows, counts) = control.network, fleet(control.network)
    n = len(network.customers)
    if n + counts.sum() > _MOST_ROWS:
        return None
    routes = np.repeat(rows, counts)
    spares = _spares(network, routes)
    size, stations = n + len(routes) + len(spares), len(network.stations)
    cells = len(network.one_of_each_type) * (size + stations) * (size + stations + len(network.taxis))
    seconds -= cells * (_SECONDS_A_CELL + stations * _SECONDS_A_CELL_AND_STATION)
    if size > _MOST_ROWS or seconds < 0 or (costs := _costs(control, routes, spares)) is None:
        return None
    by_time = np.argsort(network.nodes["earliest"][network.customers], kind="stable")
    prices, unsettled = _prices(costs, by_time)
    if min(unsettled, _MOST_SEARCHES * size) * size**2 * _SECONDS_A_CELL_AND_SEARCH > seconds or control.should_stop():
        return None
    # The solver takes rows in turn. With the latest ride first, each settled one finds its own column at once.
    order = np.concatenate([by_time[::-1], np.arange(n, size)])
    reduced = costs[order]
    reduced -= prices
    try:
        columns = scipy.optimize.linear_sum_assignment(reduced)[1][np.argsort(order)]
    except ValueError as error:
        if "infeasible" not in str(error):
            raise
        return Flow(math.inf, [])
    cost = math.fsum(costs[np.arange(size), columns].tolist())
    rounding = RELATIVE_ROUNDING * size * (cost + float(np.abs(prices).max()))
    return Flow(max(0.0, cost - rounding), _chains(network, routes, columns.tolist()))


def _spares(network: Network, routes: np.ndarray) -> np.ndarray:
    """A type's number, once for each route that its `count` leaves undriven."""
    taxis = network.taxis[routes]
    taxis = taxis[taxis["quotas"][:, TYPE_QUOTA] != NONE]
    quotas, first, counts = np.unique(taxis["quotas"][:, TYPE_QUOTA], return_index=True, return_counts=True)
    return np.repeat(taxis["type"][first], np.maximum(0, counts - network.quotas["most"][quotas]))


def _costs(control: Control, routes: np.ndarray, spares: np.ndarray) -> np.ndarray | None:
    """The matrix, or None if the time ran out."""
    network, taxis = control.network, control.network.taxis[routes]
    n = len(network.customers)
    rides, own, spare = np.arange(n), n + np.arange(len(routes)), slice(n + len(routes), None)
    costs = np.full((n + len(routes) + len(spares),) * 2, np.inf)
    for kind in np.unique(taxis["type"]):
        if not _add_type(control, costs, own[taxis["type"] == kind], routes[taxis["type"] == kind]):
            return None
    costs[rides, rides] = network.refusal_cost[network.customers]
    # A route with no ride goes to its own end. It is free unless it is a duty.
    empty = np.where(taxis["on_duty"], costs[own, own], 0.0)
    costs[n:, n:] = np.inf
    costs[own, own] = empty
    may_rest = np.where((taxis["type"][:, None] == spares) & ~taxis["on_duty"][:, None], 0.0, np.inf)
    costs[own, spare], costs[spare, own] = may_rest, may_rest.T
    return costs


def _add_type(control: Control, costs: np.ndarray, own: np.ndarray, routes: np.ndarray) -> bool:
    """Lower each cost to what one vehicle type pays. Its `routes` have the rows and columns `own`."""
    network, k = control.network, int(routes[0])
    taxis, pickups, ride = network.taxis, np.array(network.customers), carried(network, k)
    n, ends = len(pickups), np.flatnonzero(np.isin(taxis["first_sibling"], routes))
    firsts = np.unique(routes)
    rows = np.concatenate([np.arange(n), own])
    origins = np.concatenate([network.rides["partner"][pickups], taxis["start"][routes]])
    free = np.concatenate([ride.free, taxis["leaves"][routes]])
    last_leaving = np.where(network.may_leave_late, np.inf, taxis["leaves"])
    paid_until = np.concatenate([ride.closes + ride.minutes, last_leaving[routes]])
    fixed = np.concatenate([np.zeros(n), taxis["per_route"][routes]])
    closes = np.concatenate([ride.closes, loosened(taxis["latest"][ends])])
    ways = Ways(network, k, np.concatenate([pickups, taxis["end"][ends]]))
    step = max(1, _CELLS_AT_ONCE // len(closes))
    for block in (slice(first, first + step) for first in range(0, len(rows), step)):
        cost, minutes = ways.leaving(origins[block])
        in_time = free[block, None] + minutes <= closes
        if per_minute := taxis["per_minute"][k]:
            minutes[:, :n] = np.maximum(minutes[:, :n], ride.opens - paid_until[block, None])
            cost += per_minute * minutes
        cost = np.where(in_time, cost + fixed[block, None], np.inf)
        costs[rows[block], :n] = np.minimum(costs[rows[block], :n], cost[:, :n] + ride.cost)
        best_end = np.minimum.reduceat(cost[:, n:], np.searchsorted(ends, firsts), axis=1)
        costs[np.ix_(rows[block], own)] = best_end[:, np.searchsorted(firsts, routes)]
        if control.should_stop():
            return False
    return True


def _prices(costs: np.ndarray, by_time: np.ndarray) -> tuple[np.ndarray, int]:
    """A price for each column, and how many rows these leave unsettled. No prices change the best assignment.

    These are the costs of the cheapest chains, so that refusing a ride is as cheap as anything else in its row.
    """
    n, size = len(by_time), len(costs)
    reach = costs[n:].min(axis=0, initial=np.inf)
    prices = np.zeros(size)
    for ride in by_time.tolist():
        if (refusal := costs[ride, ride]) < np.inf:
            prices[ride] = min(reach[ride], refusal)
            np.minimum(reach, costs[ride] + (prices[ride] - refusal), out=reach)
    prices[n:] = np.where(reach[n:] < np.inf, reach[n:], 0.0)
    is_settled = (costs.diagonal() < np.inf) & (reach >= prices - RELATIVE_ROUNDING * np.abs(prices).max())
    return prices, size - int(is_settled[:n].sum())


def _chains(network: Network, routes: np.ndarray, columns: list[int]) -> list[Chain]:
    chains = []
    for row, k in enumerate(routes.tolist(), start=len(network.customers)):
        pickups = []
        while (row := columns[row]) < len(network.customers):
            pickups.append(network.customers[row])
        chains.append((k, pickups))
    return chains
