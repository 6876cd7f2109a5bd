"""Exhaustive search with plugs and tariffs. Like `oracle`, which it builds on, it shares nothing with etaxi.

Every plan is tried. Its routes are timed together by one linear program, with a case for each either-or that it breaks.
"""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, pairwise, permutations, product

from oracle.plans import assignments
from oracle.problem import ROUNDOFF, Problem, pieces
from oracle.routes import path_cost, read_route, reported, untimed
from oracle.schedule import Program

DAY = 1440
NEARLY = 1e-8


def relaxed(doc):
    """The document with no limit on plugs, and each station at its lowest price."""
    stations = [{key: value for key, value in station.items() if key != "plugs"} for station in doc["stations"]]
    for station in stations:
        if isinstance(station.get("price"), list):
            station["price"] = min(price for _, price in station["price"])
    return doc | {"stations": stations}


def problem_of(doc):
    """Each station gets `periods`, as (from minute, to minute, what a kWh costs beyond `energy_price`)."""
    problem = Problem(relaxed(doc))
    for station, given in zip(problem.stations, doc["stations"], strict=True):
        station.plugs, station.periods = given.get("plugs", math.inf), [(0, math.inf, station.dearer)]
        if isinstance(given.get("price"), list) and problem.counts_money:
            opens, closes = station.earliest, problem.day["latest"]
            assert all(taxi.latest <= closes < math.inf for taxi in problem.taxis), "a tariff needs a day that ends"
            steps = [(day * DAY + at, price) for day in range(int(closes // DAY) + 2) for at, price in given["price"]]
            station.periods = [
                (first, last, (price - problem.top.energy_price) * problem.physics.charge_factor)
                for (first, price), (last, _) in pairwise(steps)
                if opens <= last and first <= closes
            ]
    return problem


class Timetable(Program):
    """Times and amounts for several routes. Of each list in `choices`, all the rows of one entry must hold."""

    def __init__(self, problem, routes):
        super().__init__()
        self.problem, self.choices, self.holds = problem, [], defaultdict(list)
        self.fixed = sum(self.add_route(taxi, path) for taxi, path in routes)
        # Spans of time that overlap in pairs all overlap at some moment.
        for station, holds in self.holds.items():
            for crowd in combinations(holds, min(station.plugs, len(holds)) + 1):
                self.choices.append([[({b[0]: 1, a[1]: -1}, 0, math.inf)] for a, b in permutations(crowd, 2)])

    def add_route(self, taxi, path):
        kind, per_minute = taxi.type, float(self.problem.top.objective == "time")
        cost, legs = untimed(self.problem, taxi, path)
        leaves = free = self.variable(taxi.leaves, math.inf if taxi.may_leave_late else taxi.leaves, -per_minute)
        charge, boarded = self.variable(taxi.start_charge, taxi.start_charge), {}
        for node, (minutes, kwh) in zip(path[1:], legs, strict=True):
            start = self.variable(0 if node.kind == "depot" else node.earliest, node.latest)
            self.require({start: 1, free: -1}, minutes)
            if node.late_cost and node.due < math.inf:
                self.require({self.variable(0, cost=node.late_cost): 1, start: -1}, -node.due)
            left, burnt = self.variable(kind.reserve), self.variable(0, kwh * bool(kind.fuel_per_kwh), kind.dearer)
            self.require({left: 1, charge: -1, burnt: -1}, -kwh, -kwh)
            self.choices.append([[({burnt: 1}, 0, 0)], [({left: 1}, 0, kind.reserve)]])
            charge, free = left, self.variable()
            self.require({free: 1, start: -1}, node.service, node.service)
            if node.kind == "station":
                charge, free = self.add_charge(kind, node, charge, free)
                self.holds[node].append((start, free))
            elif node.kind == "pickup":
                boarded[node.request] = free
            elif node.kind == "dropoff":
                riding = self.variable(0, node.request.max_ride_time, self.problem.detour_cost)
                self.require({riding: 1, start: -1, boarded[node.request]: 1}, 0, 0)
        self.costs[start] = per_minute
        self.require({start: 1}, 0, taxi.latest)
        self.require({start: 1, leaves: -1}, 0, kind.max_duration)
        self.require({charge: 1}, taxi.end_charge)
        return cost

    def add_charge(self, kind, station, charge, time):
        """It has a part for each period and piece of the curve, which is empty or else lies within both."""
        for (first, last, dearer), (low, high, rate, _) in product(station.periods, pieces(kind, station)):
            taken, fuller, later = self.variable(0, cost=dearer), self.variable(0, kind.battery), self.variable()
            self.require({fuller: 1, charge: -1, taken: -1}, 0, 0)
            self.require({later: 1, time: -1, taken: -rate}, 0, 0)
            in_period = [({moment: 1}, first, last) for moment in (time, later)]
            self.choices.append([[({taken: 1}, 0, 0)], in_period + [({q: 1}, low, high) for q in (charge, fuller)]])
            charge, time = fuller, later
        if self.problem.top.recharge == "full" or station.swap:
            self.require({charge: 1}, kind.battery)
        return charge, time

    def keeps(self, terms, low, high):
        return low - NEARLY <= sum(self.values[column] * factor for column, factor in terms.items()) <= high + NEARLY

    def least(self, cutoff=math.inf):
        """The least cost, or `cutoff` if that is less."""
        cost = self.solve()
        if cost is None or self.fixed + cost >= cutoff - ROUNDOFF:
            return cutoff
        for cases in self.choices:
            if not any(all(self.keeps(*row) for row in rows) for rows in cases):
                for rows in cases:
                    self.rows += rows
                    cutoff = self.least(cutoff)
                    del self.rows[-len(rows) :]
                return cutoff
        return self.fixed + cost


def paths(problem, taxi, path, todo):
    """Every way on from `path`. Only a loop back to a station that the taxi left full is left out."""
    riding = any(node.kind == "dropoff" and node.request.pickup not in todo for node in todo)
    for node in todo:
        if node.kind != "dropoff" or node.request.pickup not in todo:
            yield from paths(problem, taxi, [*path, node], [other for other in todo if other is not node])
    if not todo:
        yield from ([*path, end] for end in taxi.ends)
    last_stop = max(position for position, node in enumerate(path) if node.kind != "station")
    for station in () if riding else problem.stations:
        fills = problem.top.recharge == "full" or station.swap
        assert fills or station.max_visits < math.inf, "under partial recharge, each station needs a max_visits"
        if path.count(station) < station.max_visits and not (fills and station in path[last_stop:]):
            yield from paths(problem, taxi, [*path, station], todo)


def optimum(doc):
    """(objective, vehicles) of the best timed plan, or None. The count matters only where it comes first."""
    problem, plans = problem_of(doc), []

    @cache
    def routes(taxi, requests):
        """Each with its cost in the relaxation."""
        todo = [node for request in requests for node in request.stops]
        costed = [(path_cost(problem, taxi, path), tuple(path)) for path in paths(problem, taxi, [taxi.start], todo)]
        return [(cost, (taxi, path)) for cost, path in costed if cost is not None]

    @cache
    def cost_of(*some):
        return Timetable(problem, some).least()

    for groups, refusals in assignments(problem):
        parts = [(refusals, (), Counter())]
        for group in groups:
            parts = [
                (cost + more, (*chosen, route), visits + Counter(route[1][1:]))
                for (cost, chosen, visits), (more, route) in product(parts, routes(*group))
                if all(visits[node] + route[1][1:].count(node) <= node.max_visits for node in route[1][1:])
            ]
        rank = len(groups) * (problem.top.objective == "vehicles-then-distance")
        plans += [(rank, cost, refusals, chosen) for cost, chosen, _ in parts]
    best, found = (math.inf, math.inf), None
    for rank, low, refusals, chosen in sorted(plans, key=lambda plan: plan[:2]):
        if (rank, low + ROUNDOFF) >= best:
            break
        cost = refusals + sum(map(cost_of, chosen))
        if len(chosen) > 1 and cost < best[1] - ROUNDOFF:
            cost = refusals + Timetable(problem, chosen).least(best[1] - refusals)
        if cost < best[1] - ROUNDOFF:
            best, found = (rank, cost), (reported(problem, cost), len(chosen))
    return found


def routes_cost(doc, routes):
    """The least summed cost of the routes of a plan file when they are timed together, or infinity."""
    problem = problem_of(doc)
    return Timetable(problem, [read_route(problem, route) for route in routes]).least()
