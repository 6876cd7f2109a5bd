"""The tiny instances of `instances`, with types, volume, lateness, prices, swaps, fuel and `max_duration` mixed in."""

from itertools import combinations, count

from .instances import Draw
from .problem import ROUNDOFF, Problem, most_time_saved

RULE_KEYS = ("types", "volume", "due", "price", "fee", "swap", "fuel_per_kwh", "co2_price", "max_duration")
"""`volume` brings `max_volume`, `due` brings `late_cost`, and `fuel_per_kwh` brings `fuel_price`."""
OF_MONEY = {"price", "fee", "fuel_per_kwh", "co2_price"}


def random_rules(seed, limited=False, keys=RULE_KEYS):
    """About half of the `keys`, and at least one, on a fleet with customers or rides, and maybe with chargers."""
    draw = Rules(f"rules-{seed}", seed % 2 == 1, seed % 3 == 0)
    chosen = [key for key in keys if draw.chance(0.25 if key == "max_duration" else 0.5)] or [draw.choice(keys)]
    # With prices or fuel, few paths can be ruled out by their bounds.
    is_priced = "price" in chosen or "fuel_per_kwh" in chosen
    for attempt in count():
        base = Draw(f"rules-{seed}-{attempt}", draw.rides, draw.chargers)
        if OF_MONEY.intersection(chosen) and base.chance(0.7):
            base.objective = base.choice(["cost", "profit"])
        doc = base.document(limited) | {"format": 3}
        requests = doc.get("rides") or doc.get("customers", [])
        if not is_priced or len(requests) + len(doc["stations"]) <= 6 - draw.rides:
            break
    draw.whole = base.whole
    if is_priced:
        doc["energy_price"] = draw.choice([0, 0.5, 0.5, 1, 3])
    for key in chosen:
        getattr(draw, f"add_{key}")(doc, requests)
    limit_loops(doc, is_priced and len(requests) + len(doc["stations"]) > 4)
    base.limit_endless_loops(doc)
    return doc


class Rules(Draw):
    def add_types(self, doc, requests):
        names = [kind["id"] for kind in doc["vehicle_types"]]
        for request in requests:
            request |= self.some(0.5, types=self.sample(names, self.choice([1, 1, len(names)])))

    def add_volume(self, doc, requests):
        for request in requests:
            request |= self.some(0.85, volume=self.number(1, 4))
        for kind in doc["vehicle_types"]:
            kind |= self.some(0.85, max_volume=self.number(3, 8))

    def add_due(self, doc, requests):
        stops = [ride[end] for ride in requests for end in ("pickup", "dropoff")] if self.rides else requests
        for stop in (stop for stop in stops if self.chance(0.6)):
            stop["due"] = stop.get("earliest", 0) + self.choice([0, self.number(0, 10), self.number(0, 30)])
            stop |= self.some(0.95, late_cost=self.choice([0.125, 0.5, 1, 4]))

    def add_price(self, doc, _):
        for station in doc["stations"]:
            station |= self.some(0.8, price=self.choice([0, 0.25, 0.5, 1, 2, 4]))

    def add_fee(self, doc, _):
        for station in doc["stations"]:
            station |= self.some(0.7, fee=self.number(0, 6))

    def add_swap(self, doc, _):
        for station in doc["stations"]:
            station |= self.some(0.5, swap=True)

    def add_fuel_per_kwh(self, doc, _):
        doc |= self.some(0.9, fuel_price=self.choice([0.5, 2, 4, 8, 16]))
        for kind in (kind for kind in doc["vehicle_types"] if self.chance(0.75)):
            kind["fuel_per_kwh"] = self.choice([0.25, 0.38, 0.5])
            # A small battery, or none, brings the tank into use.
            battery = kind["battery"] = self.choice([0, *[self.number(3, 7)] * 3, kind["battery"]])
            taxis = [taxi for taxi in doc.get("taxis", []) if taxi["type"] == kind["id"]]
            for part in (kind, *taxis):
                part |= {key: min(part[key], battery) for key in ("reserve", "start_charge") if key in part}
                part |= {key: min(part[key], battery // 2) for key in ("end_charge",) if key in part}

    def add_co2_price(self, doc, _):
        doc["co2_price"] = self.choice([0.25, 1])

    def add_max_duration(self, doc, _):
        for kind in doc["vehicle_types"]:
            kind |= self.some(0.8, max_duration=self.number(20, 60))


def limit_loops(doc, is_crowded):
    """The search would go back and forth between a cheap station and a fast one."""
    problem = Problem(doc)
    for (a, first), (b, second) in combinations(zip(problem.stations, doc["stations"], strict=True), 2):
        cheap, dear = sorted((a, b), key=lambda station: station.dearer)
        is_faster = any(most_time_saved(kind, cheap, [dear]) > ROUNDOFF for kind in problem.types.values())
        if (is_crowded or (is_faster and cheap.dearer < dear.dearer)) and "max_visits" not in first:
            second.setdefault("max_visits", 2)
