"""The best times and amounts of charge for one path: by driving it where there is no choice, else by linear programs.

A schedule's cost is the part of the objective that it decides: the minutes from leaving to the end under `time`,
`detour_cost` for each minute that a ride is on board, lateness, and what fuel and stations cost beyond `energy_price`.
"""

import math
from functools import cache
from itertools import product

import highspy

from .problem import ROUNDOFF, TOL, minutes_from_empty, pieces

# Limits may be passed by TOL, but at a price that no objective repays, so only where nothing else is feasible.
SLACK_PRICE = 1e4


def schedule_cost(problem, taxi, path, legs, cutoff):
    """The least cost of a schedule, or None. `legs` has the (minutes, kWh) of each arc of the path."""
    rides = [node.request for node in path if node.kind == "pickup"]
    chooses_times = any(problem.detour_cost or ride.max_ride_time < math.inf for ride in rides)
    chooses_times |= taxi.may_leave_late
    chooses_amounts = problem.top.recharge == "partial" and any(n.kind == "station" and not n.swap for n in path)
    if not chooses_times and not chooses_amounts:
        return drive(problem, taxi, path, legs)
    cases = list(product(*arrival_cases(problem, taxi, path, legs)))
    least = -math.inf if problem.best_discount or taxi.type.dearer < 0 else 0
    if len(cases) > 2:
        least = program(problem, taxi, path, legs, None).solve()
        if least is None or least >= cutoff:
            return None
    best = None
    for case in cases:
        cost = program(problem, taxi, path, legs, case).solve()
        if cost is not None and cost <= least + ROUNDOFF:
            return cost
        if cost is not None and (best is None or cost < best):
            best = cost
    return best


def drive(problem, taxi, path, legs):
    kind, time, charge, cost = taxi.type, taxi.leaves, taxi.start_charge, 0
    for node, (minutes, kwh) in zip(path[1:], legs, strict=True):
        burnt = max(0, kwh - (charge - kind.reserve)) if kind.fuel_per_kwh else 0
        time, charge = time + minutes, charge - kwh + burnt
        if node.kind != "depot":
            time = max(time, node.earliest)
        if time > node.latest + TOL or charge < kind.reserve - TOL:
            return None
        cost += kind.dearer * burnt + node.late_cost * max(0, time - node.due)
        time += node.service
        if node.kind == "station":
            curve = pieces(kind, node)
            time += minutes_from_empty(curve, kind.battery) - minutes_from_empty(curve, charge)
            cost += node.dearer * (kind.battery - charge)
            charge = kind.battery
    if time > taxi.latest + TOL or charge < taxi.end_charge - TOL:
        return None
    return cost + (time - taxi.leaves) * (problem.top.objective == "time")


def arrival_cases(problem, taxi, path, legs):
    """For each visit to a station and for the end, the ways to arrive, as (piece of the curve, whether on fuel).

    T(b) - T(a) is not convex in a, so each piece is tried. Off its own piece a line lies below T, and so overstates
    the charging time: every program is safe, and the one with the right pieces is exact.
    """
    kind, least, most = taxi.type, taxi.start_charge, taxi.start_charge
    for node, (_, kwh) in zip(path[1:], legs, strict=True):
        least, most = least - kwh, most - kwh
        if node.kind in ("station", "depot"):
            curve = pieces(kind, node) if node.kind == "station" else [(0, kind.battery, 0, 0)]
            cases = [(p, False) for p in curve if p[0] - TOL <= most and max(least, kind.reserve) <= p[1] + TOL]
            if kind.fuel_per_kwh and least < kind.reserve:
                cases = cases * (most > kind.reserve) + [(next(p for p in curve if kind.reserve <= p[1]), True)]
                least = kind.reserve
            yield cases
            least, most = kind.battery if problem.top.recharge == "full" or node.swap else least, kind.battery


def program(problem, taxi, path, legs, cases):
    """Each node has a start of service, in minutes since the taxi could first leave, and a charge on leaving.

    With no `cases` it is a relaxation: each station keeps up its highest power, and fuel may be burnt at any time.
    """
    kind, lp, cases = taxi.type, Program(), cases and list(cases)
    start = [lp.variable(0, math.inf if taxi.may_leave_late else 0)]
    after, free = lp.variable(taxi.start_charge, taxi.start_charge), start[0]
    for node, (minutes, kwh) in zip(path[1:], legs, strict=True):
        line, on_fuel = cases[0] if cases else (None, bool(kind.fuel_per_kwh))
        time = lp.variable(0 if node.kind == "depot" else node.earliest - taxi.leaves)
        lp.require({time: 1, free: -1}, minutes)
        lp.limit({time: -1}, taxi.leaves - node.latest)
        if node.late_cost and node.due < math.inf:
            lp.require({lp.variable(0, cost=node.late_cost): 1, time: -1}, taxi.leaves - node.due)
        left, burnt = lp.variable(), lp.variable(0, kwh * on_fuel, kind.dearer)
        lp.require({left: 1, after: -1, burnt: -1}, -kwh, -kwh)
        (lp.require if kind.fuel_per_kwh else lp.limit)({left: 1}, kind.reserve)
        if cases and node.kind in ("station", "depot") and cases.pop(0)[1]:
            lp.require({left: 1}, kind.reserve, kind.reserve)
        after, free = left, lp.variable()
        if node.kind == "station":
            fills = problem.top.recharge == "full" or node.swap
            after = lp.variable(kind.battery if fills else -math.inf, kind.battery)
            lp.require({after: 1, left: -1, lp.variable(0, cost=node.dearer): -1}, 0, 0)
            curve = pieces(kind, node)
            _, _, rate_in, offset_in = line or curve[0]
            for _, _, rate, offset in curve if line else curve[:1]:
                lp.require({free: 1, time: -1, after: -rate, left: rate_in}, node.service + offset - offset_in)
        else:
            lp.require({free: 1, time: -1}, node.service)
        if node.kind == "dropoff":
            ride = node.request
            picked_up = start[path.index(ride.pickup)]
            riding = lp.variable(cost=problem.detour_cost)
            lp.require({riding: 1, time: -1, picked_up: 1}, -ride.pickup.service, -ride.pickup.service)
            lp.limit({riding: -1}, -ride.max_ride_time)
        start.append(time)
    lp.limit({start[-1]: -1}, taxi.leaves - taxi.latest)
    lp.limit({after: 1}, taxi.end_charge)
    lp.limit({start[0]: 1, start[-1]: -1}, -kind.max_duration)
    lp.costs[start[-1]] = float(problem.top.objective == "time")
    lp.costs[start[0]] = -lp.costs[start[-1]]
    return lp


class Program:
    """A linear program to minimise."""

    def __init__(self):
        self.costs, self.lows, self.highs, self.rows = [], [], [], []
        self.slack = self.variable(0, TOL, SLACK_PRICE)

    def variable(self, low=-math.inf, high=math.inf, cost=0):
        self.costs.append(cost)
        self.lows.append(low)
        self.highs.append(high)
        return len(self.costs) - 1

    def require(self, terms, low, high=math.inf):
        self.rows.append((terms, low, high))

    def limit(self, terms, low):
        """The terms add up to at least `low`, within the tolerance."""
        if low > -math.inf:
            self.require(terms | {self.slack: 1}, low)

    def solve(self):
        lp, starts = highspy.HighsLp(), [0]
        terms, lp.row_lower_, lp.row_upper_ = zip(*self.rows, strict=True)
        for row in terms:
            starts.append(starts[-1] + len(row))
        lp.num_col_, lp.num_row_ = len(self.costs), len(terms)
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = self.costs, self.lows, self.highs
        matrix = lp.a_matrix_
        matrix.format_, matrix.start_ = highspy.MatrixFormat.kRowwise, starts
        matrix.index_ = [column for row in terms for column in row]
        matrix.value_ = [value for row in terms for value in row.values()]
        highs = solver()
        assert highs.passModel(lp) != highspy.HighsStatus.kError
        highs.run()
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        assert status == highspy.HighsModelStatus.kOptimal, status
        values = self.values = highs.getSolution().col_value
        return sum(cost * value for cost, value in zip(self.costs[1:], values[1:], strict=True))


@cache
def solver():
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "presolve": "off", "primal_feasibility_tolerance": ROUNDOFF}.items():
        highs.setOptionValue(option, value)
    return highs
