"""The cheapest route of one taxi for one set of requests.

Paths are grown forward, lowest bound first. Bounds only discard paths: `path_cost` judges every one that is kept.
"""

import heapq
import math
from itertools import count, pairwise
from typing import NamedTuple

from .problem import ROUNDOFF, TOL, minutes_from_empty, most_time_saved, pieces
from .routes import base_cost, driving_cost, fits, on_board, path_cost

# Bounds allow more than the rules do, since slack on the charge also saves time.
MARGIN = 100 * TOL
LONGEST_PATH = 60


class Hope(NamedTuple):
    """No schedule leaves a stop before `time`, or with over `most` kWh. Each kWh over `charge` takes `rate` more."""

    time: float
    charge: float
    most: float
    rate: float


class Search:
    def __init__(self, problem, taxi):
        self.problem, self.taxi, self.kind = problem, taxi, taxi.type
        self.stations = [station for station in problem.stations if station.max_visits > 0]
        self.curves = {station: pieces(self.kind, station) for station in self.stations}
        self.closes = min(taxi.latest, max(end.latest for end in taxi.ends))
        self.timed = problem.top.objective == "time"
        # No kWh that is driven costs less than one from the battery by more than this.
        self.discount = min(problem.best_discount, self.kind.dearer)
        self.known_moves, self.known_least, self.known_best = {}, {}, {}

    def moves(self, node, todo):
        """Each next node that the roads and the seats allow, as (node, stops then left, minutes, kWh, least cost)."""
        if (node, todo) in self.known_moves:
            return self.known_moves[node, todo]
        problem, aboard = self.problem, on_board(todo)
        moves = self.known_moves[node, todo] = []
        if not fits(self.kind, aboard):
            return moves
        load, riders = sum(r.demand for r in aboard), sum(1 for r in aboard if r.pickup)
        stops = [n for n in problem.nodes if n in todo and (n.kind != "dropoff" or n.request in aboard)]
        stations = [station for station in self.stations if station is not node or self.may_loop(station)]
        for to in (stops or self.taxi.ends) + ([] if riders else stations):
            if road := problem.road(self.kind, node, to):
                km, minutes, kwh = road[0], road[1], road[2] + road[3] * load
                riding = riders * minutes + (riders - (to.kind == "dropoff")) * to.service
                cost = driving_cost(problem, self.kind, km, kwh, to) + problem.detour_cost * riding
                cost += self.discount * kwh
                if self.kind.fuel_per_kwh or kwh <= self.kind.battery - self.kind.reserve + MARGIN:
                    moves.append((to, todo - {to}, minutes, kwh, cost))
        return moves

    def may_loop(self, station):
        """Any return to a station may satisfy a rule. They can all be tried only if its visits are limited."""
        return self.problem.rule and station.max_visits < math.inf

    def least(self, node, todo, passed=frozenset()):
        """The least cost, minutes and kWh of finishing from a node, each alone, with no windows and no battery."""
        key = node, todo, passed
        if key not in self.known_least:
            least_cost = least_minutes = least_kwh = math.inf
            for to, left, minutes, kwh, cost in self.moves(node, todo):
                if to not in passed:
                    run = passed | {node} if to.kind == node.kind == "station" else frozenset()
                    rest = (0, 0, 0) if to.kind == "depot" else self.least(to, left, run)
                    least_cost = min(least_cost, cost + rest[0])
                    least_minutes = min(least_minutes, minutes + to.service + rest[1])
                    least_kwh = min(least_kwh, kwh + rest[2])
            self.known_least[key] = least_cost, least_minutes, least_kwh
        return self.known_least[key]

    def bound(self, requests):
        """No route for these requests costs less."""
        base = base_cost(self.problem, self.kind, requests)
        cost, minutes, _ = self.least(self.taxi.start, stops_of(requests))
        if (
            base is None
            or minutes == math.inf
            or minutes > min(self.closes - self.taxi.leaves, self.kind.max_duration) + MARGIN
        ):
            return math.inf
        return base - self.problem.most_credit(self.taxi) + (minutes if self.timed else cost)

    def best(self, requests, caps):
        """(cost, path), or (inf, None). `caps` gives the most visits to each limited station and end."""
        key = requests, tuple(caps.values())
        if key not in self.known_best:
            self.known_best[key] = self.explore(requests, caps)
        return self.known_best[key]

    def explore(self, requests, caps):
        problem, taxi, order = self.problem, self.taxi, count()
        base, best = base_cost(problem, self.kind, requests), (math.inf, None)
        base = (base or 0) - problem.most_credit(taxi)
        hope = Hope(taxi.leaves, taxi.start_charge, taxi.start_charge, math.inf)
        queue = [(self.bound(requests), 0, 0, [taxi.start], stops_of(requests), base, hope, hope)]
        while queue and queue[0][0] < best[0] - ROUNDOFF:
            *_, path, todo, spent, hope, brisk = heapq.heappop(queue)
            if len(path) > 1 and path[-1].kind == "depot":
                cost = path_cost(problem, taxi, path, best[0])
                best = (cost, path) if cost is not None and cost < best[0] else best
                continue
            assert len(path) < LONGEST_PATH, "stations whose curves cross form a nearly free loop: limit their visits"
            for to, left, minutes, kwh, cost in self.moves(path[-1], todo):
                if to in caps and path[1:].count(to) >= caps[to]:
                    continue
                longer, after = [*path, to], self.advance(hope, to, minutes, kwh, to.earliest, to.latest)
                if after is None or (to.kind == "station" and self.loops_in_vain(longer)):
                    continue
                waited = self.forced_wait(longer, after.time) if to.kind == "dropoff" else 0
                rest_cost, ends_at = self.outlook(longer, left, after, caps)
                unhindered = after
                if taxi.may_leave_late and ends_at < math.inf:
                    # Whenever it leaves, it takes no less than it would with no windows.
                    unhindered = self.advance(brisk, to, minutes, kwh, 0, math.inf)
                    ends_at = self.outlook(longer, left, unhindered, caps)[1]
                if waited is not None and ends_at - taxi.leaves < self.kind.max_duration + MARGIN:
                    late = max(0, after.time - to.service - to.due - MARGIN)
                    paid = spent + cost + problem.detour_cost * waited + to.late_cost * late
                    bound = paid + (ends_at - taxi.leaves if self.timed else rest_cost)
                    rank = len(left) - (to.kind == "depot")
                    heapq.heappush(queue, (round(bound, 10), rank, next(order), longer, left, paid, after, unhindered))
        return best

    def advance(self, hope, node, minutes, kwh, earliest, latest):
        """The hope on leaving the next node, or None if no schedule gets there."""
        kind, rate = self.kind, hope.rate
        time, charge, most = hope.time + minutes, hope.charge - kwh, hope.most - kwh
        if kind.fuel_per_kwh:
            charge, most = max(charge, kind.reserve), max(most, kind.reserve)
        needed = max(kind.reserve, self.taxi.end_charge) if node.kind == "depot" else kind.reserve
        if most < needed - MARGIN:
            return None
        if charge < min(needed, most):
            time, charge = time + rate * (min(needed, most) - charge), min(needed, most)
        if node.kind != "depot" and time < earliest:
            time, charge = earliest, min(most, charge + (earliest - time) / rate) if rate else most
        if time > latest + MARGIN:
            return None
        if 0 < rate < math.inf:
            most = min(most, charge + (latest + MARGIN - time) / rate)
        time += node.service
        if node.kind != "station":
            return Hope(time, charge, most, rate)
        curve = self.curves[node]
        if self.problem.top.recharge == "full" or node.swap:
            time += minutes_from_empty(curve, kind.battery) - minutes_from_empty(curve, charge)
            return Hope(time, kind.battery, kind.battery, math.inf)
        fastest = curve[0][2]
        return Hope(time, charge, kind.battery, min(rate, fastest) if most > charge else fastest)

    def outlook(self, path, todo, hope, caps):
        """The least further cost, and the earliest end of the route, which is infinite if it cannot end in time."""
        if path[-1].kind == "depot":
            return 0, hope.time if hope.time <= self.closes + MARGIN else math.inf
        cost, minutes, kwh = self.least(path[-1], todo)
        if minutes == math.inf or any(hope.time > node.latest + MARGIN for node in todo):
            return cost, math.inf
        needed = kwh * (not self.kind.fuel_per_kwh) + max(self.kind.reserve, self.taxi.end_charge) - TOL
        if needed > hope.charge:
            rates = [self.curves[s][0][2] for s in self.stations if s not in caps or path.count(s) < caps[s]]
            if not rates and needed > hope.most + MARGIN:
                return cost, math.inf
            rate = min([hope.rate, *rates])
            minutes += rate * (needed - hope.charge) if rate < math.inf else 0
        return cost, hope.time + minutes if hope.time + minutes <= self.closes + MARGIN else math.inf

    def forced_wait(self, path, leaves):
        """The least minutes that the ride just set down has waited on board, or None if it must ride too long."""
        ride = path[-1].request
        legs = pairwise(path[path.index(ride.pickup) :])
        busy = sum(self.problem.road(self.kind, a, b)[1] + b.service for a, b in legs) - ride.dropoff.service
        riding = max(busy, leaves - ride.dropoff.service - ride.pickup.latest - ride.pickup.service)
        return riding - busy if riding <= ride.max_ride_time + MARGIN else None

    def loops_in_vain(self, path):
        """Whether the path has come back to a station, through stations alone, when staying there was as good.

        Staying drives less and uses fewer visits. It also gives the same charge as early, unless the stations on the
        loop are cheaper, or faster by more than the loop takes. After a full recharge or a swap it was full already.
        """
        station, first = path[-1], len(path) - 2
        while path[first].kind == "station" and not self.may_loop(station):
            if path[first] is station:
                if self.problem.top.recharge == "full" or station.swap:
                    return True
                loop = path[first:]
                roads = [self.problem.road(self.kind, a, b) for a, b in pairwise(loop)]
                fastest = min(self.curves[node][0][2] for node in loop) * (not self.kind.fuel_per_kwh)
                lost = sum(road[1] + fastest * road[2] for road in roads) + sum(node.service for node in loop[1:])
                is_cheapest = all(station.dearer <= node.dearer for node in loop)
                if is_cheapest and lost >= most_time_saved(self.kind, station, loop) - ROUNDOFF:
                    return True
            first -= 1
        return False


def stops_of(requests):
    return frozenset(node for request in requests for node in request.stops)
