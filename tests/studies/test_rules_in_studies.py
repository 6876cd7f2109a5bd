"""A user's rule travels to other processes, may print, and may be refused."""

import json
import sys
from pathlib import Path

import pytest
from helpers import on_a_line

import etaxi
from etaxi_core import kept
from etaxi_core.rule import read_rules

pytestmark = pytest.mark.usefixtures("compiled_once")
# One route of 6 km serves all three. With two stops at most, the nearest takes 2 km more.
THREE = on_a_line([{"x": 1}, {"x": 2}, {"x": 3}], name="three")
FILE = """
import math
import etaxi

print("loading")

def few_stops(route, most):
    print("judging")
    return 0.0 if len(route.node) - 2 <= most else math.inf

two = etaxi.Rule(few_stops, 2)
"""


@pytest.fixture
def rules(cli, monkeypatch, capsys):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("mine.py").write_text(FILE)
    found = read_rules(["mine.py:two"])
    capsys.readouterr()
    return found


@pytest.fixture(params=["jobs", "scheduler"])
def elsewhere(request):
    if request.param == "jobs":
        yield {"jobs": 2}
        return
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        yield {"scheduler": local.scheduler_address}


def test_a_rule_binds_in_other_processes(elsewhere, rules):
    Path("mine.py").unlink()
    runs = etaxi.gap(THREE, "sa", iterations=50, reference_time=0, rules=rules, **elsewhere)
    points = etaxi.sensitivity(THREE, "battery", [0], method="sa", iterations=50, rules=rules, **elsewhere)
    assert [*runs["objective"], *points["objective"]] == [8, 8]
    assert list(points["reason"]) == [""]  # A note would say that it was not compiled.


def test_what_a_rule_prints_stays_out_of_the_json(cli, rules):
    etaxi.write(THREE, "three.json")
    solve = "solve three.json --method sa --iterations 50 -o plan.json -o page.html"
    for command in (solve, "check three.json plan.json", "charge three.json plan.json"):
        _, printed, said = cli(*command.split(), "--rule", "mine.py:two", "--json")
        assert (json.loads(printed)["objective"], "loading" in said, "judging" in said) == (8, True, True)


def test_gap_says_why_it_has_no_reference(monkeypatch):
    monkeypatch.setitem(kept._KEPT, "bp", "")
    with pytest.warns(UserWarning, match="three has no reference, so no gaps: bp cannot keep: volume"):
        runs = etaxi.gap(on_a_line([{"x": 1, "volume": 1}], name="three"), "sa", iterations=50)
    assert (list(runs["reference"]), "bp cannot keep: volume" in runs["notes"][0]) == (["none"], True)
