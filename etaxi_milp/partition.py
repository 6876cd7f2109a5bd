"""Choose a plan from a fixed list of routes: set partitioning as a MIP in HiGHS."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import UNLIMITED, Network, Tour, TourPool
from etaxi_core.rules.records import DROPOFF, NONE
from etaxi_milp.solvers.highs import OPTIMAL, new_highs, obey

Finisher = Callable[[list[Tour]], None]
"""A heuristic that makes whole plans of some routes that fit together, and offers them to the control."""


class Columns(NamedTuple):
    """Routes as sparse columns. The rows are the nodes, the quotas, and last the number of routes."""

    starts: np.ndarray
    rows: np.ndarray
    values: np.ndarray

    def dot(self, duals: np.ndarray) -> np.ndarray:
        return np.add.reduceat(duals[self.rows] * self.values, self.starts[:-1])

    def take(self, chosen: np.ndarray) -> "Columns":
        sizes = np.diff(self.starts)[chosen]
        starts = np.concatenate(([0], sizes.cumsum()))
        index = np.repeat(self.starts[chosen] - starts[:-1], sizes) + np.arange(starts[-1])
        return Columns(starts, self.rows[index], self.values[index])


def columns_of(network: Network, pool: TourPool) -> Columns:
    count, height = len(pool.taxis), network.size + len(network.quotas) + 1
    first, quotas = np.arange(count) * height, network.taxis["quotas"][pool.taxis]
    counted = (network.nodes["max_visits"] < UNLIMITED) & (network.nodes["kind"] != DROPOFF)
    visits = (np.repeat(first, np.diff(pool.starts)) + pool.stops)[counted[pool.stops]]
    cells = np.concatenate((visits, (first[:, None] + network.size + quotas)[quotas != NONE], first + height - 1))
    cells, values = np.unique(cells, return_counts=True)
    return Columns(np.searchsorted(cells, np.arange(count + 1) * height), cells % height, values.astype(float))


def rounded(network: Network, solution: list[tuple[Tour, float]], most_routes: int) -> list[Tour]:
    """The routes of a fractional solution that fit together, taken from the largest value down."""
    tours = [tour for tour, _ in sorted(solution, key=lambda pair: -pair[1])]
    columns, room, taken = columns_of(network, network.pool(tours)), upper_limits(network, most_routes), []
    for tour, first, last in zip(tours, columns.starts[:-1], columns.starts[1:], strict=True):
        rows, values = columns.rows[first:last], columns.values[first:last]
        if (values <= room[rows]).all():
            room[rows] -= values
            taken.append(tour)
    return taken


def upper_limits(network: Network, most_routes: int) -> np.ndarray:
    return np.concatenate((network.nodes["max_visits"], network.quotas["most"], [most_routes])).astype(float)


def new_partition(network: Network, most_routes: int, **options: Any) -> Any:
    """A model with the rows of `Columns`, and no columns yet."""
    highs = new_highs(**options)
    upper = upper_limits(network, most_routes)
    lower = np.concatenate(
        (np.isin(range(network.size), network.customers), network.quotas["least"], [network.fewest_routes])
    )
    lower, upper = np.where(lower > 0, lower, -math.inf), np.where(upper < UNLIMITED, upper, math.inf)
    empty = np.zeros(0, np.int32)
    highs.addRows(len(upper), lower, upper, 0, empty, empty, np.zeros(0))
    return highs


def add_refusals(highs: Any, network: Network, scale: float) -> None:
    """A column for leaving out each optional customer."""
    rows = np.array(network.optional, int)
    add_columns(highs, network.refusal_cost[rows] / scale, Columns(np.arange(len(rows) + 1), rows, np.ones(len(rows))))


def add_columns(highs: Any, costs: np.ndarray, columns: Columns) -> None:
    zeros = np.zeros(len(costs))
    starts, rows = columns.starts[:-1].astype(np.int32), columns.rows.astype(np.int32)
    highs.addCols(len(costs), costs, zeros, zeros + math.inf, len(rows), starts, rows, columns.values)


def solve_partition(
    control: Control, pool: TourPool, chosen: np.ndarray, columns: Columns, most_routes: int, **options: Any
) -> float:
    """Offer the best plan among the chosen routes that beats the control's.

    Returns the least cost of the control's plan and any such plan, or -inf if that was not proven.
    """
    network, scale = control.network, control.cost_scale
    known = control.rank[1] if control.best is not None and len(control.best) <= most_routes else math.inf
    if not len(chosen):
        return known
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "presolve": "off", **options}
    highs = new_partition(network, most_routes, time_limit=max(control.remaining, 1e-3), **options)
    highs.setOptionValue("objective_bound", (known - network.offset) / scale)
    obey(highs, control)
    add_columns(highs, pool.costs[chosen] / scale, columns.take(chosen))
    count = len(chosen)
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    add_refusals(highs, network, scale)
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        uses = np.rint(highs.getSolution().col_value[:count]).astype(int)
        control.offer([pool.tour(index) for index in np.repeat(chosen, uses).tolist()])
    if scale > 10 * control.cost_scale:
        return -math.inf  # The new plan is so much cheaper that the solver's tolerances were too coarse.
    if status == highspy.HighsModelStatus.kInfeasible:
        return known
    return min(known, info.mip_dual_bound * scale + network.offset) if status == OPTIMAL else -math.inf
