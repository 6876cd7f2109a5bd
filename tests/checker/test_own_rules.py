"""A user's own rules in the checker, in results and on the commands. On the line, a km takes a minute and a kWh."""

import json
import math
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from fleet_helpers import with_taxi
from helpers import on_a_line

import etaxi
from etaxi.options import Options
from etaxi.studies.runs import Method, Run
from etaxi_core import kept
from etaxi_core.control import Control, Outcome
from etaxi_core.network import Network, Tour
from etaxi_core.results.certify import certify
from etaxi_core.rule import read_rules

LINE = on_a_line([{"x": 2}, {"x": 5}])
TOGETHER, APART = [("ev", ["C1", "C2"])], [("ev", ["C1"]), ("ev", ["C2"])]
FILE = """import math
import etaxi

def few_stops(route, most):
    return 0.0 if len(route.node) - 2 <= most else math.inf

def toll(route):
    return 1.5

def faulty(route):
    return 1 / (len(route.node) - 4)

one_stop = etaxi.Rule(few_stops, data=1)
"""


def few_stops(route, most):
    return 0.0 if len(route.node) - 2 <= most else math.inf


def toll(route):
    return 1.5


def solved(rules):
    """The plan APART, as a method that kept the rules would return it."""
    network = Network(LINE, rules=rules)
    return certify(Control(network), Outcome([Tour(0, (1,)), Tour(0, (2,))], bound=14), "bp", {})


def test_what_a_rule_sees():
    customers = [{"x": 2, "demand": 3, "earliest": 10, "service": 1}, {"x": 7, "demand": 4}]
    instance, seen = with_taxi(customers, [{"x": 4}], cab={"ends": [], "earliest": 5}), []
    etaxi.check(instance, {"routes": [{"taxi": "T", "stops": ["C1", "S1", "C2"]}]}, [lambda r: seen.append(r) or 0])
    assert {key: np.asarray(value).tolist() for key, value in seen[0]._asdict().items()} == {
        "type": 0,
        "node": [0, 1, 3, 2, -1],
        "arrival": [5, 7, 13, 20, 20],
        "start": [5, 10, 13, 20, 20],
        "departure": [5, 11, 17, 20, 20],
        "km": [0, 2, 4, 7, 7],
        "load": [7, 4, 4, 0, 0],
        "charge": [20, 18, 20, 17, 17],
    }


def test_a_rule_forbids_a_route():
    rules = [etaxi.Rule(few_stops, data=1)]
    assert [str(one) for one in etaxi.check(LINE, TOGETHER, rules).violations] == [
        "route 1: is forbidden by the rule 'few_stops'"
    ]
    assert etaxi.check(LINE, APART, rules).valid
    assert [etaxi.route_is_feasible(LINE, "ev", stops, rules=rules) for stops in (["C1"], ["C1", "C2"])] == [
        True,
        False,
    ]


def test_a_timed_route_is_judged_at_its_own_times():
    route = {
        "vehicle_type": "ev",
        "stops": ["C1", "C2"],
        "departures": [7, 9, 12],
        "starts": [9, 12],
        "charges": [0, 0],
    }
    assert etaxi.check(LINE, {"routes": [route]}, [lambda route: route.departure[0]]).objective == 10 + 7


@pytest.mark.parametrize(
    ("objective", "change"),
    [("distance", 3), ("energy", 3), ("time", 3), ("cost", 3), ("vehicles-then-distance", 3), ("profit", -2.4)],
)
def test_its_cost_counts_as_a_refusals_does(objective, change):
    instance = LINE.replace(objective=objective, tax_rate=0.2)
    verdict = etaxi.check(instance, APART, [toll])
    assert verdict.objective - etaxi.check(instance, APART).objective == pytest.approx(change)
    assert (verdict.to_dict()["rules"], verdict.to_dict()["totals"]["rule_cost"]) == (["toll"], 3)


def test_the_papers_objective_takes_none():
    with pytest.raises(etaxi.InputError, match="the paper's problem, and cannot take your own rules: toll"):
        etaxi.check(LINE.replace(objective="paper"), APART, [toll])


@pytest.mark.parametrize("value", [None, True, np.False_, -1, math.nan, -math.inf, "0", [0], np.zeros(1), 1j])
def test_a_wrong_value_is_refused(value):
    with pytest.raises(etaxi.InputError, match=r"the rule 'mine' returned .*, but must return a cost of zero or more"):
        etaxi.check(LINE, APART, [etaxi.Rule(lambda route: value, name="mine")])


@pytest.mark.parametrize("value", [2, np.int32(2), np.float32(2), np.where(True, 2, math.inf)])
def test_any_kind_of_number_will_do(value):
    assert etaxi.check(LINE, TOGETHER, [lambda route: value]).objective == 12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("few_stops",), "a rule is a function or an etaxi.Rule"),
        ((toll, 3), "the rule 'toll': its function must take a route and the rule's data"),
        ((lambda: 0,), "must take a route"),
        ((few_stops, {"most": 3}), "its data must be a number, an array of numbers or a tuple of those"),
        ((few_stops, (1, ["C1"])), "its data must be"),
    ],
)
def test_a_wrong_rule_is_refused(arguments, message):
    with pytest.raises(etaxi.InputError, match=message):
        etaxi.Rule(*arguments)


def test_a_result_is_not_judged_without_its_rules(tmp_path):
    result = solved(rules := [etaxi.Rule(few_stops, 1)])
    assert (result.rules, result.to_dict()["rules"], result.to_dict()["format"]) == (("few_stops",), ["few_stops"], 3)
    assert "rules      few_stops" in result.summary()
    for source in (result, result.to_dict()):
        assert etaxi.check(LINE, source, rules).valid
        for use in (etaxi.check, lambda *given: etaxi.write_report(*given, tmp_path / "page.html")):
            with pytest.raises(etaxi.InputError, match="solved with the rule 'few_stops'"):
                use(LINE, source)
    assert etaxi.check(LINE, result.plan).valid


@pytest.mark.parametrize(("most", "claim"), [(1, "proven for the instance"), (2, "optimal: unverified")])
def test_a_report_doubts_the_claims_of_rules_that_have_changed(tmp_path, most, claim):
    etaxi.write_report(LINE, solved([etaxi.Rule(few_stops, 1)]), tmp_path / "page.html", [etaxi.Rule(few_stops, most)])
    assert claim in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_solvers_plan_is_checked_against_the_rules():
    with pytest.raises(etaxi.SolverError, match="forbidden by the rule 'few_stops'"):
        solved([etaxi.Rule(few_stops, 0)])


@pytest.mark.parametrize("method", ["auto", "sa", "bp", "milp", "milp-paper", "sa-paper", "charge"])
def test_a_method_that_cannot_keep_them_refuses_them_by_name(method, monkeypatch):
    monkeypatch.setattr(kept, "_KEPT", dict.fromkeys(kept._KEPT, ""))
    way_out = "; use a Pyomo constraint" * ("milp" in method)
    with pytest.raises(etaxi.InputError, match=f"^{method} cannot keep your own rules: toll{way_out}$"):
        etaxi.RouteCharger(LINE, rules=[toll]) if method == "charge" else etaxi.solve(LINE, method, rules=[toll])


def test_a_study_judges_by_them_and_tells_their_runs_apart(tmp_path):
    for name, routes in (("apart", APART), ("together", TOGETHER)):
        (tmp_path / f"instance-{name}.json").write_text(json.dumps({"routes": routes}))
    rules = [etaxi.Rule(few_stops, 1), toll]
    runs = etaxi.gap(LINE, plans={"mine": tmp_path}, reference_time=0, rules=rules)
    assert (list(runs["status"]), runs["objective"][0]) == (["feasible", "invalid"], 17)
    data = np.zeros(5000), np.eye(1, 5000, 2500)[0]
    others = [(), (etaxi.Rule(toll, name="few_stops"),), *((etaxi.Rule(few_stops, (1, one)),) for one in data)]
    assert len({Run(LINE, Method(Options(), own)).key for own in others}) == 4


@pytest.fixture
def files(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    etaxi.write(LINE, "line.json")
    Path("mine.py").write_text(FILE)
    Path("plan.json").write_text(json.dumps({"routes": TOGETHER}))
    solved([etaxi.Rule(few_stops, 1)]).write("result.json")


def test_a_rule_travels_without_its_file(files):
    stored = pickle.dumps([*read_rules(["mine.py:one_stop"]), etaxi.Rule(toll)])
    Path("mine.py").unlink()
    use = "import pickle, sys; print(*(f'{rule.name} {rule.data}' for rule in pickle.load(sys.stdin.buffer)))"
    done = subprocess.run([sys.executable, "-c", use], input=stored, capture_output=True, check=True)
    assert done.stdout.decode().split() == ["few_stops", "1", "toll", "None"]


def test_the_commands_take_them(cli, files):
    both = ("--rule", "mine.py:one_stop", "--rule", "mine.py:toll")
    code, printed, _ = cli("check", "line.json", "result.json", *both, "--json")
    assert (code, json.loads(printed)["objective"]) == (0, 17)
    assert cli("check", "line.json", "plan.json", *both)[0] == 1
    assert cli("report", "line.json", "result.json", *both[:2], "-o", "page.html")[0] == 0
    for command in (("check",), ("report", "-o", "page.html")):
        code, _, said = cli(*command, "line.json", "result.json")
        assert (code, "solved with the rule 'few_stops'" in said) == (2, True)
    assert "the rules given are named 'toll'" in cli("check", "line.json", "result.json", *both[2:])[2]
    for command in ("solve", "sensitivity --parameter battery"):
        assert "use a Pyomo constraint" in cli(*command.split(), "line.json", "--method", "milp", *both)[2]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("mine.py:faulty", "the rule 'faulty' raised ZeroDivisionError: division by zero (mine.py, line 11)"),
        ("mine.py:few_stops", "Its data is None; give some with etaxi.Rule(function, data)"),
        ("mine.py:tol", "mine.py: unknown rule 'tol'; did you mean 'toll'?"),
        ("mine.py:math", "mine.py: a rule is a function or an etaxi.Rule"),
        ("mine.py", "expected FILE.py:NAME"),
        ("other.py:toll", "other.py: there is no such file"),
        ("broken.py:toll", "broken.py: raised NameError: name 'oops' is not defined (broken.py, line 2)"),
    ],
)
def test_faults_in_a_file_are_named(cli, files, spec, message):
    Path("broken.py").write_text("import math\noops\n")
    code, _, said = cli("check", "line.json", "plan.json", "--rule", spec)
    assert (code, message in said) == (2, True), said
