"""The newer rules in the MILP. One km takes one minute and one kWh. `make test-exhaustive` runs 300 instances."""

import os

import pyomo.environ as pyo
import pytest
from helpers import ROOT, on_a_line
from trials import assert_export_agrees, assert_proven, cases_for, solved_rules

import etaxi
from etaxi_milp import build_model, solve_model

pytestmark = pytest.mark.usefixtures("unhurried")
COUNT = min(300, int(os.environ.get("ETAXI_RANDOM_INSTANCES", 12)))
OPTIMA = cases_for("milp", "cases3")
PRICED = {"objective": "cost", "energy_price": 2, "physics": {"charge_factor": 1}}


def proven(model):
    result = solve_model(model)
    assert result.status == "optimal"
    return result


@pytest.mark.parametrize("name", OPTIMA)
def test_the_optimum_of_each_case_is_proven(name):
    result = etaxi.solve(etaxi.read(ROOT / "tests" / f"{name}.json"), "milp")
    assert_proven(result, None if OPTIMA[name] is None else (OPTIMA[name], result.vehicles), name)


@pytest.mark.parametrize("first", range(0, COUNT, 50))
def test_the_rules_mixed_agree_with_exhaustive_search(first, tmp_path):
    # From the top down, so that a short run is spared seed 4, whose six station copies take the longest.
    for seed in (299 - n for n in range(first, min(COUNT, first + 50))):
        instance, expected = solved_rules(seed, "milp", limited=True)
        assert_proven(etaxi.solve(instance, "milp"), expected, seed)
        assert_export_agrees(instance, expected, tmp_path / "m.lp")


def test_the_relaxation_sees_a_wait_that_a_cycle_could_hide():
    """Some route lasts until minute 100, and then has at least 1 km to go."""
    customers = [{"x": 1, "earliest": 100}, {"x": 2}, {"x": 3}, {"x": 4}]
    result = proven(build_model(on_a_line(customers, objective="time")))
    assert (result.objective, result.statistics["root_lp"]) == pytest.approx((101, 101), abs=1e-2)


def test_the_cuts_at_the_root_are_counted():
    """Without a cut, the three far customers would serve each other in a cycle."""
    result = proven(build_model(on_a_line([{"x": x} for x in (1, 7, 8, 9)], taxi={"battery": 99})))
    assert result.statistics["root_lp"] < result.objective == 18 and result.statistics["cuts"] >= 1


def test_a_cheap_station_at_the_depot_fills_only_what_was_used():
    """The 6 kWh cost 12, and are put back at 1.5 below that price."""
    model = build_model(on_a_line([{"x": 3}], [{"x": 0, "price": 0.5, "max_visits": 2}], **PRICED))
    assert proven(model).objective == pytest.approx(12 - 9)
    assert sum(v.value for v in model.charged.values()) == pytest.approx(6, abs=1e-3)


def test_a_hybrid_uses_its_battery_first_though_fuel_is_cheaper():
    """Of 6 kWh, the battery gives 4 at 2 each, and the tank 2 at 0.5."""
    taxi = {"battery": 4, "fuel_per_kwh": 0.5}
    model = build_model(on_a_line([{"x": 3}], taxi=taxi, fuel_price=1, **PRICED))
    assert proven(model).objective == pytest.approx(9)
    model.clean = pyo.Constraint(expr=sum(model.fuel.values()) <= 1)
    assert solve_model(model).status == "infeasible"


def test_volumes_have_the_instances_own_unit():
    model = build_model(on_a_line([{"x": 3, "demand": 8, "volume": 0.25}], taxi={"max_volume": 1}))
    proven(model)
    assert model.volume["ev", "D", "C1"].value == pytest.approx(0.25)


@pytest.mark.parametrize("epoch", [0, 1.7e9])
def test_a_forced_wait_is_paid_as_lateness(epoch):
    model = build_model(on_a_line([{"x": 3, "due": epoch + 2, "late_cost": 2}], depot={"earliest": epoch}))
    assert proven(model).objective == pytest.approx(6 + 2)
    model.not_before = pyo.Constraint(expr=model.z["C1"] >= epoch + 5)
    assert proven(model).objective == pytest.approx(6 + 6)


def test_in_a_file_a_route_outweighs_any_lateness():
    """One taxi is 6 minutes late at one of the two, for 6,000. Two taxis are not late."""
    customers = [{"x": x, "due": 3, "late_cost": 1000} for x in (3, -3)]
    assert build_model(on_a_line(customers, objective="vehicles-then-distance")).route_weight > 6000
