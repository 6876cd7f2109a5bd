"""Requests that a plan may leave out, at a cost."""

from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.layout import Layout
from etaxi_milp.model.paper import total


def add_refusals(m: Any) -> None:
    """For an optional request, this stands in for equation (10). Its fare is on the arcs, so a refusal loses it."""
    layout: Layout = m.layout
    network, requests = layout.network, list(dict.fromkeys(layout.optional.values()))
    m.refused = pyo.Var(requests, domain=pyo.Binary, doc="the request goes unserved")

    @m.Constraint(list(layout.optional))
    def serve_or_refuse(m: Any, i: str) -> Any:
        return total(m.x, layout.out_of(i)) + m.refused[layout.optional[i]] == 1

    stated, node = network.refusal_cost + network.least_visit_cost, network.instance.node_index
    m.cost.expr += pyo.quicksum(float(stated[node[request]]) * m.refused[request] for request in requests)
