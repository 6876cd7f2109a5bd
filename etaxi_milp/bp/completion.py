"""Completion bounds: the same labelling, on the network with time reversed and the battery ignored.

Its labels are relaxed prefixes of routes, and no true prefix is cheaper than the best that fits.
"""

import numpy as np

from etaxi_milp.bp import state
from etaxi_milp.bp.labeller import Labeller, Problem
from etaxi_milp.bp.memory import expiries

_ROUNDING = 1e-9


def mirrored(problem: Problem, customers: int) -> Problem:
    taxi, vertices = problem.taxi.copy(), problem.vertices.copy()
    taxi["charge_time"] = 0
    vertices["earliest"] = -(problem.vertices["latest"] + vertices["service"]) - _ROUNDING
    vertices["latest"] = -(problem.vertices["earliest"] + vertices["service"])
    vertices["cuts"] = 0
    arcs = np.zeros(problem.arcs.shape, state.ARC)
    arcs["price"], arcs["minutes"] = problem.arcs["price"].T, problem.arcs["minutes"].T
    return problem._replace(taxi=taxi, arcs=arcs, vertices=vertices, expiries=expiries(vertices, arcs, customers))


def keep_prefixes(labeller: Labeller, problem: Problem, customers: int) -> None:
    """Turn the labels of a finished mirrored run into the bounds for the run on `problem`."""
    s, run = labeller.arrays, labeller.run
    settled = np.flatnonzero(s.settled[: run["labels"]])
    settled = settled[np.lexsort((s.labels["cost"][settled], s.labels["vertex"][settled]))]
    vertex = s.labels["vertex"][settled].astype(np.int64)
    prefixes = np.empty(len(settled), state.PREFIX)
    prefixes["cost"] = s.labels["cost"][settled]
    prefixes["start"] = -s.labels["time"][settled] - problem.vertices["service"][vertex] - _ROUNDING
    # The vertex itself belongs to both halves of a route, so it is taken out of the prefix.
    prefixes["load"] = s.labels["load"][settled] - problem.vertices["demand"][vertex] - _ROUNDING
    own = np.where(vertex <= customers, vertex, 0)
    every_customer = (1 << (customers + 1)) - 2
    for word, name in enumerate(("low", "high")):
        itself = np.where(own >> 6 == word, np.uint64(1) << (own & 63).astype(np.uint64), np.uint64(0))
        prefixes[name] = s.masks[settled, word] & np.uint64((every_customer >> 64 * word) % 2**64) & ~itself

    run["first_time"] = first = prefixes["start"].min()
    run["buckets_per_minute"] = rate = state.TIME_BUCKETS / (prefixes["start"].max() - first + 1)
    bucket = np.minimum(state.TIME_BUCKETS - 1, (prefixes["start"] - first) * rate).astype(np.int64)
    ends = np.searchsorted(vertex, np.arange(len(problem.vertices)), side="right")
    table = np.repeat(ends[:, None], state.TIME_BUCKETS + 1, axis=1)
    np.minimum.at(table.reshape(-1), vertex * table.shape[1] + bucket, np.arange(len(settled)))
    table[:, :-1] = np.minimum.accumulate(table[:, :-1], axis=1)
    s.prefixes, s.first_prefix = prefixes, table
