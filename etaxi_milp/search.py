"""Run the solver until its solution is a true one, and cut off each that is feasible only within its tolerances."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from etaxi_milp.model.layout import ArcKey
from etaxi_milp.model.routes import chains
from etaxi_milp.solvers import Job
from etaxi_milp.solvers.backends import Caveats, run_solver
from etaxi_milp.solvers.scratch import choices, cut_off, cut_off_arcs, load, widened

_MOST_NEAR_TIES = 50
"""How many solutions are cut off, one by one, to prove an optimum that tolerances hide."""
_NEAR_TIES = "No proof is given: many plans cost the same to within the solver's tolerances."
TOO_WIDE = (
    "No proof is given: the model's numbers span too wide a range for the solver's tolerances. "
    "Smaller stand-ins for closed roads and for limits that never bind may help."
)


class Search(ABC):
    """It works on a model with a scratch block. A subclass says which solutions are true, and keeps the best."""

    clearance = 0.0
    """Added to the model's slack while the solver runs."""

    def __init__(self, model: Any, solver: str, job: Job) -> None:
        self.model, self.block, self.solver, self.job = model, model.etaxi_scratch, solver, job
        self.caveats, self.was_wide, self.rejected = Caveats(), False, 0
        self.holds_checked_solution = False

    @abstractmethod
    def false_parts(self, routes: list[list[ArcKey]], stray: list[ArcKey]) -> list[list[ArcKey]]:
        """The sets of arcs in the present solution that no plan drives together."""

    @abstractmethod
    def keep(self, routes: list[list[ArcKey]]) -> bool:
        """Check the present solution, and keep it if it is the best. False if its choices make no solution."""

    @abstractmethod
    def proves(self, bound: float) -> bool:
        """Whether this bound leaves no room for a better solution than the best."""

    def fewest_routes(self, ceiling: float = math.inf) -> float:
        """Minimise the routes, and return the bound."""
        # Where no route can be driven, the objective still needs a variable.
        variable = getattr(self.model, "z", self.model.x)
        self.block.objective.set_value(self.model.routes + 0 * next(iter(variable.values())))
        return self.until_valid(ceiling)

    def until_valid(self, ceiling: float = math.inf) -> float:
        """Keep the best true solution under the present objective, and return the bound.

        The solver need not look for solutions that cost more than the `ceiling`.
        """
        model, bound, self.holds_checked_solution = self.model, -math.inf, False
        while not self.job.control.should_stop():
            load([(variable, None) for variable in choices(model)])
            with widened(model, self.clearance):
                answer = run_solver(model, self.solver, self.job, self.caveats, ceiling)
            bound = max(bound, answer.bound)
            if not answer.has_values:
                break
            self.was_wide |= self.caveats.unsettled is not None
            routes, stray = chains(model)
            false = self.false_parts(routes, stray)
            self.rejected += len(false)
            for arcs in false:
                cut_off_arcs(model, arcs)
            if not false and (self.keep(routes) or not self._cut_off(choices(model))):
                break
        return bound

    def past_near_ties(
        self, bound: float, solve_again: Callable[[], float], decisive: list[Any] | None = None
    ) -> float:
        """A solver leans on its tolerances, so its bound can be a hair too low. What has been checked is cut off.

        `solve_again` gives a bound on all solutions. The `decisive` choices, by default all, tell solutions apart.
        """
        for _ in range(_MOST_NEAR_TIES):
            if self.proves(bound) or bound == -math.inf or self.job.control.should_stop():
                return bound
            if not (self.holds_checked_solution and self._cut_off(decisive or choices(self.model))):
                break
            bound = max(bound, solve_again())
        self.caveats.doubts.add(TOO_WIDE if self.was_wide else _NEAR_TIES)
        return bound

    def _cut_off(self, made: list[Any]) -> bool:
        if possible := bool(made) and all(variable.is_binary() for variable in made):
            cut_off(self.model, made)
        return possible
