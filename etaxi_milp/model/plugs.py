"""A station's `plugs`. Its copies are in order of time, so each counts the earlier visits that are not yet over."""

from typing import Any

import pyomo.environ as pyo

from etaxi_core.limits import TOLERANCE
from etaxi_milp.model.chargers import charging
from etaxi_milp.model.layout import Layout
from etaxi_milp.model.paper import total


def limit_plugs(m: Any) -> None:
    layout: Layout = m.layout
    plugs: dict[str, int] = {}
    longest: dict[str, float] = {}
    earlier: dict[str, list[str]] = {}
    for station, names in zip(layout.network.instance.stations, layout.copies, strict=True):
        if station.plugs is not None and names:
            plugs |= dict.fromkeys(names, station.plugs)
            longest |= dict.fromkeys(names, _longest_visit(layout, names[0]))
            earlier |= {i: names[n + 1 :] for n, i in enumerate(names[: -station.plugs])}
    pairs = [(i, before) for i in earlier for before in earlier[i]]
    may_pass = [i for i in earlier if layout.data[i]["service"] <= TOLERANCE]
    m.overlaps = pyo.Var(pairs, domain=pyo.Binary, doc="the earlier visit may still hold a plug when this one starts")
    m.plugged = pyo.Var(may_pass, domain=pyo.Binary, doc="the visit may take time, and so needs a plug")

    @m.Constraint(pairs)
    def wait_for_plug(m: Any, i: str, before: str) -> Any:
        holds = layout.data[before]["service"] * total(m.x, layout.out_of(before)) + charging(m, before)
        return m.z[i] >= m.z[before] + holds - longest[i] * m.overlaps[i, before]

    @m.Constraint(list(earlier))
    def plug_is_free(m: Any, i: str) -> Any:
        excused = (len(earlier[i]) - plugs[i] + 1) * (1 - m.plugged[i]) if i in may_pass else 0
        return pyo.quicksum(m.overlaps[i, before] for before in earlier[i]) <= plugs[i] - 1 + excused

    @m.Constraint(may_pass)
    def charge_if_plugged(m: Any, i: str) -> Any:
        return charging(m, i) <= longest[i] * m.plugged[i]


def _longest_visit(layout: Layout, i: str) -> float:
    """A minute more than any visit to this copy's station can take."""
    filling = (layout.rates[k, i][-1].minutes * (taxi["battery"] + 1) for k, taxi in layout.taxi.items())
    return min(layout.data[i]["service"] + max(filling, default=0.0), layout.horizon - layout.data[i]["earliest"]) + 1
