"""Equations (9) to (23) of Nafarieh et al. (2023), one named component each, as read in docs/model.md."""

from typing import Any

import pyomo.environ as pyo

from etaxi_core.network import UNLIMITED
from etaxi_milp.model.layout import ArcKey, Layout

SKIP = pyo.Constraint.Skip


def _never() -> bool:
    return False


def total(variable: Any, arcs: list[ArcKey]) -> Any:
    return pyo.quicksum(variable[arc] for arc in arcs)


def drain(m: Any, arc: ArcKey) -> Any:
    """Equation (6), less what a tank gives. It is linear because w is 0 where x is."""
    drive = m.layout.drives[arc]
    kwh = drive.kwh * m.x[arc] + drive.kwh_per_kg * m.w[arc]
    return kwh - m.fuel[arc] if arc[0] in m.layout.tanks else kwh


def limit(m: Any, k: str, name: str) -> Any:
    """Type k's payload or battery."""
    return m.layout.taxi[k][name] + m.slack


def window(m: Any, vertex: str) -> tuple[float, Any]:
    data = m.layout.data[vertex]
    return data["earliest"], min(data["latest"], m.layout.horizon) + m.slack


def paper_model(layout: Layout) -> Any:
    m = pyo.ConcreteModel(name="etaxi")
    m.layout = layout
    m.K = pyo.Set(initialize=layout.types, doc="vehicle types")
    m.C = pyo.Set(initialize=layout.customers, doc="customers")
    m.S = pyo.Set(initialize=layout.stations, doc="S': station copies")
    m.V = pyo.Set(initialize=layout.inner, doc="V': customers and station copies")
    m.N = pyo.Set(initialize=[*layout.starts, *layout.inner, *layout.ends], doc="V' and the depot twice")
    m.A = pyo.Set(initialize=list(layout.drives), dimen=3, doc="(type, origin, destination)")
    m.slack = pyo.Param(initialize=0.0, mutable=True, doc="added to every limit while solve_model runs")
    # Pyomo's APPSI solvers take any component of that name for a suffix, and ask whether to fill it in.
    m.slack.import_enabled = _never
    m.x = pyo.Var(m.A, domain=pyo.Binary, doc="(22): the arc is driven")
    m.w = pyo.Var(m.A, domain=pyo.NonNegativeReals, doc="(23): kg on board")
    m.y = pyo.Var(m.K, m.N, domain=pyo.NonNegativeReals, doc="kWh on arrival")
    m.z = pyo.Var(m.N, domain=pyo.NonNegativeReals, doc="start of service")
    _objective(m, layout)
    add_routing(m, layout)
    _loads(m, layout)
    return m


def _objective(m: Any, layout: Layout) -> None:
    network = layout.network
    costs = (drive.cost * m.x[arc] + drive.cost_per_kg * m.w[arc] for arc, drive in layout.drives.items())
    m.cost = pyo.Expression(expr=pyo.quicksum(costs))
    m.routes = pyo.Expression(expr=total(m.x, layout.setting_out()))
    # For a solver that gets one objective only, a route outweighs all the kilometres of any plan.
    longest = sum(max((layout.drives[arc].cost for arc in layout.out_of(i)), default=0) for i in layout.inner)
    first = max((layout.drives[arc].cost for arc in layout.setting_out()), default=0)
    m.route_weight = float(round(longest + first * len(layout.inner) + 2)) if network.fleet_first else 0.0
    sense = pyo.maximize if network.sign < 0 else pyo.minimize
    m.eq09_objective = pyo.Objective(expr=network.sign * m.cost + m.route_weight * m.routes, sense=sense)


def outweigh(m: Any, most: float) -> None:
    """Where routes count first, make one outweigh a further cost of at `most` this."""
    if m.layout.network.fleet_first:
        further = float(round(most + 1))
        m.route_weight += further
        m.eq09_objective.expr += further * m.routes


def add_routing(m: Any, layout: Layout) -> None:
    @m.Constraint(m.C)
    def eq10_serve_once(m: Any, i: str) -> Any:
        if i in layout.optional:
            return SKIP
        # With no arc to state it on, the impossibility is stated on z.
        return total(m.x, layout.out_of(i)) == 1 if layout.out_of(i) else m.z[i] <= -1

    @m.Constraint(m.K)
    def eq11_fleet(m: Any, k: str) -> Any:
        arcs, count = layout.setting_out(k), layout.taxi[k]["count"]
        return total(m.x, arcs) <= count if arcs and count < UNLIMITED else SKIP

    @m.Constraint(m.S)
    def eq12_copy_once(m: Any, i: str) -> Any:
        return total(m.x, layout.out_of(i)) <= 1 if layout.out_of(i) else SKIP

    @m.Constraint(m.K, m.V)
    def eq13_flow(m: Any, k: str, i: str) -> Any:
        leaving, entering = layout.leaving[k, i], layout.entering[k, i]
        return total(m.x, leaving) == total(m.x, entering) if leaving or entering else SKIP


def _loads(m: Any, layout: Layout) -> None:
    demand = {i: data["demand"] for i, data in layout.data.items()}

    @m.Constraint(m.K, m.V)
    def eq17_drop_load(m: Any, k: str, i: str) -> Any:
        leaving, entering = layout.leaving[k, i], layout.entering[k, i]
        dropped = total(m.w, entering) - total(m.w, leaving)
        return dropped == demand[i] * total(m.x, leaving) if leaving or entering else SKIP

    @m.Constraint(m.A, ["lower", "upper"])
    def eq18_payload(m: Any, k: str, i: str, j: str, side: str) -> Any:
        if side == "lower":
            return demand[j] * m.x[k, i, j] <= m.w[k, i, j]
        # A ride's pickup has a negative demand.
        return m.w[k, i, j] <= (limit(m, k, "payload") - max(demand[i], 0)) * m.x[k, i, j]


def add_battery_and_time(m: Any) -> None:
    """(14) to (16) and (19) to (21), with their big-M terms as printed. For full recharge only."""
    layout: Layout = m.layout
    battery = {k: limit(m, k, "battery") for k in layout.types}
    horizon = layout.horizon + m.slack

    @m.Constraint(m.A)
    def eq14_battery_after_customer(m: Any, k: str, i: str, j: str) -> Any:
        if i not in m.C:
            return SKIP
        return m.y[k, j] <= m.y[k, i] - drain(m, (k, i, j)) + battery[k] * (1 - m.x[k, i, j])

    @m.Constraint(m.A)
    def eq15_battery_after_charge(m: Any, k: str, i: str, j: str) -> Any:
        return SKIP if i in m.C else m.y[k, j] <= battery[k] - drain(m, (k, i, j))

    @m.Constraint(m.K)
    def eq16_battery_at_depot(m: Any, k: str) -> Any:
        return m.y[k, layout.start] <= battery[k]

    @m.Constraint(list(dict.fromkeys((i, j) for _, i, j in layout.drives if i not in m.S)))
    def eq19_time_after_customer(m: Any, i: str, j: str) -> Any:
        arcs = [(k, i, j) for k in layout.types]
        busy = pyo.quicksum((layout.drives[arc].minutes + layout.data[i]["service"]) * m.x[arc] for arc in arcs)
        return m.z[i] + busy <= m.z[j] + horizon * (1 - total(m.x, arcs))

    @m.Constraint(m.A)
    def eq20_time_after_station(m: Any, k: str, i: str, j: str) -> Any:
        if i not in m.S:
            return SKIP
        rate, x = layout.taxi[k]["charge_time"], m.x[k, i, j]
        busy = (layout.drives[k, i, j].minutes + layout.data[i]["service"]) * x + rate * (battery[k] - m.y[k, i])
        return m.z[i] + busy <= m.z[j] + (horizon + rate * battery[k]) * (1 - x)

    @m.Constraint(m.N)
    def eq21_window(m: Any, i: str) -> Any:
        earliest, latest = window(m, i)
        return earliest, m.z[i], latest
