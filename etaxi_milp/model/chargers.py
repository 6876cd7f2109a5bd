"""The minutes that charging takes, at each station's own rate or along a curve.

A curve is its first rate, plus a further rate for the kWh taken above each bend. Going from a to b takes
max(0, min(b - a, b - bend)) kWh above a bend. That is not convex, so a binary chooses between the two.
"""

from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.layout import Layout
from etaxi_milp.model.paper import limit


def add_curves(m: Any) -> None:
    layout: Layout = m.layout
    bends = [(k, i, n) for (k, i), rates in layout.rates.items() for n in range(1, len(rates))]
    if not bends:
        return
    m.arrives_above = pyo.Var(bends, domain=pyo.Binary, doc="the charge on arrival is past the curve's nth bend")
    m.charged_above = pyo.Var(bends, domain=pyo.NonNegativeReals, doc="kWh taken above the curve's nth bend")

    @m.Constraint(bends, ["all", "from the bend", "no more"])
    def above_the_bend(m: Any, k: str, i: str, n: int, rule: str) -> Any:
        # The slack counts as charge below empty, so it moves each bend up.
        bend, is_past = layout.rates[k, i][n].from_kwh + m.slack, m.arrives_above[k, i, n]
        above, charged = m.charged_above[k, i, n], m.charged[k, i]
        if rule == "all":
            return above >= charged - bend * (1 - is_past)
        if rule == "from the bend":
            return above >= m.y[k, i] + charged - bend - (limit(m, k, "battery") - bend) * is_past
        return above <= charged


def charging(m: Any, i: str) -> Any:
    """The minutes of charging at a vertex."""
    if i not in m.S:
        return 0
    terms = []
    for k in m.K:
        rates = [rate.minutes for rate in m.layout.rates[k, i]]
        terms.append(rates[0] * m.charged[k, i])
        terms += [(rates[n] - rates[n - 1]) * m.charged_above[k, i, n] for n in range(1, len(rates))]
    return pyo.quicksum(terms)
