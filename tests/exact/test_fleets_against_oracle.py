"""The solvers against the oracle of fleets, rides and chargers. `make test-exhaustive` runs 2,000 of each kind."""

import os
import random
from itertools import product

import oracle
import pytest
from helpers import ROOT
from trials import (
    FAMILIES,
    LEANING,
    MODES,
    StopsAfter,
    assert_proven,
    bare_bp,
    cases_for,
    set_mode,
    solved_fleet,
)

import etaxi
from etaxi_core.network import Network

COUNT = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 12))
BATCH = 30
PROVABLE = cases_for("auto", "cases2", "cases3")
OPTIMA = cases_for("sa", "cases2", "cases3")


def assert_is_sound(result, expected, name):
    if result.status in ("optimal", "infeasible"):
        assert_proven(result, expected, name)
    elif expected is not None and result.bound is not None:
        sign = -1 if result.instance.objective == "profit" else 1
        assert sign * (result.bound - expected[0]) <= 1e-6 * abs(expected[0]) + LEANING, name


@pytest.mark.parametrize(("family", "first"), list(product([*FAMILIES, "rules"], range(0, COUNT, BATCH))))
def test_bp_and_auto(family, first):
    for seed in range(first, min(COUNT, first + BATCH)):
        instance, expected = solved_fleet(family, seed)
        assert_proven(etaxi.solve(instance, time_limit=600), expected, (seed, "auto"))
        for mode in MODES:
            with pytest.MonkeyPatch.context() as monkeypatch:
                set_mode(mode, monkeypatch)
                if mode == "branching-only":
                    # While routes are counted, loops among stations are free. Segments alone would never run out.
                    monkeypatch.setattr("etaxi_milp.bp.tree.branching.BRANCHING_ORDER", ("fleet", "segment"))
                if family == "rules" and mode not in MODES[:2]:
                    # With no list at the root, thousands of routes may have to be corrected one by one.
                    assert_is_sound(bare_bp(instance, StopsAfter(Network(instance), 1500)), expected, (seed, mode))
                    continue
                assert_proven(bare_bp(instance), expected, (seed, mode))
                if mode == "large-instance-paths":
                    # From a poor plan, listing and pruning have a gap to work in.
                    assert_proven(etaxi.solve(instance, "bp", 600, iterations=1), expected, (seed, "from a poor plan"))


@pytest.mark.parametrize("family", [*FAMILIES, "rules"])
def test_bp_stopped_anywhere_never_passes_the_optimum(family, monkeypatch):
    set_mode("large-instance-paths", monkeypatch)
    unproven_bounds = 0
    for seed in range(max(15, COUNT // 20)):
        instance, expected = solved_fleet(family, seed)
        for looks in (1, 3, 7, 14, 25, 45, 80) if expected else ():
            control = StopsAfter(Network(instance), looks)
            result = bare_bp(instance, control)
            if result.status == "optimal":
                break
            assert result.status != "infeasible", seed
            if result.bound is not None:
                unproven_bounds += 1
                assert control.network.sign * (result.bound - expected[0]) <= 1e-6 * abs(expected[0]) + LEANING, seed
    assert unproven_bounds


@pytest.mark.parametrize("name", PROVABLE)
def test_bp_and_auto_prove_the_cases(name):
    instance = etaxi.read(ROOT / "tests" / f"{name}.json")
    for result in (bare_bp(instance), etaxi.solve(instance, time_limit=600)):
        assert_proven(result, PROVABLE[name] and (PROVABLE[name], result.vehicles), name)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_annealer_reaches_the_optima_of_the_cases(name):
    instance = etaxi.read(ROOT / "tests" / f"{name}.json")
    annealed = etaxi.solve(instance, "sa", iterations=10_000)
    assert annealed.objective == (OPTIMA[name] and pytest.approx(OPTIMA[name], rel=1e-6, abs=1e-6))


@pytest.mark.parametrize("family", FAMILIES)
def test_the_annealer_reaches_nearly_every_optimum(family):
    missed = []
    for seed in range(count := min(2 * COUNT, 500)):
        instance, expected = solved_fleet(family, seed)
        objective = etaxi.solve(instance, "sa", iterations=8000).objective
        if objective != (expected and pytest.approx(expected[0], rel=1e-6, abs=LEANING)):
            missed.append(seed)
    assert len(missed) <= max(1, count // 50), missed


def test_bp_with_too_many_loads_to_guess_claims_no_more_than_is_true(monkeypatch):
    monkeypatch.setattr("etaxi_milp.bp.pricing.mirror._MOST_LOADS", 1)
    relaxed = 0
    for seed in range(max(240, 4 * COUNT)):
        document = oracle.random_chargers(seed) | {"objective": "time"}
        instance = etaxi.from_dict(document)
        network = Network(instance)
        if not (network.has_curves and network.taxis["load_factor"].any() and instance.customers):
            continue
        result, expected = bare_bp(instance), oracle.optimum(document)
        relaxed += 1
        assert_is_sound(result, expected, seed)
    assert relaxed


@pytest.mark.parametrize("closed", [1e10, 1e15])
def test_the_huge_fare_of_a_ride_that_cannot_be_served_hides_no_gap(closed):
    for seed in range(5):
        stream = random.Random(seed)
        km = [[0 if i == j else round(stream.uniform(1, 9), 2) for j in range(9)] for i in range(9)]
        taxi = {"id": "cab", "payload": 1, "battery": 99, "speed": 30, "charge_time": 1, "consumption": 0.1}
        document = {
            "depot": {"id": "D", "latest": 200},
            "rides": [{"id": f"R{n}", "optional": True, "pickup": {"latest": 90}, "dropoff": {}} for n in range(4)],
            "vehicle_types": [taxi | {"count": 2, "revenue_per_km": 3, "cost_per_km": 0.5}],
            "distances": km,
        }
        km[7][8] = None
        best = oracle.optimum(document)[0]
        km[7][8] = closed
        result = etaxi.solve(etaxi.from_dict(document), "bp", iterations=1)
        assert result.bound >= best - 1e-6 * best
        assert result.status == "feasible" or result.objective == pytest.approx(best)
