"""Completion bounds: the same labelling, on the network with time reversed and the battery ignored.

Its labels are relaxed prefixes of routes, and no true prefix is cheaper than the best that fits.
With no battery, stations are mere waypoints, so they are folded into the arcs unless loops pay.
"""

import numpy as np

from etaxi_core.network.records import CUSTOMER, STATION
from etaxi_core.network.travel import without_charging
from etaxi_milp.bp import state
from etaxi_milp.bp.labeller import Labeller, Problem
from etaxi_milp.bp.mirror import mirrored
from etaxi_milp.bp.records import Prefix, PricedArc

_ROUNDING = 1e-9


def bound_completions(labeller: Labeller, problem: Problem, customers: int) -> int:
    """Give the labeller its prefixes for `problem`, which has this many customers. Returns the mirrored outcome."""
    arcs = PricedArc.zeros(*problem.arcs.shape)
    price, minutes = problem.arcs["price"].T.copy(), problem.arcs["minutes"].T.copy()
    folded = np.flatnonzero(problem.vertices["kind"] == STATION)
    if (price[np.ix_(folded, folded)] < 0).any():
        folded = folded[:0]
    minutes[price == np.inf] = np.inf
    for via in folded.tolist():
        np.minimum(price, price[:, via, None] + price[via], out=price)
        np.minimum(minutes, minutes[:, via, None] + minutes[via], out=minutes)
    arcs["price"], arcs["minutes"] = price, minutes
    arcs["price"][folded] = arcs["price"][:, folded] = np.inf
    np.fill_diagonal(arcs["price"], np.inf)
    outcome = labeller.solve(_relaxed(problem, arcs), -np.inf, state.EXACT, False)
    if outcome != state.FINISHED:
        return outcome
    vertex, prefixes = _prefixes(labeller, problem, customers)
    task = labeller.arrays.task
    task["first_time"] = first = prefixes["start"].min()
    task["buckets_per_minute"] = rate = state.TIME_BUCKETS / (prefixes["start"].max() - first + 1)
    bucket = np.minimum(state.TIME_BUCKETS - 1, (prefixes["start"] - first) * rate).astype(np.int64)
    table = _cheapest_by_then(vertex, bucket, len(price))
    if len(folded):
        # A folded station gets one prefix a bucket: the cheapest way in from any vertex, in no time.
        costs = np.append(prefixes["cost"], np.inf)[np.where(table < table[:, -1:], table, -1)[:, -2::-1]]
        extra = Prefix.zeros(len(folded), state.TIME_BUCKETS)
        extra["cost"], extra["start"] = (costs[:, None, :] + price[:, folded, None]).min(axis=0), -np.inf
        ends = len(prefixes) + state.TIME_BUCKETS * np.arange(1, len(extra) + 1)[:, None]
        table[folded] = np.hstack((ends - 1 - np.arange(state.TIME_BUCKETS), ends))
        prefixes = np.concatenate((prefixes, extra.reshape(-1)))
    labeller.arrays.prefixes, labeller.arrays.first_prefix = prefixes, table
    return outcome


def _relaxed(problem: Problem, arcs: np.ndarray) -> Problem:
    """The mirrored problem on these arcs, with no battery, no cuts and no price on waiting."""
    problem = mirrored(problem, arcs)
    problem.vertices["cuts"] = problem.vertices["used"] = problem.trips["kwh"] = 0
    if len(problem.loads) > 1:
        problem.vertices["demand"] = 0
    plain = Problem._field_defaults
    return problem._replace(
        taxi=without_charging(problem.taxi), minute_price=0.0, curves=plain["curves"], loads=plain["loads"]
    )


def _prefixes(labeller: Labeller, problem: Problem, customers: int) -> tuple[np.ndarray, np.ndarray]:
    """The mirrored run's settled labels, by vertex and then by cost."""
    s, vertices = labeller.arrays, problem.vertices
    settled = np.flatnonzero(s.settled[: labeller.run["labels"]])
    settled = settled[np.lexsort((s.labels["cost"][settled], s.labels["vertex"][settled]))]
    vertex = s.labels["vertex"][settled].astype(np.int64)
    prefixes = Prefix.zeros(len(settled))
    prefixes["cost"] = s.labels["cost"][settled]
    prefixes["start"] = -s.labels["time_limit"][settled] - vertices["service"][vertex] - _ROUNDING
    # The vertex itself belongs to both halves of a route, so it is taken out of the prefix.
    prefixes["load"] = s.labels["load"][settled] - np.maximum(vertices["demand"][vertex], 0) - _ROUNDING
    every_customer, bit = (1 << (customers + 1)) - 2, vertices["first_bit"]
    for word, name in enumerate(("low", "high")):
        in_word = (vertices["kind"] == CUSTOMER) & (bit >> 6 == word)
        itself = in_word.astype(np.uint64) << (bit & 63).astype(np.uint64)
        prefixes[name] = s.masks[settled, word] & np.uint64((every_customer >> 64 * word) % 2**64) & ~itself[vertex]
    return vertex, prefixes


def _cheapest_by_then(vertex: np.ndarray, bucket: np.ndarray, size: int) -> np.ndarray:
    ends = np.searchsorted(vertex, np.arange(size), side="right")
    table = np.repeat(ends[:, None], state.TIME_BUCKETS + 1, axis=1)
    np.minimum.at(table.reshape(-1), vertex * table.shape[1] + bucket, np.arange(len(vertex)))
    table[:, :-1] = np.minimum.accumulate(table[:, :-1], axis=1)
    return table
