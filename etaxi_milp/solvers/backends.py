"""Hand a Pyomo model to a solver, and bring every solver's answer to one form."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.solver.common.base import SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory

from etaxi_core.errors import InputError, shown
from etaxi_milp.solvers import Job, Solution
from etaxi_milp.solvers.additions import compile_linear_part
from etaxi_milp.solvers.large_numbers import is_wide, minimise
from etaxi_milp.solvers.linear import LinearForm, NoSolution, NotLinear, compile_model
from etaxi_milp.solvers.programs import PROGRAMS, solve_with_program
from etaxi_milp.solvers.with_highs import solve_with_highs
from etaxi_milp.solvers.with_pyomo import PyomoSolver, quietly, run_on_model, solve_with_pyomo

_ALIASES = {
    "scip": "scip_direct",
    "gurobi": "gurobi_direct",
    "appsi_cbc": "cbc",
    "cplex_persistent": "cplex_direct",
    "glpsol": "glpk",
}
_INSTALL = {
    "scip_direct": "pip install pyscipopt",
    "gurobi_direct": "pip install gurobipy, and check its licence",
    "cplex_direct": "pip install cplex",
}
_LINEAR_ONLY = {"highs": "HiGHS", "appsi_highs": "HiGHS", "glpk": "GLPK", "cbc": "CBC"}


class Answer(NamedTuple):
    """For a minimised objective. `bound` is infinite if the model is infeasible, and -inf if unknown."""

    has_values: bool
    bound: float


@dataclass
class Caveats:
    """What the caller of `run_solver` must know besides the answer."""

    unsettled: list[Any] | None = None
    """The integer variables of a solution that was found under conditioning, and must yet pass `settle`."""
    doubts: set[str] = field(default_factory=set)
    """Reasons why a proof may be missing."""


def run_solver(model: Any, solver: str, job: Job, caveats: Caveats, ceiling: float = math.inf) -> Answer:
    """Minimise the model's active objective, load any solution into its variables, and fill in the `caveats`."""
    name, found, control = _pyomo_name(solver), check_available(solver), job.control

    through_pyomo = PyomoSolver(name, found)
    caveats.unsettled = None
    if found is not None and name not in PROGRAMS and not through_pyomo.can_prove:
        caveats.doubts.add(f"No proof is taken from {solver}, because etaxi does not know how to set its gap.")

    def solve(form: LinearForm) -> Solution:
        if control.should_stop():
            return Solution()
        if found is None or not form.integer.any():
            return solve_with_highs(form, job)
        if name in PROGRAMS:
            return solve_with_program(name, found.executable(), form, job)
        return solve_with_pyomo(through_pyomo, form, job)

    try:
        compiled = compile_model(model)
        control.statistics.setdefault("variables", len(compiled.variables))
        control.statistics.setdefault("constraints", len(set(map(id, compiled.constraints))))
        compiled = compiled._replace(form=replace(compiled.form, ceiling=ceiling))
        values, bound = minimise(model, compiled, solve, control)
    except NoSolution:
        return Answer(False, math.inf)
    except NotLinear as error:
        if name in _LINEAR_ONLY:
            raise InputError(
                f"{_LINEAR_ONLY[name]} cannot take this model, as it needs a linear model: {error}. "
                "Rewrite that part, or use the solver scip"
            ) from None
        return _run_as_it_stands(model, through_pyomo, job, caveats)
    if values is not None:
        compiled.load(values)
    if values is not None and is_wide(compiled.form):
        caveats.unsettled = [variable for variable in compiled.variables if not variable.is_continuous()]
    return Answer(values is not None, bound)


def _run_as_it_stands(model: Any, solver: PyomoSolver, job: Job, caveats: Caveats) -> Answer:
    """A model that is not linear cannot be conditioned."""
    try:
        trusted = not is_wide(compile_linear_part(model).form)
    except NoSolution:
        return Answer(False, math.inf)
    except NotLinear:
        trusted = False
    if not trusted:
        caveats.doubts.add(
            "No proof is given: the model is not linear, so its numbers could not be brought to a range that the "
            "solver can be trusted on."
        )
    has_values, bound = run_on_model(solver, model, job)
    return Answer(has_values, bound if trusted else -math.inf)


def _pyomo_name(solver: str) -> str:
    known = solver.lower() in (*_ALIASES, *_LINEAR_ONLY)
    return _ALIASES.get(solver.lower(), solver.lower()) if known else solver


def check_available(solver: str) -> Any:
    """The Pyomo solver of this name, or an error that says what to install. None for HiGHS."""
    if (name := _pyomo_name(solver)) == "highs":
        return None
    with quietly():
        found = SolverFactory(name) if name in SolverFactory else pyo.SolverFactory(name)
        if found.available() if isinstance(found, SolverBase) else found.available(exception_flag=False):
            return found
    advice = _INSTALL.get(name, "install it so that Pyomo can find it, or use highs or scip")
    raise InputError(f"the solver {shown(solver)} is not available; {advice}")
