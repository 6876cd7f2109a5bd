"""Hand a Pyomo model to a solver, and bring every solver's answer to one form."""

import io
import math
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.base import SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

from etaxi_core.control import Control
from etaxi_core.errors import InputError, SolverError, shown
from etaxi_milp.highs import OPTIMAL, new_highs, obey

_GAP = 1e-7
_ALIASES = {"scip": "scip_direct", "gurobi": "gurobi_direct"}
_INSTALL = {"scip_direct": "pip install pyscipopt", "gurobi_direct": "pip install gurobipy"}
# Pyomo 6.11 renamed the option.
_MIXED_FORM = (
    {"format": "MIXED_STANDARD_FORM"} if "format" in LinearStandardFormCompiler.CONFIG else {"mixed_form": True}
)
_Status = highspy.HighsModelStatus


class Answer(NamedTuple):
    """For a minimised objective. `bound` is infinite if the model is infeasible, and -inf if unknown."""

    has_values: bool
    bound: float


def run_solver(model: Any, control: Control, solver: str, threads: int, seed: int) -> Answer:
    """Minimise the model's active objective, and load any solution into its variables."""
    if solver.lower() == "highs":
        return _run_highs(model, control, threads, seed)
    found = check_available(solver)
    if isinstance(found, SolverBase):
        return _run_current(model, control, found, threads)
    return _run_legacy(model, control, found)


def check_available(solver: str) -> Any:
    """The Pyomo solver of this name, or an error that says what to install. None for HiGHS."""
    if solver.lower() == "highs":
        return None
    name = _ALIASES.get(solver.lower(), solver)
    with LoggingIntercept(io.StringIO(), "pyomo"):
        found = SolverFactory(name) if name in SolverFactory else pyo.SolverFactory(name)
        if found.available() if isinstance(found, SolverBase) else found.available(exception_flag=False):
            return found
    advice = _INSTALL.get(name, "install it so that Pyomo can find it, or use highs or scip")
    raise InputError(f"the solver {shown(solver)} is not available; {advice}")


def _run_highs(model: Any, control: Control, threads: int, seed: int) -> Answer:
    try:
        form = LinearStandardFormCompiler().write(model, **_MIXED_FORM)
    except ValueError as error:
        if "infeasible" in str(error):
            return Answer(False, math.inf)
        raise InputError(f"HiGHS needs a linear model: {error}") from None
    if control.should_stop():
        return Answer(False, -math.inf)
    highs = new_highs(threads=threads, random_seed=seed % 2**31, mip_rel_gap=_GAP, mip_abs_gap=0.0)
    highs.setOptionValue("time_limit", max(control.remaining, 1e-3))
    highs.passModel(_as_highs_model(form))
    obey(highs, control)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible:
        return Answer(False, math.inf)
    if status not in (OPTIMAL, _Status.kTimeLimit, _Status.kInterrupt):
        raise SolverError(f"HiGHS stopped with the status {highs.modelStatusToString(status)!r}")
    has_values = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if has_values:
        for variable, value in zip(form.columns, highs.getSolution().col_value, strict=True):
            variable.set_value(value, skip_validation=True)
    if status == OPTIMAL and info.mip_node_count < 0:
        return Answer(has_values, info.objective_function_value)
    # Before the first node, the bound that HiGHS reports can be a placeholder.
    searched = status == OPTIMAL or info.simplex_iteration_count > 0
    return Answer(has_values, info.mip_dual_bound if info.valid and searched else -math.inf)


def _as_highs_model(form: Any) -> Any:
    lp, matrix = highspy.HighsLp(), form.A.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.offset_ = form.c.toarray()[0], form.c_offset[0]
    lp.col_lower_ = [-math.inf if v.lb is None else v.lb for v in form.columns]
    lp.col_upper_ = [math.inf if v.ub is None else v.ub for v in form.columns]
    lp.integrality_ = [highspy.HighsVarType(int(not v.is_continuous())) for v in form.columns]
    sides = np.array([row.bound_type for row in form.rows])
    lp.row_lower_, lp.row_upper_ = (
        np.where(sides <= 0, form.rhs, -math.inf),
        np.where(sides >= 0, form.rhs, math.inf),
    )
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    return lp


def _run_current(model: Any, control: Control, solver: Any, threads: int) -> Answer:
    options = {"rel_gap": _GAP, "abs_gap": 0.0, "threads": threads}
    if control.remaining < math.inf:
        options["time_limit"] = max(control.remaining, 1e-3)
    options = {key: value for key, value in options.items() if key in solver.config}
    results = solver.solve(model, load_solutions=False, raise_exception_on_nonoptimal_result=False, **options)
    if results.termination_condition == TerminationCondition.provenInfeasible:
        return Answer(False, math.inf)
    has_values = results.solution_status in (SolutionStatus.feasible, SolutionStatus.optimal)
    if has_values:
        results.solution_loader.load_vars()
    return Answer(has_values, _finite_or_unknown(results.objective_bound))


def _run_legacy(model: Any, control: Control, solver: Any) -> Answer:
    """Solvers behind Pyomo's older interface keep their own gap; only a bound that they report counts."""
    with LoggingIntercept(io.StringIO(), "pyomo"):
        limit = {"timelimit": math.ceil(control.remaining)} if control.remaining < math.inf else {}
        results = solver.solve(model, load_solutions=False, **limit)
        if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
            return Answer(False, math.inf)
        if has_values := len(results.solution) > 0:
            model.solutions.load_from(results)
        return Answer(has_values, _finite_or_unknown(results.problem.lower_bound))


def _finite_or_unknown(bound: Any) -> float:
    return float(bound) if isinstance(bound, int | float) and abs(bound) < 1e19 else -math.inf
