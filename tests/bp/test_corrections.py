"""Routes that labels misjudge, by their time of charging, their lateness or the price of their charge."""

import pytest
from helpers import on_a_line
from trials import assert_proven, bare_bp

import etaxi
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
    assert (result.status, result.bound) == ("feasible", pytest.approx(24 + 4))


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


def buying(customers, **taxi):
    """A kWh costs 1, and nothing at the station. Two taxis lack 10 kWh each."""
    taxis = [{"id": "cab", "type": "ev", "start_charge": 10, "count": 2}]
    rates = {"objective": "cost", "energy_price": 1, "physics": {"charge_factor": 1}}
    return on_a_line(customers, [{"x": 2, "price": 0}], taxi, taxis=taxis, **rates)


@pytest.mark.parametrize("customers", [[], [{"x": 1}]])
def test_a_route_may_serve_nobody_and_buy_cheap_charge(customers):
    """Each taxi drives 4 km, and is paid back for 12 kWh."""
    for result in (bare_bp(buying(customers)), etaxi.solve(buying(customers), time_limit=600)):
        assert_proven(result, (2 * (4 - 12), 2), customers)
        assert result.vehicles == 2


@pytest.mark.parametrize("recharge", ["full", "partial"])
def test_loops_among_stations_that_cost_nothing_are_not_all_tried(recharge):
    """Driving is free, and nothing ever closes. The customer is 5 minutes away."""
    stations = [{"x": 1}, {"x": 2}, {"x": 3}]
    instance = on_a_line([{"x": 5, "due": 1, "late_cost": 2}], stations, objective="cost", recharge=recharge)
    assert_proven(bare_bp(instance), (2 * 4, 1), recharge)
