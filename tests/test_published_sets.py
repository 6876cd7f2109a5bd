"""How the benchmarks on rides and chargers judge runs against published values."""

import argparse
import math

import pandas as pd
import pytest
from other_samples import read
from ride_samples import LI_LIM

import etaxi
from benchmarks.common import Bench
from benchmarks.published_sets import PublishedSet, check_claims, summary
from benchmarks.ride_peers import solve_with_pyvrp, solve_with_vroom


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
