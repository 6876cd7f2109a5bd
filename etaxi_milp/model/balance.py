"""Cuts that add up each type's energy. They matter where charging has a cost, which the big M rules would hide."""

from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.layout import Layout
from etaxi_milp.model.paper import SKIP, drain, limit, total


def charge_at_least(m: Any) -> None:
    """The taxis take at stations all that they use and did not set out with."""
    layout: Layout = m.layout
    if hasattr(m, "charge_what_is_driven"):
        return

    @m.Constraint(m.K, m.S)
    def charge_where_visited(m: Any, k: str, i: str) -> Any:
        room = limit(m, k, "battery") - layout.taxi[k]["reserve"]
        return m.charged[k, i] <= room * total(m.x, layout.leaving[k, i])

    @m.Constraint(m.K)
    def charge_what_is_driven(m: Any, k: str) -> Any:
        arcs = [arc for arc in layout.drives if arc[0] == k]
        kwh: dict[str, Any] = {}
        for way in (way for way in layout.ways if way[0] == k):
            shift = layout.shift(way)
            kwh |= {way[1]: -shift.start_charge - m.slack, way[2]: max(shift.end_charge, layout.taxi[k]["reserve"])}
        needed = pyo.quicksum(drain(m, arc) + (kwh.get(arc[1], 0) + kwh.get(arc[2], 0)) * m.x[arc] for arc in arcs)
        can_bind = arcs and (layout.stations or k in layout.tanks)
        return pyo.quicksum(m.charged[k, i] for i in m.S) >= needed if can_bind else SKIP


def charge_at_most(m: Any) -> None:
    """No taxi leaves its last stop with more than a full battery."""
    layout: Layout = m.layout
    missing = {way[1]: layout.taxi[way[0]]["battery"] - layout.shift(way).start_charge for way in layout.ways}

    @m.Constraint(m.K)
    def charge_what_has_room(m: Any, k: str) -> Any:
        arcs = [arc for arc in layout.drives if arc[0] == k and arc[2] not in layout.ends]
        room = pyo.quicksum(drain(m, arc) + missing.get(arc[1], 0) * m.x[arc] for arc in arcs)
        return pyo.quicksum(m.charged[k, i] for i in m.S) <= room + m.slack
