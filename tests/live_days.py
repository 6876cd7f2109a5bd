"""Random days of calls, and a policy that gives any order that it is allowed to."""

import math
import random
from itertools import pairwise

import oracle

import etaxi


def tiny_day(seed):
    """One of the oracle's instances with rides, in which any ride may be refused and some are called early."""
    draw, number = random.Random(seed), 2 * seed + 1
    document = oracle.random_rules(number) if seed % 2 else oracle.random_chargers(number)
    for ride in document["rides"]:
        if document["objective"] != "vehicles-then-distance":
            ride |= {"optional": True, "refusal_cost": draw.choice([0, 40, 200])}
        if draw.random() < 0.5:
            ride["called"] = max(0, ride["pickup"].get("earliest", 0) - draw.uniform(0, 30))
    return document | {"format": 3}


def random_day(seed):
    """The same over a longer day, with plugs and tariffs. Where its roads allow, its rides are called again later."""
    draw, document = random.Random(seed), tiny_day(seed)
    for part in (document["depot"], *(one for key in ("depots", "taxis", "stations") for one in document.get(key, ()))):
        part |= {"latest": part["latest"] + 150} if "latest" in part else {}
    matrices = (
        document.get("distances"),
        document.get("durations"),
        *(one.get("speed") for one in document["vehicle_types"]),
    )
    if document["rides"] and ("location" in document["depot"] or not any(isinstance(one, list) for one in matrices)):
        document["rides"] += [_later(draw.choice(document["rides"]), f"L{n}", draw.uniform(0, 120)) for n in range(14)]
    for station in document["stations"]:
        station |= {"plugs": 1} if draw.random() < 0.6 else {}
        station |= {"price": [[0, 2], [draw.randint(20, 90), 0.25]]} if draw.random() < 0.3 else {}
    return document


def _later(ride, name, minutes):
    def moved(part):
        return part | {key: part[key] + minutes for key in ("earliest", "latest", "due", "called") if key in part}

    return moved(ride) | {
        "id": name,
        "pickup": {"earliest": minutes} | moved(ride["pickup"]),
        "dropoff": moved(ride["dropoff"]),
    }


def erratic(view):
    for taxi in view.taxis if view.now < 300 and view.random.random() < 0.3 else ():
        calls, instead = [*view.waiting[:3], *taxi.aboard], bool(view.random.integers(2))
        orders = [etaxi.Serve(taxi, *view.random.permutation(calls)[:count], instead=instead) for count in (3, 2, 1)]
        orders += [etaxi.Charge(taxi, one, view.random.uniform(2, 30), instead=instead) for one in view.stations]
        orders += [etaxi.Wait(taxi, depot, instead=instead) for depot in view.depots]
        order = orders[view.random.integers(len(orders))]
        if view.allows(order):
            yield order


def short_and_early(route):
    """A rule that looks at both the stops and the times of a whole day."""
    return math.inf if len(route.node) > 12 or route.departure[-1] > 170 else 0.1 * route.km[-1]


def moves_before(verdict, minute):
    """Each drive that begins before then: who drives, when, and to where. A route that ends where it is has none."""
    return sorted(
        (route.taxi or route.vehicle_type, before.departure, visit.stop)
        for route, visits in zip(verdict.plan.routes, verdict.schedules, strict=True)
        for before, visit in pairwise(visits)
        if before.departure < minute and (visit.kind != "depot" or visit.km)
    )
