"""The checker's value of a route is that of the oracle, which solves linear programmes over the whole route."""

import os
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import oracle
import pytest

import etaxi
from etaxi_core.checker import choice, judge
from etaxi_core.checker.programme import best_schedule

ROUNDS = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 40))
WITH_CHOICES = [oracle.random_chargers, oracle.random_durations, oracle.random_rules]
OF_THE_FLEET = ("unserved", "on-duty")


def random_route(document, draw):
    """Some of the requests in any order, with stations mostly where the taxi is empty."""
    requests = [request["id"] for request in document.get("rides") or document.get("customers", [])]
    stops = draw.sample(requests, draw.randint(0, len(requests))) * (2 if document.get("rides") else 1)
    draw.shuffle(stops)
    for _ in range(draw.randint(0, 3) if document["stations"] else 0):
        empty = [n for n in range(len(stops) + 1) if all(stops[:n].count(name) != 1 for name in requests)]
        places = empty if document.get("rides") and draw.random() < 0.95 else range(len(stops) + 1)
        stops.insert(draw.choice(places), draw.choice(document["stations"])["id"])
    if "taxis" not in document:
        return {"vehicle_type": draw.choice(document["vehicle_types"])["id"], "stops": stops}
    taxi = draw.choice(document["taxis"])
    return {"taxi": taxi["id"], "stops": stops, "end": draw.choice(taxi.get("ends") or [None])}


def tight_route(seed, rides):
    """A long route, with windows drawn round one way of driving it, so that waits and amounts matter."""
    draw = random.Random(seed)

    def number(low, high):
        return draw.randint(low, high) if seed % 2 else draw.uniform(low, high)

    def curve():
        kwh = np.array([0, *sorted(draw.sample(range(1, 20), 2)), 20])
        minutes = np.diff(kwh) * sorted(draw.choices([0, 0.25, 0.5, 1, 2, 3], k=3))
        return np.column_stack([kwh, [0, *minutes.cumsum()]]).tolist()

    stops, time, x, nodes = [], 0, 0, []
    for leg in range(3):
        names = [f"R{leg}{n}" for n in range(draw.randint(1, 3) if rides else 1)] * (1 + rides)
        stops += [*draw.sample(names, len(names)), f"S{leg}"]
    for stop in stops:
        move = number(-2, 2) if rides else number(-5, 5)
        x, time = x + move, time + abs(move) + draw.choice([0, 0, number(0, 8)])
        window = {"earliest": max(0, time - number(0, 3)), "latest": time + number(0, 6)}
        nodes.append(
            {"x": x, "y": 0, "service": number(0, 1)} | {k: v for k, v in window.items() if draw.random() < 0.5}
        )
        time += nodes[-1]["service"] + number(0, 12) * stop.startswith("S")
    at = {name: [node for stop, node in zip(stops, nodes, strict=True) if stop == name] for name in stops}
    kind = {"id": "ev", "payload": 9, "battery": 20, "speed": 60, "charge_time": 0.5, "consumption": 1.5}
    taxi = {"id": "T", "type": "ev", "start_charge": number(8, 16), "end_charge": draw.choice([0, number(0, 12)])}
    taxi["ends"] = draw.choice([[], [], ["D"]])
    document = {
        "objective": draw.choice(["cost", "time"]) if rides else "time",
        "recharge": "partial",
        "depot": {"id": "D", "x": 0, "y": 0},
        "vehicle_types": [kind | {"reserve": number(0, 2), "curves": {f"S{leg}": curve() for leg in range(3)}}],
        "stations": [{"id": name, "charger": name, **at.pop(name)[0]} for name in ("S0", "S1", "S2")],
        "taxis": [taxi],
    }
    if rides:
        document["detour_cost"] = 1
        document["rides"] = [
            {"id": name, "pickup": pickup, "dropoff": dropoff, "shared": True, "max_ride_time": number(5, 40)}
            for name, (pickup, dropoff) in at.items()
        ]
    else:
        document["customers"] = [{"id": name, **node} for name, (node,) in at.items()]
    return document, {"taxi": "T", "stops": stops[: len(stops) - draw.randint(0, 1)]}


def priced_route(seed):
    """A `tight_route` with some of lateness, prices, swaps, fuel and `max_duration`."""
    draw, (document, route) = random.Random(f"priced-{seed}"), tight_route(seed, seed % 4 > 1)
    (kind,), stations = document["vehicle_types"], document["stations"]
    ends = [ride[end] for ride in document.get("rides", []) for end in ("pickup", "dropoff")]
    has_due, has_prices, has_swaps, has_tank, has_limit, is_steady = (draw.random() < 0.5 for _ in range(6))
    document |= {"objective": draw.choice(["cost", "cost", "profit", "time", "energy"]), "energy_price": 1}
    document |= {"recharge": draw.choice(["full", *["partial"] * 5]), "tax_rate": 0.25, "co2_price": seed % 3 / 2}
    for stop in (ends or document["customers"]) * has_due:
        stop |= {"due": max(0, stop.get("latest", 40) - draw.randint(0, 8)), "late_cost": draw.choice([0, 0.25, 2])}
    for station in stations:
        station |= {"price": draw.choice([0, 0.5, 1, 2, 2, 4]), "fee": 1} if has_prices else {}
        station |= {"swap": has_swaps and draw.random() < 0.4} | ({"charger": None} if is_steady else {})
    if has_tank:
        kind |= {"fuel_per_kwh": 0.5, "consumption": draw.choice([1.5, 3, 5])}
        document["fuel_price"] = draw.choice([0, 1, 3, 5, 12])
    kind |= {"max_duration": draw.randint(25, 90)} if has_limit else {}
    return document, route


def agree(document, instance, route):
    """Whether the route is valid, once the two judges are seen to agree on it."""
    verdict, expected = etaxi.check(instance, {"routes": [route]}), oracle.route_value(document, route)
    is_valid = all(violation.rule in OF_THE_FLEET for violation in verdict.violations)
    assert is_valid == (expected is not None), (document, route, verdict.violations)
    if is_valid:
        refusals = verdict.parts.get("refusal cost", 0) * (1 - instance.tax_rate * (instance.objective == "profit"))
        assert verdict.objective - refusals == pytest.approx(expected, abs=1e-6), (document, route)
        assert_is_the_same_when_timed(instance, verdict)
    assert_can_be_driven(instance, verdict, is_valid)
    return is_valid


def assert_is_the_same_when_timed(instance, verdict):
    (route,), (visits,) = verdict.plan.routes, verdict.schedules
    stops = visits[1 : 1 + len(route.stops)]
    times = {"departures": [visit.departure for visit in (visits[0], *stops)], "starts": [one.start for one in stops]}
    timed = etaxi.check(instance, [replace(route, **times, charges=[visit.charged for visit in stops])])
    assert (timed.violations, timed.objective) == (verdict.violations, pytest.approx(verdict.objective, abs=1e-6))


def assert_can_be_driven(instance, verdict, is_valid):
    kind = instance.vehicle_types[instance.type_index[verdict.plan.routes[0].vehicle_type]]
    for before, visit in pairwise(verdict.schedules[0]):
        node = instance.nodes[visit.node]
        assert before.departure <= visit.arrival <= visit.start <= visit.departure + 1e-9
        assert visit.start >= visit.earliest
        assert 0 <= visit.charged <= kind.battery - visit.charge_on_arrival + 1e-9
        if is_valid and visit.kind == "station":
            kwh, minutes = zip(*instance.charging_curve(kind, node), strict=True)
            first, last = np.interp([visit.charge_on_arrival, visit.charge_on_arrival + visit.charged], kwh, minutes)
            assert visit.departure - visit.start - node.service == pytest.approx(last - first, abs=1e-6)


@pytest.mark.parametrize("generate", [oracle.random_fleet, oracle.random_rides, *WITH_CHOICES])
def test_random_routes(generate):
    valid = Counter()
    for seed in range(ROUNDS):
        document, draw = generate(seed), random.Random(seed)
        instance = etaxi.from_dict(document)
        valid.update(agree(document, instance, random_route(document, draw)) for _ in range(6))
    assert min(valid[True], valid[False]) > ROUNDS * 0.8


@pytest.mark.parametrize("rides", [False, True])
def test_long_routes_with_tight_limits(rides):
    cases = (tight_route(seed, rides) for seed in range(ROUNDS))
    valid = Counter(agree(document, etaxi.from_dict(document), route) for document, route in cases)
    assert min(valid[True], valid[False]) > ROUNDS / 10


def test_long_routes_with_prices(monkeypatch):
    sheets = []
    monkeypatch.setattr(choice, "best_schedule", lambda *given: sheets.append(1) or best_schedule(*given))
    kinds = Counter()
    for document, route in map(priced_route, range(3 * ROUNDS)):
        sheets.clear()
        kinds[agree(document, etaxi.from_dict(document), route), bool(sheets)] += 1
    assert min(kinds[True, True], kinds[True, False], kinds[False, True]) > ROUNDS / 5


@pytest.mark.parametrize("rides", [False, True])
def test_max_duration_at_and_just_below_the_shortest_schedule(rides):
    tried = 0
    for document, route in (tight_route(seed, rides) for seed in range(ROUNDS)):
        kind = document["vehicle_types"][0]
        kind["max_duration"] = 1000
        if agree(document, instance := etaxi.from_dict(document), route):
            (visits,) = etaxi.check(instance.with_rules("time"), {"routes": [route]}).schedules
            tried, shortest = tried + 1, visits[-1].departure - visits[0].departure
            for change in (0, -0.001):
                kind["max_duration"] = shortest + change
                assert agree(document, etaxi.from_dict(document), route) == (change == 0)
    assert tried > ROUNDS / 10


@pytest.mark.parametrize("generate", WITH_CHOICES)
def test_the_programme_needs_none_of_the_quick_schedules(generate, monkeypatch):
    monkeypatch.setattr(judge, "schedules_to_try", lambda *given: filter(None, [best_schedule(*given)]))
    monkeypatch.delattr(judge, "schedule_to_blame")
    documents = [generate(seed) for seed in range(ROUNDS)]
    for document, plan in ((document, plan) for document in documents if (plan := oracle.best_plan(document))):
        verdict = etaxi.check(etaxi.from_dict(document), plan)
        assert (verdict.violations, verdict.objective) == ((), pytest.approx(plan["objective"], abs=1e-6))
