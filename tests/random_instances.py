"""Small seeded instances that mix every feature. Half lie on a line, so that limits are met exactly."""

import math
import random

OBJECTIVES = ["paper", "profit", "distance", "energy", "vehicles-then-distance"]


def random_document(seed, objective=None, recharge=None, customers=None, limited=False):
    r = random.Random(seed)

    def chance(p):
        return r.random() < p

    objective = objective or r.choice(OBJECTIVES)
    exact, hilly = chance(0.5), chance(0.3)
    n = r.choice([0, 1, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5]) if customers is None else customers
    stations = r.choice([0, 1, 1] if n == 5 else [0, 1, 1, 2, 2] if n > 2 else [1, 2, 3 - (objective == "paper")])
    size = 1 + n + stations

    def number(low, high):
        return r.randint(low, high) if exact else round(r.uniform(low, high), 2)

    def node(name, windowed):
        made = {"id": name, "x": number(-6, 6), "y": 0 if exact else number(-5, 5)}
        if hilly:
            made["elevation"] = r.randint(-200, 200)
        if chance(windowed):
            made["earliest"] = number(5, 35)
            made["latest"] = made["earliest"] + number(0, 35)
        if chance(0.5):
            made["service"] = number(0, 4)
        return made

    def matrix(low, high, diagonal):
        return [[diagonal if i == j else number(low, high) for j in range(size)] for i in range(size)]

    def taxi(name):
        made = {"id": name, "payload": number(3, 10), "battery": number(8, 24)}
        made["speed"] = matrix(30, 120, 60) if chance(0.25) else r.choice([60, 60, 30, 120])
        made["charge_time"] = r.choice([0, 0.5, 1, 2])
        if chance(0.5):
            made["count"] = r.choice([0, 1, 1, 2, 2, 3])
        if chance(0.6):
            made |= {"consumption": r.choice([1, 1, 0.5]), "load_consumption": r.choice([0, 0, 0.125])}
        else:
            made |= {"curb_weight": number(3000, 9000), "drag_coefficient": 1, "frontal_area": number(2, 6)}
        return made | {key: number(0, 6) for key in ("revenue_per_km", "cost_per_km", "fixed_cost") if chance(0.7)}

    doc = {
        "name": f"random-{seed}",
        "objective": objective,
        "recharge": recharge or r.choice(["full", "partial"]),
        "energy_price": r.choice([0, 0.5, 3]),
        "tax_rate": r.choice([0, 0.2]),
        "depot": {"id": "D", "x": 0, "y": 0, "earliest": r.choice([0, 0, 5])},
        "customers": [node(f"C{i}", 0.55) | {"demand": number(0, 4) * chance(0.8)} for i in range(n)],
        "stations": [node(f"S{i}", 0.25) for i in range(stations)],
        "vehicle_types": [taxi(f"T{k}") for k in range(r.choice([1, 1, 2, 2, 3]))],
    }
    if chance(0.8):
        doc["depot"]["latest"] = number(40, 90)
    for customer in doc["customers"]:
        if chance(0.2):
            customer["fare"] = number(0, 30)
        if chance(0.2):
            other = r.choice([doc["depot"], *doc["customers"], *doc["stations"]])
            customer["x"], customer["y"] = other["x"], other["y"]
    for station in doc["stations"]:
        if limited or objective == "paper" or chance(0.4) or (n == 4 and stations == 2):
            station["max_visits"] = r.choice([0, 1, 1, 2, 2, 3 if n + stations < 5 else 2])
    if chance(0.25):
        doc["distances"] = matrix(0, 12, 0)
    return doc


HUGE_KINDS = ["closed roads", "closed roads in reach", "epoch", "payload", "battery", "closing", "heavy", "fixed cost"]


def huge_document(seed, kinds=None):
    """A random instance with one to three of the huge numbers that people use for "no road" and "no limit"."""
    r = random.Random(f"huge-{seed}")
    doc = random_document(seed, limited=True)
    kinds = kinds or r.sample(HUGE_KINDS, r.choice([1, 1, 2, 3]))
    nodes, taxis = [doc["depot"], *doc["customers"], *doc["stations"]], doc["vehicle_types"]

    def huge():
        return r.choice([1e5, 999_999, 1e7, 1e9, 2**31 - 1, 1e12, 1e15])

    def some(items):
        return r.choice([items, r.sample(items, r.randint(1, len(items)))])

    if "closed roads" in kinds or "closed roads in reach" in kinds:
        closed, share = huge(), r.choice([0.15, 0.3, 0.6])
        km = doc.get("distances") or [[math.hypot(a["x"] - b["x"], a["y"] - b["y"]) for b in nodes] for a in nodes]
        doc["distances"] = [
            [closed if i != j and r.random() < share else d for j, d in enumerate(row)] for i, row in enumerate(km)
        ]
    if "closed roads in reach" in kinds:
        # Neither the clock nor the battery rules them out.
        for node in some(nodes[1:] or nodes) + nodes[:1]:
            node.pop("latest", None)
        for taxi in taxis:
            if "consumption" in taxi and r.random() < 0.6:
                taxi["consumption"] = 0
            else:
                taxi["battery"] = min(1e15, 1000 * closed)
    if "epoch" in kinds:
        # A depot with no opening time of its own stays open from zero.
        for node in nodes[r.random() < 0.15 :]:
            node |= {key: node[key] + 1.7e9 for key in ("earliest", "latest") if key in node}
        if doc["depot"]["earliest"] < 1e9 and "latest" in doc["depot"]:
            doc["depot"]["latest"] += 1.7e9
    if "closing" in kinds:
        for node in some(nodes):
            node["latest"] = min(1e15, node.get("earliest", doc["depot"]["earliest"]) + huge())
    if "heavy" in kinds:
        # Loads in milligrams, in effect.
        for taxi in taxis:
            taxi["payload"] *= 1e6
            if "consumption" in taxi:
                taxi["load_consumption"] /= 1e6
        for customer in doc["customers"]:
            customer["demand"] *= 1e6
    for key in ("payload", "battery", "fixed cost"):
        for taxi in some(taxis) if key in kinds else ():
            taxi[key.replace(" ", "_")] = huge()
    return doc | {"name": f"huge-{seed}"}
