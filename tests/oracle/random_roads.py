"""Roads for a random instance: matrices with gaps, shared locations and rounding."""

from .problem import Problem


def add_roads(draw, doc):
    ride_ends = [ride[end] for ride in doc.get("rides", []) for end in ("pickup", "dropoff")]
    nodes = [doc["depot"], *doc.get("customers", []), *doc["stations"], *doc.get("depots", []), *ride_ends]
    for node in nodes[1:]:
        if draw.chance(0.15):
            other = draw.choice(nodes)
            node["x"], node["y"] = other["x"], other["y"]
    has_distances, has_durations = draw.chance(0.45), draw.chance(0.3)
    points = [(node["x"], node["y"]) for node in nodes]
    if (has_distances or has_durations) and draw.chance(0.45):
        # One row for each point, in any order, and perhaps a row that no node has.
        points = sorted({*points, *[(9, 9)] * draw.chance(0.3)})
        draw.shuffle(points)
        for node in nodes:
            node["location"] = points.index((node["x"], node["y"]))
    size = len(points)
    if has_distances:
        doc["distances"] = matrix(draw, size, (0, 11), 0)
        if draw.chance(0.5):
            for node in nodes:
                del node["x"], node["y"]
    else:
        doc |= draw.some(0.15 if draw.whole else 0.5, rounding=draw.choice(["nearest", "tenth-down"]))
    if has_durations:
        doc["durations"] = matrix(draw, size, (0, 10), 0)
    for kind in doc["vehicle_types"]:
        if has_durations and draw.chance(0.7):
            del kind["speed"]
        elif draw.chance(0.2):
            kind["speed"] = matrix(draw, size, (30, 120), 60)
    if has_distances and len(doc["stations"]) > 1 and draw.chance(0.4 if draw.chargers else 0.1):
        add_dead_end(draw, doc, nodes)
    add_missing_fares(draw, doc)


def matrix(draw, size, span, diagonal):
    closed, empty_diagonal = draw.choice([0, 0.05, 0.1, 0.25]), draw.chance(0.2)

    def cell(i, j):
        if i == j:
            return None if empty_diagonal and diagonal == 0 else diagonal
        return None if draw.chance(closed) else span[0] if draw.chance(0.04) else draw.number(*span)

    return [[cell(i, j) for j in range(size)] for i in range(size)]


def add_dead_end(draw, doc, nodes):
    """Put one station on a short spur off another, so that a route must loop to use it."""
    gate, spur = draw.sample(doc["stations"], 2)
    g, s = (node.get("location", nodes.index(node)) for node in (gate, spur))
    if g == s or sum(node.get("location") == s for node in nodes) > 1:
        return
    km = doc["distances"]
    for other in range(len(km)):
        if other != s:
            km[s][other], km[other][s] = (draw.number(0, 1), draw.number(0, 1)) if other == g else (None, None)
    if "max_visits" in gate:
        gate["max_visits"] = 2
    if draw.chargers:
        for station in (gate, spur):
            for key in ("charger", "earliest", "latest", "service"):
                if draw.chance(0.8):
                    station.pop(key, None)
        gate["power"], spur["power"] = draw.choice([6, 10, 15]), 240
        doc["recharge"] = "partial"
        for taxi in doc.get("taxis", []):
            battery = next(kind["battery"] for kind in doc["vehicle_types"] if kind["id"] == taxi["type"])
            taxi["end_charge"] = battery // 2


def add_missing_fares(draw, doc):
    """A default fare needs a road from the depot."""
    problem = Problem(doc)
    for given, customer in zip(doc.get("customers", []), problem.requests, strict=False):
        if any(problem.road(kind, problem.depot, customer.dropoff) is None for kind in problem.types.values()):
            given.setdefault("fare", draw.number(0, 60))
