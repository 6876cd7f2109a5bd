"""Bound load, charge and time by what routes can need, where a payload, battery or horizon is far larger.

A plan that is feasible stays so with the least loads, the fullest batteries and the earliest times. That argument
holds for the model as built. A further row or an objective that could object switches its quantity's bound off,
which costs speed and never a plan.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from etaxi_milp.model.layout import Drive, Layout
from etaxi_milp.solvers.linear import Compiled, LinearForm, rounding, row_of_entries


def within_needs(model: Any, compiled: Compiled, form: LinearForm) -> LinearForm:
    """`form` is the compiled one with tighter bounds. Arcs that it rules out add nothing to the needs."""
    if not hasattr(model, "as_built"):
        return form
    layout: Layout = model.layout
    ranges = _Ranges(model, compiled, form)
    drives = {arc: drive for arc, drive in layout.drives.items() if ranges.of(model.x[arc])[1] > 0.5}

    def along_any_route(amount: Callable[[Drive], float], kinds: list[str]) -> float:
        most: dict[str, float] = defaultdict(float)
        for (kind, origin, _), drive in drives.items():
            if kind in kinds:
                most[origin] = max(most[origin], amount(drive))
        return math.fsum(most.values())

    ranges.keep_low(model.w.values(), math.fsum(max(layout.data[name]["demand"], 0) for name in layout.customers))
    load = max((ranges.of(model.w[arc])[1] for arc in drives), default=0.0)
    # A fuller battery takes less at a station.
    may_charge_less = ranges.may_fall(model.charged.values() if hasattr(model, "charged") else ())
    charging = 0.0
    for kind, taxi in layout.taxi.items():
        sets_out_with = min(layout.shift(way).start_charge for way in layout.ways if way[0] == kind)
        charges = [model.y[kind, vertex] for vertex in model.N]
        if may_charge_less and load < math.inf:
            kwh = along_any_route(lambda drive: drive.kwh + drive.kwh_per_kg * load, [kind])
            ranges.keep_high(charges, kwh, sets_out_with)
        lowest = min((ranges.of(model.y[kind, name])[0] for name in layout.stations), default=0.0)
        charging = max(charging, taxi["charge_time"] * (_widened(taxi["battery"]) - max(lowest, 0.0)))
    busy = along_any_route(lambda drive: drive.minutes, layout.types) + charging * len(layout.stations)
    ranges.keep_low(model.z.values(), busy + math.fsum(data["service"] for data in layout.data.values()))
    for name in ("waited", "clock", "ride_time"):
        ranges.keep_within(getattr(model, name, {}).values(), model.z.values())
    for stop, late in getattr(model, "late", {}).items():
        ranges.keep_low([late], max(0.0, ranges.of(model.z[stop])[1] - layout.network.terms["due"][layout.node[stop]]))
    return replace(form, lower=ranges.lower, upper=ranges.upper)


def _widened(amount: float) -> float:
    """Clear of the model's slack and of rounding."""
    return amount + 1 + 8 * float(rounding(np.array(abs(amount))))


class _Ranges:
    """The bounds of a form by Pyomo variable, and which way the objective and the further rows may push each."""

    def __init__(self, model: Any, compiled: Compiled, form: LinearForm) -> None:
        self.lower, self.upper = form.lower.copy(), form.upper.copy()
        self._column = {id(variable): n for n, variable in enumerate(compiled.variables)}
        built, matrix = set(map(id, model.as_built.rows)), compiled.form.matrix
        # A row on one variable is a bound, and `form` has it among its bounds.
        foreign = np.array([id(row.expr) not in built for row in compiled.constraints], bool)
        foreign &= np.diff(matrix.indptr) > 1
        row, positive = row_of_entries(matrix), matrix.data > 0
        floored, capped = (foreign & np.isfinite(side) for side in (compiled.form.row_lower, compiled.form.row_upper))
        self._pushed_up = set(matrix.indices[np.where(positive, floored[row], capped[row])].tolist())
        self._pushed_down = set(matrix.indices[np.where(positive, capped[row], floored[row])].tolist())
        self._pushed_up.update(np.flatnonzero(compiled.form.cost < 0).tolist())
        self._pushed_down.update(np.flatnonzero(compiled.form.cost > 0).tolist())

    def of(self, variable: Any) -> tuple[float, float]:
        if (column := self._column.get(id(variable))) is not None:
            return self.lower[column], self.upper[column]
        if variable.fixed:
            return variable.value, variable.value
        return -math.inf if variable.lb is None else variable.lb, math.inf if variable.ub is None else variable.ub

    def _columns(self, variables: Iterable[Any]) -> list[int]:
        return [self._column[id(variable)] for variable in variables if id(variable) in self._column]

    def may_fall(self, variables: Iterable[Any]) -> bool:
        return self._pushed_up.isdisjoint(self._columns(variables))

    def keep_low(self, variables: Iterable[Any], need: float) -> None:
        """Hold the variables to within `need` of the highest of their lower bounds."""
        group = list(variables)
        if self.may_fall(group):
            columns, start = self._columns(group), max((self.of(v)[0] for v in group), default=0.0)
            self.upper[columns] = np.minimum(self.upper[columns], _widened(max(start, 0.0) + need))

    def keep_within(self, durations: Iterable[Any], times: Iterable[Any]) -> None:
        """Hold the `durations`, each of which lies between two of the `times`, to the span of those."""
        group, ends = list(durations), [end for variable in times for end in self.of(variable)]
        self.keep_low(group, max(ends, default=0.0) - min(ends, default=0.0))

    def keep_high(self, variables: list[Any], need: float, full: float) -> None:
        """Hold the variables to within `need` of the lowest of their upper bounds and `full`."""
        columns = self._columns(variables)
        if self._pushed_down.isdisjoint(columns):
            start = min(full, *(self.of(v)[1] for v in variables))
            self.lower[columns] = np.maximum(self.lower[columns], start - (_widened(full + need) - full))
