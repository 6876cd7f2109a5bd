"""A type's `fuel_per_kwh`. What the tank gives on an arc is taken off its drain, so the battery keeps its rules."""

from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.balance import charge_at_least
from etaxi_milp.model.layout import Layout
from etaxi_milp.model.paper import drain, total
from etaxi_milp.model.strengthened import on_leaving
from etaxi_milp.model.ties import tie_charges


def add_tanks(m: Any) -> None:
    """Call this before the rules of the battery are added."""
    layout: Layout = m.layout
    arcs = [arc for arc in layout.drives if arc[0] in layout.tanks]
    m.fuel = pyo.Var(arcs, domain=pyo.NonNegativeReals, doc="the kWh for which fuel stands in")
    m.cost.expr += pyo.quicksum(layout.tanks[arc[0]] * m.fuel[arc] for arc in arcs)

    @m.Constraint(arcs)
    def fuel_for_driving(m: Any, k: str, i: str, j: str) -> Any:
        return drain(m, (k, i, j)) >= 0 if _range(layout, k) else drain(m, (k, i, j)) == 0


def use_battery_first(m: Any) -> None:
    """Fuel is burnt only on an arc that ends with the battery at its reserve. Arcs home go by their origin."""
    layout: Layout = m.layout
    groups = {
        (k, i, side): arcs
        for k in layout.tanks
        for i in layout.inner
        for side, arcs in (
            ("in", layout.entering[k, i]),
            ("home", [arc for arc in layout.leaving[k, i] if arc[2] in layout.ends]),
        )
        if arcs and _range(layout, k)
    }
    if not groups:
        return
    every_load = sum(max(layout.data[i]["demand"], 0) for i in layout.customers)
    m.on_tank = pyo.Var(list(groups), domain=pyo.Binary, doc="the arc into the stop, or home from it, may burn fuel")

    @m.Constraint(list(groups), ["driven", "fuel", "flat"])
    def battery_first(m: Any, k: str, i: str, side: str, rule: str) -> Any:
        arcs, on_tank, kg = groups[k, i, side], m.on_tank[k, i, side], min(every_load, layout.taxi[k]["payload"] + 1)
        if rule == "driven":
            return on_tank <= total(m.x, arcs)
        if rule == "fuel":
            most = max(layout.drives[arc].kwh + layout.drives[arc].kwh_per_kg * kg for arc in arcs)
            return total(m.fuel, arcs) <= most * on_tank
        left = m.y[k, i] if side == "in" else on_leaving(m, k, i) - pyo.quicksum(drain(m, arc) for arc in arcs)
        return left <= layout.taxi[k]["reserve"] + m.slack + _range(layout, k) * (1 - on_tank)

    tie_charges(m)
    charge_at_least(m)


def _range(layout: Layout, k: str) -> float:
    """The kWh that the battery can give. A petrol car has none."""
    return layout.taxi[k]["battery"] - layout.taxi[k]["reserve"]
