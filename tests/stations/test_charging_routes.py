"""Charging given routes, against the oracle's value of every way to put stations in."""

import json
import os
import random
from collections import Counter
from itertools import product

import oracle
import pytest
from exhaustive import optimum
from helpers import on_a_line
from random_instances import random_document
from trials import LEANING

import etaxi

COUNT = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 16))
HIGHWAY = {
    "objective": "time",
    "recharge": "partial",
    "depot": {"id": "garage", "x": 0, "y": 0},
    "customers": [{"id": "Ana", "x": 70, "y": 0}, {"id": "Bo", "x": 70, "y": 0}],
    "stations": [{"id": "inn", "x": 60, "y": 0, "power": 20}, {"id": "hub", "x": 50, "y": 0, "charger": "fast"}],
    "vehicle_types": [
        {"id": "sedan", "payload": 400, "battery": 40, "speed": 60, "charge_time": 0.5, "consumption": 0.5}
        | {"curves": {"fast": [[0, 0], [30, 15], [40, 35]]}}
    ],
}
APART = [("sedan", ["Ana"]), ("sedan", ["Bo"])]


def highway(inn=None, hub=None):
    limits = ({} if most is None else {"max_visits": most} for most in (inn, hub))
    return HIGHWAY | {"stations": [s | limit for s, limit in zip(HIGHWAY["stations"], limits, strict=True)]}


def with_stations(stops, stations, most):
    """Every way to put up to `most` stations among the stops."""
    ways = last = {tuple(stops)}
    for _ in range(most):
        last = {(*way[:at], s, *way[at:]) for way in last for at, s in product(range(len(way) + 1), stations)}
        ways = ways | last
    return ways


@pytest.mark.parametrize("family", ["fleet", "rides", "chargers", "durations", "rules"])
def test_no_other_stations_are_better(family):
    seen = Counter()
    for seed in range(COUNT):
        document, draw = getattr(oracle, f"random_{family}")(seed), random.Random(seed)
        instance = etaxi.from_dict(document)
        charger, shift = etaxi.RouteCharger(instance), draw.choice(instance.shifts)
        kind, sign = instance.vehicle_types[shift.type], -1 if instance.objective == "profit" else 1
        if 0 in (shift.count, kind.count):
            continue
        ends = [instance.nodes[end] for end in shift.ends]
        if ends and not (ends := [end.id for end in ends if getattr(end, "max_visits", None) != 0]):
            continue
        names = {"vehicle_type": kind.id} | ({"taxi": shift.taxi} if shift.taxi else {})
        names |= {"end": draw.choice(ends)} if shift.taxi and ends else {}
        chosen = draw.sample(instance.requests, min(len(instance.requests), draw.choice((1, 1, 2))))
        stops = [request.id for request in chosen] * (2 if instance.rides else 1)
        draw.shuffle(stops)
        found = charger.route(stops=stops, **names)
        ways = with_stations(stops, [station.id for station in instance.stations], 2)
        values = [oracle.route_value(document, names | {"stops": list(way)}) for way in ways]
        best = min((sign * value for value in values if value is not None), default=None)
        if found is None:
            assert best is None, seed
        else:
            value = oracle.route_value(document, names | {"stops": list(found.stops)})
            assert found.value == pytest.approx(value, rel=1e-6, abs=LEANING), seed
            assert best is None or sign * found.value <= best + LEANING, seed
            assert [stop for stop in found.stops if stop in stops] == stops
        seen["none" if found is None else "charged" if len(found.stops) > len(stops) else "bare"] += 1
    assert len(seen) == 3


@pytest.mark.parametrize("family", ["fleet", "chargers", "durations", "rules"])
def test_the_routes_of_a_best_plan_get_its_value_back(family):
    for seed in range(COUNT // 2):
        document = getattr(oracle, f"random_{family}")(seed)
        instance, expected = etaxi.from_dict(document), oracle.optimum(document)
        if expected is not None:
            verdict = etaxi.charge(instance, etaxi.solve(instance, time_limit=600))
            assert verdict.objective == pytest.approx(expected[0], rel=1e-6, abs=LEANING), seed


@pytest.mark.parametrize(
    ("inn", "hub", "minutes"),
    [
        # Each route drives 140 minutes and needs 30 kWh. Two stops at the hub take them all at 120 kW.
        (None, None, 2 * 155),
        # A route with one visit there takes 5 kWh at the inn's 20 kW on the way back, and then 25 at the hub.
        (None, 3, 155 + 140 + 15 + 12.5),
    ],
)
def test_routes_share_the_visits_of_a_station(inn, hub, minutes):
    assert etaxi.charge(etaxi.from_dict(highway(inn, hub)), APART).objective == pytest.approx(minutes)


def test_too_few_visits_for_all_routes():
    charger = etaxi.RouteCharger(etaxi.from_dict(highway(1, 0)))
    assert charger.route("sedan", ["Ana"]).value == pytest.approx(230)
    assert charger.plan(APART) is None


def test_a_long_route_outgrows_the_first_working_space():
    customers = [{"id": f"C{n}", "x": 70, "y": 0} for n in range(200)]
    charger = etaxi.RouteCharger(etaxi.from_dict(HIGHWAY | {"customers": customers}))
    assert charger.route("sedan", [customer["id"] for customer in customers]).value == pytest.approx(155)


@pytest.mark.parametrize(
    ("stops", "cause"), [(["Anna"], "Anna"), (["Ana", "Ana"], "stands once"), (["garage"], "garage"), ("Ana", "list")]
)
def test_bad_stops_are_named(stops, cause):
    with pytest.raises(etaxi.InputError, match=cause):
        etaxi.RouteCharger(etaxi.from_dict(HIGHWAY)).route("sedan", stops)


@pytest.mark.parametrize(
    ("document", "routes", "code", "said"),
    [(HIGHWAY, APART, 0, "310"), (highway(0, 0), APART, 1, "route 2"), (HIGHWAY, APART[:1], 2, "Bo")],
)
def test_the_command(cli, tmp_path, document, routes, code, said):
    instance, plan, out = (tmp_path / name for name in ("instance.json", "plan.json", "out.json"))
    instance.write_text(json.dumps(document))
    plan.write_text(json.dumps({"routes": routes}))
    exit_code, *printed = cli("charge", instance, plan, "-o", out)
    assert exit_code == code
    assert said in "".join(printed)
    if code == 0:
        assert cli("check", instance, out)[0] == 0


@pytest.mark.parametrize("recharge", ["full", "partial"])
def test_where_driving_pays_the_routes_share_the_paying_visits(recharge):
    for seed in range(10):
        document = random_document(seed, "paper", recharge, limited=True)
        instance, expected = etaxi.from_dict(document), optimum(document)
        if expected is not None:
            verdict = etaxi.charge(instance, etaxi.solve(instance, time_limit=600))
            assert verdict.objective == pytest.approx(expected[0], rel=1e-6, abs=1e-7), seed


def test_too_many_ways_to_use_paying_visits_are_refused():
    instance = etaxi.generate("paper", 25, 6, seed=1)
    with pytest.raises(etaxi.InputError, match="too many ways to place the stations"):
        etaxi.RouteCharger(instance).route("van", ["C1"])


def test_crossing_curves_at_one_site_are_taken_in_turns_under_max_duration():
    """The cheaper of each band of 10 kWh takes 10 + 20 + 30 + 40 + 50 minutes, and the drive 50."""
    minutes = {"a": [0, 10, 40, 70, 120, 170], "b": [0, 20, 40, 80, 120, 180]}
    curves = {name: list(zip(range(0, 60, 10), points, strict=True)) for name, points in minutes.items()}
    instance = on_a_line(
        [{"x": 25}],
        [{"x": 0, "charger": name} for name in curves],
        {"battery": 50, "curves": curves, "max_duration": 205},
        objective="time",
        recharge="partial",
        taxis=[{"id": "cab", "type": "ev", "start_charge": 0}],
    )
    assert etaxi.RouteCharger(instance).route(None, ["C1"], "cab").value == pytest.approx(200, abs=1e-3)


def test_many_stations_with_their_own_prices_under_full_recharge():
    """Energy is free at the last station alone, and costs 1 elsewhere. The 78 km need more than one battery.

    The taxi fills up there after 39 km, and pays for the 39 km home.
    """
    stations = [{"x": x, "price": int(x < 39)} for x in range(1, 40, 2)]
    customers = [{"x": x, "due": 0, "late_cost": int(x == 2)} for x in range(2, 40, 4)]
    rates = {"objective": "cost", "energy_price": 1, "physics": {"charge_factor": 1}}
    charger = etaxi.RouteCharger(on_a_line(customers, stations, {"battery": 40, "cost_per_km": 1}, **rates))
    assert charger.route("ev", [f"C{n}" for n in range(1, 11)]).value == pytest.approx(78 + 39 + 2)


def test_a_route_that_serves_nobody_keeps_a_stop():
    instance = on_a_line([{"x": 1}], [{"x": 2}, {"x": 3}])
    assert etaxi.charge(instance, [("ev", ["C1"]), ("ev", ["S2"])]).objective == pytest.approx(2 + 4)
