"""A station's own `price`. Arcs pay `energy_price` for each kWh, and the `fee` of the station that they lead to."""

from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.balance import charge_at_least, charge_at_most
from etaxi_milp.model.layout import Layout
from etaxi_milp.model.ties import tie_charges


def price_charges(m: Any) -> None:
    layout: Layout = m.layout
    surcharge = {i: float(layout.network.terms["surcharge"][layout.node[i]]) for i in layout.stations}
    m.cost.expr += pyo.quicksum(surcharge[i] * m.charged[k, i] for k, i in m.charged if surcharge[i])
    charge_at_least(m)
    if min(surcharge.values(), default=0) < 0:
        # Charge that went missing on the way would make room for more of the cheap kind.
        tie_charges(m)
        charge_at_most(m)
