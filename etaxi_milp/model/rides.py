"""Rides: one route does the pickup and then the drop-off, within the seats and the ride's time.

Equation (17) already carries the kg, as a pickup drops a negative load. A ride that is not shared has no arc but
its direct one, so only shared rides need rules on who is in the taxi.
"""

from itertools import combinations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from etaxi_milp.model.layout import ArcKey, Layout
from etaxi_milp.model.paper import SKIP, total, window
from etaxi_milp.model.ride_arcs import quickest


def add_rides(m: Any) -> None:
    layout: Layout = m.layout
    m.R = pyo.Set(initialize=list(layout.requests), doc="rides")
    _order(m, layout)
    _ride_times(m, layout)
    shared = {i: ride.id for ride in layout.network.instance.rides if ride.shared for i in layout.requests[ride.id]}
    if shared:
        _trips(m, layout, shared)
        _seats(m, layout, shared)


def _order(m: Any, layout: Layout) -> None:
    @m.Constraint(m.K, m.R)
    def same_type(m: Any, k: str, r: str) -> Any:
        picking_up, dropping_off = (layout.leaving[k, i] for i in layout.requests[r])
        return total(m.x, picking_up) == total(m.x, dropping_off) if picking_up or dropping_off else SKIP

    @m.Constraint(m.R)
    def pickup_first_in_no_time(m: Any, r: str) -> Any:
        """Along arcs that take no time, the times cannot tell which came first."""
        p, d = layout.requests[r]
        return m.position[d] >= m.position[p] + 1 if p in m.position and d in m.position else SKIP


def _ride_times(m: Any, layout: Layout) -> None:
    network, least = layout.network, _least_ride_times(layout)
    m.ride_time = pyo.Var(m.R, doc="at least the minutes from the end of the pickup's service to the drop-off")
    for ride in network.instance.rides:
        p, d = layout.requests[ride.id]
        most = max(0.0, min(layout.data[d]["latest"], layout.horizon) - layout.data[p]["earliest"])
        m.ride_time[ride.id].bounds = 0, min(most, most if ride.max_ride_time is None else ride.max_ride_time) + m.slack

    def unless_refused(r: str, big: Any) -> Any:
        return big * m.refused[r] if layout.requests[r][0] in layout.optional else 0

    def at_least(r: str, arcs: list[ArcKey]) -> Any:
        return pyo.quicksum(least[r][arc] * m.x[arc] for arc in arcs)

    @m.Constraint(m.R, ["first", "last"])
    def pickup_first(m: Any, r: str, by: str) -> Any:
        p, d = layout.requests[r]
        arcs, service = layout.out_of(p) if by == "first" else layout.into(d), layout.data[p]["service"]
        big = window(m, p)[1] + service - window(m, d)[0]
        return m.z[d] - m.z[p] - service >= at_least(r, arcs) - unless_refused(r, big)

    @m.Constraint(m.R)
    def ride_time_by_clock(m: Any, r: str) -> Any:
        p, d = layout.requests[r]
        service = layout.data[p]["service"]
        big = window(m, d)[1] - window(m, p)[0] - service
        return m.ride_time[r] >= m.z[d] - m.z[p] - service - unless_refused(r, big)

    @m.Constraint(m.R, ["first", "last"])
    def ride_time_by_arcs(m: Any, r: str, by: str) -> Any:
        p, d = layout.requests[r]
        return m.ride_time[r] >= at_least(r, layout.out_of(p) if by == "first" else layout.into(d))

    # The arcs into a pickup give back the direct arc's share, which leaves the detour.
    m.cost.expr += float(network.taxis["per_ride_minute"].max(initial=0)) * pyo.quicksum(m.ride_time.values())


def _least_ride_times(layout: Layout) -> dict[str, dict[ArcKey, float]]:
    """For each ride, the least that it can take if it begins or ends with a certain arc."""
    number, least = {i: n for n, i in enumerate(layout.inner)}, {}
    for kind in layout.types:
        minutes = np.full((len(number), len(number)), np.inf)
        for (k, i, j), drive in layout.drives.items():
            if k == kind and i in number and j in number:
                minutes[number[i], number[j]] = layout.data[i]["service"] + drive.minutes
        # A stop that cannot be reached bounds nothing here. Other rules keep routes from it.
        least[kind] = np.nan_to_num(quickest(minutes), posinf=0.0)

    def by_way_of(arc: ArcKey, p: str, d: str) -> float:
        k, i, j = arc
        on_arc = layout.data[i]["service"] + layout.drives[arc].minutes
        whole = least[k][number[p], number[i]] + on_arc + least[k][number[j], number[d]]
        return float(whole - layout.data[p]["service"])

    return {
        r: {arc: by_way_of(arc, p, d) for arc in layout.out_of(p) + layout.into(d)}
        for r, (p, d) in layout.requests.items()
    }


def _trips(m: Any, layout: Layout, shared: dict[str, str]) -> None:
    """A run of shared rides' stops takes the number of its first ride, and each ride has one number.

    So both ends of a ride lie in one run: on one route, with no station and no unshared ride between them.
    """
    number = {r: n for n, r in enumerate(dict.fromkeys(shared.values()))}
    last = len(number) - 1
    m.trip = pyo.Var(list(number), bounds=(0, last), doc="the number of the ride that begins its run")

    @m.Constraint(list(number), ["lower", "upper"])
    def trip_begins(m: Any, r: str, side: str) -> Any:
        begins = total(m.x, [arc for arc in layout.into(layout.requests[r][0]) if arc[1] not in shared])
        return m.trip[r] >= number[r] * begins if side == "lower" else m.trip[r] <= last - (last - number[r]) * begins

    @m.Constraint([(i, j) for i, j in combinations(shared, 2) if shared[i] != shared[j]], [1, -1])
    def trip_goes_on(m: Any, i: str, j: str, sign: int) -> Any:
        arcs = layout.between(i, j) + layout.between(j, i)
        return sign * (m.trip[shared[i]] - m.trip[shared[j]]) <= last * (1 - total(m.x, arcs)) if arcs else SKIP


def _seats(m: Any, layout: Layout, shared: dict[str, str]) -> None:
    instance = layout.network.instance
    people = {ride.id: ride.passengers for ride in instance.rides if ride.shared}
    everyone = sum(people.values())
    seats = {kind.id: everyone if kind.seats is None else min(everyone, kind.seats) for kind in instance.vehicle_types}
    pairs = [(i, j) for i in shared for j in shared if layout.between(i, j)]
    m.seated = pyo.Var(pairs, domain=pyo.NonNegativeReals, doc="passengers on board between shared rides' stops")

    @m.Constraint(pairs)
    def within_seats(m: Any, i: str, j: str) -> Any:
        return m.seated[i, j] <= pyo.quicksum(seats[arc[0]] * m.x[arc] for arc in layout.between(i, j))

    @m.Constraint(list(shared))
    def get_in_or_out(m: Any, i: str) -> Any:
        r = shared[i]
        leaving = [m.seated[i, j] for j in shared if (i, j) in m.seated]
        entering = [m.seated[j, i] for j in shared if (j, i) in m.seated]
        boarding = (people[r] if i == layout.requests[r][0] else -people[r]) * total(m.x, layout.out_of(i))
        return pyo.quicksum(leaving) - pyo.quicksum(entering) == boarding if leaving or entering else SKIP
