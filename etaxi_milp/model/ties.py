"""Rows that hold each variable to its meaning, where a user's changes could pull it away.

The model only limits some variables from one side: `y` may be below the true charge, and a copy that no taxi visits
may have a `charged`. That would let a solution evade a user's constraint. It helps the instance's own objective only
with a tank or a cheap station.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.changes import Changes
from etaxi_milp.model.chargers import charging
from etaxi_milp.model.layout import Layout
from etaxi_milp.model.paper import drain, limit, total, window
from etaxi_milp.model.strengthened import on_leaving


@contextmanager
def tied(m: Any, changes: Changes) -> Iterator[None]:
    """Add, for a while, those that the changes call for. Each makes the solve slower."""
    layout: Layout = m.layout
    starts_touched = any(m.z[start] in changes.touched for start in layout.starts)
    charges_touched, are_loose = changes.touch(m, "y", "charged", "charged_above"), not hasattr(m, "true_charges")
    groups = [
        (are_loose and (charges_touched or changes.touch(m, "w", "fuel")), _loads),
        (are_loose and charges_touched, _charges),
        (charges_touched, _end_charges),
        (starts_touched, _starts),
        (changes.touch(m, "z"), _ends),
        (changes.touch(m, "ride_time"), _ride_times),
        (changes.touch(m, "waited", "clock"), _clock),
    ]
    m.etaxi_ties = pyo.ConstraintList()
    try:
        for is_needed, rows in groups:
            for row in rows(m, layout) if is_needed else ():
                m.etaxi_ties.add(row)
        yield
    finally:
        m.del_component(m.etaxi_ties)


def tie_charges(m: Any) -> None:
    """Make it part of the model that `y` is the true charge at each stop."""
    if not hasattr(m, "true_charges"):
        m.true_charges = pyo.ConstraintList()
        for row in (*_loads(m, m.layout), *_charges(m, m.layout)):
            m.true_charges.add(row)


def _loads(m: Any, layout: Layout) -> Iterator[Any]:
    return (m.w[arc] <= 0 for arc in layout.drives if arc[2] in layout.ends)


def _charges(m: Any, layout: Layout) -> Iterator[Any]:
    sets_out_with = {way[:2]: layout.shift(way).start_charge for way in layout.ways}
    for (k, i), y in m.y.items():
        yield y == sets_out_with[k, i] if (k, i) in sets_out_with else y <= limit(m, k, "battery")
    for (k, i), charged in getattr(m, "charged", {}).items():
        yield charged <= limit(m, k, "battery") * total(m.x, layout.leaving[k, i])
    for k, i, j in (arc for arc in layout.drives if arc[2] not in layout.ends):
        yield m.y[k, j] >= _left(m, k, i, j) - limit(m, k, "battery") * (1 - m.x[k, i, j])


def _left(m: Any, k: str, i: str, j: str) -> Any:
    """The charge at the end of an arc, if it is driven."""
    leaves_with = m.layout.taxi[k]["battery"] if i in m.layout.fills else on_leaving(m, k, i)
    return leaves_with - drain(m, (k, i, j))


def _end_charges(m: Any, layout: Layout) -> Iterator[Any]:
    """Several routes may share an end, so its `y` is at most the least of their charges."""
    for k, i, j in (arc for arc in layout.drives if arc[2] in layout.ends):
        yield m.y[k, j] <= _left(m, k, i, j) + limit(m, k, "battery") * (1 - m.x[k, i, j]) + m.slack
    for (k, start, end, _), driven in getattr(m, "no_stops_digit", {}).items():
        left = layout.shift((k, start, end)).start_charge - layout.direct[k, start, end].kwh * driven
        yield m.y[k, end] <= left + limit(m, k, "battery") * (1 - driven) + m.slack


def _starts(m: Any, layout: Layout) -> Iterator[Any]:
    """No route leaves before the `z` of its start."""
    for arc in layout.setting_out():
        _, start, j = arc
        big = window(m, start)[1] - window(m, j)[0]
        yield m.z[j] >= m.z[start] + layout.drives[arc].minutes * m.x[arc] - big * (1 - m.x[arc])


def _ends(m: Any, layout: Layout) -> Iterator[Any]:
    """The model has this rule for the routes with stops."""
    for (k, start, end, _), driven in getattr(m, "no_stops_digit", {}).items():
        yield m.z[end] >= window(m, start)[0] + layout.direct[k, start, end].minutes * driven


def _ride_times(m: Any, layout: Layout) -> Iterator[Any]:
    for r, (p, d) in layout.requests.items():
        service, refused = layout.data[p]["service"], m.refused[r] if p in layout.optional else 0
        big = window(m, p)[1] + service - window(m, d)[0]
        yield m.ride_time[r] <= m.z[d] - m.z[p] - service + big * refused + m.slack
        yield m.ride_time[r] <= m.ride_time[r].upper * (1 - refused)


def _clock(m: Any, layout: Layout) -> Iterator[Any]:
    """The model holds the clock to `z` from below."""
    origin = min((layout.data[start]["earliest"] for start in layout.starts), default=0.0)
    for i in m.V:
        opens, visited = window(m, i)[0], total(m.x, layout.out_of(i))
        leaving = pyo.quicksum(m.clock[i, j] for j in dict.fromkeys(arc[2] for arc in layout.out_of(i)))
        served = m.z[i] - opens + (opens - origin) * visited
        yield leaving <= served + layout.data[i]["service"] * visited + charging(m, i) + m.slack
