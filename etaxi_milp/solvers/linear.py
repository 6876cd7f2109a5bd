"""A Pyomo model as matrices, and the bounds on its variables that its rows imply."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler
from scipy import sparse

WIDE = 2.0**14
"""Solvers' absolute tolerances, of about 1e-6, are trusted on numbers up to this size."""
CLEARANCE = 1e-4
"""A limit is widened by this much or not at all. Widened by about a solver's own tolerance, it misleads presolve."""
_TOLERANCE = 1e-6
_NO_ROUNDING = 1e-9
_MOST_PASSES = 60
_WORTHWHILE = 0.01
"""The share of a variable's range that a pass must remove to earn another pass."""
# Pyomo 6.11 renamed the option.
_MIXED = {"format": "MIXED_STANDARD_FORM"} if "format" in LinearStandardFormCompiler.CONFIG else {"mixed_form": True}


class NoSolution(Exception):
    """The rows contradict each other."""


class NotLinear(Exception):
    """The model has a part that is no linear row. The message names it."""


@dataclass(frozen=True)
class LinearForm:
    """Minimise cost @ v + offset, where row_lower <= matrix @ v <= row_upper and lower <= v <= upper."""

    cost: np.ndarray
    offset: float
    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    ceiling: float = np.inf
    """A solver may pass over solutions that cost more. Its bound is then no higher than this."""

    @property
    def binary(self) -> np.ndarray:
        return self.integer & (self.lower == 0) & (self.upper == 1)

    @property
    def largest(self) -> float:
        """The size of the largest finite number in the rows and bounds."""
        sizes = np.abs(np.concatenate((self.matrix.data, self.row_lower, self.row_upper, self.lower, self.upper)))
        return float(sizes[np.isfinite(sizes)].max(initial=0))

    def with_at_least_one(self, columns: np.ndarray) -> "LinearForm":
        """With a last row, which asks for one of the marked binaries to be 1."""
        matrix = sparse.csr_array(sparse.vstack((self.matrix, sparse.csr_array(columns[None, :].astype(float)))))
        return replace(
            self, matrix=matrix, row_lower=np.append(self.row_lower, 1), row_upper=np.append(self.row_upper, np.inf)
        )

    def one_sided(self) -> tuple[sparse.csr_array, np.ndarray]:
        """The same rows as matrix @ v <= limit."""
        capped, floored = np.flatnonzero(self.row_upper < np.inf), np.flatnonzero(self.row_lower > -np.inf)
        matrix = sparse.csr_array(sparse.vstack((self.matrix[capped], -self.matrix[floored])))
        return matrix, np.concatenate((self.row_upper[capped], -self.row_lower[floored]))


class Compiled(NamedTuple):
    """A linear form, with the Pyomo variable of each column and the constraint of each row."""

    form: LinearForm
    variables: list[Any]
    constraints: list[Any]

    def load(self, values: np.ndarray) -> None:
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def compile_model(model: Any) -> Compiled:
    """The active part of a model. Fixed variables become constants. Raises NotLinear or NoSolution."""
    try:
        return _compile(model)
    except Exception:
        # The compiler's errors differ by version and quote the user's names, so the cause is sought anew.
        constant = _constant_rows(model)
    try:
        with switched_off(constant):
            return _compile(model)
    except ValueError as error:
        raise NotLinear(" ".join(str(error).split())) from None


@contextmanager
def switched_off(parts: list[Any]) -> Iterator[None]:
    """Deactivate active constraints or objectives for a while."""
    for part in parts:
        part.deactivate()
    try:
        yield
    finally:
        for part in parts:
            part.activate()


@contextmanager
def held(choices: list[Any]) -> Iterator[None]:
    """Fix free integer variables at their values for a while."""
    for variable in choices:
        variable.fix(round(variable.value), skip_validation=True)
    try:
        yield
    finally:
        for variable in choices:
            variable.unfix()


def _compile(model: Any) -> Compiled:
    made = LinearStandardFormCompiler().write(model, **_MIXED)
    sides, limits = np.array([row.bound_type for row in made.rows]), np.array(made.rhs, float)
    form = LinearForm(
        cost=made.c.toarray().sum(axis=0),
        offset=float(sum(made.c_offset)),
        matrix=sparse.csr_array(made.A),
        row_lower=np.where(sides <= 0, limits, -np.inf),
        row_upper=np.where(sides >= 0, limits, np.inf),
        lower=np.array([-np.inf if v.lb is None else v.lb for v in made.columns], float),
        upper=np.array([np.inf if v.ub is None else v.ub for v in made.columns], float),
        integer=np.array([not v.is_continuous() for v in made.columns], bool),
    )
    return Compiled(form, made.columns, [row.constraint for row in made.rows])


def _constant_rows(model: Any) -> list[Any]:
    """The constraints with no variable left, all of which hold. Raises for one that fails or is not linear."""
    for ordered in model.component_data_objects(pyo.SOSConstraint, active=True):
        raise NotLinear(f"the SOS constraint {ordered.name} is linear only if all its variables have finite bounds")
    for objective in model.component_data_objects(pyo.Objective, active=True):
        if not generate_standard_repn(objective.expr, quadratic=False).is_linear():
            raise NotLinear("the objective is not linear")
    values = []
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        terms = generate_standard_repn(constraint.body, quadratic=False)
        if not terms.is_linear():
            raise NotLinear(f"the constraint {constraint.name} is not linear")
        if terms.is_constant():
            values.append((constraint, terms.constant))
    for row, value in values:
        if (row.has_lb() and value < row.lb - _TOLERANCE) or (row.has_ub() and value > row.ub + _TOLERANCE):
            raise NoSolution
    return [constraint for constraint, _ in values]


def rounding(size: np.ndarray) -> np.ndarray:
    """What to allow for the rounding of a sum whose terms add up to this size."""
    error = 2 * np.finfo(float).eps * size
    return np.where(error < _NO_ROUNDING, 0.0, np.maximum(error, CLEARANCE))


def row_of_entries(matrix: sparse.csr_array) -> np.ndarray:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def tightened(form: LinearForm) -> LinearForm:
    """With the bounds that follow from each row and the other variables' bounds. Raises NoSolution."""
    matrix, limit = form.one_sided()
    row, column, entry = row_of_entries(matrix), matrix.indices, matrix.data
    lower, upper, rises = form.lower, form.upper, entry > 0
    for _ in range(_MOST_PASSES):
        least = entry * np.where(rises, lower[column], upper[column])
        endless = np.isinf(least)
        least[endless] = 0
        activity, size, unknown = (np.bincount(row, part, len(limit)) for part in (least, np.abs(least), endless))
        room = limit - activity + rounding((size + np.abs(limit)) * np.maximum(np.diff(matrix.indptr), 1) / 2)
        if ((room < -_TOLERANCE) & (unknown == 0)).any():
            raise NoSolution
        implied = (room[row] + least + _TOLERANCE * form.integer[column]) / entry
        usable = unknown[row] == endless
        new_lower, new_upper = lower.copy(), upper.copy()
        np.minimum.at(new_upper, column[usable & rises], implied[usable & rises])
        np.maximum.at(new_lower, column[usable & ~rises], implied[usable & ~rises])
        new_lower = np.where(form.integer, np.ceil(new_lower), new_lower)
        new_upper = np.where(form.integer, np.floor(new_upper), new_upper)
        if (new_lower > new_upper + _TOLERANCE).any():
            raise NoSolution
        new_lower = np.minimum(new_lower, new_upper)
        narrowed = new_upper - new_lower < (1 - _WORTHWHILE) * (upper - lower) - _TOLERANCE
        narrowed |= (np.isinf(lower) & np.isfinite(new_lower)) | (np.isinf(upper) & np.isfinite(new_upper))
        narrowed |= (new_lower > lower + WIDE) | (new_upper < upper - WIDE)
        lower, upper = new_lower, new_upper
        if not narrowed.any():
            break
    return replace(form, lower=lower, upper=upper)
