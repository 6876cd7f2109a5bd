"""The user's own rules, as the search sees them."""

import math
import random

import numpy as np
import oracle
import pytest
from helpers import on_a_line
from test_exact_look import INSTANCES, checked_cost, random_tours

import etaxi
from etaxi_core.network import Network, TourPool
from etaxi_core.network.arrays import network_arrays
from etaxi_core.network.own_rules import _reads_times, callables_of
from etaxi_core.rules.costing import Costing, cost_routes

pytestmark = pytest.mark.usefixtures("compiled_once")
THREE = [{"x": 1}, {"x": 2}, {"x": 3}]


def few_stops(route, most):
    return 0.0 if len(route.node) - 2 <= most else math.inf


def everything(route):
    figures = route.arrival + 2 * route.start + 3 * route.departure + 5 * route.km + route.load + 7 * route.charge
    return route.type + np.abs(figures * np.arange(1, len(figures) + 1)).sum() + np.abs(route.node + 2).sum()


@pytest.mark.parametrize(
    "family", ["random_fleet", "random_rides", "random_chargers", "random_durations", "random_rules"]
)
def test_a_compiled_rule_sees_the_schedule_that_the_checker_prints(family):
    rules, valid = (etaxi.Rule(everything),), 0
    function, reads_times, notes = callables_of(rules)
    assert (reads_times, notes) == (True, [])
    for seed in range(INSTANCES // 2):
        network = Network(etaxi.from_dict(getattr(oracle, family)(seed)), rules=rules)
        tours = list(random_tours(network, random.Random(seed), 12))
        pool, expected = TourPool.of(tours), network.tour_costs(tours)
        s = Costing(**network_arrays(network, 20), own_rules=function, rules_read_times=True)
        s.pool_taxis, s.pool_starts, s.pool_stops, s.pool_costs = pool.taxis, pool.starts, pool.stops, pool.costs
        cost_routes(s, len(tours))
        is_valid = np.array([checked_cost(network, tour) not in (None, math.inf) for tour in tours], bool)
        assert pool.costs[is_valid] == pytest.approx(expected[is_valid], rel=1e-7), seed
        valid += is_valid.sum()
    assert valid > INSTANCES // 2


def test_a_rule_that_forbids():
    """The two far customers share a route of 6 km, and the near one takes 2."""
    result = etaxi.solve(on_a_line(THREE), "sa", iterations=500, rules=[etaxi.Rule(few_stops, 2)])
    assert (result.objective, result.rules, result.notes) == (8, ("few_stops",), ())


@pytest.mark.parametrize(("customers", "advice"), [([{"x": 12}], "could serve C1, but for"), (THREE, "or easing")])
def test_a_rule_that_leaves_no_plan_is_named(customers, advice):
    """The customer at 12 needs the station both ways, which makes three stops."""
    instance = on_a_line(customers, [{"x": 8}], {"count": 1, "battery": 10})
    result = etaxi.solve(instance, "sa", iterations=500, rules=etaxi.Rule(few_stops, 2))
    assert f"{advice} the rule 'few_stops'" in result.notes[1]


def test_a_rule_that_numba_cannot_compile_runs_as_python_and_says_so():
    limits = {"stops": 2}
    result = etaxi.solve(on_a_line(THREE), "sa", iterations=500, rules=lambda route: few_stops(route, limits["stops"]))
    assert result.objective == 8
    assert "ran as Python" in result.notes[0]


def test_an_exception_names_the_rule_and_its_line():
    def far_stop(route):
        return 0.0 * route.km[4]

    with pytest.raises(etaxi.InputError, match=r"the rule 'far_stop' raised IndexError.*search.py, line \d+"):
        etaxi.solve(on_a_line(THREE), "sa", iterations=500, rules=far_stop)


def test_a_negative_cost_is_an_error():
    with pytest.raises(etaxi.InputError, match="returned -1"):
        etaxi.solve(on_a_line(THREE), "sa", iterations=500, rules=lambda route: -1.0)


def test_the_order_of_a_sum_does_not_tip_a_rule():
    """85 km at 85 km/h take an hour, though 60 / 85 * 85 is a hair more."""
    instance = on_a_line([{"x": 85}], taxi={"speed": 85, "battery": 200})
    result = etaxi.solve(instance, "sa", iterations=50, rules=lambda route: 0.0 if route.arrival[1] <= 60 else math.inf)
    assert result.objective == 170


def passes_it_on(route):
    return few_stops(route, 2)


@pytest.mark.parametrize(
    ("function", "reads"),
    [(lambda r: 1.0 * len(r.node) + r.km[-1], False), (lambda r: r.start[1], True), (passes_it_on, True)],
)
def test_a_schedule_is_written_unless_the_rule_plainly_reads_none(function, reads):
    assert _reads_times(function) == reads
