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
from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.routes import is_valid, tours
from etaxi_milp.model.ties import tied
from etaxi_milp.own.schedule import Scheduler
from etaxi_milp.search import TOO_WIDE, Search
from etaxi_milp.solvers import GAP, Job
from etaxi_milp.solvers.additions import sets_as_rows
from etaxi_milp.solvers.large_numbers import ordinary_cost
from etaxi_milp.solvers.root import note_root
from etaxi_milp.solvers.scratch import load, scratch_block, values_of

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
        search = _Changed(model, changes, solver, job)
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


class _Changed(Search):
    def __init__(self, model: Any, changes: Changes, solver: str, job: Job) -> None:
        super().__init__(model, solver, job)
        self.scale, self.constant = ordinary_cost(changes.cost)
        self.scheduler = Scheduler(model, changes, changes.cost / self.scale, solver, job)
        self.changes, self.best, self.sign = changes, _Found(), -1 if changes.maximised else 1
        self.clearance = self.scheduler.clearance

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
            fewest = self.fewest_routes()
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
        outcome.bound = self.past_near_ties(outcome.bound, lambda: min(self._bound(), self.best.rank[1]))

    def _bound(self) -> float:
        self.block.objective.set_value((self.changes.cost - self.constant) / self.scale)
        note_root(self.model, self.job.control, self.scale, self.constant)
        return self.until_valid() * self.scale + self.constant

    def false_parts(self, routes: list[list[ArcKey]], stray: list[ArcKey]) -> list[list[ArcKey]]:
        """A loosened model may mean to allow an invalid route, which `keep` then reports."""
        return [stray] if stray else [] if self.changes.loosened else self._invalid(routes)

    def _invalid(self, routes: list[list[ArcKey]]) -> list[list[ArcKey]]:
        return [route for route in routes if not is_valid(self.model.layout, route)]

    def keep(self, routes: list[list[ArcKey]]) -> bool:
        if not self.scheduler.make_exact():
            return False
        for route in self._invalid(routes) if self.changes.loosened else ():
            stops = ", ".join(j for *_, j in route[:-1])
            raise InputError(_NO_PLAN.format(f"no taxi can drive the route {stops}"))
        self._keep_if_better(len(tours(self.model, routes)))
        return True

    def _keep_if_better(self, routes: int) -> None:
        """The variables are left as they were, so that what is cut off next is what was solved exactly."""
        model, changes, control = self.model, self.changes, self.job.control
        # A variable that is in no row, and has no weight in the objective, gets no value.
        load([(v, 0) for v in changes.touched if v.value is None])
        first, exact = routes * changes.routes_first, values_of(model)
        self.holds_checked_solution = True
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
            self.holds_checked_solution = False
            self.caveats.doubts.add(TOO_WIDE)
        load(exact)

    def proves(self, bound: float) -> bool:
        return bound == math.inf or (self.best.verdict is not None and bound >= self.best.rank[1] - self.allowed_gap)

    def why_unproven(self, bound: float) -> list[str]:
        return [] if self.proves(bound) else sorted(self.caveats.doubts)
