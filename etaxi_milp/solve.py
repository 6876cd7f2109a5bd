"""Solve a built model, and read a checked plan out of it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo

from etaxi_core.certify import allowed_gap, certify
from etaxi_core.checker import route_is_feasible
from etaxi_core.control import Control, Outcome, interruptible
from etaxi_core.errors import InputError
from etaxi_core.network import Tour
from etaxi_core.result import Result
from etaxi_milp.additions import sets_as_rows, without_piecewise_functions
from etaxi_milp.backends import Caveats, run_solver
from etaxi_milp.large_numbers import BLUR, settle
from etaxi_milp.linear import WIDE
from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.paper import total
from etaxi_milp.solvers import Job

_SLACK = 1e-4
"""Wider than the checker's tolerance, so no valid plan is lost; invalid ones are cut off. At 1e-6, which
is HiGHS's own tolerance too, its presolve returned wrong optima where limits are met exactly.
"""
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
    if not layout.drives:
        control.offer(None if layout.customers else [])
        outcome.tours, outcome.bound = control.best, math.inf if layout.customers else 0.0
        outcome.vehicles_bound = 0
        return outcome
    with _scratch_block(model) as block, sets_as_rows(model, block):
        search = _Search(model, block, solver, Job(control, threads, seed))
        if network.fleet_first:
            fewest = float(fewest_routes)
            if max(drive.cost for drive in layout.drives.values()) > WIDE * control.cost_scale:
                # Counting routes, a closed road is free and stays in the model. Without it a plan comes sooner.
                block.objective.set_value(model.cost / control.cost_scale)
                search.until_valid()
                fewest = max(fewest, network.fewest_routes)
            block.objective.set_value(model.routes + 0 * model.z[layout.start])
            if control.best is None or len(control.best) > fewest:
                fewest = max(fewest, search.until_valid())
            if control.best is None:
                outcome.bound = fewest if fewest == math.inf else -math.inf
                outcome.notes += search.why_unproven(outcome)
                return outcome
            outcome.vehicles_bound = math.ceil(max(min(fewest, len(model.N)) - 1e-5, network.fewest_routes))
            if layout.out_of(layout.start):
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

    def until_valid(self) -> float:
        """Offer the best valid plan under the present objective, and return the bound."""
        (control, threads, seed), layout, bound = self.job, self.model.layout, -math.inf
        while not control.should_stop():
            for variable in self.model.x.values():
                if not variable.fixed:
                    variable.set_value(None)
            answer = run_solver(self.model, control, self.solver, threads, seed, self.caveats)
            bound = max(bound, answer.bound)
            if not answer.has_values:
                break
            unsettled = self.caveats.unsettled
            self.was_wide |= unsettled is not None
            routes, stray = _chains(self.model, layout)
            if self._cut_off_false(routes, stray):
                continue
            if unsettled is None or settle(self.model, unsettled, control):
                control.offer([_tour(layout, route) for route in routes])
                break
            if not all(variable.is_binary() for variable in unsettled):
                break
            self.cuts.add(pyo.quicksum(1 - v if v.value > 0.5 else v for v in unsettled) >= 1)
        return bound

    def _cut_off_false(self, routes: list[list[ArcKey]], stray: list[ArcKey]) -> bool:
        layout: Layout = self.model.layout
        instance = layout.network.instance
        false = [
            route
            for route in routes
            if not route_is_feasible(instance, route[0][0], [instance.nodes[s].id for s in _tour(layout, route).stops])
        ]
        if any(self.was_wide or i in layout.customers or layout.drives[k, i, j].cost < 0 for k, i, j in stray):
            false.append(stray)
        for arcs in false:
            self.cuts.add(total(self.model.x, arcs) <= len(arcs) - 1)
        self.rejected += len(false)
        return bool(false)

    def why_unproven(self, outcome: Outcome) -> list[str]:
        """Notes for a search that ended with no proof, where the clock is not the whole reason."""
        control, cost = self.job.control, self.job.control.rank[1]
        if outcome.bound >= (cost if control.best is None else cost - allowed_gap(control.network, cost)):
            return []
        hindered = self.was_wide and (self.rejected > 0 or not control.should_stop())
        return sorted(self.caveats.doubts) or ([_TOO_WIDE] if hindered else [])


def _tour(layout: Layout, route: list[ArcKey]) -> Tour:
    return Tour(layout.types.index(route[0][0]), tuple(layout.node[j] for *_, j in route[:-1]))


def _chains(model: Any, layout: Layout) -> tuple[list[list[ArcKey]], list[ArcKey]]:
    """The driven arcs of each route, and those on cycles that miss the depot."""
    driven = [arc for arc in layout.drives if (model.x[arc].value or 0) > 0.5]
    onward = {arc[1]: arc for arc in driven if arc[1] != layout.start}
    routes = [[arc] for arc in driven if arc[1] == layout.start]
    for route in routes:
        while route[-1][2] in onward:
            route.append(onward.pop(route[-1][2]))
    return routes, list(onward.values())
