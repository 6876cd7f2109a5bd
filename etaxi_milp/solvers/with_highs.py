"""Solve a linear form with HiGHS, through highspy."""

import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from etaxi_core.errors import InputError, SolverError
from etaxi_milp.solvers import GAP, Job, Solution
from etaxi_milp.solvers.highs import OPTIMAL, new_highs, obey
from etaxi_milp.solvers.linear import LinearForm

_Status = highspy.HighsModelStatus
_MARGIN = 1e-4
_ONLY_PROVING = {
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
    "mip_heuristic_effort": 0.0,
    "presolve": "off",
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
}
"""With a good plan in hand, heuristics, presolve and strong branching would take most of the time."""


def solve_with_highs(form: LinearForm, job: Job) -> Solution:
    if (kept := _worth_keeping(form, job)).all():
        return _solve(form, job)
    parts = {name: getattr(form, name)[kept] for name in ("cost", "lower", "upper", "integer")}
    found = _solve(replace(form, matrix=form.matrix[:, kept], **parts), job)
    if found.values is None:
        return found
    values = np.zeros(len(kept))
    values[kept] = found.values
    return Solution(values, found.bound)


def _worth_keeping(form: LinearForm, job: Job) -> np.ndarray:
    """All columns but the integers whose reduced cost shows that they are zero in any solution below the ceiling."""
    kept = np.ones(len(form.cost), bool)
    if form.ceiling < math.inf and form.integer.any():
        highs = new_highs(presolve="off", time_limit=job.seconds)
        highs.passModel(as_highs_model(replace(form, integer=~kept)))
        obey(highs, job.control)
        highs.run()
        if highs.getModelStatus() == OPTIMAL:
            room = form.ceiling - highs.getInfo().objective_function_value
            limit = max(0.0, room) + _MARGIN * (1 + abs(form.ceiling))
            kept = ~(form.integer & (form.lower == 0) & (np.array(highs.getSolution().col_dual) > limit))
    return kept if (kept & form.integer).any() else np.ones_like(kept)


def _solve(form: LinearForm, job: Job) -> Solution:
    if not len(form.cost):
        holds = (form.row_lower <= 1e-6).all() and (form.row_upper >= -1e-6).all()
        return Solution(np.zeros(0), form.offset) if holds else Solution(None, math.inf)
    highs = new_highs(threads=job.threads, random_seed=job.seed % 2**31, mip_rel_gap=GAP, mip_abs_gap=0.0)
    highs.setOptionValue("time_limit", job.seconds)
    if form.ceiling < math.inf and form.integer.any():
        for name, value in (_ONLY_PROVING | {"objective_bound": form.ceiling}).items():
            highs.setOptionValue(name, value)
    highs.passModel(as_highs_model(form))
    obey(highs, job.control)
    highs.run()
    if highs.getModelStatus() == _Status.kInfeasible and form.integer.any():
        # The presolve of HiGHS 1.15 has said this of a model that has a solution.
        highs.clearSolver()
        highs.setOptionValue("presolve", "off")
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if form.integer.any():
        job.control.statistics["nodes"] += max(0, info.mip_node_count)
    if status in (_Status.kInfeasible, _Status.kObjectiveBound):
        return Solution(None, form.ceiling)
    falls_for_ever = np.isinf(np.where(form.cost > 0, form.lower, form.upper)[form.cost != 0]).any()
    if falls_for_ever and status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
        raise InputError("the objective has no limit, if the model has a solution at all; give its variables bounds")
    if status not in (OPTIMAL, _Status.kTimeLimit, _Status.kInterrupt):
        raise SolverError(f"HiGHS stopped with the status {highs.modelStatusToString(status)!r}")
    has_values = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if has_values else None
    if not form.integer.any():
        return Solution(values, info.objective_function_value if status == OPTIMAL else -math.inf)
    # Before the first node, the bound that HiGHS reports can be a placeholder.
    searched = status == OPTIMAL or info.simplex_iteration_count > 0
    return Solution(values, min(info.mip_dual_bound, form.ceiling) if info.valid and searched else -math.inf)


def as_highs_model(form: LinearForm) -> Any:
    lp, matrix = highspy.HighsLp(), form.matrix.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.offset_ = form.cost, form.offset
    lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_ = form.lower, form.upper, form.row_lower, form.row_upper
    lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in form.integer]
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    return lp
