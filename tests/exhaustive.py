"""An exhaustive solver that shares nothing with etaxi: it reads the instance document itself.

Routes are grown backward, since loads are then known, and each is judged by driving it forward.
Partial recharge is judged as a system of difference constraints on times, with no greedy rule.
"""

import math
from collections import Counter
from itertools import pairwise

PHYSICS = {
    "gravity": 9.81, "air_density": 1.2, "acceleration": 0, "rolling_resistance": 0.01,
    "motor_factor": 1.25, "discharge_factor": 1.11, "charge_factor": 1.25, "co2_per_kwh": 0.69,
}  # fmt: skip
TOL = 1e-6


class Problem:
    def __init__(self, doc):
        self.doc = doc
        self.physics = PHYSICS | doc.get("physics", {})
        window = {"earliest": doc["depot"].get("earliest", 0), "latest": doc["depot"].get("latest", math.inf)}
        defaults = window | {"elevation": 0, "demand": 0, "service": 0}
        self.nodes = [defaults | node for node in [doc["depot"], *doc["customers"], *doc.get("stations", [])]]
        self.n = len(doc["customers"])
        self.km = doc.get("distances") or [
            [math.hypot(a["x"] - b["x"], a["y"] - b["y"]) for b in self.nodes] for a in self.nodes
        ]

    def minutes(self, taxi, i, j):
        return 60 * self.km[i][j] / self.speed(taxi, i, j) if self.km[i][j] else 0

    def speed(self, taxi, i, j):
        return taxi["speed"][i][j] if isinstance(taxi["speed"], list) else taxi["speed"]

    def kwh(self, taxi, i, j, load):
        d, p = self.km[i][j], self.physics
        if d == 0:
            return 0
        if "consumption" in taxi:
            return d * (taxi["consumption"] + taxi.get("load_consumption", 0) * load)
        theta = math.atan((self.nodes[j]["elevation"] - self.nodes[i]["elevation"]) / (1000 * d))
        alpha = max(
            0,
            p["acceleration"] + p["gravity"] * (math.sin(theta) + p["rolling_resistance"] * math.cos(theta)),
        )
        beta = taxi["drag_coefficient"] * taxi["frontal_area"] * p["air_density"] / 2
        force = alpha * (taxi["curb_weight"] + load) + beta * (self.speed(taxi, i, j) / 3.6) ** 2
        return p["motor_factor"] * p["discharge_factor"] * force * d / 3600

    def drains(self, taxi, path):
        loads = [sum(self.nodes[s]["demand"] for s in path[p + 1 :]) for p in range(len(path))]
        return [self.kwh(taxi, i, j, load) for (i, j), load in zip(pairwise(path), loads, strict=False)]

    def drivable(self, taxi, path):
        """Whether the path can be driven from its first node, left full and as early as it allows."""
        if sum(self.nodes[s]["demand"] for s in path) > taxi["payload"] + TOL:
            return False
        drains, rate, used = self.drains(taxi, path), taxi["charge_time"], 0
        partial = self.doc.get("recharge") == "partial"
        time = self.nodes[path[0]]["earliest"] + self.nodes[path[0]]["service"]
        for (i, j), drain in zip(pairwise(path), drains, strict=True):
            used += drain
            time = max(time + self.minutes(taxi, i, j), self.nodes[j]["earliest"])
            if used > taxi["battery"] + TOL or time > self.nodes[j]["latest"] + TOL:
                return False
            time += self.nodes[j]["service"]
            if j > self.n:
                time, used = time + (0 if partial else rate * used), 0
        return not partial or self.has_time_to_charge(taxi, path, drains)

    def has_time_to_charge(self, taxi, path, drains):
        """With X[p] the charging minutes before stop p, each limit is X[q] - X[p] <= c: look for a negative cycle."""
        rate, size = taxi["charge_time"], len(path)
        spent = [rate * sum(drains[:p]) for p in range(size)]
        limits = []
        for p in range(size - 1):
            limits += [(p + 1, p, 0), (0, p + 1, spent[p]) if path[p] > self.n else (p, p + 1, 0)]
            limits.append((p + 1, 0, rate * (taxi["battery"] + TOL) - spent[p + 1]))
            time = self.nodes[path[p]]["earliest"]
            for q in range(p + 1, size):
                time += self.nodes[path[q - 1]]["service"] + self.minutes(taxi, path[q - 1], path[q])
                limits.append((p, q, self.nodes[path[q]]["latest"] + TOL - time))
        x = [0.0] * size
        for _ in range(size + 1):
            broken = False
            for p, q, c in limits:
                if x[q] > x[p] + c + 1e-12:
                    x[q], broken = x[p] + c, True
            if not broken:
                return True
        return False

    def cost(self, taxi, path):
        """The route's share of the objective, negated where that is maximised."""
        doc, p = self.doc, self.physics
        km, kwh = sum(self.km[i][j] for i, j in pairwise(path)), sum(self.drains(taxi, path))
        price, kept, revenue = (
            doc.get("energy_price", 0),
            1 - doc.get("tax_rate", 0),
            taxi.get("revenue_per_km", 0),
        )
        match doc.get("objective", "profit"):
            case "paper":
                drive = p["motor_factor"] * p["discharge_factor"]
                return -(revenue * km - price * kwh / drive) * drive * p["charge_factor"] * p["co2_per_kwh"] * kept
            case "profit":
                fares = sum(self.nodes[c].get("fare", revenue * self.km[0][c]) for c in path if 0 < c <= self.n)
                costs = price * kwh * p["charge_factor"] + taxi.get("cost_per_km", 0) * km + taxi.get("fixed_cost", 0)
                return -(fares - costs) * kept
            case "distance":
                return km + taxi.get("fixed_cost", 0)
            case "energy":
                return kwh
        return km

    def routes(self, taxi):
        """The cheapest route for each multiset of customers and limited stations."""
        best = {}
        limits = [1] * (self.n + 1) + [node.get("max_visits") for node in self.nodes[self.n + 1 :]]

        def grow(tail, run):
            if len(tail) > 1 and self.drivable(taxi, [0, *tail]):
                key = tuple(sorted(s for s in tail[:-1] if limits[s] is not None))
                best[key] = min(best.get(key, math.inf), self.cost(taxi, [0, *tail]))
            for node in range(1, len(self.nodes)):
                # A loop among stations alone can only help where it is paid for.
                looping = node in run and self.doc.get("objective") != "paper"
                used_up = limits[node] is not None and tail.count(node) >= limits[node]
                if not looping and not used_up and node != tail[0] and self.drivable(taxi, [node, *tail]):
                    grow([node, *tail], [*run, node] if node > self.n else [])

        grow([0], [])
        return {key: cost for key, cost in best.items() if key}, limits


def optimum(doc):
    """(objective, vehicles) of the best plan, or None. The count matters only where it comes first."""
    problem = Problem(doc)
    plans = {((), 0): 0.0}
    for taxi in doc["vehicle_types"]:
        routes, limits = problem.routes(taxi)
        newest, used = dict(plans), 0
        while newest and used != taxi.get("count"):
            extended, used = {}, used + 1
            for (visited, count), cost in newest.items():
                for stops, extra in routes.items():
                    both = tuple(sorted(visited + stops))
                    if all(times <= limits[node] for node, times in Counter(both).items()):
                        extended[both, count + 1] = min(extended.get((both, count + 1), math.inf), cost + extra)
            newest = extended
            for key, cost in extended.items():
                plans[key] = min(plans.get(key, math.inf), cost)
    customers = set(range(1, problem.n + 1))
    complete = [(cost, count) for (visited, count), cost in plans.items() if customers <= set(visited)]
    if not complete:
        return None
    objective = doc.get("objective", "profit")
    cost, count = min(complete, key=lambda pair: pair[::-1] if objective == "vehicles-then-distance" else pair)
    return (-cost if objective in ("paper", "profit") else cost), count
