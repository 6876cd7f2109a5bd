"""Solve a compiled model whose numbers may be too large for a solver's absolute tolerances."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pyomo.repn import generate_standard_repn

from etaxi_core.control import Control
from etaxi_milp.model.needs import within_needs
from etaxi_milp.solvers import GAP, Job, Solution
from etaxi_milp.solvers.conditioning import Conditioned, condition, unchanged
from etaxi_milp.solvers.linear import WIDE, Compiled, LinearForm, NoSolution, compile_model, held, tightened
from etaxi_milp.solvers.with_highs import solve_with_highs

_UNITS_IN_A_HUGE_COST = 100
BLUR = 1e-5
"""What a bound may be off by, in units of cost, once ordinary costs are too small for the solver to see."""
_MAGNIFIED = 64
"""A loosened row lets in solutions that differ in cost by about the solver's tolerance. This makes it see them."""
_SMALL_COST = 0.01


def is_wide(form: LinearForm) -> bool:
    """Whether the form, whose costs are in units of an ordinary arc, must be conditioned."""
    return max(form.largest, np.abs(form.cost).max(initial=0)) > WIDE


def ordinary_cost(cost: Any) -> tuple[float, float]:
    """The size of an ordinary term of an objective, which closed roads do not sway; and the objective's constant."""
    terms = generate_standard_repn(cost, quadratic=False)
    sizes, whole = np.abs(np.array(terms.linear_coefs, float)), [not v.is_continuous() for v in terms.linear_vars]
    groups = [sizes[(sizes > 0) & (np.array(whole, bool) == side)] for side in (True, False)]
    size = max((np.quantile(group, 0.1, method="lower") for group in groups if len(group)), default=1.0)
    return float(size), float(terms.constant)


def minimise(model: Any, compiled: Compiled, solve: Callable[[LinearForm], Solution], control: Control) -> Solution:
    """The bound holds for the model. If the form is wide, the values may not: see `settle`."""
    form = compiled.form
    if not is_wide(form):
        return _solve_in_units(unchanged(form), 1.0, solve)
    found = _BySizeOfCost(model, compiled, solve, control).minimise(tightened(form))
    return found._replace(bound=max(found.bound, _least_cost(form)))


def _least_cost(form: LinearForm) -> float:
    """By the variables' bounds alone."""
    costed = np.flatnonzero(form.cost)
    ends = form.cost[costed] * np.stack((form.lower, form.upper))[:, costed]
    return math.fsum([*ends.min(axis=0).tolist(), form.offset])


def _cost(form: LinearForm, found: Solution) -> float:
    return math.inf if found.values is None else float(form.cost @ found.values) + form.offset


class _BySizeOfCost(NamedTuple):
    """Splits a form into cases, so that no solve has to tell ordinary costs apart beside huge ones."""

    model: Any
    compiled: Compiled
    solve: Callable[[LinearForm], Solution]
    control: Control

    def minimise(self, form: LinearForm) -> Solution:
        """A solution either takes one of the choices with a huge gain, or takes none."""
        gains = np.maximum(-form.cost, 0) * form.binary
        most = gains.max(initial=0)
        if most <= WIDE:
            return self._cheapest_first(form, 1.0)
        huge = gains > most / _UNITS_IN_A_HUGE_COST
        with_one = self._cheapest_first(form.with_at_least_one(huge), most / _UNITS_IN_A_HUGE_COST)
        rest = replace(form, upper=np.where(huge, 0, form.upper))
        with_none = Solution(None, _least_cost(rest))
        if with_none.bound < _cost(form, with_one):
            with_none = self.minimise(rest)
        best = min(with_one, with_none, key=lambda found: _cost(form, found))
        return Solution(best.values, min(with_one.bound, with_none.bound))

    def _cheapest_first(self, form: LinearForm, unit: float) -> Solution:
        """Dear choices, such as closed roads, come in size by size, while a solution with one could be the best."""
        best, bound = Solution(), -math.inf
        while True:
            found, left_out = self._without_the_dearest(form, unit)
            best, bound = min(best, found, key=lambda each: _cost(form, each)), max(bound, found.bound)
            cost = _cost(form, best)
            proven = cost < math.inf and cost - bound <= 3 * GAP * abs(cost)
            if proven or left_out == math.inf or self.control.should_stop():
                return Solution(best.values, bound)
            unit = max(10 * unit, min(left_out, abs(cost)) / _UNITS_IN_A_HUGE_COST)

    def _without_the_dearest(self, form: LinearForm, unit: float) -> tuple[Solution, float]:
        """A solution with a bound for the whole form, and the least of the costs that were too large to pass on."""
        dear = form.binary & (form.cost + form.cost[form.binary].clip(max=0).sum() > WIDE * unit)
        left_out = form.cost[dear].min(initial=math.inf)
        with_a_dear_one = left_out + _least_cost(form) if dear.any() else math.inf
        try:
            allowed = replace(form, upper=np.where(dear, 0, form.upper))
            conditioned = condition(_narrowed(self.model, self.compiled, allowed))
        except NoSolution:
            return Solution(None, with_a_dear_one), left_out
        # An amount cannot be left out, but pricing it too low keeps the bound valid.
        inner = conditioned.form
        capped = ~inner.binary & (inner.lower == 0) & (inner.cost > WIDE * unit)
        left_out = min(left_out, inner.cost[capped].min(initial=math.inf))
        inner = replace(inner, cost=np.where(capped, WIDE * unit, inner.cost))
        values, bound = _solve_in_units(conditioned._replace(form=inner), unit / _MAGNIFIED, self.solve)
        return Solution(values, min(with_a_dear_one, bound - (BLUR * unit if unit > 1 else 0))), left_out


def _narrowed(model: Any, compiled: Compiled, form: LinearForm) -> LinearForm:
    return tightened(within_needs(model, compiled, tightened(form)))


def _solve_in_units(conditioned: Conditioned, unit: float, solve: Callable[[LinearForm], Solution]) -> Solution:
    form = conditioned.form
    if 0 < (largest := np.abs(form.cost).max(initial=0)) < _SMALL_COST * unit:
        unit = largest
    found = solve(replace(form, cost=form.cost / unit, offset=0.0, ceiling=(form.ceiling - form.offset) / unit))
    values = None if found.values is None else conditioned.restore(found.values)
    return Solution(values, found.bound * unit + form.offset)


def settle(model: Any, choices: list[Any], control: Control) -> bool:
    """Whether the model has a solution with these integer variables as they are. If so, it is loaded.

    With the choices fixed, each big M is multiplied by zero before it can round anything.
    """
    with held(choices), suppress(NoSolution):
        compiled = compile_model(model)
        conditioned = condition(_narrowed(model, compiled, compiled.form), rescale=False)
        unit = np.abs(conditioned.form.cost).max(initial=0) or 1.0
        # A plan in hand is worth one quick linear program after the deadline.
        job = Job(Control(control.network), threads=1, seed=0)
        found = _solve_in_units(conditioned, unit, lambda form: solve_with_highs(form, job))
        if found.values is not None:
            compiled.load(found.values)
            return True
    return False
