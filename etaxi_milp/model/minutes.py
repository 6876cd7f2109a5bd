"""The cost of a route's time. Driving is priced on the arcs; this adds the time at stations, and the waiting.

The clock is carried along the arcs as a flow. Rules with a big M would hide the waiting from the relaxation.
"""

import math
from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.balance import charge_at_least
from etaxi_milp.model.chargers import charging
from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.paper import SKIP, total, window
from etaxi_milp.model.strengthened import busy


def price_minutes(m: Any) -> None:
    layout: Layout = m.layout
    _waiting(m, layout)
    _lasting_until_openings(m, layout)
    charge_at_least(m)
    at_stations = (layout.data[i]["service"] * total(m.x, layout.out_of(i)) + charging(m, i) for i in m.S)
    per_minute = float(layout.network.taxis["per_minute"].max(initial=0))
    m.cost.expr += per_minute * (pyo.quicksum(at_stations) + pyo.quicksum(m.waited.values()))


def _waiting(m: Any, layout: Layout) -> None:
    origin = min((layout.data[start]["earliest"] for start in layout.starts), default=0.0)
    pairs = list(dict.fromkeys((i, j) for _, i, j in layout.drives if i in m.V))
    m.waited = pyo.Var(m.V, domain=pyo.NonNegativeReals, doc="minutes from arrival to the start of service")
    m.clock = pyo.Var(pairs, domain=pyo.NonNegativeReals, doc="on leaving i for j, minutes since the first taxi left")

    def driving(arcs: list[ArcKey]) -> Any:
        return pyo.quicksum(layout.drives[arc].minutes * m.x[arc] for arc in arcs)

    def served_at(j: str) -> Any:
        """By that clock, and zero if no taxi comes."""
        arcs = layout.into(j)
        from_starts = ((window(m, i)[0] - origin) * m.x[k, i, j] for k, i, _ in arcs if i in layout.starts)
        from_stops = (m.clock[i, j] for i in m.V if (i, j) in m.clock)
        delay = m.delay[j] if hasattr(m, "delay") else 0
        return pyo.quicksum(from_starts) + delay + pyo.quicksum(from_stops) + driving(arcs) + m.waited[j]

    @m.Constraint(m.V)
    def clock_runs_on(m: Any, i: str) -> Any:
        leaving = pyo.quicksum(m.clock[i, j] for j in dict.fromkeys(arc[2] for arc in layout.out_of(i)))
        return leaving == served_at(i) + layout.data[i]["service"] * total(m.x, layout.out_of(i)) + charging(m, i)

    @m.Constraint(pairs, ["lower", "upper"])
    def clock_in_windows(m: Any, i: str, j: str, side: str) -> Any:
        arcs = layout.between(i, j)
        if side == "lower":
            return m.clock[i, j] >= (window(m, i)[0] + layout.data[i]["service"] - origin) * total(m.x, arcs)
        return m.clock[i, j] + driving(arcs) <= (window(m, j)[1] - origin) * total(m.x, arcs)

    @m.Constraint(m.V, ["opening", "z"])
    def wait_for(m: Any, j: str, what: str) -> Any:
        visited, (opens, closes) = total(m.x, layout.into(j)), window(m, j)
        if what == "opening":
            return served_at(j) >= (opens - origin) * visited
        return served_at(j) >= m.z[j] - origin - (closes - origin) * (1 - visited)


def _lasting_until_openings(m: Any, layout: Layout) -> None:
    """Cuts: the routes last until each of their stops has opened. A fractional cycle could keep that wait to itself."""
    may_leave_late = {kind.id for kind in layout.network.instance.vehicle_types if kind.max_duration is not None}
    leaves = {k: max(window(m, way[1])[0] for way in layout.ways if way[0] == k) for k in m.K - may_leave_late}
    minutes = busy(m, list(layout.drives)) + pyo.quicksum(m.waited[i] + charging(m, i) for i in m.V)

    @m.Constraint(m.V)
    def lasts_until_opening(m: Any, i: str) -> Any:
        arcs = [arc for arc in layout.out_of(i) if window(m, i)[0] > leaves.get(arc[0], math.inf)]
        until_opening = pyo.quicksum((window(m, i)[0] - leaves[arc[0]]) * m.x[arc] for arc in arcs)
        return minutes >= until_opening + busy(m, arcs) if arcs else SKIP
