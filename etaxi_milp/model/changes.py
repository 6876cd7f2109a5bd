"""Record a model as it was built, and find what its user has changed since."""

import math
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.core.expr import identify_variables

from etaxi_core.errors import InputError

_CHOICES = ("x", "refused", "no_stops_digit", "arrives_above", "on_tank", "overlaps", "plugged")


class AsBuilt(NamedTuple):
    """Pyomo never changes an expression in place, so a part that still has the same one is unchanged."""

    rows: list[Any]
    expressions: list[tuple[Any, Any]]
    objective: Any
    variables: list[tuple[Any, tuple[float, float]]]


class Changes(NamedTuple):
    """What a user did to a model, and what it now asks for.

    `names` has "objective", "constraints", both or neither. `touched` has the variables that the changes speak of.
    A model is `loosened` if it may have lost a rule of the instance. `cost` is the objective, negated if `maximised`.
    """

    names: tuple[str, ...]
    touched: ComponentSet
    loosened: bool
    cost: Any
    maximised: bool
    routes_first: bool

    def touch(self, model: Any, *names: str) -> bool:
        """Whether they speak of one of the model's variables with these names."""
        return any(v in self.touched for name in names for v in getattr(model, name, {}).values())


NO_CHANGES = Changes((), ComponentSet(), loosened=False, cost=None, maximised=False, routes_first=False)


def record(model: Any) -> None:
    """Call this once the model is whole. Whatever is added later counts as the user's."""
    model.as_built = AsBuilt(
        rows=[row.expr for row in model.component_data_objects(pyo.Constraint)],
        expressions=[(part, part.expr) for part in model.component_data_objects(pyo.Expression)],
        objective=model.eq09_objective.expr,
        variables=[(variable, _range(variable)) for variable in model.component_data_objects(pyo.Var)],
    )


def _range(variable: Any) -> tuple[float, float]:
    lower, upper = (variable.value, variable.value) if variable.fixed else variable.bounds
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def changes_to(model: Any) -> Changes:
    built, network, objective = model.as_built, model.layout.network, _only_objective(model)
    rows = {id(row.expr): row.expr for row in model.component_data_objects(pyo.Constraint, active=True)}
    lost_rows = [row for row in built.rows if rows.pop(id(row), None) is None]
    touched = ComponentSet(variable for row in rows.values() for variable in identify_variables(row))
    for ordered in model.component_data_objects(pyo.SOSConstraint, active=True):
        touched.update(ordered.get_variables())
    loosened = bool(lost_rows or model.slack.value)
    for variable, (lower, upper) in built.variables:
        if (now := _range(variable)) != (lower, upper) or variable.is_continuous() == _is_choice(variable):
            touched.add(variable)
            loosened |= not variable.fixed and (now[0] < lower or now[1] > upper)
    names = ("constraints",) if rows or touched or loosened else ()

    maximised = not objective.is_minimizing()
    is_as_built = objective.expr is built.objective and maximised == (network.sign < 0)
    routes_first = network.fleet_first and is_as_built
    cost = model.cost if is_as_built else -objective.expr if maximised else objective.expr
    if not is_as_built or any(part.expr is not expression for part, expression in built.expressions):
        touched.update(identify_variables(cost))
        return Changes(("objective", *names), touched, loosened, cost, maximised, routes_first)
    return Changes(names, touched, loosened, cost, maximised, routes_first)


def _is_choice(variable: Any) -> bool:
    return variable.parent_component().local_name in _CHOICES


def _only_objective(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        found = f"{len(objectives)}: {', '.join(o.name for o in objectives)}" if objectives else "none"
        raise InputError(
            f"a model needs one active objective, and this has {found}. "
            "For one of your own, add it and call model.eq09_objective.deactivate()"
        )
    return objectives[0]
