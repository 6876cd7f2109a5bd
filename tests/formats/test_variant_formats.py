"""Cordeau's, Sartori and Buriol's, vehicle scheduling, and VRPLIB's fleets, prizes and depots, with their plans."""

import json
import re
from contextlib import suppress

import oracle
import pytest
from other_samples import FORMS, read
from variant_samples import DARP, DEPOTS, EVSP, FOREIGN, MIXED, PAIRS, PRIZES, ROADS, TYPES, VARIANT_OPTIMA, VARIANTS

import etaxi
from benchmarks.common import published
from etaxi_core.formats.foreign.vrplib_plans import format_vrplib_plan

pytestmark = pytest.mark.filterwarnings("error::etaxi_core.notes.InputWarning")
TAKING_TURNS = MIXED.replace("CLES: 2", "CLES: 3").replace("2 10\n", "2 10\n3 5\n").replace("2 2\n", "2 2\n3 1\n")


def plan_of(folder, instance, text):
    (folder / "p.sol").write_text(text)
    return etaxi.read_plan(folder / "p.sol", instance)


@pytest.mark.parametrize("sample", VARIANT_OPTIMA)
def test_each_has_its_optimum(tmp_path, sample):
    instance = read(tmp_path, VARIANTS[sample])
    plan = oracle.best_plan(etaxi.to_dict(instance))
    assert plan["objective"] == etaxi.check(instance, plan).objective == pytest.approx(VARIANT_OPTIMA[sample])


def test_cordeau(tmp_path):
    instance = read(tmp_path, DARP)
    (kind,), ride = instance.vehicle_types, instance.rides[1]
    assert (instance.objective, instance.depot.latest, kind.count, kind.seats) == ("distance", 480, 1, 3)
    assert (kind.max_duration, ride.max_ride_time, ride.shared, ride.id, ride.dropoff.latest) == (
        480,
        30,
        True,
        "2",
        40,
    )
    assert read(tmp_path, DARP.replace("1 4 480", "1 2 480")) == instance
    assert read(tmp_path, DARP.replace("5 0 0 0 0 0 480\n", "")).depot.latest == 1440


def test_sartori_has_a_map_and_no_limit_on_vehicles(tmp_path):
    instance = read(tmp_path, ROADS)
    assert (instance.objective, instance.vehicle_types[0].count) == ("vehicles-then-distance", None)
    assert (instance.rides[0].dropoff.lat, instance.distance(0, 2), instance.distance(2, 0)) == (48.12, 9, 8)
    assert read(tmp_path, ROADS.replace("ROUTE-TIME: 240", "ROUTE-TIME: 90")).depot.latest == 90


def test_trips_share_locations_and_keep_their_own_energy_and_time(tmp_path):
    assert read(tmp_path, EVSP).distances.shape == (6, 6)
    instance = read(tmp_path, EVSP.replace("306 6 5", "303 3 3.5"))
    verdict = etaxi.check(
        instance, {"routes": [{"taxi": "D1", "stops": ["T1", "T1", "S1", "T2", "T2", "S1", "T3", "T3"]}]}
    )
    assert (verdict.valid, verdict.totals.empty_km, verdict.totals.kwh) == (True, 10, 10 + 4 + 5 + 3.5)
    assert [visit.start for visit in verdict.schedules[0] if visit.kind == "dropoff"] == [110, 137.5, 303]


def test_a_customer_with_no_prize_must_be_served(tmp_path):
    instance = read(tmp_path, PRIZES.replace("3 7", "3 0"))
    assert [(one.optional, one.refusal_cost) for one in instance.customers] == [(True, 20), (False, 0)]


def test_a_matrix_follows_depots_that_come_last(tmp_path):
    text = re.sub(r"(?s)NODE_COORD.*(?=DEMAND)", "EDGE_WEIGHT_SECTION\n12 13 14 23 24 34\n", DEPOTS)
    text = text.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW").replace("3 1\n4 1", "3 0\n4 0")
    instance = read(tmp_path, text.replace("1 1\n2 1\n3 2\nDEPOT_SECTION\n1\n2", "1 3\n2 3\n3 4\nDEPOT_SECTION\n3\n4"))
    assert [instance.distance(*pair) for pair in ("12", "31", "42", "34")] == [12, 13, 24, 34]
    routes = plan_of(tmp_path, instance, "Route #1: 0\nRoute #3: 1\n").routes
    assert [(route.taxi, route.stops) for route in routes] == [("1-2", ("1",)), ("3", ("2",))]


def test_check_takes_sintefs_form(cli):
    code, out, _ = cli("check", FOREIGN / "pairs.txt", FOREIGN / "pairs.sol", "--json")
    assert (code, json.loads(out)["objective"]) == (0, 12)


@pytest.mark.parametrize(
    ("text", "plan", "value"),
    [
        (MIXED, "Route #1:\nRoute #2: 1 2\nCost 40\n", 40),
        (MIXED, "Route #1: 2\nRoute #2: 1\nCost 40\n", 20 + 2 * 10),
        (TAKING_TURNS, "Route #1: 2\nRoute #2:\nRoute #3: 1\nCost 30\n", 30),
        (PRIZES, "Route #1: 1\nCost 17\n", 17),
        (DEPOTS, "Route #1: 2\nRoute #2:\nRoute #3: 3\nCost 22\n", 22),
        (DARP, "Instance name : i\nAuthors :\nDate :\nReference :\nSolution\nRoute 1 : 1 2 4 3\n", 8),
    ],
    ids=range(6),
)
def test_a_plan_is_read_and_written_again(tmp_path, text, plan, value):
    instance = read(tmp_path, text)
    verdict = etaxi.check(instance, plan_of(tmp_path, instance, plan))
    assert (verdict.valid, verdict.objective, format_vrplib_plan(verdict)) == (True, value, plan)


@pytest.mark.parametrize(
    ("text", "plan", "words"),
    [
        (PAIRS, "Route 1 : 2 1\n", "line 1: this is no plan: at 2, ride 1 is delivered before its pickup"),
        (PAIRS, "Route 1 : 1\nRoute 2 : 2\n", "line 2: this is no plan: at 2, ride 1 is delivered before"),
        (PAIRS, "Route 1 : 1 1\n", "ride 1 is picked up again"),
        (PAIRS, "Route 1 : 1 3\n", "3 is no stop"),
        (MIXED, "Route #3: 1 2\n", "line 1: the vehicles differ, so a route needs the number of its own, from 1 to 2"),
        (MIXED, "Route: 1 2\n", "from 1 to 2"),
        (MIXED, "Route #1: 1\nRoute #1: 2\n", "line 2: vehicle 1 already drives the route of line 1"),
        (DEPOTS, "Route #1: 1\n", "1 is the depot, which is never a stop; its customers count from 2 to 3"),
        (EVSP, "Route #1: 1\n", "use JSON"),
    ],
    ids=lambda value: value[:20],
)
def test_a_plan_that_cannot_be_meant_is_refused(tmp_path, text, plan, words):
    with pytest.raises(etaxi.InputError, match=re.escape(words)):
        plan_of(tmp_path, read(tmp_path, text), plan)


@pytest.mark.parametrize("row", ["3 3 4", "3" + " 4" * 3000 + " 3"], ids=["short", "long"])
def test_vehicles_that_may_serve_the_same_customers_share_a_type(tmp_path, row):
    instance = read(tmp_path, TYPES.replace("3 3 4\nDEPOT", f"{row}\nDEPOT"))
    assert [(kind.id, kind.count) for kind in instance.vehicle_types] == [("ev1", 2), ("ev2", 1)]
    assert [customer.types for customer in instance.customers] == [("ev1",), ("ev2",), None]
    verdict = etaxi.check(
        instance, plan_of(tmp_path, instance, plan := "Route #1: 1 3\nRoute #2:\nRoute #3: 2\nCost 30\n")
    )
    assert (verdict.valid, verdict.objective, format_vrplib_plan(verdict)) == (True, 5 + 4 + 1 + 20, plan)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("sample", VARIANTS)
def test_text_as_people_save_it(tmp_path, sample, form):
    assert read(tmp_path, FORMS[form](VARIANTS[sample])) == read(tmp_path, VARIANTS[sample])


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (DARP, "1 4 480", "1 6 480", "line 1: counts 6 stops or rides, but 5 nodes follow"),
        (DARP, "4 4 0 3 -1", "4 4 0 3 -2", "line 6: passengers: must be -1"),
        (DARP, "5 0 0 0", "5 1 0 0", "line 7: x: the last node must be a copy of the depot"),
        (DARP, "5 0 0 0", "6 0 0 0", "node 5 is missing"),
        (DARP, "0 480", "0 1500", "line 7: latest: routes that end after"),
        (ROADS, "SIZE: 3", "SIZE: 4", "line 11: NODES must have a row for each node from 0 to 3"),
        (ROADS, "8 7 0\n", "", "line 15: EDGES has 6 values"),
        (ROADS, "CAPACITY", "VEHICLES: 2\nCAPACITY", "line 10: the key 'VEHICLES' is not supported"),
        (EVSP, "110 10", "120 10", "line 9: a trip must end its duration after its start"),
        (EVSP, "0 1440 0 0", "0 1440 0 2", "line 7: only a trip can take energy"),
        (EVSP, "6 0 5", "6 0 -5", "line 14: an entry of the matrix must lie between"),
        (EVSP, "1\n3\n", "1\n4\n", "line 13: expected trip 4"),
        (EVSP, "0.8\n", "0.8\n2\n", "line 21: the file goes on"),
        (MIXED, "2 10\n", "", "line 14: CAPACITY_SECTION must have a row for each vehicle from 1 to 2"),
        (MIXED, "2 10\n", "1 10\n", "line 16: vehicle 1 is repeated from line 15"),
        (MIXED, "2 2\n", "2 -2\n", "line 19: cost_per_km: must not be negative"),
        (MIXED, "VEHICLES: 2", "CAPACITY: 2", "give CAPACITY or CAPACITY_SECTION, not both"),
        (PRIZES, "1 0\n2 20", "1 5\n2 20", "only a customer can have a prize"),
        (PRIZES, "PRIZE_SECTION\n1 0\n2 20\n3 7\n", "", "PRIZE_SECTION is missing"),
        (DEPOTS, "3 2\n", "3 3\n", "line 26: depot: node 3 is not in DEPOT_SECTION"),
        (DEPOTS, "MDVRPTW", "SDVRPTW", "VEHICLES_ALLOWED_CLIENTS_SECTION is missing"),
        (TYPES, "3 3 4\nDEPOT", "3 3 1\nDEPOT", "line 25: VEHICLES_ALLOWED_CLIENTS_SECTION names node 1, which is no"),
        (TYPES, "3 3 4\nDEPOT", "3 4\nDEPOT", "lets no vehicle serve node 3"),
        (TYPES, "2 4 2\n", "1 4 2\n", "line 24: vehicle 1 is repeated from line 23"),
        (TYPES, "2 4 2\n", "", "must have a row for each vehicle from 1 to 3"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_wrong_or_not_supported_is_named(tmp_path, text, old, new, words):
    with pytest.raises(etaxi.InputError, match=re.escape(words)):
        read(tmp_path, text.replace(old, new, 1))


@pytest.mark.parametrize("sample", ["roads", "mixed", "depots", "evsp", "types"])
def test_a_cut_at_any_character_is_refused_or_loses_nothing(tmp_path, sample):
    text = VARIANTS[sample]
    whole = read(tmp_path, text)
    for length in range(len(text)):
        with suppress(etaxi.InputError):
            assert read(tmp_path, text[:length]) == whole, text[:length]


def checked(folder, name, ending, rounding=None):
    if not folder.is_dir():
        pytest.skip(f"needs {folder.name}/")
    instance = etaxi.read(folder / f"{name}{ending}").with_rules(rounding=rounding)
    return etaxi.check(instance, etaxi.read_plan(folder / f"{name}.sol", instance))


@pytest.mark.parametrize(("name", "cost", "rounding"), published("variants").to_numpy().tolist())
def test_the_published_plans_of_the_variants(public, name, cost, rounding):
    verdict = checked(public / "variants", name, ".vrp", rounding)
    assert (verdict.valid, verdict.objective / (100 if name[0] == "X" else 1)) == (True, pytest.approx(cost, abs=0.005))


@pytest.mark.parametrize(("name", "vehicles", "distance"), published("large-rides").to_numpy().tolist())
def test_the_published_plans_of_the_large_rides(public, name, vehicles, distance):
    verdict = checked(public / "large-rides", name, ".txt")
    assert (verdict.valid, verdict.vehicles, verdict.objective) == (True, vehicles, pytest.approx(distance, abs=0.005))
