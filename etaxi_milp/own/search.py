"""Search a changed model for its best solution. Plans are ranked by the model's objective, not by the instance's."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from etaxi_core.checker import Verdict
from etaxi_core.control import Outcome
from etaxi_core.errors import InputError
from etaxi_core.history import Milestone
from etaxi_core.limits import TOLERANCE
from etaxi_core.results.certify import OPTIMALITY_GAP, certify_own_model
from etaxi_core.results.findings import OwnModel
from etaxi_core.results.result import Result
from etaxi_milp.model.changes import Changes
from etaxi_milp.model.layout import Layout
from etaxi_milp.model.routes import chains, is_valid, tours
from etaxi_milp.model.ties import tied
from etaxi_milp.own.schedule import Scheduler, choices
from etaxi_milp.solvers import GAP, Job
from etaxi_milp.solvers.additions import sets_as_rows
from etaxi_milp.solvers.backends import Caveats, run_solver
from etaxi_milp.solvers.large_numbers import ordinary_cost
from etaxi_milp.solvers.root import note_root
from etaxi_milp.solvers.scratch import (
    MOST_NEAR_TIES,
    NEAR_TIES,
    TOO_WIDE,
    cut_off,
    cut_off_arcs,
    load,
    scratch_block,
    values_of,
    widened,
)

_NOT_THE_INSTANCES = "The status, the objective and the bounds are those of your changed model, not of the instance."
_HORIZON = "No time in the model is later than minute {:.10g}. For longer waits, give build_model more spare_minutes."
_NO_PLAN = (
    "the model's solution is no plan of the instance: {}. A rule of the model was removed or loosened, "
    "but every plan is checked against the instance. Change the instance instead, or call a solver through Pyomo"
)


class _Found(NamedTuple):
    """A checked solution. Its `rank` is its routes, where those count first, and its cost."""

    rank: tuple[float, float] = (math.inf, math.inf)
    verdict: Verdict | None = None
    values: Sequence[tuple[Any, float | None]] = ()


def solve_own_model(model: Any, changes: Changes, solver: str, job: Job, settings: dict[str, Any]) -> Result:
    layout: Layout = model.layout
    if not all(x.is_integer() for x in model.x.values()):
        raise InputError("solve_model returns a plan, so x must stay binary; solve a relaxation through Pyomo")
    outcome = Outcome(within_copies=not layout.has_every_visit)
    with scratch_block(model) as block, sets_as_rows(model, block), tied(model, changes):
        search = _Search(model, changes, solver, job)
        search.run(outcome)
    (_, cost), verdict, values = search.best
    load(values)
    outcome.notes += [*search.why_unproven(outcome.bound), _NOT_THE_INSTANCES]
    if search.scheduler.matters and any(layout.data[end]["latest"] > layout.horizon for end in layout.ends):
        outcome.notes.append(_HORIZON.format(layout.horizon))
    own = OwnModel(changes.names, changes.maximised, None if verdict is None else search.sign * cost + 0.0)
    return certify_own_model(job.control, outcome, verdict, own, search.allowed_gap, settings)


def _is_fixed_out_of_bounds(v: Any) -> bool:
    """Pyomo would take the value, and drop the bounds."""
    return v.fixed and ((v.has_lb() and v.value < v.lb - TOLERANCE) or (v.has_ub() and v.value > v.ub + TOLERANCE))


class _Search:
    def __init__(self, model: Any, changes: Changes, solver: str, job: Job) -> None:
        self.model, self.block, self.changes, self.solver, self.job = model, model.etaxi_scratch, changes, solver, job
        self.scale, self.constant = ordinary_cost(changes.cost)
        self.scheduler = Scheduler(model, changes, changes.cost / self.scale, solver, job)
        self.best, self.caveats, self.sign = _Found(), Caveats(), -1 if changes.maximised else 1
        self.was_wide = self._holds_checked_solution = False

    @property
    def allowed_gap(self) -> float:
        return max(OPTIMALITY_GAP * abs(self.best.rank[1]), GAP * self.scale)

    def run(self, outcome: Outcome) -> None:
        """Find the best solution, and give the outcome its bounds."""
        model, block = self.model, self.block
        if any(map(_is_fixed_out_of_bounds, self.changes.touched)):
            outcome.bound = math.inf
            return
        if self.changes.routes_first:
            block.objective.set_value(model.routes + 0 * model.z[model.N.first()])
            fewest = self._until_checked()
            if self.best.verdict is None:
                outcome.bound = math.inf if fewest == math.inf else -math.inf
                return
            outcome.vehicles_bound = math.ceil(max(min(fewest, self.best.rank[0]) - 1e-5, 0))
            if not pyo.is_fixed(model.routes):
                block.cuts.add((outcome.vehicles_bound, model.routes, self.best.rank[0]))
        outcome.bound = self._bound()
        # A solution far cheaper than the scale shows that the solver's tolerances were too coarse.
        while 1e-12 * self.scale < abs(self.best.rank[1] - self.constant) < self.scale / 10:
            self.scale = abs(self.best.rank[1] - self.constant)
            outcome.bound = self._bound()
        outcome.bound = self._past_near_ties(outcome.bound)

    def _bound(self) -> float:
        self.block.objective.set_value((self.changes.cost - self.constant) / self.scale)
        note_root(self.model, self.job.control, self.scale, self.constant)
        return self._until_checked() * self.scale + self.constant

    def _past_near_ties(self, bound: float) -> float:
        """A solver leans on its tolerances, so its bound can be a hair too low. What has been checked is cut off."""
        for _ in range(MOST_NEAR_TIES):
            if self._proves(bound) or bound == -math.inf or self.job.control.should_stop():
                return bound
            if not (self._holds_checked_solution and self._cut_off_choices()):
                break
            bound = max(bound, min(self._bound(), self.best.rank[1]))
        self.caveats.doubts.add(TOO_WIDE if self.was_wide else NEAR_TIES)
        return bound

    def _until_checked(self) -> float:
        """Keep the best solution under the present objective that is exact and a plan, and return the bound."""
        model, (control, threads, seed), bound = self.model, self.job, -math.inf
        self._holds_checked_solution = False
        while not control.should_stop():
            load([(variable, None) for variable in choices(model)])
            with widened(model, self.scheduler.clearance):
                answer = run_solver(model, control, self.solver, threads, seed, self.caveats)
            bound = max(bound, answer.bound)
            if not answer.has_values:
                break
            self.was_wide |= self.caveats.unsettled is not None
            routes, stray = chains(model)
            false = [route for route in routes if not is_valid(model.layout, route)]
            if cuts := [stray] if stray else [] if self.changes.loosened else false:
                for arcs in cuts:
                    cut_off_arcs(model, arcs)
            elif self.scheduler.make_exact():
                if false:
                    stops = ", ".join(j for *_, j in false[0][:-1])
                    raise InputError(_NO_PLAN.format(f"no taxi can drive the route {stops}"))
                self._keep_if_better(len(tours(model, routes)))
                break
            elif control.should_stop() or not self._cut_off_choices():
                break
        return bound

    def _cut_off_choices(self) -> bool:
        made = choices(self.model)
        if possible := bool(made) and all(variable.is_binary() for variable in made):
            cut_off(self.model, made)
        return possible

    def _keep_if_better(self, routes: int) -> None:
        """The variables are left as they were, so that what is cut off next is what was solved exactly."""
        model, changes, control = self.model, self.changes, self.job.control
        # A variable that is in no row, and has no weight in the objective, gets no value.
        load([(v, 0) for v in changes.touched if v.value is None])
        first, exact = routes * changes.routes_first, values_of(model)
        self._holds_checked_solution = True
        if (first, pyo.value(changes.cost)) >= self.best.rank:
            return
        verdict = self.scheduler.verdict()
        cost = float(pyo.value(changes.cost)) if "objective" in changes.names else self.sign * verdict.objective
        if verdict.valid:
            self.best = _Found((first, cost), verdict, values_of(model))
            control.history.append(Milestone(control.elapsed, 0, self.sign * cost + 0.0, routes))
        elif changes.loosened:
            raise InputError(_NO_PLAN.format(verdict.violations[0]))
        else:
            self._holds_checked_solution = False
            self.caveats.doubts.add(TOO_WIDE)
        load(exact)

    def _proves(self, bound: float) -> bool:
        return bound == math.inf or (self.best.verdict is not None and bound >= self.best.rank[1] - self.allowed_gap)

    def why_unproven(self, bound: float) -> list[str]:
        return [] if self._proves(bound) else sorted(self.caveats.doubts)
