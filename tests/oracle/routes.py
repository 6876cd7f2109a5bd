"""The rules and the cost of one route. A cost is minimised; under `profit` it is the loss before tax."""

import math
from itertools import pairwise

from .problem import TOL, Problem
from .schedule import schedule_cost


def on_board(todo):
    """The requests in the taxi while the stops `todo` remain."""
    return [node.request for node in todo if node.kind != "pickup" and node.request.pickup not in todo]


def fits(kind, aboard):
    alone = len(aboard) < 2 or all(request.shared or not request.pickup for request in aboard)
    seated = sum(request.passengers for request in aboard) <= kind.seats
    stowed = sum(request.volume for request in aboard) <= kind.max_volume + TOL
    return alone and seated and stowed and sum(request.demand for request in aboard) <= kind.payload + TOL


def driving_cost(problem, kind, km, kwh, to):
    """For an arc that is driven on the battery, with the fee where it leads to."""
    match problem.top.objective:
        case "cost" | "profit":
            return problem.kwh_cost * kwh + kind.cost_per_km * km + to.fee
        case "energy":
            return kwh
        case "time":
            return 0
    return km


def base_cost(problem, kind, requests):
    """The part of a route's cost that depends only on whom it serves, or None if the type cannot serve them."""
    objective = problem.top.objective
    cost = kind.fixed_cost if objective in ("cost", "profit", "distance") else 0
    for request in requests:
        if request.types is not None and kind.id not in request.types:
            return None
        if request.pickup:
            direct = problem.road(kind, request.pickup, request.dropoff)
            if direct is None:
                return None
            cost -= problem.detour_cost * direct[1]
        if objective == "time":
            cost -= sum(node.service for node in request.stops)
        elif objective == "profit" and request.fare is not None:
            cost -= request.fare
        elif objective == "profit":
            cost -= kind.revenue_per_km * problem.km(request.pickup or problem.depot, request.dropoff)
    return cost


def untimed(problem, taxi, path):
    """The cost that no schedule changes, and each arc's (minutes, kWh). None if the path breaks a rule of loads."""
    kind, legs = taxi.type, []
    todo = {node for node in path if node.kind not in ("depot", "station")}
    cost = base_cost(problem, kind, [node.request for node in path if node.kind in ("customer", "pickup")])
    if cost is None or (len(path) == 2 and not taxi.on_duty):
        return None
    for a, b in pairwise(path):
        aboard, road = on_board(todo), problem.road(kind, a, b)
        if road is None or not fits(kind, aboard) or (b.kind == "station" and any(r.pickup for r in aboard)):
            return None
        km, minutes, empty, per_kg = road
        kwh = empty + per_kg * sum(request.demand for request in aboard)
        legs.append((minutes, kwh))
        cost += driving_cost(problem, kind, km, kwh, b)
        todo.discard(b)
    return cost, legs


def path_cost(problem, taxi, path, cutoff=math.inf):
    """The least cost of a path from the taxi's start to one of its ends, or None. Visit limits are not checked.

    It may also be None if the cost is `cutoff` or more.
    """
    if (found := untimed(problem, taxi, path)) is None:
        return None
    cost, legs = found
    cost += problem.rule(taxi.type.id, [node.id for node in path[1:-1]]) if problem.rule else 0
    timed = schedule_cost(problem, taxi, path, legs, cutoff - cost) if cost < math.inf else None
    return None if timed is None else cost + timed


def read_route(problem, route):
    """The taxi and path of a route in a plan file, or None if it has a wrong end or a request's stops are wrong."""
    name = route["taxi" if problem.has_taxis else "vehicle_type"]
    taxi = {taxi.id: taxi for taxi in problem.taxis}[name]
    ends = [end for end in taxi.ends if route.get("end") in (None, end.id)]
    stations = {station.id: station for station in problem.stations}
    unvisited = {request.id: list(request.stops) for request in problem.requests}
    path = [taxi.start]
    for stop in route["stops"]:
        if stop not in stations and not unvisited.get(stop):
            return None
        path.append(stations.get(stop) or unvisited[stop].pop(0))
    if len(ends) != 1 or any(unvisited.get(stop) for stop in route["stops"]):
        return None
    return taxi, path + ends


def reported(problem, cost):
    return -cost * (1 - problem.top.tax_rate) if problem.top.objective == "profit" else cost


def route_value(doc, route):
    """The best value of one route of a plan file, or None if it is infeasible even as the fleet's only route.

    The value is the route's share of the objective: profit is after tax, and no refusal is counted.
    """
    problem = Problem(doc)
    found = read_route(problem, route)
    if found is None:
        return None
    taxi, path = found
    if min(taxi.count, taxi.type.count) < 1 or any(path[1:].count(node) > node.max_visits for node in path[1:]):
        return None
    cost = path_cost(problem, taxi, path)
    return None if cost is None else reported(problem, cost)
