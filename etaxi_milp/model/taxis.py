"""Single taxis: their duties, the ends that they may go to, and their charge at the start and the end.

Taxis of one type share the arcs between stops. Each has only its own first and last arcs, which also carry its shift.
"""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.paper import SKIP, drain, limit, outweigh, total
from etaxi_milp.model.strengthened import on_leaving


def add_taxis(m: Any) -> None:
    layout: Layout = m.layout
    _routes_with_no_stops(m, layout)
    _fleet(m, layout)
    _own_ends(m, layout)
    _charge(m, layout)


def limit_ends(m: Any) -> None:
    """A depot's `max_visits`. It holds with or without single taxis."""
    layout: Layout = m.layout
    instance = layout.network.instance
    most = {depot.id: depot.max_visits for depot in (instance.depot, *instance.depots) if depot.max_visits is not None}

    @m.Constraint(list(most))
    def end_visits(m: Any, depot: str) -> Any:
        ways = [way for way in layout.ways if layout.node[way[2]] == instance.node_index[depot]]
        return _routes(m, ways) <= most[depot] if _can_drive(layout, ways) else SKIP


def _routes(m: Any, ways: list[ArcKey]) -> Any:
    """How many routes go these ways, counted at their ends."""
    with_stops = total(m.x, [arc for kind, _, end in ways for arc in m.layout.entering[kind, end]])
    return with_stops + pyo.quicksum(m.no_stops[way] for way in ways if way in m.layout.direct)


def _can_drive(layout: Layout, ways: list[ArcKey]) -> bool:
    return any(way in layout.direct or layout.entering[way[0], way[2]] for way in ways)


def _routes_with_no_stops(m: Any, layout: Layout) -> None:
    """They are counted in binary digits, since `solve_model` can cut off a solution only if all its choices are."""
    counts = {way: layout.shift(way).count or 0 for way in layout.direct}
    digits = {way: [2**n for n in range(count.bit_length())] for way, count in counts.items()}
    m.no_stops_digit = pyo.Var([(*way, worth) for way in digits for worth in digits[way]], domain=pyo.Binary)
    m.no_stops = pyo.Expression(list(digits), doc="how many routes go straight from this start to this end")
    for way, drive in layout.direct.items():
        m.no_stops[way] = pyo.quicksum(worth * m.no_stops_digit[(*way, worth)] for worth in digits[way])
        m.cost.expr += drive.cost * m.no_stops[way]
        m.routes.expr += m.no_stops[way]
    outweigh(m, sum(drive.cost * counts[way] for way, drive in layout.direct.items()))


def _fleet(m: Any, layout: Layout) -> None:
    ways = defaultdict(list)
    for way in layout.ways:
        ways[way[1]].append(way)

    @m.Constraint(list(ways))
    def taxi_count(m: Any, start: str) -> Any:
        shift = layout.shift(ways[start][0])
        if not _can_drive(layout, ways[start]):
            # With no arc to state it on, the impossibility is stated on z.
            return m.z[start] <= -1 if shift.on_duty and shift.count else SKIP
        return _routes(m, ways[start]) == shift.count if shift.on_duty else _routes(m, ways[start]) <= shift.count

    @m.Constraint(list(ways))
    def taxi_returns(m: Any, start: str) -> Any:
        leaving, ending = layout.out_of(start), [arc for *_, end in ways[start] for arc in layout.into(end)]
        return total(m.x, leaving) == total(m.x, ending) if leaving or ending else SKIP

    @m.Constraint(m.K)
    def type_count(m: Any, k: str) -> Any:
        """Equation (11) sees only routes with stops."""
        instance, own = layout.network.instance, [way for way in layout.ways if way[0] == k]
        count = instance.vehicle_types[instance.type_index[k]].count
        return _routes(m, own) <= count if count is not None and any(way in layout.direct for way in own) else SKIP


def _own_ends(m: Any, layout: Layout) -> None:
    """The taxis of a type are numbered, and the number never falls along a route.

    Each taxi ends as many routes as it starts, so the number cannot rise either: a route ends at its own taxi's end.
    """
    number: dict[str, int] = {}
    counted: dict[str, int] = defaultdict(int)
    for kind, start, end in layout.ways:
        if start not in number:
            number[start] = counted[kind]
            counted[kind] += 1
        number[end] = number[start]
    if not (last := max(number.values(), default=0)):
        return
    m.driver = pyo.Var(m.V, bounds=(0, last), doc="the number of the taxi among those of its type")

    @m.Constraint(m.V)
    def driver_from_start(m: Any, j: str) -> Any:
        arcs = [arc for arc in layout.into(j) if arc[1] in layout.starts]
        return m.driver[j] >= pyo.quicksum(number[arc[1]] * m.x[arc] for arc in arcs)

    @m.Constraint(list(dict.fromkeys((i, j) for _, i, j in layout.drives if i in m.V and j in m.V)))
    def driver_stays(m: Any, i: str, j: str) -> Any:
        return m.driver[j] >= m.driver[i] - last * (1 - total(m.x, layout.between(i, j)))

    @m.Constraint(m.V)
    def driver_to_end(m: Any, i: str) -> Any:
        arcs = [arc for arc in layout.out_of(i) if arc[2] in layout.ends]
        return m.driver[i] <= last - pyo.quicksum((last - number[arc[2]]) * m.x[arc] for arc in arcs)


def _charge(m: Any, layout: Layout) -> None:
    missing, beyond_reserve = {}, {}
    for way in layout.ways:
        (kind, start, end), shift = way, layout.shift(way)
        missing[start] = layout.taxi[kind]["battery"] - shift.start_charge
        beyond_reserve[end] = max(0.0, shift.end_charge - layout.taxi[kind]["reserve"])

    @m.Constraint(m.K, m.V)
    def start_charge(m: Any, k: str, j: str) -> Any:
        arcs = [arc for arc in layout.entering[k, j] if missing.get(arc[1])]
        used = pyo.quicksum(missing[arc[1]] * m.x[arc] + drain(m, arc) for arc in arcs)
        return m.y[k, j] + used <= limit(m, k, "battery") if arcs else SKIP

    @m.Constraint(m.K, m.V)
    def end_charge(m: Any, k: str, i: str) -> Any:
        arcs = [arc for arc in layout.leaving[k, i] if beyond_reserve.get(arc[2])]
        needed = pyo.quicksum(beyond_reserve[arc[2]] * m.x[arc] + drain(m, arc) for arc in arcs)
        return on_leaving(m, k, i) >= layout.taxi[k]["reserve"] + needed if arcs else SKIP
