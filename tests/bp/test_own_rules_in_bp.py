"""Proofs under the user's own rules, which can make any route the best."""

import json
import math
import os

import numpy as np
import oracle
import pytest
from helpers import ROOT, on_a_line
from trials import MODES, assert_proven, bare_bp, cases_for, set_mode

import etaxi
from etaxi_core.control import Control
from etaxi_core.network import Network

pytestmark = pytest.mark.usefixtures("compiled_once")
COUNT = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 24))
OPTIMA = cases_for("bp", "cases3")


def with_rule(instance, rule, data=None):
    """With no plan to start from."""
    network = Network(instance, merges_twins=True, rules=[etaxi.Rule(rule, data)])
    return bare_bp(instance, Control(network, 900))


def fits(route, data):
    unloaded, room = data
    return 0.0 if unloaded[route.node][::-1].cumsum().max() <= room[route.type] + 1e-6 else math.inf


def lateness(route, data):
    due, late_cost = data
    return (late_cost[route.node] * np.maximum(0.0, route.start - due[route.node])).sum()


def restated(document):
    """The instance without its volume or its lateness, and a rule that says the same."""
    full, rides = etaxi.from_dict(document), document.get("rides", [])
    ends = [ride[end] for ride in rides for end in ("pickup", "dropoff")]
    for part in [*document["vehicle_types"], *document.get("customers", []), *rides, *ends]:
        for key in ("volume", "max_volume", "due", "late_cost"):
            part.pop(key, None)
    by_node = {key: [getattr(node, key, 0) or 0 for node in full.nodes] for key in ("volume", "due", "late_cost")}
    if rides:
        by_node["volume"][-len(ends) :] = [sign * ride.volume for ride in full.rides for sign in (-1, 1)]
    volume, due, late_cost = (np.array([*values, 0], float) for values in by_node.values())
    room = np.array([kind.max_volume or math.inf for kind in full.vehicle_types])
    return etaxi.from_dict(document), *((fits, (volume, room)) if volume.any() else (lateness, (due, late_cost)))


@pytest.mark.parametrize("name", [name for name in OPTIMA if "volume" in name or "late" in name])
def test_a_rule_that_restates_a_key_is_proven(name):
    result = with_rule(*restated(json.loads((ROOT / "tests" / f"{name}.json").read_text())))
    assert_proven(result, (OPTIMA[name], result.vehicles), name)


def whim(numbers):
    """For some of a route's stops in order. It forbids some orders, and gives the others all sorts of costs."""
    drawn = sum((3 + position) * (1 + number) ** 2 for position, number in enumerate(numbers)) % 7
    return math.inf if drawn == 6 else 2.0 * drawn


@pytest.mark.parametrize("first", range(0, COUNT // 3, 20))
def test_an_arbitrary_rule_against_exhaustive_search(first):
    for seed in range(first, min(COUNT // 3, first + 20)):
        document = oracle.random_rules(seed, limited=True)
        size = sum(len(document.get(key, [])) for key in ("customers", "rides", "stations"))
        for station in document["stations"]:
            station["max_visits"] = min(2 if size <= 3 else 1, station["max_visits"])
        instance = etaxi.from_dict(document)
        ids = [request.id for request in instance.requests] + ["S0"]

        def by_ids(_, stops, ids=ids):
            return whim([ids.index(stop) for stop in stops if stop in ids])

        def by_nodes(route, nodes=instance.nodes, by_ids=by_ids):
            return by_ids(None, [nodes[node].id for node in route.node[1:-1]])

        with pytest.MonkeyPatch.context() as monkeypatch:
            set_mode(MODES[seed % 4], monkeypatch)
            assert_proven(with_rule(instance, lambda route: by_nodes(route)), oracle.optimum(document, by_ids), seed)


@pytest.mark.parametrize("method", ["bp", "auto"])
def test_a_rule_can_call_for_a_loop_among_stations(method):
    """Out to 1 and back is 2 km. Each visit to the station at 2 adds 2 km, and needs another stop before the next."""
    instance = on_a_line([{"x": 1}], [{"x": 1}, {"x": 2}])
    result = etaxi.solve(instance, method, 600, rules=lambda route: 0.0 if route.km[-1] >= 8 else math.inf)
    assert (result.status, result.objective) == ("optimal", 8)
    found = etaxi.charge(instance, [("ev", ["C1"])], rules=lambda route: 0.0 if route.km[-1] >= 8 else math.inf)
    assert found.objective == 8


@pytest.mark.parametrize("method", ["bp", "auto"])
@pytest.mark.parametrize(
    ("station", "expected"), [({"max_visits": 2}, (10, 1)), ({"latest": 30}, (10, 1)), ({"max_visits": 1}, None)]
)
def test_a_rule_can_call_for_two_stops_in_a_row_at_one_station(method, station, expected):
    """Two services of 10 minutes, and 5 minutes of driving, reach the customer just as it opens."""
    instance = on_a_line([{"x": 5, "earliest": 25}], [{"x": 0, "service": 10} | station])
    result = etaxi.solve(instance, method, 600, rules=lambda r: 0.0 if (r.start - r.arrival).max() <= 1 else math.inf)
    assert_proven(result, expected, station)


def test_the_exhaustive_search_tries_two_stops_in_a_row():
    document = etaxi.to_dict(on_a_line([{"x": 5}], [{"x": 0, "max_visits": 2}]))
    assert oracle.optimum(document, lambda _, stops: 0 if stops == ["S1", "S1", "C1"] else math.inf) == (10, 1)


def test_stations_at_one_place_do_not_keep_a_proof_from_ending():
    instance = on_a_line([{"x": 1}, {"x": 2}], [{"x": 1}, {"x": 1}])
    assert_proven(with_rule(instance, lambda route: 1.5), (4 + 1.5, 1), "toll")


def test_a_rule_tells_apart_depots_at_one_place():
    taxis = [{"id": name, "type": "ev", "start": start} for name, start in (("a", "D"), ("b", "E"))]
    instance = on_a_line([{"x": 1}], depots=[{"id": "E", "x": 0, "y": 0}], taxis=taxis)
    result = etaxi.solve(instance, "bp", 600, rules=lambda route: 5.0 * (route.node[0] == 0))
    assert (result.status, result.objective, result.plan.routes[0].taxi) == ("optimal", 2, "b")


def test_a_rule_never_sees_a_customer_twice():
    def once(route):
        assert len(set(route.node[1:-1])) == len(route.node) - 2
        return 0.0

    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.setattr("etaxi_milp.bp.pricing.memory._NEIGHBOURS", 1)
        assert_proven(with_rule(on_a_line([{"x": x} for x in (5, 6, 7, 8)]), once), (16, 1), "once")
