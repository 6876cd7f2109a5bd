"""Instances on which inserting one customer at a time gets nowhere, and what is said when nothing works."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from helpers import ROOT, on_a_line, slow
from search_helpers import best_by_assignment, small_day

import etaxi

FAULTS = ROOT / "tests" / "faults"


def rings(sizes, closed=9999, stations=0, shortcuts=0, **taxi):
    """One-way rings through the depot, of roads 1 km long, with the nodes in a shuffled order."""
    stream, size = random.Random(sum(sizes)), 1 + sum(sizes)
    order = stream.sample(range(1, size), size - 1)
    km = [[0 if i == j else closed for j in range(size)] for i in range(size)]
    for _ in range(shortcuts):
        i, j = stream.sample(range(size), 2)
        km[i][j] = 2
    for number, length in enumerate(sizes):
        for i, j in pairwise([0, *order[sum(sizes[:number]) :][:length], 0]):
            km[i][j] = 1
    return on_a_line([{"x": 0}] * (size - 1 - stations), [{"x": 0}] * stations, {"battery": 100} | taxi, distances=km)


def test_the_ring_of_nine():
    assert etaxi.solve(etaxi.read(FAULTS / "one-way-ring-9-no-plan.json"), iterations=20_000).objective == 10


@pytest.mark.parametrize(
    "shape",
    [
        {"sizes": [60]},
        {"sizes": [60], "closed": 1e6, "battery": 1e9},
        {"sizes": [20, 12, 7]},
        {"sizes": [40], "stations": 4, "battery": 30},
        {"sizes": [30], "shortcuts": 15},
    ],
    ids=str,
)
def test_one_way_rings_are_driven_round(shape):
    result = etaxi.solve(rings(**shape), "sa", iterations=6000)
    assert result.objective == sum(shape["sizes"]) + len(shape["sizes"])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["day40shared", "van120", "village10"])
def test_requests_that_pay_only_together_are_served(name, seed):
    instance = etaxi.read(FAULTS / f"{name}.json")
    better = etaxi.check(instance, etaxi.read_plan(FAULTS / f"{name}.better.json", instance))
    result, sign = (
        etaxi.solve(instance, "sa", iterations=60_000, seed=seed),
        -1 if instance.objective == "profit" else 1,
    )
    assert better.valid and sign * result.objective <= sign * better.objective + 1e-6


def test_fixed_pickup_times_come_near_the_assignment_optimum():
    document = small_day(wait=0, battery=1000)
    best, result = (
        best_by_assignment(document["rides"]),
        etaxi.solve(etaxi.from_dict(document), "sa", iterations=40_000),
    )
    assert 0.99 * best <= result.objective <= best + 1e-6


def test_one_shared_ride_does_not_lose_the_assignment():
    document = small_day(wait=0, battery=1000)
    best = best_by_assignment(document["rides"])
    document["rides"][0]["shared"] = True
    assert etaxi.solve(etaxi.from_dict(document), iterations=1).objective >= best - 1e-6


def test_many_short_routes_are_cut_to_few_and_stay_so(public):
    """A dispatcher needs 89 routes, and the best known plan 71."""
    assert etaxi.solve(etaxi.read(public / "large-rides" / "lrc1_10_2.txt"), "sa", iterations=200_000).vehicles <= 75


def test_refusals_that_never_pay_do_not_keep_a_route(public):
    instance = etaxi.read(public / "lilim" / "lrc202.txt")
    taxi = replace(instance.vehicle_types[0], fixed_cost=10_000)
    instance = instance.replace(objective="distance", vehicle_types=(taxi,))
    result = etaxi.solve(instance, "sa", iterations=100_000, refusal_cost=1e6)
    assert (result.vehicles, result.refused) == (3, ())


def test_small_batteries_are_charged():
    document = small_day(wait=3, battery=30)
    refused = etaxi.solve(etaxi.from_dict(document), "sa", iterations=2000).plan.refused
    carried = [ride for ride in document["rides"] if ride["id"] not in refused]
    assert sum(abs(ride["pickup"]["x"] - ride["dropoff"]["x"]) for ride in carried) > len(document["taxis"]) * 30


def test_a_large_fixed_cost_does_not_drown_the_kilometres():
    instance = etaxi.read(FAULTS / "large-fixed-cost-long-routes.json")
    better = etaxi.check(instance, etaxi.read_plan(FAULTS / "large-fixed-cost-better-plan.json", instance))
    result = etaxi.solve(instance, iterations=400_000)
    assert better.valid and result.vehicles == 7
    assert result.verdict.totals.km <= better.totals.km + 1e-6


@slow
def test_a_large_fixed_cost_removes_a_route(public):
    instance = etaxi.read(public / "schneider" / "c103_21.txt")
    taxi = replace(instance.vehicle_types[0], fixed_cost=1000)
    result = etaxi.solve(instance.replace(objective="distance", vehicle_types=(taxi,)), iterations=1_000_000)
    assert result.vehicles == 10


@pytest.mark.parametrize("method", ["auto", "bp", "milp", "sa"])
def test_no_plan_names_who_was_left_out_and_what_might_help(method):
    result = etaxi.solve(etaxi.read(FAULTS / "infeasible-no-reason.json"), method, iterations=200)
    notes = " ".join(result.notes)
    assert result.plan is None
    assert "left out 1 of 2 customers: C" in notes
    assert "more taxis" in notes
    assert ("longer time limit" in notes) == (result.status == "unknown")


def test_too_few_vans():
    result = etaxi.solve(etaxi.read(FAULTS / "five-vans-unknown-no-hint.json"), iterations=1000)
    assert result.status == "unknown"
    assert "of 100 customers: C" in result.notes[0]
    assert "more taxis" in result.notes[1]


def test_a_fixed_cost_that_only_a_few_busy_taxis_can_earn():
    """Ten taxis could each earn 100 by shuttling. Another 30 could get one fare each, so all 40 would lose money."""

    def ride(minute, start, y):
        pickup = {"x": start, "y": y, "earliest": minute, "latest": minute}
        return {"pickup": pickup, "dropoff": {"x": 1 - start, "y": y}, "fare": 1, "optional": True}

    rides = [ride(100 + n, n % 2, y) for n in range(100) for y in range(10)] + [ride(150, 0, 20)] * 30
    car = {"id": "car", "payload": 1, "battery": 1, "speed": 60, "consumption": 0, "charge_time": 1, "fixed_cost": 60}
    document = {"objective": "profit", "depot": {"id": "D", "x": 0, "y": 0}, "vehicle_types": [car]}
    instance = etaxi.from_dict(document | {"rides": [{"id": f"R{n}"} | one for n, one in enumerate(rides)]})
    assert etaxi.solve(instance, "sa", iterations=20).objective == pytest.approx(10 * (100 - 60))
