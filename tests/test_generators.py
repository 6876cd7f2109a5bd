import pytest
from helpers import ROOT

import etaxi


@pytest.mark.parametrize("nodes", [6, 7, 8, 9])
def test_the_table_8_instances_are_what_their_seed_gives(nodes):
    assert etaxi.generate("paper", nodes - 3, 2, 1) == etaxi.read(ROOT / "data" / "table8" / f"n{nodes}.json")


def test_the_paper_preset_keeps_to_its_ranges():
    instance = etaxi.generate("paper", 13, 3, 5)
    assert [(t.count, t.curb_weight) for t in instance.vehicle_types] == [(3, 850), (3, 900), (3, 1500)]
    assert all(10 <= c.demand <= 30 and c.earliest <= 60 and 100 <= c.latest <= 800 for c in instance.customers)
    assert all(50 <= t.payload <= 90 and 20 <= t.speed.min() <= t.speed.max() <= 80 for t in instance.vehicle_types)
    assert instance != etaxi.generate("paper", 13, 3, 6)


@pytest.mark.parametrize("preset", ["paper", "city"])
@pytest.mark.parametrize(("customers", "stations"), [(0, 0), (1, 0), (6, 1), (25, 4)])
def test_generated_instances_have_a_plan(preset, customers, stations):
    assert etaxi.solve(etaxi.generate(preset, customers, stations, 3), "sa", iterations=3000).plan is not None


def test_city_stations_get_used():
    result = etaxi.solve(etaxi.generate("city", 40, 5, 0), "sa", iterations=10_000)
    assert (result.schedule()["kind"] == "station").any()
