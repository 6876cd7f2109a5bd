"""Labelling from both ends, where its two halves see a route differently."""

import random
from itertools import product

import oracle
import pytest
from exhaustive import optimum
from helpers import on_a_line
from trials import assert_proven, bare_bp, set_mode

import etaxi
from etaxi_core.control import Control
from etaxi_core.network import Network, Tour
from etaxi_milp.bp.pricing.memory import Memory


def closing_stations(seed, objective, recharge):
    """Stations close so soon that a charge often goes on after that."""
    stream = random.Random(seed)

    def place():
        return {"x": stream.randint(-8, 8), "y": stream.randint(-8, 8)}

    kinds = [{"max_visits": 2}] * 2 if objective == "paper" else [{"power": 30}, {"power": 12}]
    taxi = {"id": "ev", "payload": 5, "battery": 24, "speed": 60, "consumption": 1, "revenue_per_km": 3}
    return {
        "objective": objective,
        "recharge": recharge,
        "depot": {"id": "D", "x": 0, "y": 0, "latest": 120},
        "customers": [{"id": f"C{n}", **place(), "demand": 1, "earliest": 20 * stream.randint(0, 3)} for n in range(3)],
        "stations": [{"id": f"S{n}", **place(), "latest": stream.randint(10, 40), **kinds[n]} for n in range(2)],
        "vehicle_types": [taxi | {"charge_time": 2 if objective == "paper" else 0.5}],
    }


@pytest.mark.parametrize(("objective", "recharge"), list(product(["paper", "time", "distance"], ["full", "partial"])))
def test_a_charge_may_outlast_its_stations_window(objective, recharge, monkeypatch):
    set_mode("large-without-lists", monkeypatch)
    for seed in range(25):
        document = closing_stations(seed, objective, recharge)
        expected = (optimum if objective == "paper" else oracle.optimum)(document)
        assert_proven(bare_bp(etaxi.from_dict(document)), expected, seed)


def test_narrowing_keeps_a_route_that_leaves_a_station_after_it_closes(monkeypatch):
    set_mode("large-instance-paths", monkeypatch)
    stations = [{"x": 8, "latest": 10, "power": 30}, {"x": 8, "y": 1, "power": 6}]
    taxi = {"battery": 18, "charge_time": 0.5}
    instance = on_a_line([{"x": 12, "earliest": 40}], stations, taxi, {"latest": 500}, objective="time")
    control = Control(Network(instance), 600)
    control.offer([Tour(0, (3, 1))])
    # The taxi charges at the fast station while it would be waiting anyway, and is home 12 minutes after 40.
    assert bare_bp(instance, control).objective == pytest.approx(52)


@pytest.mark.parametrize(("demand", "weighs"), [(3, set()), (4, {"kg"})])
def test_pricing_counts_the_load_at_once_if_a_route_has_no_room_for_another_customer(demand, weighs):
    network = Network(on_a_line([{"x": 1, "demand": demand}] * 2, [{"x": 1}], taxi={"payload": 10}))
    assert Memory(network, [Tour(0, (3, 1, 3, 2, 3))]).weighs == {0: weighs}
