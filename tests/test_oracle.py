"""The oracle against published optima, the format 1 search, hand arithmetic and search with no pruning."""

import csv
import json
from pathlib import Path

import exhaustive
import oracle
import pytest
from random_instances import random_document

CASES = Path(__file__).parent / "cases2"
OPTIMA = list(csv.DictReader((CASES / "optima.csv").read_text(encoding="utf-8").splitlines()))


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


def assert_same_optimum(doc, found, expected):
    assert (found is None) == (expected is None), doc["name"]
    if expected:
        assert found[0] == pytest.approx(expected[0], abs=1e-5), doc["name"]
        assert doc["objective"] != "vehicles-then-distance" or found[1] == expected[1], doc["name"]


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: row["case"])
def test_published_optimum_and_plan(row):
    doc = load(CASES / f"{row['case']}.json")
    expected = (float(row["objective"]), int(row["vehicles"])) if row["status"] == "optimal" else None
    assert_same_optimum(doc, oracle.optimum(doc), expected)
    if expected:
        plan = load(CASES / "plans" / f"{row['case']}.json")
        assert oracle.plan_value(doc, plan) == pytest.approx(expected[0], abs=1e-6)
        served = {stop for route in plan["routes"] for stop in route["stops"]}
        refusals = sum(r.get("refusal_cost", 0) for r in doc.get("rides") or doc["customers"] if r["id"] not in served)
        refusals *= doc["tax_rate"] - 1 if doc["objective"] == "profit" else 1
        routes = sum(oracle.route_value(doc, route) for route in plan["routes"])
        assert routes + refusals == pytest.approx(expected[0], abs=1e-6)


@pytest.mark.parametrize("objective", ["profit", "distance", "energy", "vehicles-then-distance"])
def test_format_1_agrees_with_its_own_search(objective):
    for seed in range(15):
        doc = random_document(seed, objective)
        assert_same_optimum(doc, oracle.optimum(doc), exhaustive.optimum(doc))
