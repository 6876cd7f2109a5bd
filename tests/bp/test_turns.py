"""How `auto` shares its time, on a clock that the tests set."""

import pytest
from helpers import OPTIMA, case, on_a_line

import etaxi
from etaxi.turns import Turns, is_in_reach
from etaxi_core.control import Control
from etaxi_core.network import Network


class Clocked(Control):
    elapsed = 0.0


def run_until_stopped(rounds_a_second, gap_at):
    """A bound with 10 s on 40 customers. Returns when it was told to give up, and the search's turns."""
    control, turns = Clocked(Network(on_a_line([{"x": 1}] * 40)), 100), []
    control.rank = 0, 1000.0
    with control.watched(Turns(control, lambda: turns.append((control.elapsed, control.remaining)), 10)):
        while not control.should_stop():
            control.elapsed += 0.01
            control.rounds, control.bound = rounds_a_second * control.elapsed, 1000 - gap_at(control.elapsed)
    return control.elapsed, turns


@pytest.mark.parametrize(
    ("rounds_a_second", "gap_at", "stop"),
    [
        (0.3, lambda _: 100, 10 / 1.5**5),
        (50, lambda _: 100, 10),
        (50, lambda time: 100 / time, 10),
        (50, lambda time: 1 / time, 100),
        (50, lambda time: 1e5 / min(time, 15) ** 3, 22.5),
    ],
    ids=["slow rounds", "stalled", "wide and creeping", "narrow and creeping", "closing until 15 s"],
)
def test_a_bound_goes_on_while_there_is_hope(rounds_a_second, gap_at, stop):
    assert run_until_stopped(rounds_a_second, gap_at)[0] == pytest.approx(stop, abs=0.02)


def test_the_search_has_a_turn_whenever_the_time_has_doubled():
    times, lengths = zip(*run_until_stopped(50, lambda _: 100)[1], strict=True)
    assert times == pytest.approx([0.1 * 2**n for n in range(7)], rel=0.2)
    assert lengths == pytest.approx([time / 6 for time in times])


def test_any_size_is_in_reach_of_enough_time():
    control = Control(Network(on_a_line([{"x": 1}] * 1000)))
    assert (is_in_reach(control, 1), is_in_reach(control, 100)) == (False, True)


def test_a_run_by_iterations_proves_a_tiny_instance():
    result = etaxi.solve(case("paper-6"), iterations=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMA["paper-6"]))


def test_a_run_by_iterations_ignores_the_clock(monkeypatch):
    instance = etaxi.generate("city", 40, 4, 1)
    first = etaxi.solve(instance, iterations=300)
    ticks = iter(range(10**9))
    monkeypatch.setattr(Control, "elapsed", property(lambda _: next(ticks)))
    second = etaxi.solve(instance, time_limit=1e12, iterations=300)
    assert (first.plan, first.bound) == (second.plan, second.bound)
