"""The flow bound never passes the optimum of exhaustive search, and is exact where it is said to be."""

import math
import os
import random

import oracle
import pytest
from trials import LEANING

import etaxi
from etaxi_core.control import Control
from etaxi_core.network import Network
from etaxi_milp.bounds.flow import flow_bound
from etaxi_milp.bounds.flow.assignment import assign
from etaxi_milp.bounds.flow.busy import busy_bound
from etaxi_sa.search import Annealer

COUNT = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 150))
CAR = {"id": "car", "payload": 9, "battery": 1000, "speed": 60, "consumption": 1, "charge_time": 1, "cost_per_km": 1}


def unshared(seed):
    families = {1: oracle.random_chargers, 3: oracle.random_durations, 5: oracle.random_rules}
    document = families.get(seed % 8, oracle.random_rides)(seed)
    for ride in document["rides"]:
        ride.pop("shared", None)
    return document


def on_the_minute(seed, wait=0):
    """One type, no stations, and taxis that differ in their starts alone."""
    stream = random.Random(seed)

    def place():
        return {"x": stream.uniform(0, 8), "y": stream.uniform(0, 8)}

    def ride(number, minute):
        pickup = place() | {"earliest": minute, "latest": minute + wait, "service": 1}
        refusal = {"optional": True, "refusal_cost": stream.choice([0, 30])} if stream.random() < 0.9 else {}
        return {"id": f"R{number}", "pickup": pickup, "dropoff": place(), "fare": stream.uniform(5, 30)} | refusal

    ends, kind = stream.choice([[], ["D"]]), CAR | {"fixed_cost": stream.choice([0, 4]), "count": stream.choice([1, 3])}
    return {
        "objective": stream.choice(["profit", "cost", "time", "distance"]),
        "detour_cost": stream.choice([0, 1]),
        "depot": {"id": "D"} | place(),
        "depots": [{"id": f"H{number}"} | place() for number in range(2)],
        "stations": [],
        "vehicle_types": [kind],
        "taxis": [{"id": f"T{number}", "type": "car", "start": f"H{number}", "ends": ends} for number in range(2)],
        "rides": [ride(number, stream.randint(8, 28)) for number in range(4)],
    }


def control_of(document):
    return Control(Network(etaxi.from_dict(document)))


def with_routes(control):
    return flow_bound(control, finisher=lambda routes: Annealer(control).finish(routes, 0))


def least_cost(document, network):
    optimum = oracle.optimum(document)
    return math.inf if optimum is None else network.sign * optimum[0]


def test_it_never_passes_the_optimum():
    reached = refuted = offered = 0
    for seed in range(COUNT):
        if (document := unshared(seed))["rides"]:
            control = control_of(document)
            bound, best = with_routes(control), least_cost(document, control.network)
            assert -math.inf < bound <= best + 1e-9 * abs(best) + LEANING, seed
            assert control.rank[1] >= best - LEANING or document["objective"] == "vehicles-then-distance", seed
            reached += bound == pytest.approx(best, abs=LEANING) and best < math.inf
            refuted += bound == math.inf
            offered += control.best is not None
    assert min(reached, refuted, offered) > COUNT / 10


def test_it_proves_fixed_pickup_times_by_itself():
    for seed in range(COUNT // 5):
        control = control_of(document := on_the_minute(seed))
        best = least_cost(document, control.network)
        assert with_routes(control) == pytest.approx(best, abs=LEANING), seed
        assert control.rank[1] == pytest.approx(best, abs=LEANING), seed


def test_counting_busy_taxis_is_valid_and_adds_to_the_fares_alone():
    gains = 0
    for seed in range(COUNT // 5):
        document = on_the_minute(seed, wait=seed % 4)
        del document["taxis"][1]
        crowd = control_of(document | {"taxis": [taxi | {"count": 4} for taxi in document["taxis"]]})
        control = control_of(document)
        bound = busy_bound(control, math.inf)
        assert control.network.offset + bound <= least_cost(document, control.network) + LEANING, seed
        gains += bound > busy_bound(crowd, math.inf) + 1
    assert gains > COUNT / 50


def test_a_way_through_stations_may_be_the_only_one():
    """The direct road to the pickup takes 50 km, and the way through both stations takes 3."""
    km = [[0 if i == j else 1 if j == i + 1 else 50 for j in range(5)] for i in range(5)]
    document = {
        "objective": "distance",
        "depot": {"id": "D"},
        "stations": [{"id": "S1"}, {"id": "S2"}],
        "vehicle_types": [CAR | {"charge_time": 0}],
        "taxis": [{"id": "T", "type": "car", "ends": []}],
        "rides": [{"id": "R", "pickup": {"latest": 3}, "dropoff": {}}],
        "distances": km,
    }
    assert flow_bound(control_of(document)) == pytest.approx(4)


def test_a_taxi_that_may_leave_late_does_not_pay_for_waiting_at_its_start():
    ride = {"id": "R", "pickup": {"x": 2, "y": 0, "earliest": 50}, "dropoff": {"x": 5, "y": 0}}
    document = {"objective": "time", "depot": {"id": "D", "x": 0, "y": 0}, "rides": [ride]}
    assert flow_bound(control_of(document | {"vehicle_types": [CAR | {"max_duration": 20}]})) == pytest.approx(10)


def test_it_declines_customers_shared_rides_and_what_it_has_no_time_for():
    document = on_the_minute(1)
    assert flow_bound(control_of(document), seconds=0) == -math.inf
    assert (
        assign(control_of(document | {"taxis": [document["taxis"][0] | {"count": 9000, "on_duty": True}]}), 1e9) is None
    )
    document["rides"][0]["shared"] = True
    assert flow_bound(control_of(document)) == -math.inf
    assert flow_bound(Control(Network(etaxi.example("paper-6")))) == -math.inf


def many_rides(wait):
    document = on_the_minute(0) | {"objective": "profit", "vehicle_types": [CAR]}
    rides = [ride for seed in range(20) for ride in on_the_minute(seed, wait)["rides"]]
    for number, ride in enumerate(rides):
        ride["pickup"] |= {key: ride["pickup"][key] + 2 * number for key in ("earliest", "latest")}
        ride |= {"id": f"R{number}", "optional": True}
    return etaxi.from_dict(document | {"rides": rides})


@pytest.mark.parametrize("method", ["auto", "bp"])
def test_solve_stops_at_the_flows_proof(method):
    result = etaxi.solve(many_rides(wait=0), method, 600)
    assert (result.status, result.iterations) == ("optimal", 0)


def test_a_run_by_iterations_has_the_bound_and_repeats():
    first, second = (etaxi.solve(many_rides(wait=6), iterations=200) for _ in range(2))
    assert first.plan == second.plan
    assert first.objective < first.bound == second.bound


def test_a_day_too_large_for_one_assignment_gets_its_routes_from_slices(monkeypatch):
    """Two shuttles, far apart, each have a ride every 10 minutes that begins where the last one ended."""
    monkeypatch.setattr("etaxi_milp.bounds.flow.assignment._MOST_ROWS", 450)
    rides = [
        {
            "id": f"R{y}-{n}",
            "pickup": {"x": 5 * (n % 2), "y": y, "earliest": 100 + 10 * n, "latest": 100 + 10 * n},
            "dropoff": {"x": 5 * (1 - n % 2), "y": y},
        }
        for y in (0, 50)
        for n in range(300)
    ]
    kind = CAR | {"battery": 10_000, "count": 5, "fixed_cost": 100}
    document = {"objective": "cost", "depot": {"id": "D", "x": 0, "y": 0}, "rides": rides, "vehicle_types": [kind]}
    control, found = Control(Network(etaxi.from_dict(document))), []
    assert assign(control, math.inf) is None
    flow_bound(control, finisher=found.extend)
    assert control.network.cost(found) == pytest.approx(2 * 100 + 600 * 5 + 2 * 50)


def test_slices_go_on_past_a_shift_and_weigh_a_fixed_cost_against_the_day(monkeypatch):
    """Each ride earns 1. The late taxi's fixed cost takes 300 of them, which is more than one slice has."""
    monkeypatch.setattr("etaxi_milp.bounds.flow.assignment._MOST_ROWS", 450)
    rides = [
        {
            "id": f"R{n}",
            "pickup": {"x": 5 * (n % 2), "y": 0, "earliest": 10 * n, "latest": 10 * n},
            "dropoff": {"x": 5 * (1 - n % 2), "y": 0},
            "fare": 6,
            "optional": True,
        }
        for n in range(800)
    ]
    kinds = [CAR | {"battery": 10_000}, CAR | {"id": "dear", "battery": 10_000, "fixed_cost": 300}]
    taxis = [{"id": "early", "type": "car", "latest": 500}, {"id": "late", "type": "dear", "earliest": 500}]
    document = {"objective": "profit", "depot": {"id": "D", "x": 0, "y": 0}, "rides": rides, "vehicle_types": kinds}
    control, found = Control(Network(etaxi.from_dict(document | {"taxis": taxis}))), []
    flow_bound(control, finisher=found.extend)
    assert not control.network.refused(found)
