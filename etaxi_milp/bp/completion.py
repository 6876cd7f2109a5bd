"""Completion bounds: the same labelling, on the network with time reversed and the battery ignored.

Its labels are relaxed prefixes of routes, and no true prefix is cheaper than the best that fits.
With no battery, stations are mere waypoints, so they are folded into the arcs unless loops pay.
"""

import numpy as np

from etaxi_milp.bp import state
from etaxi_milp.bp.labeller import Labeller, Problem
from etaxi_milp.bp.memory import expiries

_ROUNDING = 1e-9


def bound_completions(labeller: Labeller, problem: Problem, customers: int) -> int:
    """Give the labeller its prefixes for `problem`. Returns the mirrored run's outcome."""
    stations = slice(customers + 1, None)
    price, minutes = problem.arcs["price"].T.copy(), problem.arcs["minutes"].T.copy()
    folded = bool((price[stations, stations] >= 0).all())
    if folded:
        minutes[price == np.inf] = 1e30
        for via in range(customers + 1, len(price)):
            np.minimum(price, price[:, via, None] + price[via], out=price)
            np.minimum(minutes, minutes[:, via, None] + minutes[via], out=minutes)
    size = customers + 1 if folded else len(price)
    outcome = labeller.solve(_mirrored(problem, price, minutes, size, customers), -np.inf, state.EXACT, False)
    if outcome != state.FINISHED:
        return outcome
    vertex, prefixes = _prefixes(labeller, problem, customers)
    run = labeller.run
    run["first_time"] = first = prefixes["start"].min()
    run["buckets_per_minute"] = rate = state.TIME_BUCKETS / (prefixes["start"].max() - first + 1)
    bucket = np.minimum(state.TIME_BUCKETS - 1, (prefixes["start"] - first) * rate).astype(np.int64)
    table = _cheapest_by_then(vertex, bucket, size)
    if size < len(price):
        # A folded station gets one prefix a bucket: the cheapest way in from any vertex, in no time.
        costs = np.append(prefixes["cost"], np.inf)[np.where(table < table[:, -1:], table, -1)[:, -2::-1]]
        extra = np.zeros((len(price) - size, state.TIME_BUCKETS), state.PREFIX)
        extra["cost"] = (costs[:, None, :] + price[:size, size:, None]).min(axis=0)
        extra["start"] = -np.inf
        ends = len(prefixes) + state.TIME_BUCKETS * np.arange(1, len(extra) + 1)[:, None]
        table = np.vstack((table, np.hstack((ends - 1 - np.arange(state.TIME_BUCKETS), ends))))
        prefixes = np.concatenate((prefixes, extra.reshape(-1)))
    labeller.arrays.prefixes, labeller.arrays.first_prefix = prefixes, table
    return outcome


def _mirrored(problem: Problem, price: np.ndarray, minutes: np.ndarray, size: int, customers: int) -> Problem:
    taxi, original = problem.taxi.copy(), problem.vertices[:size]
    taxi["charge_time"] = 0
    vertices = original.copy()
    vertices["earliest"] = -(original["latest"] + original["service"]) - _ROUNDING
    vertices["latest"] = -(original["earliest"] + original["service"])
    vertices["cuts"] = 0
    arcs = np.zeros((size, size), state.ARC)
    arcs["price"], arcs["minutes"] = price[:size, :size], minutes[:size, :size]
    np.fill_diagonal(arcs["price"], np.inf)
    return problem._replace(taxi=taxi, arcs=arcs, vertices=vertices, expiries=expiries(vertices, arcs, customers))


def _prefixes(labeller: Labeller, problem: Problem, customers: int) -> tuple[np.ndarray, np.ndarray]:
    """The mirrored run's settled labels, by vertex and then by cost."""
    s = labeller.arrays
    settled = np.flatnonzero(s.settled[: labeller.run["labels"]])
    settled = settled[np.lexsort((s.labels["cost"][settled], s.labels["vertex"][settled]))]
    vertex = s.labels["vertex"][settled].astype(np.int64)
    prefixes = np.empty(len(settled), state.PREFIX)
    prefixes["cost"] = s.labels["cost"][settled]
    prefixes["start"] = -s.labels["time"][settled] - problem.vertices["service"][vertex] - _ROUNDING
    # The vertex itself belongs to both halves of a route, so it is taken out of the prefix.
    prefixes["load"] = s.labels["load"][settled] - problem.vertices["demand"][vertex] - _ROUNDING
    every_customer = (1 << (customers + 1)) - 2
    for word, name in enumerate(("low", "high")):
        itself = np.where(vertex >> 6 == word, np.uint64(1) << (vertex & 63).astype(np.uint64), np.uint64(0))
        prefixes[name] = s.masks[settled, word] & np.uint64((every_customer >> 64 * word) % 2**64) & ~itself
    return vertex, prefixes


def _cheapest_by_then(vertex: np.ndarray, bucket: np.ndarray, size: int) -> np.ndarray:
    ends = np.searchsorted(vertex, np.arange(size), side="right")
    table = np.repeat(ends[:, None], state.TIME_BUCKETS + 1, axis=1)
    np.minimum.at(table.reshape(-1), vertex * table.shape[1] + bucket, np.arange(len(vertex)))
    table[:, :-1] = np.minimum.accumulate(table[:, :-1], axis=1)
    return table
