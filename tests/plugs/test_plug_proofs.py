"""`bp` and `auto` with plugs and tariffs. `make test-exhaustive` runs 300 random instances of each kind."""

import math
import os
from functools import cache

import pytest
from plugs import plug_oracle
from plugs.plug_cases import CASES, DEAR_FROM_4_TO_8, FAR, ONE_PLUG, needs, site
from plugs.random_plugs import random_plugs, random_tariffs
from trials import LEANING, StopsAfter, assert_proven, bare_bp, set_mode

import etaxi
from etaxi_core.control import Control
from etaxi_core.network import Network
from etaxi_core.network.diagnosis import reasons_for_no_plan
from etaxi_milp.bounds.flow import flow_bound
from etaxi_milp.bounds.links.bound import link_bound
from etaxi_milp.bounds.links.plain import plain_bound

COUNT = min(300, int(os.environ.get("ETAXI_RANDOM_INSTANCES", 6)))
KINDS = pytest.mark.parametrize("kind", [random_plugs, random_tariffs])


@cache
def solved(kind, seed):
    document = kind(seed)
    return etaxi.from_dict(document), plug_oracle.optimum(document)


def proof_of(document, method="bp", **options):
    result = etaxi.solve(etaxi.from_dict(document), method, 600, **options)
    return result.status, result.objective


def optimal(value):
    return "optimal", pytest.approx(value, abs=LEANING)


@pytest.mark.parametrize("name", CASES)
def test_cases_by_hand(name):
    document, expected = CASES[name]
    assert proof_of(document, "auto") == (("infeasible", None) if expected is None else optimal(expected))


@KINDS
def test_random_instances_are_proven(kind):
    for seed in range(COUNT):
        instance, expected = solved(kind, seed)
        assert_proven(etaxi.solve(instance, time_limit=600), expected, seed)
        with pytest.MonkeyPatch.context() as monkeypatch:
            set_mode("large-instance-paths" if seed % 2 else "as-is", monkeypatch)
            assert_proven(bare_bp(instance), expected, (seed, "with no first plan"))


@KINDS
def test_no_bound_passes_the_optimum_wherever_bp_is_stopped(kind):
    gaps = 0
    for seed in range(max(5, COUNT // 5)):
        instance, expected = solved(kind, seed)
        for looks in (10, 25, 45, 70, 100, 150, 250) if expected else ():
            control = StopsAfter(Network(instance), looks)
            result = bare_bp(instance, control)
            assert result.status != "infeasible", seed
            assert (result.vehicles_bound or 0) <= expected[1], seed
            if result.status == "optimal":
                assert_proven(result, expected, seed)
                break
            if result.bound is not None and not (result.vehicles_bound and result.vehicles < expected[1]):
                gaps += 1
                assert control.network.sign * (result.bound - expected[0]) <= 1e-6 * abs(expected[0]) + LEANING, seed
    assert gaps


@KINDS
def test_the_quick_bounds_hold(kind):
    for seed in range(COUNT):
        instance, expected = solved(kind, seed)
        if expected:
            control = Control(network := Network(instance))
            bounds = plain_bound(network, 600), link_bound(control, network.most_routes), flow_bound(control)
            assert max(bounds) <= network.sign * expected[0] + LEANING, seed


@pytest.mark.parametrize(("service", "expected"), [(0, 14 + 2 + 2), (0.5, 16.5 + 2.5 + 2.5)])
def test_pauses_at_one_plug_need_no_limit_on_visits(service, expected):
    """The long charge of 10 minutes gives way to both short ones, and pays the service three times."""
    taxis = [needs(10), needs(2, earliest=2), needs(2, earliest=7)]
    assert proof_of(site([ONE_PLUG | {"service": service}], taxis, recharge="partial")) == optimal(expected)


def test_pauses_for_a_price_need_no_limit_on_visits():
    """Only 10 of the 14 minutes are cheap, and the other 2 kWh cost 5 each."""
    document = site([{"price": DEAR_FROM_4_TO_8}], [needs(12)], latest=14, objective="cost", recharge="partial")
    document["vehicle_types"][0]["battery"] = 12
    assert proof_of(document) == optimal(10 + 2 * 5)


def test_no_proof_is_claimed_where_pauses_have_no_end():
    """Three charges of 10 minutes at two plugs end at 10, 10 and 20, however they pause."""
    result = etaxi.solve(etaxi.from_dict(site([{"plugs": 2}], [needs(10, count=3)], recharge="partial")), "bp", 600)
    assert (result.status, result.objective) == ("feasible", pytest.approx(40, abs=LEANING))
    assert result.bound == pytest.approx(30, abs=LEANING)


def test_a_taxi_may_leave_a_station_and_come_back():
    """S1 is dear from minute 1 to 9. The taxi takes 1 kWh there, then 5 at S2, and the last 6 at S1 again."""
    stations = [{"price": [[0, 1], [1, 9], [9, 1]], "max_visits": 3}, {"x": 1, "price": 2, "max_visits": 1}]
    document = site(stations, [needs(10)], latest=15, objective="cost", recharge="partial")
    assert proof_of(document) == optimal(1 + 5 * 2 + 6)


def test_plugs_can_call_for_more_vehicles():
    """One taxi could serve both, but would have to charge, and the taxi on duty needs the plug all day."""
    customers = [{"x": 5, "demand": 0}, {"x": -5, "demand": 0}]
    taxis = [{"start_charge": 10, "count": 2}, needs(10, type="slow")]
    document = site([ONE_PLUG], taxis, customers, latest=40, objective="vehicles-then-distance")
    document["vehicle_types"].append(document["vehicle_types"][0] | {"id": "slow", "charge_time": 4})
    assert plug_oracle.optimum(plug_oracle.relaxed(document)) == (20, 2)
    assert_proven(bare_bp(etaxi.from_dict(document)), (20, 3), "three")


def test_where_plugs_leave_no_plan_the_note_names_the_station():
    document = site([ONE_PLUG, {"x": 30}], [{"count": 2}], [FAR | {"latest": 24}] * 2)
    result = etaxi.solve(etaxi.from_dict(document), time_limit=600)
    assert result.status == "infeasible"
    assert result.notes[0].startswith("Too many taxis need to charge at once at S1")


def test_plugs_are_not_blamed_where_there_is_no_plan_without_them():
    result = bare_bp(etaxi.from_dict(site([ONE_PLUG], [{"count": 2}], [FAR | {"latest": 14}] * 2)))
    assert (result.status, result.notes) == ("infeasible", ())


@pytest.mark.parametrize(("latest", "reasons"), [(25, 0), (24, 1)])
def test_plugs_that_cannot_give_the_energy_are_a_plain_reason(latest, reasons):
    """Two taxis need 10 kWh each, and the arc to the customer takes 5 more."""
    network = Network(etaxi.from_dict(site([ONE_PLUG], [needs(10, count=2)], [FAR], latest)))
    reason = "The taxis must charge at least 25 kWh, and the plugs of S1 can give at most 24 kWh in that time."
    assert reasons_for_no_plan(network) == [reason] * reasons


def test_a_rule_that_reads_no_times_is_proven_with_plugs():
    """The pause would save 2 minutes, but a second visit costs 3."""
    document = CASES["a long charge pauses for a short one"][0]
    assert proof_of(document, rules=lambda route: 3.0 * (len(route.node) > 3)) == optimal(14 + 2)


def test_no_bound_counts_a_rule_that_a_wait_could_keep():
    """Alone, each taxi would start at once and pay 100. Both may wait, and the second taxi has to."""
    rule = etaxi.Rule(lambda route: 0.0 if route.start[1] >= 1 else 100.0)
    result = etaxi.solve(etaxi.from_dict(site([ONE_PLUG], [needs(10, count=2)])), "bp", 600, rules=rule)
    assert result.status == "feasible"
    assert result.bound <= 11 + 21


@pytest.mark.parametrize("stations", [[], [ONE_PLUG | {"max_visits": 1}]])
def test_a_plan_that_keeps_a_rule_by_leaving_late_is_never_denied_in_silence(stations):
    """The customer is 5 minutes away and opens at 30. Only a timed plan waits at the depot."""
    instance = etaxi.from_dict(site(stations, [{"start_charge": 10}], [FAR | {"earliest": 30}]))
    rule = etaxi.Rule(lambda route: 0.0 if (route.start - route.arrival).max() <= 5 else math.inf)
    timed = [etaxi.Route(None, ("C1",), "cab1", departures=(25, 30), starts=(30,), charges=(0,))]
    assert etaxi.check(instance, timed, rules=rule).valid
    result = etaxi.solve(instance, "bp", 600, rules=rule)
    assert result.status != "infeasible" if stations else any("usual times" in note for note in result.notes)
    with pytest.raises(etaxi.InputError, match="only at its own times"):
        etaxi.solve(instance, "bp", 600, rules=rule, start=timed)
