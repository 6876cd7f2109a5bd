"""The strengthened rules of battery and time, and cuts that remove no optimal plan.

Each big-M row of (14), (15), (19) and (20) becomes a flow on the arcs, as (17) is for load.
"""

from itertools import combinations, pairwise
from typing import Any

import pyomo.environ as pyo

from etaxi_milp.layout import Layout
from etaxi_milp.paper_model import SKIP, drain, limit, total, window

_TOO_SMALL_TO_BREAK_A_CYCLE = 1e-2


def strengthen(m: Any) -> None:
    layout: Layout = m.layout
    _battery_flow(m, layout)
    _time_flow(m, layout)
    _cuts(m, layout)
    _order_idle_arcs(m, layout)


def _battery_flow(m: Any, layout: Layout) -> None:
    m.charge = pyo.Var(m.A, domain=pyo.NonNegativeReals, doc="kWh on arrival, if the arc is driven")
    m.charged = pyo.Var(m.K, m.S, domain=pyo.NonNegativeReals, doc="kWh taken at a station")
    partial = layout.network.instance.recharge == "partial"

    @m.Constraint(m.K, m.V)
    def arrival_charge(m: Any, k: str, i: str) -> Any:
        return m.y[k, i] == total(m.charge, layout.entering[k, i])

    @m.Constraint(m.K, m.V)
    def eq14_battery_flow(m: Any, k: str, i: str) -> Any:
        on_leaving = pyo.quicksum(m.charge[arc] + drain(m, arc) for arc in layout.leaving[k, i])
        return on_leaving == m.y[k, i] + (m.charged[k, i] if i in m.S else 0)

    @m.Constraint(m.A)
    def eq15_battery_capacity(m: Any, k: str, i: str, j: str) -> Any:
        on_leaving, full = m.charge[k, i, j] + drain(m, (k, i, j)), limit(m, k, "battery") * m.x[k, i, j]
        return on_leaving == full if i == layout.start or (i in m.S and not partial) else on_leaving <= full


def _time_flow(m: Any, layout: Layout) -> None:
    m.leaves = pyo.Var(m.A, domain=pyo.NonNegativeReals, doc="time of leaving, if the arc is driven")

    @m.Constraint(m.V)
    def eq19_arrive_then_start(m: Any, j: str) -> Any:
        return m.z[j] >= pyo.quicksum(m.leaves[a] + layout.drives[a].minutes * m.x[a] for a in layout.into(j))

    @m.Constraint(m.V)
    def eq20_serve_then_leave(m: Any, i: str) -> Any:
        busy = layout.data[i]["service"] * total(m.x, layout.out_of(i))
        if i in m.S:
            busy += pyo.quicksum(layout.taxi[k]["charge_time"] * m.charged[k, i] for k in layout.types)
        return total(m.leaves, layout.out_of(i)) >= m.z[i] + busy

    @m.Constraint(m.V, ["opens", "closes"])
    def eq21_window(m: Any, i: str, side: str) -> Any:
        (earliest, latest), visited = window(m, i), total(m.x, layout.out_of(i))
        return m.z[i] >= earliest * visited if side == "opens" else m.z[i] <= latest * visited

    @m.Constraint(m.A, ["opens", "closes"])
    def eq21_window_on_arc(m: Any, k: str, i: str, j: str, side: str) -> Any:
        if side == "opens":
            return m.leaves[k, i, j] >= (window(m, i)[0] + layout.data[i]["service"]) * m.x[k, i, j]
        return m.leaves[k, i, j] <= (window(m, j)[1] - layout.drives[k, i, j].minutes) * m.x[k, i, j]


def _cuts(m: Any, layout: Layout) -> None:
    @m.Constraint([pair for names in layout.copies for pair in pairwise(names)], ["use", "time"])
    def copies_in_order(m: Any, first: str, second: str, by: str) -> Any:
        """The first copy takes the latest visit, since an unused copy has z = 0."""
        if not layout.out_of(second):
            return SKIP
        if by == "time":
            return m.z[first] >= m.z[second]
        return total(m.x, layout.out_of(first)) >= total(m.x, layout.out_of(second))

    @m.Constraint(list(combinations(layout.inner, 2)))
    def no_turning_back(m: Any, i: str, j: str) -> Any:
        there = [(k, i, j) for k in layout.types if (k, i, j) in layout.drives]
        back = [(k, j, i) for k in layout.types if (k, j, i) in layout.drives]
        return total(m.x, there + back) <= total(m.x, layout.out_of(j)) if there and back else SKIP

    if layout.out_of(layout.start):
        m.fewest_routes = pyo.Constraint(expr=m.routes >= layout.network.fewest_routes)


def _order_idle_arcs(m: Any, layout: Layout) -> None:
    """Time and load break no cycle of arcs that take neither, so those arcs get a running number."""
    idle = layout.idle_arcs(_TOO_SMALL_TO_BREAK_A_CYCLE)
    vertices = list(dict.fromkeys(vertex for arc in idle for vertex in arc[1:]))
    m.position = pyo.Var(vertices, bounds=(1, len(vertices)))

    @m.Constraint(idle)
    def no_idle_cycle(m: Any, k: str, i: str, j: str) -> Any:
        return m.position[j] >= m.position[i] + 1 - len(vertices) * (1 - m.x[k, i, j])
