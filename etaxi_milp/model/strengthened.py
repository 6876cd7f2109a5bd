"""The strengthened rules of battery and time, and cuts that remove no optimal plan.

Carrying charge and time as flows on the arcs gives a tighter relaxation, but HiGHS solves it more slowly.
"""

from itertools import combinations, pairwise
from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.chargers import add_curves, charging
from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.paper import SKIP, drain, limit, total, window

_TOO_SMALL_TO_BREAK_A_CYCLE = 1e-2


def strengthen(m: Any) -> None:
    layout: Layout = m.layout
    _battery(m, layout)
    add_curves(m)
    _time(m, layout)
    _cuts(m, layout)
    _order_idle_arcs(m, layout)


def on_leaving(m: Any, k: str, i: str) -> Any:
    """Type k's kWh on leaving a stop."""
    return m.y[k, i] + (m.charged[k, i] if i in m.S else 0)


def busy(m: Any, arcs: list[ArcKey]) -> Any:
    """The minutes of those of the arcs that are driven, each with the service at its origin."""
    layout: Layout = m.layout
    return pyo.quicksum((layout.data[arc[1]]["service"] + layout.drives[arc].minutes) * m.x[arc] for arc in arcs)


def _battery(m: Any, layout: Layout) -> None:
    m.charged = pyo.Var(m.K, m.S, domain=pyo.NonNegativeReals, doc="kWh taken at a station")
    for k, i in m.y:
        m.y[k, i].setlb(layout.taxi[k]["reserve"] or None)

    @m.Constraint(m.A)
    def eq14_battery(m: Any, k: str, i: str, j: str) -> Any:
        if i in layout.starts or j in layout.ends or i in layout.fills:
            return SKIP
        return m.y[k, j] <= on_leaving(m, k, i) - drain(m, (k, i, j)) + limit(m, k, "battery") * (1 - m.x[k, i, j])

    @m.Constraint(m.K, m.V)
    def eq15_battery_on_arrival(m: Any, k: str, j: str) -> Any:
        drained = pyo.quicksum(drain(m, arc) for arc in layout.entering[k, j])
        return m.y[k, j] + drained <= limit(m, k, "battery")

    @m.Constraint(m.K, m.V)
    def enough_for_the_next_arc(m: Any, k: str, i: str) -> Any:
        drained = pyo.quicksum(drain(m, arc) for arc in layout.leaving[k, i])
        return on_leaving(m, k, i) >= layout.taxi[k]["reserve"] + drained

    @m.Constraint(m.K, m.S, ["capacity", "filled"])
    def recharge(m: Any, k: str, i: str, rule: str) -> Any:
        if rule == "capacity":
            return on_leaving(m, k, i) <= limit(m, k, "battery")
        visited = total(m.x, layout.leaving[k, i])
        return on_leaving(m, k, i) >= limit(m, k, "battery") * visited if i in layout.fills else SKIP


def _time(m: Any, layout: Layout) -> None:
    """One row for each pair of vertices, whatever the type, with the least big M that their windows allow."""
    longest_charge = max((taxi["charge_time"] * (taxi["battery"] + 1e-3) for taxi in layout.taxi.values()), default=0)
    # Counted from the first opening, times such as 1.7e9 stay out of the coefficients.
    origin = min((data["earliest"] for data in layout.data.values()), default=0.0)
    for i in m.N:
        m.z[i].bounds = window(m, i)

    @m.Constraint(list(dict.fromkeys((i, j) for _, i, j in layout.drives if i not in layout.starts)))
    def eq19_eq20_time(m: Any, i: str, j: str) -> Any:
        arcs = layout.between(i, j)
        big = window(m, i)[1] + (longest_charge if i in m.S else 0) - window(m, j)[0]
        return m.z[i] + charging(m, i) + busy(m, arcs) <= m.z[j] + big * (1 - total(m.x, arcs))

    @m.Constraint(m.V)
    def earliest_arrival(m: Any, j: str) -> Any:
        arcs = layout.into(j)
        opening = pyo.quicksum((window(m, arc[1])[0] - origin) * m.x[arc] for arc in arcs)
        return m.z[j] >= origin + opening + busy(m, arcs)

    @m.Constraint(m.C)
    def latest_start(m: Any, i: str) -> Any:
        arcs = layout.out_of(i)
        closing = pyo.quicksum(window(m, arc[2])[1] * m.x[arc] for arc in arcs)
        return m.z[i] + busy(m, arcs) <= closing if arcs and i not in layout.optional else SKIP


def _cuts(m: Any, layout: Layout) -> None:
    @m.Constraint([pair for names in layout.copies for pair in pairwise(names)], ["use", "time"])
    def copies_in_order(m: Any, first: str, second: str, by: str) -> Any:
        """The first copy takes the latest visit, since an unused copy can have the earliest z."""
        if not layout.out_of(second):
            return SKIP
        if by == "time":
            return m.z[first] >= m.z[second]
        return total(m.x, layout.out_of(first)) >= total(m.x, layout.out_of(second))

    @m.Constraint(list(combinations(layout.inner, 2)))
    def no_turning_back(m: Any, i: str, j: str) -> Any:
        there, back = layout.between(i, j), layout.between(j, i)
        return total(m.x, there + back) <= total(m.x, layout.out_of(j)) if there and back else SKIP

    if layout.setting_out():
        m.fewest_routes = pyo.Constraint(expr=m.routes >= layout.network.fewest_routes)


def _order_idle_arcs(m: Any, layout: Layout) -> None:
    """Time and load break no cycle of arcs that take neither, so those arcs get a running number."""
    idle = layout.idle_arcs(_TOO_SMALL_TO_BREAK_A_CYCLE)
    vertices = list(dict.fromkeys(vertex for arc in idle for vertex in arc[1:]))
    m.position = pyo.Var(vertices, bounds=(1, len(vertices)))

    @m.Constraint(idle)
    def no_idle_cycle(m: Any, k: str, i: str, j: str) -> Any:
        return m.position[j] >= m.position[i] + 1 - len(vertices) * (1 - m.x[k, i, j])
