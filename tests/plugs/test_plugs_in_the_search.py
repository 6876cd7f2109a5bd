"""`sa` alone, and the bookings that a result prints."""

import pytest
from helpers import on_a_line
from plugs import plug_oracle
from plugs.plug_cases import CASES, FAR, ONE_PLUG, needs, site
from plugs.random_plugs import random_plugs, random_tariffs

import etaxi
from etaxi_core.network import Network, Tour
from etaxi_core.network.tours import Booking
from etaxi_sa.schedule.worker import Worker
from etaxi_sa.settings import AnnealerSettings


@pytest.mark.parametrize("method", ["sa", "auto"])
def test_bookings_keep_the_limits_with_no_tolerance(method):
    """Two taxis each take 10 kWh, one after the other, and then drive 10 km."""
    document = site([ONE_PLUG], [{"count": 2}], [FAR] * 2, recharge="partial")
    result = etaxi.solve(etaxi.from_dict(document), method, iterations=2000)
    assert result.objective == pytest.approx(20 + 30, abs=1e-9)
    assert [route.charges[0] for route in result.routes] == pytest.approx([10, 10], abs=1e-9)


@pytest.mark.parametrize("name", CASES)
def test_what_auto_prints_is_never_better_than_hand_arithmetic(name):
    document, expected = CASES[name]
    result = etaxi.solve(etaxi.from_dict(document), iterations=2000)
    assert result.objective is None if expected is None else result.objective >= expected - 1e-8


@pytest.mark.parametrize("kind", [random_plugs, random_tariffs])
def test_the_search_gives_a_timed_plan_wherever_there_is_one(kind):
    for seed in range(6):
        instance, expected = etaxi.from_dict(document := kind(seed)), plug_oracle.optimum(document)
        result = etaxi.solve(instance, "sa", iterations=3000)
        assert (result.plan is None) == (expected is None), seed
        assert all(route.is_timed for route in result.routes), seed


def test_a_crowd_takes_turns_at_few_plugs():
    """Thirty taxis need 10 minutes each, and three plugs have just the 100 minutes that this takes."""
    document = site([{"plugs": 3}], [needs(10, count=30)], latest=100, recharge="partial")
    result = etaxi.solve(etaxi.from_dict(document), "sa", iterations=500)
    assert result.objective == pytest.approx(3 * sum(range(10, 101, 10)))


def test_times_since_1970_are_booked_like_any_other():
    now = 3e7
    document = site([ONE_PLUG], [{"count": 2, "earliest": now}], [FAR] * 2, latest=now + 60, recharge="partial")
    assert etaxi.solve(etaxi.from_dict(document), "sa", iterations=2000).objective == pytest.approx(20 + 30)


def test_no_plug_is_held_for_nothing():
    """The station is on the way, so a visit that takes no charge costs nothing."""
    document = site([ONE_PLUG | {"service": 1}], [{"count": 2, "start_charge": 10}], [FAR] * 2, objective="distance")
    start = [etaxi.Route(None, ("S1", "C1"), "cab1"), etaxi.Route(None, ("C2",), "cab1")]
    result = etaxi.solve(etaxi.from_dict(document | {"recharge": "partial"}), "sa", iterations=1, start=start)
    assert sorted(route.stops for route in result.routes) == [("C1",), ("C2",)]


def test_a_loaded_plan_keeps_its_bookings():
    """The first taxi waits for the second, and is then late within the tolerance. It must not take the plug sooner."""
    customers = [{"x": 15, "latest": 35 - 5e-7}, {"x": 15, "latest": 25}]
    network = Network(on_a_line(customers, [{"x": 10, "plugs": 1}], recharge="full"))
    station, (patient, hurried) = network.stations[0], network.customers
    tours = [Tour(0, (station, patient), (Booking(20, 10),)), Tour(0, (station, hurried), (Booking(10, 10),))]
    worker = Worker(network, AnnealerSettings(), (0, 0), keeps_pool=False)
    worker.load(tours)
    assert worker.tours() == tours
