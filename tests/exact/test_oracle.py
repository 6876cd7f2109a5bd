"""The oracle against published optima, the other exhaustive search, hand arithmetic and search with no pruning."""

import csv
import json
import math
from itertools import chain, combinations_with_replacement, count, islice, permutations, product
from operator import itemgetter
from pathlib import Path

import exhaustive
import oracle
import pytest
from random_instances import random_document

FAMILIES = [oracle.random_fleet, oracle.random_rides, oracle.random_chargers, oracle.random_durations]
FAMILIES.append(oracle.random_rules)
OPTIMA = [
    row | {"folder": folder}
    for folder in (Path(__file__).parents[1] / name for name in ("cases2", "cases3"))
    for row in csv.DictReader((folder / "optima.csv").read_text(encoding="utf-8").splitlines())
]


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


def assert_same_optimum(doc, found, expected):
    assert (found is None) == (expected is None), doc["name"]
    if expected:
        assert found[0] == pytest.approx(expected[0], abs=1e-5), doc["name"]
        assert doc["objective"] != "vehicles-then-distance" or found[1] == expected[1], doc["name"]


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: row["case"])
def test_published_optimum_and_plan(row):
    doc = load(row["folder"] / f"{row['case']}.json")
    expected = (float(row["objective"]), int(row["vehicles"])) if row["status"] == "optimal" else None
    assert_same_optimum(doc, oracle.optimum(doc), expected)
    if expected:
        plan = load(row["folder"] / "plans" / f"{row['case']}.json")
        assert oracle.plan_value(doc, plan) == pytest.approx(expected[0], abs=1e-6)
        served = {stop for route in plan["routes"] for stop in route["stops"]}
        refusals = sum(r.get("refusal_cost", 0) for r in doc.get("rides") or doc["customers"] if r["id"] not in served)
        refusals *= doc["tax_rate"] - 1 if doc["objective"] == "profit" else 1
        routes = sum(oracle.route_value(doc, route) for route in plan["routes"])
        assert routes + refusals == pytest.approx(expected[0], abs=1e-6)


@pytest.mark.parametrize("objective", ["profit", "distance", "energy", "vehicles-then-distance"])
def test_the_papers_problem_agrees_with_its_own_search(objective):
    for seed in range(15):
        doc = random_document(seed, objective)
        assert_same_optimum(doc, oracle.optimum(doc), exhaustive.optimum(doc))


def on_a_line(stations, taxi, kind=(), **others):
    """One taxi on duty at x = 0 that drives a km in a minute on one kWh."""
    ev = {"id": "ev", "payload": 9, "battery": 10, "speed": 60, "charge_time": 0, "consumption": 1, **dict(kind)}
    return {
        "objective": "time",
        "recharge": "partial",
        "depot": {"id": "D", "x": 0, "y": 0},
        "stations": [{"y": 0} | station for station in stations],
        "vehicle_types": [ev],
        "taxis": [{"id": "cab", "type": "ev", "on_duty": True} | taxi],
    } | others


def test_a_loop_to_a_faster_station_is_found():
    doc = on_a_line([{"id": "slow", "power": 6}, {"id": "fast", "power": 60}], {"start_charge": 1, "end_charge": 8})
    doc["distances"] = [[0, 1, None], [1, 0, 1], [None, 1, 0]]
    # Four minutes of driving, 1 kWh at ten minutes to reach the fast station, and 10 kWh there at one minute.
    plan = oracle.best_plan(doc)
    assert (plan["objective"], plan["routes"][0]["stops"]) == (pytest.approx(24), ["slow", "fast", "slow"])
    assert oracle.route_value(doc, {"taxi": "cab", "stops": ["slow"]}) == pytest.approx(92)


def test_charging_slows_where_the_curve_bends():
    stations = [{"id": "A", "x": 2, "charger": "c"}, {"id": "B", "x": 6, "charger": "c"}]
    taxi = {"start_charge": 2, "end_charge": 7, "ends": []}
    doc = on_a_line(stations, taxi, {"curves": {"c": [[0, 0], [5, 5], [10, 20]]}})
    # From 0 to 4 kWh at A, then from 0 to 7 at B. Taking more at A saves only fast kWh at B.
    assert oracle.route_value(doc, {"taxi": "cab", "stops": ["A", "B"]}) == pytest.approx(6 + 4 + 5 + 2 * 3)


@pytest.mark.parametrize(("latest", "limit", "detour"), [(30, 9, 0), (10, 9, 7), (10, 8.9, None)])
def test_a_ride_waits_on_board_only_where_it_must(latest, limit, detour):
    ends = {"pickup": {"x": 1, "y": 0, "latest": latest, "service": 1}, "dropoff": {"x": 3, "y": 0, "earliest": 20}}
    doc = on_a_line([], {}, objective="cost", detour_cost=1, rides=[{"id": "R", "max_ride_time": limit} | ends])
    assert oracle.route_value(doc, {"taxi": "cab", "stops": ["R", "R"]}) == pytest.approx(detour)


@pytest.mark.parametrize(("short", "value"), [(0, 8), (5e-7, 8), (5e-6, None)])
def test_limits_hold_within_the_tolerance(short, value):
    doc = on_a_line([{"id": "S", "x": 2, "power": 60}], {"start_charge": 2, "end_charge": 2, "latest": 8 - short})
    assert oracle.route_value(doc, {"taxi": "cab", "stops": ["S"]}) == pytest.approx(value, abs=1e-6)


def every_route(doc, taxi, most_stations):
    """Every route with that many visits to stations at most, feasible or not."""
    requests = [[c["id"]] for c in doc.get("customers", [])] + [[r["id"]] * 2 for r in doc.get("rides", [])]
    stations = [station["id"] for station in doc["stations"]]
    visits = [list(v) for size in range(most_stations + 1) for v in combinations_with_replacement(stations, size)]
    for *chosen, visited in product(*([[], stops] for stops in requests), visits):
        for stops, end in product(sorted(set(permutations(chain(*chosen, visited)))), taxi.get("ends") or [None]):
            yield {"taxi": taxi.get("id"), "vehicle_type": taxi["type"], "stops": stops, "end": end}


def best_of_every_plan(doc, most_stations):
    """The optimum with no bounds and no rule on loops, as `optimum` gives it."""
    sign, requests = -1 if doc["objective"] == "profit" else 1, doc.get("rides") or doc.get("customers", [])
    taxis = doc.get("taxis") or [{"type": kind["id"], "count": len(requests)} for kind in doc["vehicle_types"]]
    names, plans = {request["id"] for request in requests}, [[]]
    for taxi in taxis:
        best = {}
        for route in every_route(doc, taxi, most_stations):
            if (value := oracle.route_value(doc, route)) is not None:
                key = route["end"], *sorted(route["stops"])
                best[key] = min(best.get(key, (math.inf,)), (sign * value, route), key=itemgetter(0))
        routes = [
            route for cost, route in best.values() if taxi.get("on_duty") or names & {*route["stops"]} or cost < 0
        ]
        for _ in range(taxi.get("count", 1)):
            free = [(plan, names & {stop for route in plan for stop in route["stops"]}) for plan in plans]
            plans += [[*plan, route] for plan, served in free for route in routes if served.isdisjoint(route["stops"])]
    found = [(value, len(plan)) for plan in plans if (value := oracle.plan_value(doc, {"routes": plan})) is not None]
    counts_first = doc["objective"] == "vehicles-then-distance"
    return min(found, key=lambda pair: (pair[1] * counts_first, sign * pair[0]), default=None)


def is_tiny(doc):
    taxis = sum(taxi.get("count", 1) for taxi in doc.get("taxis", []))
    stops = len(doc.get("customers", [])) + 1.5 * len(doc.get("rides", []))
    return stops <= 3 and taxis <= 2 and len(doc["stations"]) <= 2


@pytest.mark.parametrize("family", FAMILIES)
def test_pruning_loses_no_plan(family):
    for doc in islice(filter(is_tiny, map(family, count())), 15):
        plan = oracle.best_plan(doc)
        visits = [sum(stop[0] == "S" for stop in route["stops"]) for route in (plan["routes"] if plan else [])]
        if max(visits, default=0) <= 2:
            assert_same_optimum(doc, oracle.optimum(doc), best_of_every_plan(doc, most_stations=2))


@pytest.mark.parametrize("family", FAMILIES)
def test_random_instances_mostly_have_plans_and_often_need_stations(family):
    docs = [family(seed, limited=True) for seed in range(150)]
    assert all(station["max_visits"] <= 3 for doc in docs for station in doc["stations"])
    plans = [(doc, plan) for doc in docs if (plan := oracle.best_plan(doc))]
    assert all(oracle.plan_value(doc, plan) == pytest.approx(plan["objective"]) for doc, plan in plans)
    assert 75 < len(plans) < 135
    assert sum(any(stop[0] == "S" for route in plan["routes"] for stop in route["stops"]) for _, plan in plans) > 20


@pytest.mark.parametrize("key", oracle.RULE_KEYS)
def test_each_rule_often_changes_the_optimum(key):
    def without(part):
        if isinstance(part, dict):
            return {name: without(value) for name, value in part.items() if name != key}
        return list(map(without, part)) if isinstance(part, list) else part

    docs = (oracle.random_rules(seed, keys=[key]) for seed in range(200))
    changed = (doc for doc in docs if oracle.optimum(doc) != pytest.approx(oracle.optimum(without(doc))))
    assert len(list(islice(changed, 5))) == 5


def test_a_taxi_may_go_out_only_to_buy_cheap_charge():
    """It drives 2 kWh at 1, and takes 9 kWh at 1 below the price at which they are credited."""
    top = {"objective": "cost", "energy_price": 1, "physics": {"charge_factor": 1}}
    doc = on_a_line([{"id": "S", "x": 1, "price": 0}], {"start_charge": 2, "on_duty": False}, **top)
    assert oracle.optimum(doc) == (pytest.approx(2 - 9), 1)


def test_a_rule_on_the_stops():
    doc = on_a_line([], {"count": 2}, customers=[{"id": "A", "x": 1, "y": 0}, {"id": "B", "x": 2, "y": 0}])
    assert oracle.optimum(doc, lambda _, stops: math.inf if len(stops) > 1 else 0.5)[0] == 2 + 4 + 1


def test_max_duration_often_changes_the_optimum():
    changed = 0
    for doc in map(oracle.random_durations, range(60)):
        free = doc | {"vehicle_types": [kind | {"max_duration": 1000} for kind in doc["vehicle_types"]]}
        changed += (found := oracle.optimum(doc)) is not None and found != pytest.approx(oracle.optimum(free))
    assert changed >= 12
