"""Plugs in the MILP. One km takes one minute and one kWh. `make test-exhaustive` runs 300 random instances."""

import os

import pyomo.environ as pyo
import pytest
from helpers import on_a_line
from plugs.plug_cases import CASES, DEAR_FROM_4_TO_8, FAR, ONE_PLUG, needs, site
from plugs.plug_oracle import optimum
from plugs.random_plugs import random_plugs
from trials import assert_export_agrees, assert_proven

import etaxi
from etaxi_milp import build_model, solve_model

pytestmark = pytest.mark.usefixtures("unhurried")
COUNT = min(300, int(os.environ.get("ETAXI_RANDOM_INSTANCES", 3)))
TWO_VISITS = ONE_PLUG | {"max_visits": 2}


def limited(document, visits):
    return document | {"stations": [{"max_visits": visits} | station for station in document["stations"]]}


def assert_all_ways_agree(document, expected, path):
    instance = etaxi.from_dict(document)
    for result in (etaxi.solve(instance, "milp"), solve_model(build_model(instance), time_limit=None)):
        assert_proven(result, expected, instance.name)
        assert all(route.is_timed for route in result.routes)
    assert_export_agrees(instance, expected, path)


@pytest.mark.parametrize("name", [name for name, (document, _) in CASES.items() if document["objective"] != "cost"])
def test_cases_worked_out_by_hand(name, tmp_path):
    document, value = CASES[name]
    assert_all_ways_agree(limited(document, 3), value and (value, 2), tmp_path / "m.lp")


@pytest.mark.parametrize("first", range(0, COUNT, 50))
def test_plugs_agree_with_exhaustive_search(first, tmp_path):
    for seed in range(first, min(COUNT, first + 50)):
        document = limited(random_plugs(seed), 4)
        assert_all_ways_agree(document, optimum(document), tmp_path / "m.lp")


def test_a_taxi_that_takes_no_time_needs_no_plug(tmp_path):
    """The only open road to the customer leads through the station, while the other taxi charges there until 10."""
    document = site([ONE_PLUG | {"max_visits": 3}], [needs(10), {"start_charge": 10, "earliest": 1}], [{"latest": 4}])
    for node in (document["depot"], *document["customers"], *document["stations"]):
        node.pop("x", None), node.pop("y")
    document |= {"recharge": "partial", "distances": [[0, None, 1], [1, 0, None], [0, 1, 0]]}
    document["taxis"][0]["start_charge"] = 1
    assert_all_ways_agree(document, (1 + 10 + 3, 2), tmp_path / "m.lp")


@pytest.mark.parametrize("epoch", [0, 1.7e9 + 0.1])
@pytest.mark.parametrize("changed", [False, True])
def test_the_variables_hold_the_plans_times(epoch, changed):
    """Each taxi charges for 10 minutes and drives for 10. The change keeps the station shut for 7."""
    document = site([TWO_VISITS], [{"count": 2}], [FAR] * 2, latest=epoch + 60)
    document["depot"]["earliest"] = epoch
    model, shut = build_model(etaxi.from_dict(document)), 7 * changed
    if changed:
        model.shut = pyo.Constraint(expr=model.z["S1#2"] >= epoch + shut)
    result = solve_model(model)
    assert (result.status, result.objective) == ("optimal", pytest.approx(50 + 2 * shut))
    for starts in (sorted(route.starts[0] for route in result.routes), [model.z[i].value for i in ("S1#2", "S1#1")]):
        assert [start - epoch for start in starts] == pytest.approx([shut, shut + 10], abs=1e-5)


def test_times_counted_from_1970_keep_the_plugs():
    """The taxis charge for 10/3 minutes each, one after the other, and drive for 10."""
    document = site([ONE_PLUG | {"max_visits": 3}], [{"count": 2}], [FAR] * 2, 1.7e9 + 60, recharge="partial")
    document["depot"]["earliest"], document["vehicle_types"][0]["charge_time"] = 1.7e9 + 0.1, 1 / 3
    instance = etaxi.from_dict(document)
    changed = build_model(instance)
    changed.some = pyo.Constraint(expr=sum(changed.charged.values()) >= 1)
    for result in (etaxi.solve(instance, "milp"), solve_model(build_model(instance)), solve_model(changed)):
        assert_proven(result, (30, 2), result.method)


def test_a_model_without_its_plugs_gives_no_plan():
    model = build_model(etaxi.from_dict(site([TWO_VISITS], [{"count": 2}], [FAR] * 2)))
    model.plug_is_free.deactivate()
    with pytest.raises(etaxi.InputError, match=r"no plan of the instance.*plug"):
        solve_model(model)


def queue(latest, *more_stations, taxis=2):
    """Two taxis reach S1 at minute 10, and charge until 20 or 30. They go 5 km on, and charge again on the way back."""
    customers = [{"x": 15, "demand": 6, "latest": latest}] * 2
    return on_a_line(customers, [{"x": 10, "plugs": 1}, *more_stations], taxi={"battery": 13, "count": taxis})


@pytest.mark.parametrize(
    ("instance", "status", "objective"),
    [
        (queue(99), "optimal", 60),
        (queue(34), "unknown", None),
        (queue(99, taxis=1), "infeasible", None),
        (queue(34, {"x": 9}), "optimal", 60),
        (queue(34, {"x": 12, "y": 4}), "optimal-within-copies", 30 + 2 * (160**0.5 + 5)),
    ],
)
def test_with_any_number_of_visits_only_the_relaxation_proves(instance, status, objective):
    result = etaxi.solve(instance, "milp")
    assert (result.status, result.objective) == (status, pytest.approx(objective))


def test_only_a_tariff_of_several_prices_is_refused():
    flat, varying = (
        etaxi.from_dict(site([{"price": price, "max_visits": 1}], [needs(10)], objective="cost"))
        for price in ([[0, 2], [600, 2]], DEAR_FROM_4_TO_8)
    )
    for solve in (lambda instance: etaxi.solve(instance, "milp"), lambda instance: solve_model(build_model(instance))):
        result = solve(flat)
        assert (result.status, result.objective, result.routes[0].charges) == ("optimal", 20, (10,))
        with pytest.raises(etaxi.InputError, match="milp cannot keep: tariff"):
            solve(varying)
