"""Cuts at the root: a type that serves a stop must get there from a start. They rule out fractional cycles."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from etaxi_core.control import Control
from etaxi_milp.model.layout import Layout
from etaxi_milp.model.paper import total
from etaxi_milp.solvers.highs import OPTIMAL, new_highs, obey
from etaxi_milp.solvers.large_numbers import is_wide
from etaxi_milp.solvers.linear import NoSolution, compile_model
from etaxi_milp.solvers.with_highs import as_highs_model

_MOST_ROUNDS = 20
_WHOLE = 10**6
"""SciPy's flows are integers, so this stands for one taxi."""
_WORTH_A_CUT = 0.05 * _WHOLE


def connect(model: Any, control: Control) -> None:
    """Add to the scratch block those that the relaxation breaks, round by round. It notes the root's value too."""
    layout: Layout = model.layout
    scale = control.cost_scale
    try:
        form, variables, _ = compile_model(model)
    except NoSolution:
        return
    if is_wide(form):
        return
    highs, column = new_highs(), {id(variable): n for n, variable in enumerate(variables)}
    highs.passModel(as_highs_model(replace(form, integer=np.zeros_like(form.integer))))
    obey(highs, control)
    number = {name: n for n, name in enumerate(layout.inner, 1)} | dict.fromkeys(layout.starts, 0)
    arcs = [arc for arc in layout.drives if arc[2] in number]
    table = [(layout.types.index(arc[0]), number[arc[1]], number[arc[2]], column[id(model.x[arc])]) for arc in arcs]
    kinds, tails, heads, columns = np.array(table, np.int32).reshape(-1, 4).T
    control.statistics.setdefault("cuts", 0)
    for _ in range(_MOST_ROUNDS):
        highs.run()
        if highs.getModelStatus() != OPTIMAL:
            return
        control.statistics.setdefault("root_lp", highs.getInfo().objective_function_value * scale)
        flows, rows = (np.array(highs.getSolution().col_value)[columns] * _WHOLE).astype(np.int32), highs.getNumRow()
        for own in (kinds == kind for kind in np.unique(kinds)):
            roads = np.zeros((len(layout.inner) + 1,) * 2, np.int32)
            np.add.at(roads, (tails[own], heads[own]), flows[own].clip(min=0))
            for stop, inside in _cut_off_stops(roads):
                # All that enters the set is at least all that enters the stop. Arcs that do both cancel.
                signs = own * (1.0 * (inside[heads] & ~inside[tails]) - (heads == stop))
                (terms,) = np.nonzero(signs)
                highs.addRow(0.0, np.inf, len(terms), columns[terms], signs[terms])
                more, less = ([arcs[n] for n in terms if signs[n] == sign] for sign in (1, -1))
                model.etaxi_scratch.cuts.add(total(model.x, more) >= total(model.x, less))
                control.statistics["cuts"] += 1
        if highs.getNumRow() == rows:
            return


def _cut_off_stops(roads: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Stops with more flow than can reach them from vertex 0, each with the vertices on its side of the bottleneck."""
    graph, entering, done = sparse.csr_array(roads), roads.sum(axis=0), np.zeros(len(roads), bool)
    for stop in np.argsort(-entering, kind="stable").tolist():
        if done[stop] or entering[stop] < _WORTH_A_CUT:
            continue
        found = maximum_flow(graph, 0, stop)
        if found.flow_value < entering[stop] - _WORTH_A_CUT:
            inside, room = np.zeros(len(roads), bool), sparse.csr_array((roads - found.flow.toarray()).T > 0)
            inside[breadth_first_order(room, stop, return_predecessors=False)] = True
            done |= inside
            yield stop, inside
