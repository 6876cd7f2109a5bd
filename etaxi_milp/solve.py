"""Solve a built model, and read a checked plan out of it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo

from etaxi_core.certify import allowed_gap, certify
from etaxi_core.control import Control, Outcome, interruptible
from etaxi_core.errors import InputError
from etaxi_core.limits import TOLERANCE
from etaxi_core.network import Tour
from etaxi_core.result import Result
from etaxi_milp.additions import sets_as_rows, without_piecewise_functions
from etaxi_milp.backends import Caveats, run_solver
from etaxi_milp.large_numbers import BLUR, settle
from etaxi_milp.linear import WIDE
from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.paper import total
from etaxi_milp.model.routes import chains, is_valid, tours
from etaxi_milp.solvers import Job

_SLACK = 1e-4
"""Wider than the checker's tolerance, so no valid plan is lost; invalid ones are cut off. At 1e-6, which
is HiGHS's own tolerance too, its presolve returned wrong optima where limits are met exactly.
"""
_MOST_NEAR_TIES = 50
"""How many plans are cut off, one by one, to prove an optimum that the slack hides."""
_NEAR_TIES = "No proof is given: many plans cost the same to within the solver's tolerances. The method bp may help."
_OTHER_SCHEDULE = (
    "No proof is given: the objective is that of the routes' best schedule, which the model rules out. "
    "No solution of the model is better than {:.8g}."
)
_TOO_WIDE = (
    "No proof is given: the model's numbers span too wide a range for the solver's tolerances. "
    "Smaller stand-ins for closed roads and for limits that never bind may help, and so may the method bp."
)


def solve_model(
    model: Any, time_limit: float | None = 60.0, solver: str = "highs", threads: int = 1, seed: int = 0
) -> Result:
    """Solve a model from `build_model`, with whatever was added to it. Status and bound are the model's.

    `time_limit` is in seconds, or None for no limit. `solver` is highs, scip, cbc, glpk, gurobi or another name that
    Pyomo knows. `threads` goes to the solver, and `seed` to HiGHS. The solution is loaded into the model's
    variables, and nothing else about the model changes.
    """
    control = Control(model.layout.network, time_limit)
    with interruptible(control), without_piecewise_functions(model) as linear:
        outcome = run_model(linear, control, solver, threads, seed)
    network, cost = control.network, control.rank[1]
    if model.layout.prices_schedule and outcome.bound > cost + allowed_gap(network, cost):
        # A user's constraint can force a wait. The plan is only routes, so its objective does not count that.
        outcome.notes.append(_OTHER_SCHEDULE.format(network.sign * outcome.bound))
        outcome.bound = -math.inf
    outcome.notes.append("The status and the bound hold for the model as given, with any constraints added.")
    settings = {"time_limit": time_limit, "solver": solver, "threads": threads, "seed": seed}
    return certify(control, outcome, "milp-model", settings)


def run_model(model: Any, control: Control, solver: str, threads: int, seed: int, fewest_routes: int = 0) -> Outcome:
    """Where routes count first, minimise them and then the distance. `fewest_routes` is a known bound."""
    layout: Layout = model.layout
    network = layout.network
    if [o.name for o in model.component_data_objects(pyo.Objective, active=True)] != ["eq09_objective"]:
        raise InputError("solve_model keeps the instance's objective; solve other objectives with Pyomo itself")
    outcome = Outcome(within_copies=not layout.has_every_visit)
    if not (layout.drives or layout.direct or layout.optional):
        control.offer(None if layout.customers or network.duties else [])
        outcome.tours, outcome.bound = control.best, control.rank[1]
        outcome.vehicles_bound = 0
        return outcome
    with _scratch_block(model) as block, sets_as_rows(model, block):
        search = _Search(model, block, solver, Job(control, threads, seed))
        if network.fleet_first:
            fewest = float(fewest_routes)
            if max(drive.cost for drive in (layout.drives | layout.direct).values()) > WIDE * control.cost_scale:
                # Counting routes, a closed road is free and stays in the model. Without it a plan comes sooner.
                block.objective.set_value(model.cost / control.cost_scale)
                search.until_valid()
                fewest = max(fewest, network.fewest_routes)
            block.objective.set_value(model.routes + 0 * model.z[model.N.first()])
            if control.best is None or len(control.best) > fewest:
                fewest = max(fewest, search.until_valid())
            if control.best is None:
                outcome.bound = fewest if fewest == math.inf else -math.inf
                outcome.notes += search.why_unproven(outcome)
                return outcome
            most = len(model.N) + network.duties
            outcome.vehicles_bound = math.ceil(max(min(fewest, most) - 1e-5, network.fewest_routes))
            if layout.setting_out() or layout.direct:
                block.cuts.add(model.routes <= len(control.best))
                block.cuts.add(model.routes >= outcome.vehicles_bound)
        # Scaled so that the solver's absolute tolerances mean the same on every instance.
        # A plan far cheaper than the scale shows that they were too coarse, so that bound is not used.
        scale = math.inf
        while scale > 10 * control.cost_scale:
            scale = control.cost_scale
            block.objective.set_value(model.cost / scale)
            outcome.bound = search.until_valid() * scale
        if scale > WIDE * max(abs(control.rank[1]), 1):
            # Huge gains and costs cancel, and the solver cannot see what is left of them.
            outcome.bound -= BLUR * scale
            search.caveats.doubts.add(_TOO_WIDE)
        elif layout.prices_schedule:
            outcome.bound = search.without_gain_from_slack(outcome.bound, scale)
        search.load_best()
    outcome.tours = control.best
    outcome.notes += search.why_unproven(outcome)
    return outcome


@contextmanager
def _scratch_block(model: Any) -> Iterator[Any]:
    """A place for the working objective and cuts, so that the user's model is left as it was."""
    block = model.etaxi_scratch = pyo.Block()
    block.objective, block.cuts = pyo.Objective(expr=0), pyo.ConstraintList()
    model.eq09_objective.deactivate()
    slack = model.slack.value
    model.slack.set_value(_SLACK)
    try:
        yield block
    finally:
        model.del_component(block)
        model.slack.set_value(slack)
        model.eq09_objective.activate()


class _Search:
    """Runs the solver, and cuts off each solution that is feasible only within its tolerances."""

    def __init__(self, model: Any, block: Any, solver: str, job: Job) -> None:
        self.model, self.cuts, self.solver, self.job = model, block.cuts, solver, job
        self.caveats, self.was_wide, self.rejected = Caveats(), False, 0
        self._holds_offered_plan = False
        self._best_values: list[tuple[Any, float | None]] = []

    def until_valid(self) -> float:
        """Offer the best valid plan under the present objective, and return the bound."""
        (control, threads, seed), bound = self.job, -math.inf
        while not control.should_stop():
            self._holds_offered_plan = False
            for variable in self.model.x.values():
                if not variable.fixed:
                    variable.set_value(None)
            answer = run_solver(self.model, control, self.solver, threads, seed, self.caveats)
            bound = max(bound, answer.bound)
            if not answer.has_values:
                break
            unsettled = self.caveats.unsettled
            self.was_wide |= unsettled is not None
            routes, stray = chains(self.model)
            if self._cut_off_false(routes, stray):
                continue
            if unsettled is None or settle(self.model, unsettled, control):
                self._offer(tours(self.model, routes))
                break
            if not all(variable.is_binary() for variable in unsettled):
                break
            self._cut_off(unsettled)
        return bound

    def without_gain_from_slack(self, bound: float, scale: float) -> float:
        """Where time is priced, the slack lowers the cost itself. This raises the `bound` by what it took off.

        One solve with the checker's own tolerance is usually enough. That is the slack at which presolve can err, but
        it could only overlook a plan between the `bound` and the best one. After that, plans are cut off one by one.
        """
        control = self.job.control
        if control.best is None or self._proves(bound) or control.should_stop():
            return bound
        self.model.slack.set_value(TOLERANCE)
        tight = self.until_valid() * scale
        self.model.slack.set_value(_SLACK)
        if tight <= control.rank[1] + allowed_gap(control.network, control.rank[1]):
            bound = max(bound, min(tight, control.rank[1]))
        choices = [*self.model.x.values(), *getattr(self.model, "no_stops_digit", {}).values()]
        for _ in range(_MOST_NEAR_TIES):
            if self._proves(bound) or control.should_stop():
                return bound
            if self._holds_offered_plan and choices:
                self._cut_off(choices)
            bound = max(bound, min(self.until_valid() * scale, control.rank[1]))
        self.caveats.doubts.add(_TOO_WIDE if self.was_wide else _NEAR_TIES)
        return bound

    def load_best(self) -> None:
        """Put the best plan's solution back into the variables, if the solver found it."""
        for variable, value in self._best_values:
            variable.set_value(value, skip_validation=True)

    def _offer(self, plan: list[Tour]) -> None:
        control = self.job.control
        control.offer(plan)
        self._holds_offered_plan = True
        if sorted(plan) == control.best:
            self._best_values = [(v, v.value) for v in self.model.component_data_objects(pyo.Var)]

    def _proves(self, bound: float) -> bool:
        control, cost = self.job.control, self.job.control.rank[1]
        return bound >= (cost if control.best is None else cost - allowed_gap(control.network, cost))

    def _cut_off(self, binaries: list[Any]) -> None:
        """Rule out their present values, taken together."""
        self.cuts.add(pyo.quicksum(1 - v if (v.value or 0) > 0.5 else v for v in binaries) >= 1)

    def _cut_off_false(self, routes: list[list[ArcKey]], stray: list[ArcKey]) -> bool:
        layout: Layout = self.model.layout
        false = [route for route in routes if not is_valid(layout, route)]
        if any(self.was_wide or i in layout.customers or layout.drives[k, i, j].cost < 0 for k, i, j in stray):
            false.append(stray)
        for arcs in false:
            self.cuts.add(total(self.model.x, arcs) <= len(arcs) - 1)
        self.rejected += len(false)
        return bool(false)

    def why_unproven(self, outcome: Outcome) -> list[str]:
        """Notes for a search that ended with no proof, where the clock is not the whole reason."""
        if self._proves(outcome.bound):
            return []
        hindered = self.was_wide and (self.rejected > 0 or not self.job.control.should_stop())
        return sorted(self.caveats.doubts) or ([_TOO_WIDE] if hindered else [])
