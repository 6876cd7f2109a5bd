"""Solve a built model, and read a checked plan out of it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo

from etaxi_core.certify import certify
from etaxi_core.checker import route_is_feasible
from etaxi_core.control import Control, Outcome, interruptible
from etaxi_core.errors import InputError
from etaxi_core.network import Tour
from etaxi_core.result import Result
from etaxi_milp.backends import run_solver
from etaxi_milp.layout import ArcKey, Layout
from etaxi_milp.paper_model import total

_SLACK = 1e-4
"""Wider than the checker's tolerance, so no valid plan is lost; invalid ones are cut off. At 1e-6, which
is HiGHS's own tolerance too, its presolve returned wrong optima where limits are met exactly.
"""


def solve_model(
    model: Any, time_limit: float | None = 60.0, solver: str = "highs", threads: int = 1, seed: int = 0
) -> Result:
    """Solve a model from `build_model`, with whatever was added to it. Status and bound are the model's."""
    control = Control(model.layout.network, time_limit)
    with interruptible(control):
        outcome = run_model(model, control, solver, threads, seed)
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
    with _scratch_block(model) as block:
        if network.fleet_first:
            block.objective.set_value(model.routes + 0 * model.z[layout.start])
            fewest = float(fewest_routes)
            if control.best is None or len(control.best) > fewest:
                fewest = max(fewest, _solve_until_valid(model, block, control, solver, threads, seed))
            if control.best is None:
                outcome.bound = fewest if fewest == math.inf else -math.inf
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
            outcome.bound = _solve_until_valid(model, block, control, solver, threads, seed) * scale
    outcome.tours = control.best
    return outcome


@contextmanager
def _scratch_block(model: Any) -> Iterator[Any]:
    """A place for the working objective and cuts, so that the user's model is left as it was."""
    block = model.etaxi_scratch = pyo.Block()
    block.objective, block.cuts = pyo.Objective(expr=0), pyo.ConstraintList()
    model.eq09_objective.deactivate()
    model.slack.set_value(_SLACK)
    try:
        yield block
    finally:
        model.del_component(block)
        model.slack.set_value(0.0)
        model.eq09_objective.activate()


def _solve_until_valid(model: Any, block: Any, control: Control, solver: str, threads: int, seed: int) -> float:
    """The bound. A solution that is only feasible within the solver's tolerances is cut off and redone."""
    layout: Layout = model.layout
    instance, bound = layout.network.instance, -math.inf
    while not control.should_stop():
        for variable in model.x.values():
            if not variable.fixed:
                variable.set_value(None)
        answer = run_solver(model, control, solver, threads, seed)
        bound = max(bound, answer.bound)
        if not answer.has_values:
            break
        routes, stray = _chains(model, layout)
        tours = [Tour(layout.types.index(r[0][0]), tuple(layout.node[j] for *_, j in r[:-1])) for r in routes]
        false = [
            route
            for route, tour in zip(routes, tours, strict=True)
            if not route_is_feasible(instance, route[0][0], [instance.nodes[stop].id for stop in tour.stops])
        ]
        if any(i in layout.customers or layout.drives[k, i, j].cost < 0 for k, i, j in stray):
            false.append(stray)
        if not false:
            control.offer(tours)
            break
        for arcs in false:
            block.cuts.add(total(model.x, arcs) <= len(arcs) - 1)
    return bound


def _chains(model: Any, layout: Layout) -> tuple[list[list[ArcKey]], list[ArcKey]]:
    """The driven arcs of each route, and those on cycles that miss the depot."""
    driven = [arc for arc in layout.drives if (model.x[arc].value or 0) > 0.5]
    onward = {arc[1]: arc for arc in driven if arc[1] != layout.start}
    routes = [[arc] for arc in driven if arc[1] == layout.start]
    for route in routes:
        while route[-1][2] in onward:
            route.append(onward.pop(route[-1][2]))
    return routes, list(onward.values())
