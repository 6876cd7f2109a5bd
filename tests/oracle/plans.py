"""The best plan: every way to share the requests among the taxis, each with the best routes that the limits allow."""

import math
from collections import Counter

from .problem import ROUNDOFF, Problem
from .routes import path_cost, read_route, reported
from .search import Search


def has_room(taxi, used):
    """Whether one more such taxi may join the taxis `used`."""
    return used.count(taxi) < taxi.count and sum(other.type is taxi.type for other in used) < taxi.type.count


def assignments(problem):
    """Every (groups, refusal costs), where a group is a taxi and the requests of its route."""
    on_duty = []
    for taxi in problem.taxis:
        for _ in range(taxi.count if taxi.on_duty else 0):
            if not has_room(taxi, on_duty):
                return []
            on_duty.append(taxi)
    found = [([(taxi, ()) for taxi in on_duty], 0)]
    for request in problem.requests:
        before, found = found, []
        for groups, refusals in before:
            if request.optional:
                found.append((groups, refusals + request.refusal_cost))
            for g, (taxi, served) in enumerate(groups):
                if groups[g] not in groups[:g]:
                    found.append(([*groups[:g], (taxi, (*served, request)), *groups[g + 1 :]], refusals))
            used = [taxi for taxi, _ in groups]
            found += [([*groups, (taxi, (request,))], refusals) for taxi in problem.taxis if has_room(taxi, used)]
    # Any other route that serves no one costs something or nothing, unless it goes to buy cheap charge.
    for taxi in (taxi for taxi in problem.taxis if problem.most_credit(taxi)):
        more = found
        while more := [([*gs, (taxi, ())], cost) for gs, cost in more if has_room(taxi, [t for t, _ in gs])]:
            found = found + more
    return found


def best_paths(searches, groups, caps, cutoff):
    """(cost, paths) for the groups, or None if that costs `cutoff` or more. `caps` has each route's visit limits."""
    costs, paths = [searches[taxi].bound(served) for taxi, served in groups], [None] * len(groups)
    for g in sorted(range(len(groups)), key=lambda g: len(groups[g][1])):
        if sum(costs) < cutoff:
            costs[g], paths[g] = searches[groups[g][0]].best(groups[g][1], caps[g])
    if sum(costs) >= cutoff:
        return None
    visits = Counter(node for path in paths for node in path[1:])
    crowded = next((node for node in visits if visits[node] > node.max_visits), None)
    if crowded is None:
        return sum(costs), paths
    # In any valid plan, one of the routes goes there less often than it does now.
    best = None
    for g, path in enumerate(paths):
        if crowded in path[1:]:
            tighter = [*caps[:g], caps[g] | {crowded: path[1:].count(crowded) - 1}, *caps[g + 1 :]]
            if found := best_paths(searches, groups, tighter, cutoff):
                best, cutoff = found, found[0] - ROUNDOFF
    return best


def best_plan(doc, rule=None):
    """An optimal plan as in a plan file, with its `objective`, or None if there is no plan.

    `rule` gives a further cost, or infinity, from a route's type and stops, as ids. No added visit to an
    unlimited station may lower it.
    """
    problem = Problem(doc, rule)
    searches = {taxi: Search(problem, taxi) for taxi in problem.taxis}
    caps = {node: node.max_visits for node in problem.nodes if node.max_visits < math.inf}
    counts_first = problem.top.objective == "vehicles-then-distance"
    options = assignments(problem)
    bounds = {group: searches[group[0]].bound(group[1]) for group in {g for groups, _ in options for g in groups}}
    ranked = [
        (len(groups) * counts_first, refusals + sum(bounds[group] for group in groups), groups, refusals)
        for groups, refusals in options
    ]
    best, best_rank, routes = math.inf, math.inf, None
    for rank, bound, groups, refusals in sorted(ranked, key=lambda option: option[:2]):
        if rank <= best_rank and bound < best - ROUNDOFF:
            found = best_paths(searches, groups, [caps] * len(groups), best - refusals - ROUNDOFF)
            if found:
                best, best_rank = found[0] + refusals, rank
                routes = [written(problem, taxi, path) for (taxi, _), path in zip(groups, found[1], strict=True)]
    if routes is None:
        return None
    served = {stop for route in routes for stop in route["stops"]}
    refused = [request.id for request in problem.requests if request.id not in served]
    return {"format": 2, "objective": reported(problem, best), "routes": routes, "refused": refused}


def written(problem, taxi, path):
    route = {"vehicle_type": taxi.type.id, "stops": [node.id for node in path[1:-1]]}
    if problem.has_taxis:
        route["taxi"] = taxi.id
    if len(taxi.ends) > 1:
        route["end"] = path[-1].id
    return route


def optimum(doc, rule=None):
    """(objective, vehicles) of the best plan, or None. The count matters only where it comes first."""
    plan = best_plan(doc, rule)
    return plan and (plan["objective"], len(plan["routes"]))


def plan_value(doc, plan):
    """The objective of a plan file, or None if the plan is invalid. Whoever is on no route counts as refused."""
    problem, used, visits, costs = Problem(doc), [], Counter(), []
    for route in plan["routes"]:
        found = read_route(problem, route)
        if found is None or not has_room(found[0], used):
            return None
        used.append(found[0])
        visits.update(found[1][1:])
        costs.append(path_cost(problem, *found))
    refused = [request for request in problem.requests if not visits[request.dropoff]]
    if (
        None in costs
        or any(times > node.max_visits for node, times in visits.items())
        or any(visits[request.dropoff] > 1 for request in problem.requests)
        or any(not request.optional for request in refused)
        or any(taxi.on_duty and used.count(taxi) < taxi.count for taxi in problem.taxis)
    ):
        return None
    return reported(problem, sum(costs) + sum(request.refusal_cost for request in refused))
