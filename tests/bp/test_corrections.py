"""Routes that labels misjudge: here they assume the fastest charger, since the taxi has a `max_duration`."""

import pytest
from helpers import on_a_line
from trials import assert_proven, bare_bp

from etaxi_core.network import Network, Tour

FAST = {"x": -4, "power": 60}


def out_and_back(stations, most, objective="time"):
    """The 24 km need 4 kWh more than the battery holds. A route by the fast station drives 8 km more."""
    return on_a_line([{"x": 12}], [FAST, *stations], {"max_duration": most}, objective=objective, recharge="partial")


@pytest.mark.parametrize("objective", ["time", "distance", "vehicles-then-distance"])
@pytest.mark.parametrize("powers", [[30], [30, 20]], ids=["one slow station", "two at one place"])
@pytest.mark.parametrize("most", [33, 31])
def test_a_slow_station_takes_its_true_time(objective, powers, most):
    """4 kWh at 30 kW take 8 minutes, so the route takes 32."""
    instance = out_and_back([{"x": 8, "power": power} for power in powers], most, objective)
    assert_proven(bare_bp(instance), None if most < 32 else (32 if objective == "time" else 24, 1), powers)


def test_without_room_for_corrections_the_bound_is_the_optimistic_one(monkeypatch):
    monkeypatch.setattr("etaxi_milp.bp.pricing.corrections._MOST_ENDINGS", 0)
    result = bare_bp(out_and_back([{"x": 8, "power": 30}], 33))
    assert (result.status, result.bound) == ("unknown", pytest.approx(24 + 4))


def test_a_duration_that_is_the_same_for_many_times_of_leaving():
    """Each minute by which the taxi leaves later costs a kWh at S1, and so a minute at S3. It drives 25 km.

    Leaving at 0, it takes 3 kWh at S1 before C1 closes, 2 at S2 before C2 opens, and 3 at S3.
    """
    instance = on_a_line(
        [{"x": 7, "latest": 10}, {"x": 9, "earliest": 32}],
        [{"x": 6, "power": 60}, {"x": 8, "power": 6}, {"x": 12.5, "power": 60}],
        {"max_duration": 100, "battery": 17},
        objective="time",
        recharge="partial",
    )
    network = Network(instance)
    tours = [Tour(0, network.numbered(["S1", "C1", "S2", "C2", "S3"]))]
    assert network.tour_costs(tours) == pytest.approx([25 + 3 + 20 + 3], abs=1e-4)
    assert network.tour_costs(tours, errs_low=True) == network.tour_costs(tours)
