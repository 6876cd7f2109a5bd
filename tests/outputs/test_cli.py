import json
import os
import signal
import subprocess
import sys

import pytest
from helpers import CASES, OPTIMA, case_document

import etaxi
from etaxi.progress import status_line

PROFIT = CASES / "profit.json"
UNHURRIED = "--time-limit=3600"


def test_solve_then_check(cli, tmp_path):
    code, out, _ = cli("solve", PROFIT, UNHURRIED, "--json", "--seed", 4, "-o", "r.json", "-o", "s.csv")
    result = json.loads(out)
    assert (code, result["status"], result["objective"]) == (0, "optimal", pytest.approx(OPTIMA["profit"]))
    assert json.loads((tmp_path / "r.json").read_text()) == result
    assert result["settings"]["seed"] == 4 and "highspy" in result["versions"]
    assert (tmp_path / "s.csv").read_text().startswith("route,vehicle_type,stop,")
    code, out, _ = cli("check", PROFIT, "r.json", "--json")
    assert (code, json.loads(out)["valid"], json.loads(out)["violations"]) == (0, True, [])
    (tmp_path / "none.json").write_text('{"routes": []}')
    code, out, _ = cli("check", PROFIT, "none.json")
    assert (code, out.count("is not served")) == (1, 6)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"demand": 9000}, "too heavy"),
        ({"earliest": 0, "latest": 1}, "too late"),
        ({"x": 110, "latest": 480}, "out of range"),
    ],
)
@pytest.mark.parametrize("method", ["auto", "sa", "milp"])
def test_an_infeasible_instance_is_a_result_that_names_the_customer(cli, tmp_path, change, reason, method):
    document = case_document("profit")
    document["customers"][1] |= {"earliest": 0, **change}
    (tmp_path / "i.json").write_text(json.dumps(document))
    code, out, _ = cli("solve", "i.json", "--json", "--method", method)
    result = json.loads(out)
    assert (code, result["status"], result["routes"], result["objective"]) == (1, "infeasible", [], None)
    assert f"Customer C2 is {reason}" in result["notes"][0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "absent.json"], "absent.json: cannot be read"),
        (["solve", PROFIT, "--method", "bpp"], "did you mean 'bp'"),
        (["solve", PROFIT, "--time-limit", "nan"], "finite"),
        (["solve", PROFIT, "--seed", "-1"], "negative"),
        (["solve", PROFIT, "--objective", "paper"], "needs max_visits"),
        (["solve", PROFIT, "-o", "no/such/folder.json"], "cannot be written"),
        (["solve", PROFIT, "-o", "plan.txt"], "needs an instance with one"),
        (["solve", PROFIT, "-o", PROFIT], "is also an input"),
        (["solve", CASES / "plans" / "profit.json"], "this is a plan"),
        (
            ["generate", "--preset", "town", "--customers", 1, "--stations", 1, "-o", "a.json"],
            "unknown preset",
        ),
        (["sensitivity", PROFIT, "--range", "1,2"], "FROM,TO,STEP"),
        (["export", PROFIT, "-o", "m.doc"], ".lp"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(cli, arguments, words):
    code, out, error = cli(*arguments)
    assert (code, out) == (2, "")
    assert words in error


def test_a_write_that_fails_late_still_shows_the_result_and_keeps_the_old_file(cli, tmp_path, monkeypatch):
    (tmp_path / "r.json").write_text("old")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    code, out, error = cli("solve", PROFIT, UNHURRIED, "-o", "r.json")
    assert code == 2 and "105.362316" in out and "No space left" in error
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("r.json", "old")]


def test_version_and_an_example_in_every_help(cli):
    assert cli("--version")[:2] == (0, f"etaxi {etaxi.__version__}\n")
    for command in (
        "solve",
        "check",
        "generate",
        "convert",
        "export",
        "report",
        "gap",
        "sensitivity",
        "tradeoff",
        "tune",
    ):
        assert f"Example:\n    etaxi {command} " in cli(command, "--help")[1]


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "etaxi", "solve", "--help"]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    }
    assert "typer" in imported
    assert not imported & {"numba", "pyomo", "pandas", "matplotlib", "numpy"}


@pytest.mark.parametrize("method", ["auto", "sa", "bp", "milp"])
def test_ctrl_c_keeps_the_best_plan(method):
    lines, handler = [], signal.getsignal(signal.SIGINT)

    def press_ctrl_c(control):
        if control.best is not None and not lines:
            lines.append(status_line(control))
            signal.raise_signal(signal.SIGINT)

    instance = etaxi.generate("city", 20, 2) if method == "milp" else etaxi.example("city-100")
    result = etaxi.solve(instance, method, 3600, threads=2 if method == "sa" else 1, on_progress=press_ctrl_c)
    assert (result.interrupted, result.status) == (True, "feasible")
    assert "vehicles" in lines[0]
    assert signal.getsignal(signal.SIGINT) is handler
