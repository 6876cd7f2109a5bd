"""Solve a built model, and read a checked plan out of it."""

import math
from typing import Any

from etaxi_core.checker import Verdict
from etaxi_core.control import Control, Outcome, interruptible
from etaxi_core.limits import TOLERANCE
from etaxi_core.network import Tour
from etaxi_core.results.certify import allowed_gap, certify
from etaxi_core.results.result import Result
from etaxi_milp.model.changes import NO_CHANGES, changes_to
from etaxi_milp.model.connection import connect
from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.routes import is_valid, tours
from etaxi_milp.own.schedule import Scheduler
from etaxi_milp.own.search import solve_own_model
from etaxi_milp.search import TOO_WIDE, Search
from etaxi_milp.solvers import Job
from etaxi_milp.solvers.additions import without_piecewise_functions
from etaxi_milp.solvers.large_numbers import BLUR, settle
from etaxi_milp.solvers.linear import WIDE
from etaxi_milp.solvers.root import note_root
from etaxi_milp.solvers.scratch import load, scratch_block, values_of, widened

_SLACK = 1e-4
"""Wider than the checker's tolerance, so no valid plan is lost; invalid ones are cut off. At 1e-6, which
is HiGHS's own tolerance too, its presolve returned wrong optima where limits are met exactly.
"""
_HEADROOM = 1e-4


def solve_model(
    model: Any, time_limit: float | None = 60.0, solver: str = "highs", threads: int = 1, seed: int = 0
) -> Result:
    """Solve a model from `build_model`, with whatever constraints and objective you gave it.

    docs/milp.md explains the result, and lists the solvers. `time_limit` is in seconds, or None for no limit.
    """
    control = Control(model.layout.network, time_limit)
    settings = {"time_limit": time_limit, "solver": solver, "threads": threads, "seed": seed}
    with interruptible(control), without_piecewise_functions(model) as linear:
        if (changes := changes_to(linear)).names:
            return solve_own_model(linear, changes, solver, Job(control, threads, seed), settings)
        return certify(control, run_model(linear, control, solver, threads, seed), "milp-model", settings)


def run_model(model: Any, control: Control, solver: str, threads: int, seed: int, fewest_routes: int = 0) -> Outcome:
    """For a model as built. Where routes count first, minimise them and then the distance. `fewest_routes` is known.

    If the control has a plan, the model must hold one as good. The solver then only has to prove it or beat it.
    """
    layout: Layout = model.layout
    network = layout.network
    outcome = Outcome(within_copies=not layout.has_every_visit)
    if not (layout.drives or layout.direct or layout.optional):
        control.offer(None if layout.customers or network.duties else [])
        outcome.tours, outcome.bound = control.best, control.rank[1]
        outcome.vehicles_bound = 0
        return outcome
    with scratch_block(model) as block, widened(model, _SLACK):
        search = _AsBuilt(model, solver, Job(control, threads, seed))
        if network.fleet_first:
            fewest = float(fewest_routes)
            if max(drive.cost for drive in (layout.drives | layout.direct).values()) > WIDE * control.cost_scale:
                # Counting routes, a closed road is free and stays in the model. Without it a plan comes sooner.
                block.objective.set_value(model.cost / control.cost_scale)
                search.until_valid()
                fewest = max(fewest, network.fewest_routes)
            if control.best is None or len(control.best) > fewest:
                fewest = max(fewest, search.routes_bound())
            if control.best is None:
                outcome.bound = fewest if fewest == math.inf else -math.inf
                outcome.notes += search.why_unproven(outcome)
                return outcome
            most = len(layout.node) + network.duties
            outcome.vehicles_bound = math.ceil(max(min(fewest, most) - 1e-5, network.fewest_routes))
            if layout.setting_out() or layout.direct:
                block.cuts.add(model.routes <= len(control.best))
                block.cuts.add(model.routes >= outcome.vehicles_bound)
        block.objective.set_value(model.cost / control.cost_scale)
        if layout.is_pruned:
            connect(model, control)
        else:
            note_root(model, control, control.cost_scale)
        # Scaled so that the solver's absolute tolerances mean the same on every instance.
        # A plan far cheaper than the scale shows that they were too coarse, so that bound is not used.
        scale = math.inf
        while scale > 10 * control.cost_scale:
            scale = control.cost_scale
            outcome.bound = search.cost_bound(scale)
        if scale > WIDE * max(abs(control.rank[1]), 1):
            # Huge gains and costs cancel, and the solver cannot see what is left of them.
            outcome.bound -= BLUR * scale
            search.caveats.doubts.add(TOO_WIDE)
        elif layout.prices_schedule:
            outcome.bound = search.without_gain_from_slack(outcome.bound, scale)
        load(search.best_values)
    outcome.tours = control.best
    outcome.notes += search.why_unproven(outcome)
    return outcome


def _routes_of(plan: list[Tour]) -> list[Tour]:
    return sorted(Tour(tour.taxi, tour.stops) for tour in plan)


class _AsBuilt(Search):
    """Offers each valid plan to the control, which ranks it by the instance's objective."""

    def __init__(self, model: Any, solver: str, job: Job) -> None:
        super().__init__(model, solver, job)
        self.best_values: list[tuple[Any, float | None]] = []
        self._is_helped = job.control.best is not None

    def routes_bound(self) -> float:
        best = self.job.control.best
        return self.fewest_routes(len(best) - 0.5 if self._is_helped and best else math.inf)

    def cost_bound(self, scale: float) -> float:
        """The best plan lies just under the ceiling, so a solver that errs is likely to be caught missing it."""
        cost = self.job.control.rank[1] / scale
        self.block.objective.set_value(self.model.cost / scale)
        return self.until_valid(cost + _HEADROOM * (1 + abs(cost)) if self._is_helped else math.inf) * scale

    def without_gain_from_slack(self, bound: float, scale: float) -> float:
        """Where the schedule is priced, the slack lowers the cost itself. This raises the `bound` by what it took off.

        One solve with the checker's own tolerance is usually enough. That is the slack at which presolve can err, but
        it could only overlook a plan between the `bound` and the best one. After that, plans are cut off one by one.
        """
        control = self.job.control
        if control.best is None or self.proves(bound) or control.should_stop():
            return bound

        def solve_again() -> float:
            return min(self.cost_bound(scale), control.rank[1])

        self.model.slack.set_value(TOLERANCE)
        tight = self.cost_bound(scale)
        self.model.slack.set_value(_SLACK)
        if tight <= control.rank[1] + allowed_gap(control.network, control.rank[1]):
            bound = max(bound, min(tight, control.rank[1]))
        if not (self.holds_checked_solution or self.proves(bound)):
            bound = max(bound, solve_again())
        arcs = [*self.model.x.values(), *getattr(self.model, "no_stops_digit", {}).values()]
        # With plugs, the same arcs may have a cheaper schedule than the one that was checked.
        return self.past_near_ties(bound, solve_again, None if hasattr(self.model, "overlaps") else arcs)

    def false_parts(self, routes: list[list[ArcKey]], stray: list[ArcKey]) -> list[list[ArcKey]]:
        layout: Layout = self.model.layout
        matters = any(self.was_wide or arc[1] in layout.customers or layout.drives[arc].cost < 0 for arc in stray)
        return [route for route in routes if not is_valid(layout, route)] + [stray] * matters

    def keep(self, routes: list[list[ArcKey]]) -> bool:
        control, unsettled = self.job.control, self.caveats.unsettled
        if unsettled is not None and not settle(self.model, unsettled, control):
            return False
        plan, cost = tours(self.model, routes), math.inf
        if control.network.needs_bookings:
            if (verdict := self._timed()) is None:
                return False
            if not verdict.valid:
                self.caveats.doubts.add(TOO_WIDE)
                return True
            plan = control.network.booked_as(verdict.plan, verdict.schedules)
            cost = control.network.sign * verdict.objective
        control.offer(plan)
        # The control may book the plan anew. Unless it has one as cheap, this solution must stay in the model.
        self.holds_checked_solution = self.proves(cost)
        if _routes_of(plan) == _routes_of(control.best or []):
            self.best_values = values_of(self.model)
        return True

    def _timed(self) -> Verdict | None:
        """Of the present solution with no slack, or None if it needs the slack."""
        model = self.model
        scheduler = Scheduler(model, NO_CHANGES, model.cost / self.job.control.cost_scale, self.solver, self.job)
        with widened(model, -model.slack.value):
            return scheduler.verdict() if scheduler.make_exact() else None

    def proves(self, bound: float) -> bool:
        control, cost = self.job.control, self.job.control.rank[1]
        return bound >= (cost if control.best is None else cost - allowed_gap(control.network, cost))

    def why_unproven(self, outcome: Outcome) -> list[str]:
        """Notes for a search that ended with no proof, where the clock is not the whole reason."""
        if self.proves(outcome.bound):
            return []
        hindered = self.was_wide and (self.rejected > 0 or not self.job.control.should_stop())
        doubts = sorted(self.caveats.doubts) or ([TOO_WIDE] if hindered else [])
        return [f"{doubt} The method bp may give one." for doubt in doubts]
