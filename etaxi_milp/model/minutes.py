"""The cost of a route's time. Driving is priced on the arcs; this adds the time at stations, and the waiting."""

from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.layout import Layout
from etaxi_milp.model.paper import SKIP, total, window
from etaxi_milp.model.strengthened import busy, charging


def price_minutes(m: Any) -> None:
    layout: Layout = m.layout
    first_leaving = min((layout.data[start]["earliest"] for start in layout.starts), default=0.0)
    m.waited = pyo.Var(m.V, doc="minutes from arrival to the start of service")
    for j in m.V:
        m.waited[j].bounds = 0, max(0.0, min(layout.data[j]["latest"], layout.horizon) - first_leaving) + m.slack

    @m.Constraint(m.V)
    def wait_at_first_stop(m: Any, j: str) -> Any:
        arcs, closes = [arc for arc in layout.into(j) if arc[1] in layout.starts], window(m, j)[1]
        early = pyo.quicksum((closes - window(m, arc[1])[0]) * m.x[arc] for arc in arcs) - busy(m, arcs)
        return m.z[j] - m.waited[j] <= closes - early if arcs else SKIP

    @m.Constraint(list(dict.fromkeys((i, j) for _, i, j in layout.drives if i in m.V and j in m.V)))
    def wait_at_later_stop(m: Any, i: str, j: str) -> Any:
        arcs, big = layout.between(i, j), window(m, j)[1] - window(m, i)[0]
        return m.z[j] - m.waited[j] <= m.z[i] + charging(m, i) + busy(m, arcs) + big * (1 - total(m.x, arcs))

    at_stations = (layout.data[i]["service"] * total(m.x, layout.out_of(i)) + charging(m, i) for i in m.S)
    per_minute = float(layout.network.taxis["per_minute"].max(initial=0))
    m.cost.expr += per_minute * (pyo.quicksum(at_stations) + pyo.quicksum(m.waited.values()))
