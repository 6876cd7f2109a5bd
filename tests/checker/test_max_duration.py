"""`max_duration` in the checker. On the line, a km takes a minute and a kWh, and the battery holds 20."""

import pytest
from fleet_helpers import broken, judged, with_taxi
from helpers import on_a_line
from ride_helpers import ride, with_rides

import etaxi


def leaves(verdict):
    return verdict.schedules[0][0].departure


def two_windows(limit, **top):
    """C1 must be served by minute 12, and C2 from minute 30. So the route leaves by 10, and ends at 35 or later."""
    return on_a_line([{"x": 2, "latest": 12}, {"x": 5, "earliest": 30}], taxi={"max_duration": limit}, **top)


@pytest.mark.parametrize(("limit", "minute"), [(35, 0), (34, 10), (25, 10)])
def test_a_route_leaves_late_only_if_it_must(limit, minute):
    verdict = judged(two_windows(limit), "C1 C2")
    assert (verdict.valid, leaves(verdict)) == (True, minute)


@pytest.mark.parametrize(("limit", "minutes"), [(None, 35), (99, 25)])
def test_time_counts_from_when_such_a_route_leaves(limit, minutes):
    assert judged(two_windows(limit, objective="time"), "C1 C2").objective == minutes


def test_the_excess_is_that_of_the_shortest_schedule():
    assert broken(two_windows(22), "C1 C2") == [("max-duration", 1, "D", 3)]
    assert "takes 25 min, 3 min over the max_duration of ev" in str(judged(two_windows(22), "C1 C2").violations[0])


@pytest.mark.parametrize(("short", "is_valid"), [(1.5e-6, True), (3e-6, False)])
def test_the_limit_and_the_window_each_hold_within_the_tolerance(short, is_valid):
    assert judged(two_windows(25 - short), "C1 C2").valid == is_valid


def test_a_late_route_is_not_also_blamed_for_waiting_that_it_can_avoid():
    instance = on_a_line([{"x": 2, "earliest": 50}, {"x": 5, "latest": 51}], taxi={"max_duration": 10})
    assert broken(instance, "C1 C2") == [("time-window", 1, "C2", 2)]


def test_an_open_route_ends_after_its_last_service():
    instance = with_taxi([{"x": 4, "earliest": 60, "service": 3}], cab={"ends": []}, taxi={"max_duration": 6})
    assert broken(instance, "C1") == [("max-duration", 1, "C1", 1)]


@pytest.mark.parametrize(("first", "found"), [(10, []), (9, [("max-duration", 1, "D", 1)])])
def test_a_timed_route_is_judged_by_its_own_first_departure(first, found):
    times = {"departures": [first, 12, 30], "starts": [12, 30], "charges": [0, 0]}
    plan = {"routes": [{"vehicle_type": "ev", "stops": ["C1", "C2"], **times}]}
    verdict = etaxi.check(two_windows(25, objective="time"), plan)
    assert [(v.rule, v.route, v.stop, v.amount) for v in verdict.violations] == found
    assert verdict.objective == 35 - first


def test_leaving_late_adds_no_detour():
    instance = with_rides(ride({"x": 1, "latest": 50}, {"x": 3, "earliest": 40}), taxi={"max_duration": 6})
    verdict = judged(instance, "R1 R1")
    assert (verdict.valid, verdict.objective, leaves(verdict)) == (True, 0, 37)


@pytest.mark.parametrize("objective", ["time", "distance"])
def test_leaving_early_can_be_shorter(objective):
    """Leaving at minute 18 leaves no time at the fast station. At 8, it gives all 10 kWh, in a tenth of the time."""
    instance = with_taxi(
        [{"x": 2, "earliest": 20, "latest": 20}],
        [{"x": 1, "power": 60}, {"x": 3, "power": 6}],
        cab={"start_charge": 3, "end_charge": 3, "ends": ["E"]},
        taxi={"max_duration": 20},
        objective=objective,
        recharge="partial",
    )
    verdict = judged(instance, "S1 C1 S2")
    assert (verdict.valid, leaves(verdict), verdict.totals.minutes) == (True, pytest.approx(8), pytest.approx(20))
    assert [visit.charged for visit in verdict.schedules[0]] == pytest.approx([0, 10, 0, 0, 0], abs=1e-8)
