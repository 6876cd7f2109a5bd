"""`max_duration` in the MILP. `make test-exhaustive` runs 300 random instances."""

import os

import oracle
import pyomo.environ as pyo
import pytest
from helpers import on_a_line
from trials import assert_agrees, assert_export_agrees

import etaxi
from etaxi_milp import build_model, solve_model

pytestmark = pytest.mark.usefixtures("unhurried")
COUNT = min(300, int(os.environ.get("ETAXI_RANDOM_INSTANCES", 8)))


def two_windows(objective):
    """C1 must be served by minute 12, and C2 from minute 30. One route leaves by 10, and ends at 35 or later."""
    customers = [{"x": 2, "latest": 12}, {"x": 5, "earliest": 30}]
    return on_a_line(customers, taxi={"max_duration": 27, "count": 1}, objective=objective)


def test_solve_model_agrees_with_exhaustive_search():
    for document in (oracle.random_durations(seed, limited=True) for seed in range(COUNT)):
        result = solve_model(build_model(etaxi.from_dict(document)), time_limit=None)
        assert_agrees(result, oracle.optimum(document))


def test_the_model_alone_agrees_with_exhaustive_search(tmp_path):
    for document in (oracle.random_durations(seed, limited=True) for seed in range(COUNT)):
        assert_export_agrees(etaxi.from_dict(document), oracle.optimum(document), tmp_path / "m.lp")


def test_the_method_milp_keeps_it():
    result = etaxi.solve(two_windows("time"), "milp", time_limit=600)
    assert (result.status, result.objective) == ("optimal", pytest.approx(25))


@pytest.mark.parametrize(("objective", "value"), [("distance", 10), ("time", 26)])
def test_a_constraint_of_ones_own_gives_a_timed_plan_that_leaves_late(objective, value):
    model = build_model(two_windows(objective))
    model.own = pyo.Constraint(expr=model.z["C1"] == 11)
    result = solve_model(model, time_limit=None)
    assert (result.status, result.objective) == ("optimal", pytest.approx(value))
    assert 8 <= result.routes[0].departures[0] <= 9
    model.own.set_value(model.z["C1"] == 9)
    assert solve_model(model, time_limit=None).status == "infeasible"


def test_a_constraint_that_the_usual_schedule_keeps_gives_no_times():
    model = build_model(two_windows("distance"))
    model.own = pyo.Constraint(expr=model.z["C2"] <= 40)
    assert not solve_model(model, time_limit=None).plan.is_timed
