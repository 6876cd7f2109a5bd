"""What a solve adds to a model for a while: its working objective, and cuts."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.layout import ArcKey
from etaxi_milp.model.paper import total
from etaxi_milp.solvers.linear import switched_off


@contextmanager
def scratch_block(model: Any) -> Iterator[Any]:
    """A place for them, so that the user's model is left as it was."""
    with switched_off(list(model.component_data_objects(pyo.Objective, active=True))):
        block = model.etaxi_scratch = pyo.Block()
        block.objective, block.cuts = pyo.Objective(expr=0), pyo.ConstraintList()
        try:
            yield block
        finally:
            model.del_component(block)


@contextmanager
def widened(model: Any, slack: float) -> Iterator[None]:
    """Add to the model's `slack` for a while."""
    before = model.slack.value
    model.slack.set_value(before + slack)
    try:
        yield
    finally:
        model.slack.set_value(before)


def choices(model: Any) -> list[Any]:
    """The integer variables that the solver has set."""
    variables = model.component_data_objects(pyo.Var)
    return [v for v in variables if not (v.is_continuous() or v.fixed or v.value is None)]


def cut_off(model: Any, binaries: list[Any]) -> None:
    """Rule out their present values, taken together."""
    model.etaxi_scratch.cuts.add(pyo.quicksum(1 - v if (v.value or 0) > 0.5 else v for v in binaries) >= 1)


def cut_off_arcs(model: Any, arcs: list[ArcKey]) -> None:
    """Rule out that all of them are driven."""
    model.etaxi_scratch.cuts.add(total(model.x, arcs) <= len(arcs) - 1)


def values_of(model: Any) -> list[tuple[Any, float | None]]:
    return [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]


def load(values: Iterable[tuple[Any, float | None]]) -> None:
    for variable, value in values:
        variable.set_value(value, skip_validation=True)
