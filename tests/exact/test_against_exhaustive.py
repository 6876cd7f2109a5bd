"""Every solver against exhaustive search. `make test-exhaustive` runs bp and the MILP on 2,000 instances."""

import os
import random
from collections import Counter
from itertools import product

import pytest
from exhaustive import optimum
from helpers import OPTIMA, case, case_document, on_a_line
from random_instances import OBJECTIVES, huge_document, random_document
from trials import MODES, StopsAfter, assert_agrees, assert_claims_nothing_false, bare_bp, set_mode, solved

import etaxi
from etaxi_core.network import Network, Tour
from etaxi_milp import build_model, solve_model

COUNT = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 16))
BATCHES = [range(first, min(COUNT, first + 40)) for first in range(0, COUNT, 40)]
RULES = [(objective, recharge) for objective in OBJECTIVES for recharge in ("full", "partial")]


@pytest.fixture(params=MODES)
def mode(request, monkeypatch):
    set_mode(request.param, monkeypatch)


@pytest.mark.parametrize("name", ["paper-3", "paper-4", "edge-payloads-of-table-6", "edge-one-station-many-visits"])
def test_the_exhaustive_search_gives_the_known_optima(name):
    found = optimum(case_document(name))
    assert (found and found[0]) == pytest.approx(OPTIMA[name], abs=1e-6)


@pytest.mark.parametrize("seeds", BATCHES, ids=str)
def test_bp(seeds):
    for seed, name in product(seeds, MODES):
        instance, expected = solved(seed)
        with pytest.MonkeyPatch.context() as monkeypatch:
            set_mode(name, monkeypatch)
            assert_agrees(bare_bp(instance), expected)
            # From a poor plan, listing and pruning have a gap to work in.
            assert_agrees(etaxi.solve(instance, "bp", 600, iterations=1), expected)


@pytest.mark.parametrize("name", OPTIMA)
def test_bp_on_the_cases(name, mode):
    result = bare_bp(case(name))
    assert result.status == ("infeasible" if OPTIMA[name] is None else "optimal")
    assert result.objective == pytest.approx(OPTIMA[name], abs=1e-6)


@pytest.mark.parametrize("first", range(0, COUNT // 16, 15))
def test_bp_stopped_anywhere_never_passes_the_optimum(first, mode, monkeypatch):
    monkeypatch.setattr("etaxi_milp.bp.pricing.labeller._WORK_BETWEEN_PAUSES", 1500)
    unproven_bounds = 0
    for seed in range(first, first + 15):
        instance, expected = solved(seed)
        for looks in (0, 1, 2, 3, 5, 7, 10, 14, 19, 25, 33, 45, 60, 80, 120):
            control = StopsAfter(Network(instance), looks)
            result = bare_bp(instance, control)
            if result.status in ("optimal", "infeasible"):
                assert_agrees(result, expected)
                break
            if expected and result.bound is not None:
                unproven_bounds += 1
                assert control.network.sign * (result.bound - expected[0]) <= 1e-6 * abs(expected[0]) + 1e-9
                assert (result.vehicles_bound or 0) <= expected[1]
    assert unproven_bounds


def test_bp_out_of_memory_gives_a_weaker_bound_not_a_wrong_one():
    notes = []
    for megabytes in (0.001, 0.06, 0.09, 0.12, 0.2):
        result = bare_bp(case("paper-6"), memory_mb=megabytes)
        assert result.bound is None or result.bound >= OPTIMA["paper-6"] - 1e-5
        notes += result.notes
    assert any("memory cap" in note for note in notes)


@pytest.mark.parametrize("rules", RULES, ids="-".join)
def test_milp(rules):
    for seed in range(5000, 5000 + min(20, COUNT // 4)):
        instance, expected = solved(seed, *rules, limited=True)
        assert_agrees(solve_model(build_model(instance)), expected)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_milp_paper(objective):
    compared = 0
    for seed in range(5000, 5010):
        instance, expected = solved(seed, objective, "full", limited=True)
        try:
            model = build_model(instance, strengthened=False)
        except etaxi.InputError as error:
            assert "cycle" in str(error)
        else:
            assert_agrees(solve_model(model), expected)
            compared += 1
    assert compared >= 5


@pytest.mark.parametrize("rules", RULES, ids="-".join)
def test_sa(rules):
    for seed in range(5000, 5000 + min(20, COUNT // 5)):
        instance, expected = solved(seed, *rules)
        assert_agrees(etaxi.solve(instance, "sa", iterations=8000), expected, proves=False)


@pytest.mark.parametrize("closed", [1e9, 1e15])
@pytest.mark.parametrize("share", [0.2, 0.6])
def test_huge_distances_and_costs_do_not_loosen_a_proof(closed, share):
    for seed in range(min(12, COUNT // 3)):
        document, stream = random_document(seed, "distance", customers=4, limited=True), random.Random(seed)
        size = 5 + len(document["stations"])
        document["distances"] = [
            [
                0 if i == j else closed if i and j and stream.random() < share else stream.randint(1, 9)
                for j in range(size)
            ]
            for i in range(size)
        ]
        document["vehicle_types"].append(document["vehicle_types"][0] | {"id": "last resort", "fixed_cost": 1e8})
        instance, expected = etaxi.from_dict(document), optimum(document)
        results = [solve_model(build_model(instance))]
        for name in MODES:
            with pytest.MonkeyPatch.context() as monkeypatch:
                set_mode(name, monkeypatch)
                results.append(bare_bp(instance))
        for result in results:
            if result.status in ("optimal", "infeasible") or expected[0] < 1e8:
                assert_agrees(result, expected)


@pytest.mark.parametrize("first", range(0, COUNT, 40))
def test_milp_with_huge_numbers(first, record_property):
    statuses = Counter()
    for seed in range(first, min(COUNT, first + 40)):
        document = huge_document(seed)
        instance, expected = etaxi.from_dict(document), optimum(document)
        for strengthened in (True, False):
            try:
                model = build_model(instance, strengthened=strengthened, spare_minutes=0)
            except etaxi.InputError as error:
                assert "use the method milp" in str(error)
                continue
            result = solve_model(model, time_limit=600)
            assert_claims_nothing_false(result, expected)
            statuses[result.status.value] += 1
    record_property("statuses", dict(statuses))
    assert statuses["optimal"] + statuses["infeasible"] >= 0.9 * statuses.total()


def test_a_station_with_a_huge_visit_limit_does_not_stall_bp():
    instance = on_a_line([{"x": x} for x in range(1, 11)], [{"x": 5, "max_visits": 10**6}])
    assert_agrees(bare_bp(instance), (20, 1))


@pytest.mark.parametrize("seed", [5, 10, 18])
def test_bp_ends_where_the_best_plan_just_breaks_even(seed):
    stream = random.Random(seed)
    draws = [(stream.randint(-20, 20), stream.randint(-20, 20), stream.randint(2, 6)) for _ in range(13)]
    customers = [{"x": x, "y": y, "demand": demand, "fare": 0} for x, y, demand in draws]
    rest = [{"x": 3, "y": 3}], {"battery": 200, "cost_per_km": 1}
    customers[0]["fare"] = -etaxi.solve(on_a_line(customers, *rest, objective="profit"), "bp", 600).objective
    instance = on_a_line(customers, *rest, objective="profit")
    control = StopsAfter(Network(instance), 20_000)
    control.offer([Tour(0, (customer,)) for customer in range(1, 14)])
    assert (bare_bp(instance, control).status, control.interrupted) == ("optimal", False)
