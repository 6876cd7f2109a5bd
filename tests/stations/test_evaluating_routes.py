"""The route evaluator, against the checker. The two share no code."""

import math
import os
import random

import numpy as np
import oracle
import pytest
from helpers import on_a_line

import etaxi

pytestmark = pytest.mark.usefixtures("compiled_once")
COUNT = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 20))
LINE = on_a_line([{"x": 3, "demand": 6}, {"x": 5, "demand": 5}, {"x": 12}], [{"x": 8, "max_visits": 2}])
FAMILIES = ["random_fleet", "random_rides", "random_chargers", "random_durations", "random_rules"]


def tired(route, price):
    return math.inf if len(route.node) == 5 else price * route.departure[-1] + route.charge.min() + 1


def random_route(instance, stream):
    """It may repeat a stop, pass a depot, leave a ride on board, or end in the wrong place."""
    requests = stream.sample([one.id for one in instance.requests], stream.randint(0, min(3, len(instance.requests))))
    stops = [name for name in requests for _ in range(1 + bool(instance.rides))]
    if stream.random() < 0.3:
        stream.shuffle(stops)
    others = [station.id for station in instance.stations] if stream.random() < 0.8 else list(instance.node_index)
    for name in stream.choices(others, k=stream.randint(0, 2)) if others else ():
        stops.insert(stream.randint(0, len(stops)), name)
    shift = stream.choice(instance.shifts)
    ends = [instance.nodes[end].id for end in shift.ends] if stream.random() < 0.9 else [instance.depot.id]
    return etaxi.Route(instance.vehicle_types[shift.type].id, stops, shift.taxi, stream.choice(ends or [None]))


def checked(instance, route, rules):
    verdict = etaxi.check(instance, [route], rules)
    if any(violation.route for violation in verdict.violations):
        return None
    kept = -(1 - instance.tax_rate) if instance.objective == "profit" else 1
    return pytest.approx(verdict.objective - kept * verdict.totals.refusal_cost, abs=1e-3)


@pytest.mark.parametrize("rules", [[], [etaxi.Rule(tired, 0.5)]], ids=["", "a rule"])
@pytest.mark.parametrize("family", FAMILIES)
def test_random_routes_have_the_checkers_validity_and_value(family, rules):
    values = []
    for seed in range(COUNT):
        instance, stream = etaxi.from_dict(getattr(oracle, family)(seed)), random.Random(seed)
        charger, routes = etaxi.RouteCharger(instance, rules=rules), [random_route(instance, stream) for _ in range(15)]
        values += (found := charger.evaluate_all(routes))
        assert found == [checked(instance, route, rules) for route in routes], seed
        assert found == [charger.evaluate(one.vehicle_type, one.stops, one.taxi, one.end) for one in routes]
    assert 0.05 < values.count(None) / len(values) < 0.95


@pytest.mark.parametrize(
    ("stops", "value"),
    [
        ("C1", 6),
        ("S1 C3 S1", 24),
        ("C3", None),
        ("C1 C2", None),
        ("S1 C3 S1 S1", None),
        ("C2 C2", None),
        ("C1 D", None),
        ("", None),
    ],
)
def test_by_hand(stops, value):
    charger = etaxi.RouteCharger(LINE)
    assert [charger.evaluate("ev", form(stops.split())) for form in (list, tuple, iter)] == [value] * 3


def test_every_form_of_a_plan():
    charger, document = etaxi.RouteCharger(LINE), {"vehicle_type": "ev", "stops": ["C2"]}
    assert charger.evaluate_all([("ev", np.array(["C1"])), etaxi.Route("ev", ["C3"]), document]) == [6, None, 10]
    assert (charger.evaluate_all({"routes": [document]}), charger.evaluate_all([])) == ([10], [])


def test_long_routes_and_many():
    names = [f"C{n}" for n in range(1, 301)]
    charger = etaxi.RouteCharger(on_a_line([{"x": n} for n in range(1, 301)], taxi={"battery": 600}))
    assert charger.evaluate("ev", names[:100]) == 200
    assert charger.evaluate_all([("ev", names[:n]) for n in range(1, 301)]) == list(range(2, 601, 2))
    assert charger.evaluate("ev", names) == 600


@pytest.mark.parametrize(
    ("route", "message"),
    [
        (("ev", ["C1", "C9"]), r"routes\[1\].stops\[1\]: unknown stop 'C9'"),
        (("ev", "C1"), "expected a list of ids"),
        (("ev", [1]), r"stops\[0\]"),
        (("ev", [["C1"]]), r"stops\[0\]"),
        (("van", ["C1"]), "unknown vehicle type 'van'"),
        (["C1", "C2", "C3"], r"routes\[1\]: expected a route"),
        (etaxi.Route("ev", ["C1"], departures=[0, 3], starts=[3], charges=[0]), r"routes\[1\]: is timed"),
    ],
)
def test_bad_input(route, message):
    with pytest.raises(etaxi.InputError, match=message):
        etaxi.RouteCharger(LINE).evaluate_all([("ev", ["C1"]), route])


def test_a_rule_that_runs_as_python_says_so_and_its_error_is_raised():
    tolls = {1: 4.0}
    charger = etaxi.RouteCharger(LINE, rules=lambda route: tolls[route.node[1]])
    with pytest.warns(UserWarning, match="ran as Python"):
        assert charger.evaluate("ev", ["C1"]) == 10
    with pytest.raises(etaxi.InputError, match="raised KeyError"):
        charger.evaluate("ev", ["C2"])
    assert charger.evaluate_all([("ev", ["C1", "C2"]), ("ev", ["C1"])]) == [None, 10]
