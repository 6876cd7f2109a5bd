"""How the benchmarks on public sets judge runs against published values."""

import argparse
import math

import pandas as pd
import pytest
from helpers import on_a_line
from other_samples import read
from ride_samples import LI_LIM
from variant_samples import VARIANT_OPTIMA, VARIANTS

import etaxi
from benchmarks.classics import CVRP, LARGE_CVRP, VRPTW
from benchmarks.common import Bench, published
from benchmarks.peers import solve_with_pyvrp, solve_with_vroom
from benchmarks.published_sets import PublishedSet, check_claims, summary


def record(status="feasible", **keys):
    return {
        "instance": "i",
        "status": status,
        "objective": 12,
        "vehicles": 3,
        "bound": None,
        "vehicles_bound": None,
    } | keys


@pytest.mark.parametrize(
    ("run", "vehicles"),
    [
        (record(bound=10.01), None),
        (record("optimal"), None),
        (record("infeasible", objective=None), None),
        (record(vehicles_bound=3), 2),
        (record(bound=11, vehicles_bound=2), 3),
    ],
)
def test_a_checked_plan_refutes_a_claim(run, vehicles):
    with pytest.raises(etaxi.SolverError, match="refutes"):
        check_claims(run, 10, vehicles)
    if run["status"] != "infeasible":
        check_claims(run, 12, 3)


def test_a_plan_with_more_vehicles_refutes_no_bound():
    check_claims(record("optimal", vehicles_bound=3), 10, 4)


def test_gaps_and_the_held_out_half(tmp_path, monkeypatch):
    monkeypatch.delenv("ONLY", raising=False)
    values = pd.DataFrame({"instance": list("fedcba"), "published": 100.0, "their_vehicles": 2})
    known = PublishedSet("", "", values, last_digit=0.01, plan_digit=0.01)
    bench = Bench("trial", argparse.Namespace(out=tmp_path, resume=False, jobs=1, publish=False))
    runs = pd.DataFrame(
        [
            ("a", "optimal", 100.004, 2),
            ("b", "feasible", 103, 2),
            ("c", "optimal", 101, 2),
            ("d", "feasible", 99, 2),
            ("e", "feasible", 90, 3),
            ("f", "unknown", None, None),
        ],
        columns=["instance", "status", "objective", "vehicles"],
    )
    table = known.with_gaps(runs, known.rows(bench))
    assert list(table["gap_pct"]) == pytest.approx([0, 3, 0, -1, math.nan, math.nan], nan_ok=True)
    assert list(table.loc[table["proven_above"], "instance"]) == ["c"]
    counts = {"instances": 6, "plans": 5, "proven": 2, "better": 1}
    assert summary(table) == counts | {"mean_gap_pct": 0.5, "held_out_gap_pct": 1, "worst_gap_pct": 3}


@pytest.mark.parametrize("peer", ["pyvrp", "vroom"])
def test_a_peer_finds_the_best_plan_of_two_rides(tmp_path, peer):
    pytest.importorskip(peer)
    instance = read(tmp_path, LI_LIM)
    plan = solve_with_pyvrp(instance, 0, 0.5) if peer == "pyvrp" else solve_with_vroom(instance, 5)
    verdict = etaxi.check(instance, plan)
    # One vehicle drives round a rectangle of 3 by 4.
    assert (verdict.valid, verdict.vehicles, verdict.objective) == (True, 1, 14)


@pytest.mark.parametrize(("rounding", "side"), [("nearest", 4), ("tenth-down", 3.7), ("none", 3.75)])
def test_pyvrp_keeps_payloads_and_windows_under_each_rounding(rounding, side):
    pytest.importorskip("pyvrp")
    customers = [
        {"x": 3.75, "demand": 6},
        {"x": 3.75, "demand": 6},
        {"x": -3.75, "demand": 6, "latest": 4, "service": 1},
    ]
    instance = on_a_line(customers, taxi={"consumption": 0}, rounding=rounding)
    verdict = etaxi.check(instance, solve_with_pyvrp(instance, 0, 0.2))
    # Any two of them are too heavy together.
    assert verdict.valid and verdict.objective == pytest.approx(6 * side)


@pytest.mark.parametrize("sample", ["roads", "prizes", "mixed", "depots", "types"])
def test_pyvrp_takes_matrices_prizes_mixed_fleets_depots_and_types(tmp_path, sample):
    pytest.importorskip("pyvrp")
    instance = read(tmp_path, VARIANTS[sample])
    verdict = etaxi.check(instance, solve_with_pyvrp(instance, 0, 0.1))
    assert (verdict.valid, verdict.objective) == (True, (VARIANT_OPTIMA | {"types": 30})[sample])


def test_the_classic_sets_take_each_published_value_once():
    names = [list(known.values["instance"]) for known in (CVRP, LARGE_CVRP, VRPTW)]
    assert list(map(len, names)) == [6, 2, 3]
    assert sorted(name for some in names for name in some) == sorted(published("vrplib")["instance"])


def test_the_best_known_plan_with_windows_needs_its_rounding(public, tmp_path):
    bench = Bench("trial", argparse.Namespace(out=tmp_path, resume=False, jobs=1, public=public))
    instance = VRPTW.read(bench, "R1_10_4")
    verdict = etaxi.check(instance, etaxi.read_plan(public / "vrplib" / "R1_10_4.sol", instance))
    assert verdict.valid and verdict.objective == pytest.approx(42440.7)
