"""Tiny seeded instances in which several taxis want to charge at once, with the other rules mixed in."""

from itertools import count

from oracle.instances import OBJECTIVES
from oracle.plans import best_plan
from oracle.random_rules import Rules
from plugs.plug_oracle import DAY, relaxed, routes_cost

MIXED_IN = {"types": 0.1, "volume": 0.1, "due": 0.4, "price": 0.25, "fee": 0.15, "swap": 0.1, "fuel_per_kwh": 0.1}
MIXED_IN |= {"co2_price": 0.1, "max_duration": 0.2}


def random_plugs(seed):
    """Plugs, and no tariff. Four times in five, they rule out the plan that would be best without them."""
    for attempt in count():
        doc = Crowd(f"plugs-{seed}-{attempt}", seed % 3 == 1, seed % 4 == 2).crowd(has_tariffs=False)
        if seed % 5 == 0 or plugs_bind(doc):
            return doc


def random_tariffs(seed):
    """A tariff, and mostly plugs too."""
    return Crowd(f"tariffs-{seed}", seed % 3 == 1, seed % 4 == 2).crowd(has_tariffs=True)


def plugs_bind(doc):
    routes = (best_plan(free := relaxed(doc)) or {"routes": []})["routes"]
    return len(routes) > 1 and routes_cost(doc, routes) > routes_cost(free, routes) + 1e-3


class Crowd(Rules):
    def crowd(self, has_tariffs):
        self.objective = self.choice(["cost", "profit"] if has_tariffs else [*OBJECTIVES, "time", "time", "cost"])
        self.refusals = 0 if self.objective == "vehicles-then-distance" else self.choice([0, 0, 0.5, 1])
        size = self.choice([1, 2, 2] if has_tariffs else [2, 2, 2, 3] if self.rides else [2, 2, 3, 3])
        requests = [self.fare(f"R{n}") for n in range(size)]
        doc = {
            "format": 3,
            "name": self.name,
            "objective": self.objective,
            "recharge": self.choice(["full", "partial"]),
            "energy_price": self.choice([0, 0.5, 1, 3]),
            "depot": {"id": "D", "x": 0, "y": 0, "latest": self.number(24, 56) + 10 * self.rides},
            "rides" if self.rides else "customers": requests,
            "stations": [self.site(f"S{n}") for n in range(self.choice([1, 1, 2]))],
            "vehicle_types": [self.small_type(f"T{k}") for k in range(self.choice([1, 1, 1, 2]))],
        }
        doc |= self.some(0.5 * self.rides, detour_cost=0.5)
        doc["taxis"] = [self.drained(f"cab{k}", doc) for k in range(max(2, size))]
        if self.chargers:
            self.add_chargers(doc)
        for key in (key for key, chance in MIXED_IN.items() if self.chance(chance)):
            getattr(self, f"add_{key}")(doc, requests)
        self.limit_sites(doc, size, has_tariffs)
        return doc

    def fare(self, name):
        made = self.request(name) | {"demand": self.choice([3, 6, 6, 6])}
        stop = self.point() | {"x": self.choice([-1, 1]) * self.number(3, 6)} | self.some(0.5, service=1)
        if self.chance(0.8):
            stop["latest"] = self.number(10, 26)
            stop |= self.some(0.3, earliest=stop["latest"] - self.choice([0, 3, 8]))
        if not self.rides:
            return made | stop
        made |= {"pickup": stop, "dropoff": self.point()} | self.some(0.5, shared=True)
        return made | self.some(0.2, max_ride_time=self.number(10, 20))

    def site(self, name):
        made = {"id": name} | self.point() | {"x": self.number(-2, 2)} | self.some(0.4, service=self.number(1, 3))
        made["y"] /= 3
        return made | self.some(0.15, earliest=self.number(0, 8), latest=self.number(12, 40))

    def small_type(self, name):
        made = {"id": name, "payload": 10, "battery": self.number(12, 16) + 5 * self.rides, "speed": 60}
        made |= {"charge_time": self.choice([0.5, 1, 1]), "consumption": 1}
        made |= self.some(0.15, reserve=1, load_consumption=0.03125)
        prices = {"revenue_per_km": self.number(0, 8), "cost_per_km": self.number(0, 3)}
        return made | self.some(0.6, fixed_cost=self.number(0, 10), **prices)

    def drained(self, name, doc):
        made = {"id": name, "type": self.choice(doc["vehicle_types"])["id"]}
        made |= self.some(0.9, start_charge=self.number(3, 5)) | self.some(0.3, earliest=self.number(0, 6))
        return made | self.some(0.15, on_duty=True, ends=[], end_charge=self.number(3, 10), count=2)

    def limit_sites(self, doc, requests, has_tariffs):
        """Visits are limited so that every route can be tried, and none is over in no time."""
        stations = doc["stations"]
        for kind in doc["vehicle_types"]:
            kind["charge_time"] = kind["charge_time"] or 0.25
        for number, station in enumerate(stations):
            if station.get("swap"):
                station["service"] = self.number(2, 6)
            if doc["recharge"] == "partial" or len(stations) > 1 or self.chance(0.3):
                station["max_visits"] = (
                    self.choice([3, 4]) if len(stations) == 1 else 1 if number else 2 + (requests < 3)
                )
            if self.chance(0.6 if has_tariffs or number else 1):
                station["plugs"] = self.choice([1, 1, 2]) if requests > 2 else 1
            if has_tariffs and self.chance(0.5 if number else 1):
                station["price"] = self.tariff(station.get("swap", False))
        if has_tariffs and self.chance(0.15):
            self.move_past_midnight(doc)

    def tariff(self, is_instant):
        """A swap at the very moment of a change would leave its price to rounding."""
        changes = sorted(self.sample(range(3, 40), self.choice([1, 2, 2])))
        prices = self.sample([0, 0.25, 0.5, 1, 2, 4], 1 + len(changes))
        minutes = [0, *(minute + 0.371 * is_instant for minute in changes)]
        return [list(step) for step in zip(minutes, prices, strict=True)]

    def move_past_midnight(self, doc):
        """The day then begins at 23:50, and the tariff begins again ten minutes later."""
        doc["depot"]["earliest"] = 0
        ends = [ride[end] for ride in doc.get("rides", []) for end in ("pickup", "dropoff")]
        for part in [doc["depot"], *doc["stations"], *doc["taxis"], *doc.get("customers", []), *ends]:
            part |= {key: part[key] + DAY - 10.371 for key in ("earliest", "latest", "due") if key in part}
