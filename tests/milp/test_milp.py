import pyomo.environ as pyo
import pytest
from helpers import CASES, OPTIMA, case, on_a_line

import etaxi
from etaxi_milp import build_model, solve_model
from etaxi_milp.solvers import backends

pytestmark = pytest.mark.usefixtures("unhurried")
QUICK = [name for name in OPTIMA if name.startswith("edge")] + ["paper-3", "partial-paper"]


@pytest.mark.parametrize("name", QUICK)
def test_milp_reaches_the_known_optimum(name):
    result = etaxi.solve(case(name), "milp", copies=6 if name.startswith("edge") else None)
    assert result.objective == pytest.approx(OPTIMA[name], abs=1e-6)


@pytest.mark.parametrize("name", ["paper-3", "paper-4", "edge-payloads-of-table-5"])
def test_the_printed_model_reaches_the_known_optimum(name):
    result = etaxi.solve(case(name), "milp-paper")
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMA[name], abs=1e-6))


def test_every_equation_has_a_component_with_its_number():
    model = build_model(case("paper-3"), strengthened=False)
    numbers = sorted(int(c.name[2:4]) for c in model.component_objects((pyo.Constraint, pyo.Objective)))
    assert numbers == list(range(9, 22))


def test_too_few_copies_is_unknown_and_enough_is_optimal_within_them():
    few, enough = (etaxi.solve(case("edge-one-station-many-visits"), "milp", copies=n) for n in (2, 6))
    assert (few.status, few.bound) == ("unknown", None)
    assert (enough.status, enough.bound) == ("optimal-within-copies", None)
    assert etaxi.solve(case("paper-3"), "milp", copies=1).status == "optimal-within-copies"


@pytest.mark.parametrize("name", ["partial-paper", "edge-one-address-no-load"])
def test_the_printed_model_refuses_what_it_cannot_express(name, cli):
    code, _, error = cli("solve", CASES / f"{name}.json", "--method", "milp-paper")
    assert code == 2
    assert "use the method milp" in error


def test_a_constraint_of_the_users_own():
    model = build_model(on_a_line([{"x": 3}, {"x": 4}]))
    assert solve_model(model).objective == pytest.approx(8)
    model.apart = pyo.Constraint(expr=model.x["ev", "C1", "C2"] + model.x["ev", "C2", "C1"] == 0)
    assert solve_model(model).objective == pytest.approx(14)


def test_scip():
    pytest.importorskip("pyscipopt")
    result = etaxi.solve(case("paper-3"), "milp", solver="scip")
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMA["paper-3"], abs=1e-6))
    assert solve_model(build_model(case("edge-payloads-of-table-6")), solver="scip").status == "infeasible"


def test_a_missing_solver_says_what_to_install():
    with pytest.raises(etaxi.InputError, match="'no-such-solver' is not available; install"):
        etaxi.solve(case("paper-3"), "milp", solver="no-such-solver")


@pytest.mark.parametrize("method", ["milp", "milp-paper"])
def test_a_false_claim_of_the_solver_is_an_error(method, monkeypatch):
    monkeypatch.setattr("etaxi_milp.search.run_solver", lambda *_: backends.Answer(False, float("inf")))
    with pytest.raises(etaxi.SolverError):
        etaxi.solve(case("paper-3"), method)


def test_a_time_out_keeps_a_valid_bound():
    result = etaxi.solve(etaxi.generate("paper", 12, 2, 1), "milp", 1)
    assert result.status == "feasible"
    assert result.bound is None or result.bound >= etaxi.solve(result.instance, "bp").objective


def test_a_model_past_the_size_limit_is_refused():
    with pytest.raises(etaxi.InputError, match="over the limit"):
        etaxi.solve(etaxi.example("city-100"), "milp")


@pytest.mark.parametrize("bound", [4.0, float("-inf")])
def test_a_stopped_search_within_copies_keeps_its_bound_apart(bound, monkeypatch):
    """The plan drives 8 km. The solver's bound is in the units of its own objective."""

    def stopped(model, solver, job, *_):
        job.control.interrupted = True
        return backends.Answer(False, bound / job.control.cost_scale)

    monkeypatch.setattr("etaxi_milp.search.run_solver", stopped)
    result = etaxi.solve(on_a_line([{"x": 3}, {"x": 4}], [{"x": 2}]), "milp", copies=2)
    saved = result.to_dict()
    assert (saved["status"], saved["objective"], saved["bound"], saved["gap"]) == ("feasible", 8, None, None)
    assert saved["bound_within_copies"] == result.bound_within_copies == (pytest.approx(4) if bound > 0 else None)
    assert "no bound for the instance" in saved["notes"][0]
    assert ("only within the station copies: 4.000000, gap 50.00%" in result.summary()) == (bound > 0)
