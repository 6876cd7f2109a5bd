import pytest
from helpers import FEASIBLE, OPTIMA, case

import etaxi
from etaxi_core.control import Control
from etaxi_core.network import Network, Tour
from etaxi_milp.recombine import recombine
from etaxi_sa import paper

FIGURE_1 = [10, 7, 14, 3, 4, 15, 11, 6, 17, 2, 5, 16, 8, 13, 12, 1, 9]
BEFORE = [1, 4, 2, 6, 7, 3, 5]


def test_figures_1_and_2():
    assert paper.decode(FIGURE_1, 16) == [[10, 7, 14, 3, 4, 15, 11, 6], [2, 5, 16, 8, 13, 12, 1, 9]]
    assert paper.decode(FIGURE_1, 16, {15, 12, 16}) == [[10, 7, 14, 3, 4, 11, 6], [2, 5, 8, 13, 1, 9]]


def test_figures_3_to_5():
    assert paper.swap(BEFORE, 1, 4) == [1, 7, 2, 6, 4, 3, 5]
    assert paper.reversion(BEFORE, 1, 4) == [1, 7, 6, 2, 4, 3, 5]
    assert paper.insertion(BEFORE, 1, 4) == [1, 2, 6, 7, 4, 3, 5]
    assert paper.insertion(BEFORE, 4, 1) == [1, 4, 7, 2, 6, 3, 5]


def test_the_papers_annealer_runs_table_4s_iterations_unless_told_otherwise():
    usual = etaxi.solve(case("paper-3"), "sa-paper", 600, params={"max_sub_it": 1})
    assert (usual.status, usual.iterations) == ("feasible", 500)
    assert usual.objective <= OPTIMA["paper-3"] + 1e-6
    assert etaxi.solve(case("paper-3"), "sa-paper", params={"max_it": 7, "t0": 1}).iterations == 7
    with pytest.raises(etaxi.InputError, match="did you mean 'alpha'"):
        etaxi.solve(case("paper-3"), "sa-paper", params={"alpa": 0.5})


@pytest.mark.parametrize("name", OPTIMA)
def test_sa_reaches_the_known_optimum(name):
    assert etaxi.solve(case(name), "sa", iterations=8000).objective == pytest.approx(OPTIMA[name], abs=1e-6)


@pytest.mark.parametrize(("method", "threads"), [("sa", 1), ("sa", 2), ("auto", 1), ("sa-paper", 1)])
def test_a_seed_with_iterations_repeats_its_plan(method, threads):
    instance = case("paper-6") if method == "sa-paper" else etaxi.example("city-100")
    moves = 20 if method == "sa-paper" else 1500
    first, again, other = (etaxi.solve(instance, method, seed=s, iterations=moves, threads=threads) for s in (1, 1, 2))
    assert first.plan == again.plan != other.plan


def test_a_start_is_never_lost_and_the_history_only_improves():
    instance = etaxi.example("city-100")
    first = etaxi.solve(instance, "sa", iterations=3000)
    values = [point.objective for point in first.history]
    assert len(values) > 1 and values == sorted(values) and values[-1] == pytest.approx(first.objective)
    assert etaxi.solve(instance, "sa", iterations=5, start=first).objective >= first.objective
    with pytest.raises(etaxi.InputError, match="starting plan is invalid"):
        etaxi.solve(instance, "sa", start=first.routes[1:])


def test_recombination_finds_a_plan_that_was_never_seen_whole():
    from helpers import on_a_line

    network = Network(on_a_line([{"x": x} for x in (3, 4, -3, -4)]))
    control = Control(network, 600)
    control.offer([Tour(0, (1, 2)), Tour(0, (3,)), Tour(0, (4,))])
    recombine(control, network.pool([Tour(0, (1,)), Tour(0, (2,)), Tour(0, (3, 4))]))
    assert control.rank[1] == pytest.approx(16)


@pytest.mark.parametrize("name", FEASIBLE)
def test_auto_proves_small_instances(name):
    result = etaxi.solve(case(name), time_limit=600)
    assert (result.status, result.gap, result.objective) == (
        "optimal",
        0,
        pytest.approx(OPTIMA[name], abs=1e-6),
    )


def test_auto_on_a_large_public_instance(public):
    result = etaxi.solve(etaxi.read(public / "schneider" / "r101_21.txt"), iterations=2000)
    assert result.plan is not None
    assert result.vehicles_bound <= 18


def test_settings_are_checked():
    for name, value in (("blink_rate", 2), ("end_temperature", 0), ("removed_customers", "many")):
        with pytest.raises(etaxi.InputError, match=name):
            etaxi.solve(case("paper-3"), "sa", params={name: value})
