"""Read the routes out of a model's present solution."""

from typing import Any

import pyomo.environ as pyo

from etaxi_core.checker import route_is_feasible
from etaxi_core.network import Tour
from etaxi_milp.model.layout import ArcKey, Layout


def chains(model: Any) -> tuple[list[list[ArcKey]], list[ArcKey]]:
    """The driven arcs of each route that has stops, and those on cycles that miss every start."""
    layout: Layout = model.layout
    driven = [arc for arc in layout.drives if (model.x[arc].value or 0) > 0.5]
    onward = {arc[1]: arc for arc in driven if arc[1] not in layout.starts}
    routes = [[arc] for arc in driven if arc[1] in layout.starts]
    for route in routes:
        while route[-1][2] in onward:
            route.append(onward.pop(route[-1][2]))
    return routes, list(onward.values())


def is_valid(layout: Layout, route: list[ArcKey]) -> bool:
    """Whether a taxi can drive these arcs, by the checker's rules."""
    if _way(route) not in layout.ways or not _rides_in_order(layout, route):
        return False
    (named,) = layout.network.plan([_tour(layout, route)]).routes
    assert named.vehicle_type is not None
    return route_is_feasible(layout.network.instance, named.vehicle_type, named.stops, named.taxi, named.end)


def tours(model: Any, routes: list[list[ArcKey]]) -> list[Tour]:
    """The whole plan: these routes, and the solution's routes with no stops."""
    layout: Layout = model.layout
    direct = [[way] for way in layout.direct for _ in range(round(pyo.value(model.no_stops[way])))]
    return [_tour(layout, route) for route in routes + direct]


def _rides_in_order(layout: Layout, route: list[ArcKey]) -> bool:
    """A plan names both ends of a ride alike, so the checker cannot see that a drop-off came first."""
    position = {arc[2]: n for n, arc in enumerate(route)}
    ends = ([position.get(i) for i in vertices] for vertices in layout.requests.values() if len(vertices) == 2)
    return all(p == d if p is None or d is None else p < d for p, d in ends)


def _way(route: list[ArcKey]) -> ArcKey:
    return route[0][0], route[0][1], route[-1][2]


def _tour(layout: Layout, route: list[ArcKey]) -> Tour:
    return Tour(layout.ways[_way(route)], layout.stops(route))
