"""An instance document with its defaults filled in, and what one arc or one charge takes. Input is trusted."""

import math
from itertools import pairwise
from types import SimpleNamespace

TOL = 1e-6
ROUNDOFF = 1e-9
EARTH_KM = 6371.0088
TOP = {
    "objective": "profit", "recharge": "full", "energy_price": 0, "tax_rate": 0, "detour_cost": 0, "physics": {},
    "customers": [], "stations": [], "depots": [], "rides": [], "rounding": "none", "fuel_price": 0, "co2_price": 0,
}  # fmt: skip
PHYSICS = {
    "gravity": 9.81, "air_density": 1.2, "acceleration": 0, "rolling_resistance": 0.01,
    "motor_factor": 1.25, "discharge_factor": 1.11, "charge_factor": 1.25, "co2_per_kwh": 0.69, "co2_per_litre": 2.31,
}  # fmt: skip
NODE = {
    "elevation": 0, "service": 0, "max_visits": math.inf, "power": math.inf, "charger": None,
    "due": math.inf, "late_cost": 0, "price": None, "fee": 0, "swap": False,
}  # fmt: skip
REQUEST = {
    "demand": 0, "fare": None, "optional": False, "refusal_cost": 0, "shared": False, "max_ride_time": math.inf,
    "types": None, "volume": 0,
}  # fmt: skip
TYPE = {
    "count": math.inf, "speed": None, "consumption": None, "load_consumption": 0, "revenue_per_km": 0,
    "cost_per_km": 0, "fixed_cost": 0, "reserve": 0, "seats": math.inf, "curves": {}, "max_duration": math.inf,
    "max_volume": math.inf, "fuel_per_kwh": None,
}  # fmt: skip


class Record(SimpleNamespace):
    """A node, request, type or taxi. Each is equal only to itself."""

    __hash__, __eq__ = object.__hash__, object.__eq__


def filled(defaults, given, **more):
    return Record(**defaults | {key: value for key, value in given.items() if value is not None} | more)


class Problem:
    def __init__(self, doc, rule=None):
        self.top = top = filled(TOP, doc)
        self.rule = rule
        if top.objective == "paper":
            raise ValueError("for the paper's objective, use exhaustive.optimum")
        self.physics = filled(PHYSICS, top.physics)
        day = filled({"earliest": 0, "latest": math.inf}, top.depot)
        self.day = {"earliest": day.earliest, "latest": day.latest}
        self.nodes = []
        self.depot = self.add_node(top.depot, "depot")
        self.requests = [self.add_customer(customer) for customer in top.customers]
        self.stations = [self.add_node(station, "station") for station in top.stations]
        self.depots = {node.id: node for node in [self.depot, *(self.add_node(d, "depot") for d in top.depots)]}
        self.requests += [self.add_ride(ride) for ride in top.rides]
        # An open route ends here, no distance from its last stop.
        self.anywhere = filled(NODE, {}, id=None, kind="depot", earliest=0, latest=math.inf)
        self.types = {given["id"]: filled(TYPE, given) for given in top.vehicle_types}
        self.has_taxis = hasattr(top, "taxis")
        fleet = top.taxis if self.has_taxis else [{"id": k, "type": k, "count": math.inf} for k in self.types]
        self.taxis = [self.taxi(given) for given in fleet]
        self.counts_money = top.objective in ("cost", "profit")
        self.detour_cost = top.detour_cost * self.counts_money
        self.roads = {}
        # What a kWh from the battery costs, and how much more one costs that comes from a tank or is taken at a node.
        physics = self.physics
        money = (top.energy_price + top.co2_price * physics.co2_per_kwh) * physics.charge_factor
        self.kwh_cost = money if self.counts_money else int(top.objective == "energy")
        for kind in self.types.values():
            litre = top.fuel_price + top.co2_price * physics.co2_per_litre
            kind.dearer = (litre * kind.fuel_per_kwh - money) * self.counts_money if kind.fuel_per_kwh else 0
        for node in [*self.nodes, self.anywhere]:
            above = 0 if node.price is None else node.price - top.energy_price
            node.dearer = above * physics.charge_factor * self.counts_money
        self.best_discount = min([0, *(station.dearer for station in self.stations)])

    def most_credit(self, taxi):
        """What the taxi can earn by ending with more charge than it left with, bought cheaply."""
        return -self.best_discount * (taxi.type.battery - taxi.start_charge)

    def add_node(self, given, kind, **more):
        self.nodes.append(filled(NODE | self.day | {"location": len(self.nodes)}, given, kind=kind, **more))
        return self.nodes[-1]

    def add_customer(self, given):
        customer = filled(REQUEST, given, passengers=0, pickup=None)
        customer.dropoff = self.add_node(given, "customer", request=customer)
        customer.stops = [customer.dropoff]
        return customer

    def add_ride(self, given):
        ride = filled(REQUEST | {"passengers": 1}, given)
        ride.stops = [self.add_node(given[end], end, id=ride.id, request=ride) for end in ("pickup", "dropoff")]
        ride.pickup, ride.dropoff = ride.stops
        return ride

    def taxi(self, given):
        kind = self.types[given["type"]]
        defaults = {"count": 1, "start": self.depot.id, "start_charge": kind.battery, "end_charge": 0, "on_duty": False}
        taxi = filled(defaults | self.day, given, type=kind)
        taxi.ends = [self.depots[name] for name in getattr(taxi, "ends", [taxi.start])] or [self.anywhere]
        taxi.start = self.depots[taxi.start]
        taxi.may_leave_late = kind.max_duration < math.inf
        taxi.leaves = max(taxi.earliest, taxi.start.earliest)
        return taxi

    def km(self, a, b):
        if hasattr(self.top, "distances"):
            return cell(self.top.distances, a, b)
        if hasattr(a, "lat"):
            north, east = math.radians(b.lat - a.lat), math.radians(b.lon - a.lon)
            shrink = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
            km = 2 * EARTH_KM * math.asin(math.sqrt(math.sin(north / 2) ** 2 + shrink * math.sin(east / 2) ** 2))
        else:
            km = math.hypot(a.x - b.x, a.y - b.y)
        rounded = {"nearest": math.floor(km + 0.5 + ROUNDOFF), "tenth-down": math.floor(10 * km + ROUNDOFF) / 10}
        return rounded.get(self.top.rounding, km)

    def road(self, kind, a, b):
        """(km, minutes, kWh when empty, kWh for each kg on board) for a vehicle type, or None with no road."""
        if (kind, a, b) not in self.roads:
            self.roads[kind, a, b] = (0, 0, 0, 0) if b is self.anywhere else self.measure(kind, a, b)
        return self.roads[kind, a, b]

    def measure(self, kind, a, b):
        km = self.km(a, b)
        minutes = cell(self.top.durations, a, b) if hasattr(self.top, "durations") else 0
        if km is None or minutes is None:
            return None
        if kind.speed is None:
            speed = 60 * km / minutes if minutes else 0
        else:
            speed = cell(kind.speed, a, b) if isinstance(kind.speed, list) else kind.speed
            if speed is None:
                return None
            minutes = 60 * km / speed if km else 0
        if km == 0:
            return 0, minutes, 0, 0
        if kind.consumption is not None:
            return km, minutes, km * kind.consumption, km * kind.load_consumption
        p, theta = self.physics, math.atan((b.elevation - a.elevation) / (1000 * km))
        alpha = max(0, p.acceleration + p.gravity * (math.sin(theta) + p.rolling_resistance * math.cos(theta)))
        drag = kind.drag_coefficient * kind.frontal_area * p.air_density / 2 * (speed / 3.6) ** 2
        scale = p.motor_factor * p.discharge_factor * km / 3600
        return km, minutes, scale * (alpha * kind.curb_weight + drag), scale * alpha


def cell(matrix, a, b):
    value = matrix[a.location][b.location]
    return 0 if value is None and a.location == b.location else value


def pieces(kind, station):
    """The straight pieces of T, as (from kWh, to kWh, minutes a kWh, the line's minutes at 0 kWh)."""
    if station.swap:
        return [(0, kind.battery, 0, 0)]
    if station.charger not in kind.curves:
        return [(0, kind.battery, max(kind.charge_time, 60 / station.power), 0)]
    found = []
    for (low, before), (high, after) in pairwise(kind.curves[station.charger]):
        rate = (after - before) / (high - low)
        found.append((low, high, rate, before - rate * low))
    return found


def minutes_from_empty(curve, kwh):
    """T(kwh). Power never rises, so T is the highest of its pieces' lines."""
    return max(rate * kwh + offset for _, _, rate, offset in curve)


def most_time_saved(kind, station, others):
    """The minutes saved over a whole battery by taking each kWh at the fastest of `others`, where that is faster."""
    curves = [pieces(kind, node) for node in [station, *others]]
    levels = {kind.reserve, kind.battery} | {low for curve in curves for low, *_ in curve}
    saved = 0
    for low, high in pairwise(sorted(q for q in levels if kind.reserve <= q <= kind.battery)):
        minutes = [minutes_from_empty(curve, high) - minutes_from_empty(curve, low) for curve in curves]
        saved += minutes[0] - min(minutes)
    return saved
