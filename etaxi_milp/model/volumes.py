"""A request's `volume`. It is carried along the arcs as the kg are, and is kept within the type's `max_volume`."""

import math
from typing import Any

import pyomo.environ as pyo

from etaxi_milp.model.layout import Layout
from etaxi_milp.model.paper import SKIP, total


def add_volumes(m: Any) -> None:
    layout: Layout = m.layout
    instance, dropped = layout.network.instance, dict.fromkeys(layout.inner, 0.0)
    for request in instance.requests:
        *pickup, dropoff = layout.requests[request.id]
        dropped |= {dropoff: request.volume} | dict.fromkeys(pickup, -request.volume)
    everything = math.fsum(request.volume for request in instance.requests)
    room = {kind.id: everything if kind.max_volume is None else kind.max_volume for kind in instance.vehicle_types}
    m.volume = pyo.Var(m.A, domain=pyo.NonNegativeReals, doc="the volume on board")

    @m.Constraint(m.K, m.V)
    def drop_volume(m: Any, k: str, i: str) -> Any:
        leaving, entering = layout.leaving[k, i], layout.entering[k, i]
        lighter = total(m.volume, entering) - total(m.volume, leaving)
        return lighter == dropped[i] * total(m.x, leaving) if leaving or entering else SKIP

    @m.Constraint(m.A)
    def within_volume(m: Any, k: str, i: str, j: str) -> Any:
        most = 0.0 if j in layout.ends else min(room[k], everything) + m.slack
        return m.volume[k, i, j] <= most * m.x[k, i, j]
