"""Plugs, tariffs and booked routes in the checker. On the line, a km takes a minute and a kWh, and so does charging."""

import json

import pytest
from fleet_helpers import with_taxi
from helpers import ROOT, on_a_line
from ride_helpers import ride, with_rides

import etaxi
from etaxi_core.checker.timed import with_times
from etaxi_core.checker.verdict import figures


def site(taxis, station, **top):
    """Each taxi reaches S1 at minute 10 with 10 kWh, and needs 10 more to serve its customer at 15 and get home."""
    top = {"objective": "cost", "recharge": "partial", "physics": {"charge_factor": 1}} | top
    return on_a_line([{"x": 15}] * taxis, [{"x": 10, **station}], **top)


def booked(instance, *starts, kwh=10):
    routes = (etaxi.Route("ev", ("S1", f"C{number}")) for number in range(1, len(starts) + 1))
    timed = [with_times(instance, route, [(start, kwh)]) for route, start in zip(routes, starts, strict=True)]
    return etaxi.check(instance, timed)


@pytest.mark.parametrize(
    ("plugs", "starts", "expected"),
    [
        (1, (10, 22), []),
        (1, (10, 22 - 1e-6), []),
        (1, (10, 22 - 3e-6), [(2, 3e-6)]),
        (1, (21, 10), [(1, 1)]),
        (2, (10, 10, 22), []),
        (2, (10, 15, 18), [(3, 4)]),
        (2, (10, 11, 12, 13), [(3, 10), (4, 10)]),
    ],
)
def test_a_taxi_holds_a_plug_through_its_service_and_its_charging(plugs, starts, expected):
    verdict = booked(site(len(starts), {"plugs": plugs, "service": 2}), *starts)
    found = [(one.rule, one.stop, one.route, round(one.amount, 9)) for one in verdict.violations]
    assert found == [("plugs", "S1", *one) for one in expected]


def test_a_clash_names_the_station_and_the_time():
    (violation,) = booked(site(2, {"plugs": 1}, clock={}), 600, 605).violations
    assert str(violation) == "route 2: starts at S1 at 10:05, when its one plug is taken; route 1 frees one at 10:10"


def test_a_visit_that_takes_no_time_holds_no_plug():
    instance = site(2, {"plugs": 1, "swap": True})
    assert booked(instance, 10, 10).valid


def test_only_the_minutes_with_every_plug_taken_are_a_wait_for_one():
    verdict = booked(site(3, {"plugs": 1}), 12, 22, 40)
    assert [visits[1].plug_wait for visits in verdict.schedules] == [0, 10, 20]


def test_a_plan_with_no_times_is_tried_on_its_usual_schedule_and_the_verdict_says_so():
    verdict = etaxi.check(site(2, {"plugs": 1}), [("ev", ["S1", "C1"]), ("ev", ["S1", "C2"])])
    assert "starts at S1 at 10 on its usual schedule" in str(*verdict.violations)
    assert "the usual schedule was tried" in dict(figures(verdict))["times"]
    assert verdict.to_dict()["usual_schedules"] == 2
    assert "usual_schedules" not in booked(site(1, {"plugs": 1}), 10).to_dict()


TARIFF = [[0, 1], [20, 3], [1435, 2]]


@pytest.mark.parametrize(
    ("start", "paid"), [(10, 8 + 2 * 3), (18, 30), (1429, 4 * 3 + 5 * 2 + 1), (1440 + 10, 14), (10 * 1440, 10)]
)
def test_a_kwh_is_paid_when_it_flows(start, paid):
    verdict = booked(site(1, {"price": TARIFF, "service": 2}), start)
    assert (verdict.valid, verdict.objective) == (True, pytest.approx(paid))
    assert verdict.station_table()["paid"].tolist() == pytest.approx([paid])


def test_on_a_curve_the_first_kwh_flow_sooner():
    # From 10 kWh, 5 more take 5 minutes, and the last 5 take 20. By minute 20 it has taken 5 + 1.25.
    curves = {"curves": {"dc": [[0, 0], [15, 15], [20, 35]]}}
    verdict = booked(site(1, {"price": TARIFF, "charger": "dc"}, taxi=curves), 10)
    assert verdict.objective == pytest.approx(6.25 + 3.75 * 3)


def test_a_charge_may_last_for_days():
    verdict = booked(site(1, {"price": [[0, 1], [720, 3]]}, taxi={"charge_time": 360}), 1440)
    assert verdict.objective == pytest.approx(6 * 1 + 4 * 3)


@pytest.mark.parametrize("instant", [{"station": {"swap": True}}, {"taxi": {"charge_time": 0}}])
@pytest.mark.parametrize(("start", "price"), [(18 - 1e-4, 1), (18 - 1e-6, 3), (18, 3), (1438 - 1e-9, 1)])
def test_a_charge_that_takes_no_time_pays_the_price_at_the_end_of_the_service(instant, start, price):
    instance = site(1, {"price": TARIFF, "service": 2, **instant.get("station", {})}, taxi=instant.get("taxi", ()))
    assert booked(instance, start).objective == pytest.approx(10 * price)


def test_the_usual_schedule_is_paid_at_the_tariff():
    instance = site(1, {"price": [[0, 1], [14, 3]]}, energy_price=0.5)
    assert etaxi.check(instance, [("ev", ["S1", "C1"])]).objective == pytest.approx(20 * 0.5 + 4 + 6 * 3)


@pytest.mark.parametrize("folder", ["cases", "cases2", "cases3"])
def test_booking_a_plans_best_charges_keeps_its_value(folder):
    paths = sorted((ROOT / "tests" / folder / "plans").glob("*.json"))
    assert paths
    for path in paths:
        instance = etaxi.read(path.parent.parent / path.name)
        usual = etaxi.check(instance, json.loads(path.read_text()))
        routes = [
            with_times(instance, route, [(visit.start, visit.charged) for visit in visits if visit.kind == "station"])
            for route, visits in zip(usual.plan.routes, usual.schedules, strict=True)
        ]
        timed = etaxi.check(instance, routes)
        assert timed.valid and all(route.is_timed for route in routes), path.name
        assert timed.objective == pytest.approx(usual.objective, abs=1e-6), path.name


def test_a_route_leaves_late_for_a_late_booking():
    (route,) = booked(site(1, {}, objective="time", taxi={"max_duration": 40}), 100).plan.routes
    assert (route.departures, route.starts, route.charges) == ((90, 110, 115), (100, 115), (10, 0))


def test_a_ride_waits_before_its_pickup_and_a_booking_stays_put():
    instance = with_rides(ride(2, {"x": 5, "earliest": 30}), stations=[{"x": 6}], recharge="partial")
    route = with_times(instance, etaxi.Route("ev", ("R1", "R1", "S1")), [(50, 1)])
    assert route.starts == (27, 30, 50)


def test_bookings_that_each_lean_on_the_tolerance_do_not_add_up():
    instance = on_a_line([{"x": 1, "latest": 5}], [{"x": 0}], recharge="partial", taxi={"max_duration": 99})
    early = 9e-7
    route = etaxi.Route("ev", ("S1",) * 5 + ("C1",))
    bookings = [(3 - number * early, 0) for number in range(5)]
    timed = with_times(instance, route, bookings)
    assert etaxi.check(instance, [timed]).valid
    assert timed.starts[:5] == tuple(start for start, _ in bookings)


def test_a_booking_that_cannot_be_kept_is_left_for_the_checker_to_name():
    assert [(one.rule, one.stop, one.amount) for one in booked(site(1, {}), 7).violations] == [("timing", "S1", 3)]


def test_a_route_with_no_stops_is_timed_too():
    instance = with_taxi([], cab={"on_duty": True, "ends": ["E"], "earliest": 5})
    assert with_times(instance, etaxi.Route("ev", (), "T"), []).departures == (5,)
