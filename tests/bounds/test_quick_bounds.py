"""The plain bound and the link bound, by hand and against exhaustive search."""

import math
import os

import pytest
from helpers import on_a_line
from trials import FAMILIES, LEANING, solved, solved_fleet

import etaxi
from etaxi_core.control import Control
from etaxi_core.network import Network
from etaxi_milp.bounds.links.bound import link_bound
from etaxi_milp.bounds.links.plain import plain_bound

COUNT = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 60))


def linked(instance, most_routes=None, **options):
    network = Network(instance, **options)
    return link_bound(Control(network, 600), most_routes or network.most_routes)


@pytest.mark.parametrize("family", ["paper", *FAMILIES, "rules"])
def test_no_quick_bound_passes_the_optimum(family):
    reached = 0
    for seed in range(COUNT):
        instance, expected = solved(seed) if family == "paper" else solved_fleet(family, seed)
        if expected is None:
            continue
        network = Network(instance, merges_twins=True)
        optimum = network.sign * expected[0]
        allowed = 1e-6 * abs(optimum) + LEANING
        assert -math.inf < plain_bound(network, math.inf) <= optimum + allowed, seed
        bound = linked(instance, expected[1] if network.fleet_first else None, merges_twins=True)
        assert bound <= optimum + allowed, seed
        reached += bound >= optimum - allowed
    assert reached


def test_the_plain_bound_takes_each_nearest_neighbour():
    instance = on_a_line([{"x": 10}, {"x": 11}, {"x": 15}], taxi={"battery": 99})
    assert plain_bound(Network(instance), math.inf) == pytest.approx(1 + 1 + 4 + 10)


def test_the_plain_bound_counts_round_trips_by_weight():
    instance = on_a_line([{"x": x, "demand": 5} for x in (10, 10, 20, 20)], taxi={"battery": 99, "payload": 10})
    assert plain_bound(Network(instance), math.inf) == pytest.approx(20 + 40)
    assert plain_bound(Network(instance), 0) == pytest.approx(2 * 10)


def test_the_link_bound_bars_a_subtour():
    instance = on_a_line([{"x": x} for x in (1, 2, 20, 21, 22)], taxi={"battery": 99})
    assert linked(instance) == pytest.approx(44)


def test_the_link_bound_sees_that_three_stops_do_not_fit_a_window_though_any_two_do():
    stops = [{"x": 10, "service": 6, "latest": 20}] * 3
    assert linked(on_a_line(stops, taxi={"battery": 99, "speed": 60})) == pytest.approx(3 / 2 * 20)


@pytest.mark.parametrize(("preset", "size"), [("city", 60), ("city", 1300), ("paper", 160), ("rides", 200)])
def test_every_plan_has_a_bound_whenever_the_time_runs_out(preset, size):
    instance = etaxi.generate(preset, size, 8, 1)
    start = etaxi.solve(instance, "sa", iterations=3000)
    for method in ("auto", "bp"):
        result = etaxi.solve(instance, method, 0.5, start=start)
        assert result.bound >= result.objective
        values = [point.bound for point in result.bound_history]
        assert values == sorted(set(values), reverse=True) and values[-1] == result.bound


def test_a_bound_that_says_nothing_is_called_so():
    twins = on_a_line([{"x": x} for x in range(10) for _ in range(2)], taxi={"battery": 99})
    result = etaxi.solve(twins, iterations=10, memory_mb=0.001)
    assert result.bound == 0 and result.objective > 0
    assert "no useful bound" in result.summary() and "100.00%" not in result.summary()
