"""A stop's `due` and `late_cost`."""

from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.paper import outweigh, window


def price_lateness(m: Any) -> None:
    layout: Layout = m.layout
    terms = {j: layout.network.terms[layout.node[j]] for j in layout.customers}
    due = {j: float(own["due"]) for j, own in terms.items() if own["late_cost"]}
    most = {j: max(0.0, pyo.value(window(m, j)[1]) - due[j]) for j in due}
    m.late = pyo.Var(list(due), doc="at least the minutes by which service starts after it is due")
    for j in due:
        m.late[j].bounds = 0, most[j] + m.slack

    def soonest(arc: ArcKey) -> float:
        _, i, j = arc
        return max(window(m, j)[0], window(m, i)[0] + layout.data[i]["service"] + layout.drives[arc].minutes)

    @m.Constraint(list(due), ["clock", "arcs"])
    def late_by(m: Any, j: str, by: str) -> Any:
        if by == "arcs":
            return m.late[j] >= pyo.quicksum(max(0.0, soonest(arc) - due[j]) * m.x[arc] for arc in layout.into(j))
        return m.late[j] >= m.z[j] - due[j] - (most[j] * m.refused[layout.optional[j]] if j in layout.optional else 0)

    m.cost.expr += pyo.quicksum(float(terms[j]["late_cost"]) * m.late[j] for j in due)
    outweigh(m, sum(float(terms[j]["late_cost"]) * most[j] for j in due))
