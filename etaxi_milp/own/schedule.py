"""Make a solution of a user's model exact, and read it as a plan: timed, unless the usual schedule solves it too."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import zip_longest
from typing import Any

import pyomo.environ as pyo

from etaxi_core.checker import Verdict, check
from etaxi_core.checker.course import lay_out
from etaxi_core.checker.schedule import drive
from etaxi_core.checker.timed import timed_route
from etaxi_core.control import Control
from etaxi_core.errors import SolverError
from etaxi_core.limits import TOLERANCE
from etaxi_core.plan import Plan, Route
from etaxi_milp.model.changes import Changes
from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.routes import chains, tours
from etaxi_milp.solvers import GAP, Job
from etaxi_milp.solvers.backends import Caveats, run_solver
from etaxi_milp.solvers.large_numbers import is_wide, settle
from etaxi_milp.solvers.linear import CLEARANCE, WIDE, NoSolution, NotLinear, compile_model, held, switched_off
from etaxi_milp.solvers.scratch import choices, load, values_of, widened
from etaxi_milp.solvers.with_highs import solve_with_highs

_OF_THE_SCHEDULE = (
    "z",
    "y",
    "charged",
    "charged_above",
    "arrives_above",
    "ride_time",
    "waited",
    "clock",
    "delay",
    "set_out",
    "late",
    "fuel",
    "on_tank",
    "overlaps",
    "plugged",
)
_NOISE = 1e-3
"""A solver's time that is off by no more than this is moved to where the checker wants it."""
_SECONDS_PAST_THE_LIMIT = 5.0
"""A plan in hand is worth this much for a search with its routes fixed. A linear program is never cut short."""


class Scheduler:
    """Works on the solution that is in the model's variables. `cost` is the objective in the solver's units."""

    def __init__(self, model: Any, changes: Changes, cost: Any, solver: str, job: Job) -> None:
        self.model, self.changes, self.cost, self.solver, self.job = model, changes, cost, solver, job
        self.layout: Layout = model.layout
        self.matters = changes.touch(model, *_OF_THE_SCHEDULE)
        limits = (taxi[name] for taxi in self.layout.taxi.values() for name in ("battery", "payload"))
        self.clearance = CLEARANCE if max(self.layout.horizon, *limits, 0) > WIDE else 0.0
        """The slack that keeps the rounding of huge numbers from ruling out a solution that meets a limit exactly."""

    def make_exact(self) -> bool:
        """Solve again with the choices fixed, so that no big M can round anything. False if they are no solution."""
        with self._asking(self.cost):
            for slack in sorted({0.0, TOLERANCE / 2, self.clearance}):
                with widened(self.model, slack):
                    if self._solves(choices(self.model)):
                        return True
        return False

    def verdict(self) -> Verdict:
        """Of the usual schedule if that is as good a solution, or else of the earliest that is. It is loaded."""
        model, instance, (plan, routes) = self.model, self.layout.network.instance, self._plan()
        usual, has_plugs = check(instance, plan), instance.uses("plugs")
        if not (usual.valid or has_plugs):
            return usual

        def of(timed: Iterable[Route]) -> Verdict:
            return check(instance, Plan(tuple(timed), plan.refused))

        if usual.valid and (not (self.matters or has_plugs) or self._is_solved_by(usual, routes)):
            needs_times = instance.uses("plugs", "tariff")
            return of(map(timed_route, usual.plan.routes, usual.schedules)) if needs_times else usual
        exact, no_worse = values_of(model), [] if pyo.is_fixed(self.cost) else [self.cost <= pyo.value(self.cost)]
        with self._asking(self._lateness(routes), no_worse):
            self._solves(choices(model))
        if (earliest := of(map(self._timed, plan.routes, routes))).valid:
            return earliest
        # With huge numbers, that solve may have loosened the rows.
        load(exact)
        return of(map(self._timed, plan.routes, routes))

    def _is_solved_by(self, usual: Verdict, routes: list[list[ArcKey]]) -> bool:
        """Whether that schedule is as good a solution as the present one. If so, it is loaded."""
        model, values, cost = self.model, values_of(self.model), pyo.value(self.cost)
        arcs = [v for v in choices(model) if v.parent_component().local_name in ("x", "no_stops_digit")]
        # That rule only numbers the visits, which the usual schedule may make in another order.
        numbering = [row for row in getattr(model, "copies_in_order", {}).values() if row.active]
        with self._asking(self.cost, self._as_in(usual, routes)), switched_off(numbering):
            is_solution = self._solves(arcs) and self._solves(choices(model))
        if is_solution and pyo.value(self.cost) <= cost + GAP * max(abs(cost), 1):
            return True
        load(values)
        return False

    def _plan(self) -> tuple[Plan, list[list[ArcKey]]]:
        """The plan with no times, and for each of its routes the arcs that lead to its stops."""
        routes, _ = chains(self.model)
        pairs = sorted(zip_longest(tours(self.model, routes), routes), key=lambda pair: pair[0])
        return self.layout.network.plan(tour for tour, _ in pairs), [(arcs or [])[:-1] for _, arcs in pairs]

    def _timed(self, route: Route, arcs: list[ArcKey]) -> Route:
        """The taxi drives on as soon as it can, and does its waiting at the next stop."""
        model, instance = self.model, self.layout.network.instance
        course = lay_out(instance, route.completed(instance))

        def choose(index: int, arrival: float, charge: float) -> tuple[float, float, None]:
            if index == len(arcs):
                return arrival, 0.0, None
            step, (k, _, j) = course.steps[index], arcs[index]
            start, charged = model.z[j].value, 0.0
            allowed = max(arrival, step.earliest, min(start, step.latest))
            if j in model.S:
                # Where nothing ties it, `y` may be below the true charge. The level that the taxi leaves with counts.
                level = course.taxi.battery
                if instance.recharge == "partial":
                    level = min(level, model.y[k, j].value + model.charged[k, j].value)
                charged = max(0.0, level - charge)
            return allowed if abs(allowed - start) <= _NOISE else start, charged, None

        leaves = course.shift.leaves
        if arcs and hasattr(model, "delay"):
            leaves += max(0.0, model.delay[arcs[0][2]].value)
        if arcs and (start := model.z[arcs[0][1]]) in self.changes.touched:
            leaves = max(leaves, start.value)
        return timed_route(route, drive(course, leaves, choose))

    def _as_in(self, verdict: Verdict, routes: list[list[ArcKey]]) -> Iterator[Any]:
        """The rows that give the variables the verdict's times and charges."""
        model = self.model
        for arcs, (first, *visits) in zip(routes, verdict.schedules, strict=True):
            yield from (model.z[start] == first.arrival for _, start, _ in arcs[:1])
            if arcs and hasattr(model, "delay"):
                yield model.delay[arcs[0][2]] == first.departure - first.arrival
            for (k, _, j), visit in zip(arcs, visits, strict=False):
                yield model.z[j] == visit.start
                yield model.y[k, j] == visit.charge_on_arrival
                if (k, j) in getattr(model, "charged", ()):
                    yield model.charged[k, j] == visit.charged

    def _lateness(self, routes: list[list[ArcKey]]) -> Any:
        """Least where no one sits waiting on board, no charge is taken needlessly, and each stop is served soonest."""
        model, stops = self.model, [(k, j) for arcs in routes for k, _, j in arcs]
        needless = [*getattr(model, "ride_time", {}).values(), *getattr(model, "charged", {}).values()]
        times = pyo.quicksum(model.z.values()) - pyo.quicksum(model.y[stop] for stop in stops)
        return (len(model.N) + 1) * pyo.quicksum(needless) + times

    @contextmanager
    def _asking(self, objective: Any, rows: Iterable[Any] = ()) -> Iterator[None]:
        """The model with this objective and these further rows, and without the search's cuts."""
        block = self.model.etaxi_scratch
        block.asked = pyo.Block()
        block.asked.objective, block.asked.rows = pyo.Objective(expr=objective), pyo.ConstraintList()
        for row in rows:
            block.asked.rows.add(row)
        try:
            with switched_off([block.objective, block.cuts]):
                yield
        finally:
            block.del_component(block.asked)

    def _solves(self, fixed: list[Any]) -> bool:
        """Whether the model has a solution with these variables as they are. If so, it is loaded."""
        model, (control, threads, seed) = self.model, self.job
        limited = Control(control.network, control.remaining + _SECONDS_PAST_THE_LIMIT)
        unlimited = Control(control.network)
        with held(fixed):
            try:
                compiled = compile_model(model)
            except NoSolution:
                return False
            except NotLinear:
                return run_solver(model, self.solver, Job(limited, threads, seed), Caveats()).has_values
            has_choices = compiled.form.integer.any()
            # Conditioning loosens rows by more than the checker allows, so it is the last resort.
            with suppress(SolverError):
                values = solve_with_highs(compiled.form, Job(limited if has_choices else unlimited, 1, 0)).values
                if values is not None:
                    compiled.load(values)
                if values is not None or not is_wide(compiled.form):
                    return values is not None
            if has_choices:
                return run_solver(model, "highs", Job(limited, 1, 0), Caveats()).has_values
            return settle(model, [], control)
