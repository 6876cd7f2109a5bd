"""The solvers' rules of time and charge against the checker, on random routes along a line."""

import math
import os
import random
from collections import Counter
from itertools import accumulate, pairwise, product
from types import SimpleNamespace

import pytest
from helpers import on_a_line
from trials import LEANING

import etaxi
from etaxi_core.network import Network, Tour
from etaxi_core.rules.records import Arc
from etaxi_core.rules.travel import meet, travel_at, travel_back, travel_on

COUNT = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 80))


def random_route(seed, taxi=None, powers=None, **settings):
    """An instance, and a route through all its nodes. A km takes a minute and a kWh. Whole numbers make many ties."""
    draw, nodes, route = random.Random(seed), {"C": [], "S": []}, []
    places = [draw.randint(-4, 4) for _ in range(draw.randint(3, 6))]
    clocks = accumulate(abs(b - a) + draw.randint(0, 7) for a, b in pairwise([0, *places]))
    for x, clock, kind in zip(places, clocks, ["C", *draw.choices("CS", k=5)], strict=False):
        window = {"earliest": 10 + clock, "latest": 10 + clock + draw.randint(0, 9)}
        node = {"x": x, "service": draw.randint(0, 1)} | {key: window[key] for key in window if draw.random() < 0.6}
        nodes[kind].append(node | ({"power": draw.choice(powers)} if powers and kind == "S" else {}))
        route.insert(draw.randint(0, len(route)) if len(route) == 1 else len(route), f"{kind}{len(nodes[kind])}")
    taxi = {"battery": draw.randint(7, 13), "speed": 60, "consumption": 1, "charge_time": draw.randint(0, 2)} | (
        taxi or {}
    )
    return on_a_line(nodes["C"], nodes["S"], taxi, **settings), route


def verdict_on(instance, route):
    return etaxi.check(instance, [(instance.vehicle_types[0].id, route)])


def plain(record):
    return SimpleNamespace(**dict(zip(record.dtype.names, record.item(), strict=True)))


@pytest.mark.parametrize("recharge", ["full", "partial"])
def test_faults_are_the_same_at_every_cut_and_zero_just_for_valid_routes(recharge):
    seen = Counter()
    for seed in range(4 * COUNT):
        instance, route = random_route(seed, recharge=recharge)
        network = Network(instance)
        taxi, path = plain(network.taxis[0]), network.numbered(route)
        nodes = [plain(network.nodes[node]) for node in path]
        legs = [Arc(km, km, 0.0) for km in (network.km_between(*arc) for arc in pairwise((0, *path, 0)))]
        heads, tails = [travel_at(taxi.leaves, taxi.start_used, taxi)], [travel_at(taxi.latest, taxi.end_used, taxi)]
        for n in range(len(path)):
            heads.append(travel_on(heads[-1], legs[n], nodes[n], taxi))
            tails.insert(0, travel_back(tails[0], legs[-1 - n], nodes[-1 - n], taxi))
        faults = [meet(*cut, taxi) for cut in zip(heads, legs, tails, strict=True)]
        assert faults == [pytest.approx(faults[0], abs=1e-9)] * len(faults), seed
        assert (faults[0] == (0, 0)) == verdict_on(instance, route).valid, seed
        seen[faults[0][0] > 0, faults[0][1] > 0] += 1
    assert len(seen) == 4


@pytest.mark.parametrize(("recharge", "powers"), list(product(["full", "partial"], [None, [15, 30, 60, 240]])))
def test_a_route_that_may_leave_late_is_as_short_as_the_checker_makes_it(recharge, powers):
    seen = Counter()
    for seed in range(COUNT):
        taxi = {"max_duration": 25 + seed % 30, "charge_time": 0.25}
        instance, route = random_route(seed, taxi, powers, recharge=recharge, objective="time")
        network, verdict = Network(instance), verdict_on(instance, route)
        expected = verdict.objective if verdict.valid else math.inf
        assert network.cost([Tour(0, network.numbered(route))]) == pytest.approx(expected, abs=LEANING), seed
        seen[verdict.valid] += 1
    assert min(seen[True], seen[False]) > COUNT / 20


def test_it_may_pay_to_leave_sooner_and_take_more_at_a_fast_station():
    """The route drives 12 minutes and needs 4 kWh. S1 can give 3 of them in 3 minutes, and S2 takes 10 for each.

    With 3 from S1, it leaves at 13 to be at C1 by 20, waits a minute for C2, and ends at 39. Leaving later only moves
    charge to S2, and leaving sooner only adds waiting.
    """
    customers = [{"x": 4, "latest": 20}, {"x": 6, "earliest": 23}]
    taxi = {"battery": 8, "speed": 60, "consumption": 1, "charge_time": 0.5, "max_duration": 60}
    stations = [{"x": 3, "power": 60}, {"x": 5, "power": 6}]
    network = Network(on_a_line(customers, stations, taxi, objective="time", recharge="partial"))
    assert network.cost([Tour(0, network.numbered(["S1", "C1", "C2", "S2"]))]) == pytest.approx(39 - 13, abs=LEANING)
