"""Cost against CO2."""

from dataclasses import replace

import pytest
from helpers import on_a_line

import etaxi
from etaxi import plots
from etaxi.plots.canvas import new_axes

ONE = on_a_line([{"x": 5, "fare": 100}], physics={"charge_factor": 1, "co2_per_kwh": 0.5, "co2_per_litre": 2})
EV = replace(ONE.vehicle_types[0], fixed_cost=30)
# The route takes 10 kWh. With petrol it costs 10 and emits 20 kg, and with a battery 30 and 5 kg. They tie at 4/3 a kg.
TYPES = [EV, replace(EV, id="petrol", battery=0, fuel_per_kwh=1, fixed_cost=0), replace(EV, id="limo", fixed_cost=50)]
TOWN = ONE.replace(objective="cost", vehicle_types=TYPES, fuel_price=1, tax_rate=0.5)
QUICK = {"method": "sa", "iterations": 200}


def labels(table):
    return [text.get_text() for text in plots.plot_tradeoff(table, new_axes()).texts]


@pytest.mark.parametrize(("objective", "values"), [("cost", [10, 10, 30]), ("profit", [45, 45, 35])])
def test_a_sweep_of_the_price(objective, values):
    table = etaxi.tradeoff(TOWN, [0, 1, 2], objective=objective, **QUICK)
    assert (list(table[objective]), list(table["co2_kg"])) == (pytest.approx(values), pytest.approx([20, 20, 5]))
    assert table["efficient"].all()
    assert labels(table) == ["0 to 1 a kg: 1 petrol", "2 a kg: 1 ev"]


def test_a_sweep_of_the_mix():
    table = etaxi.tradeoff(TOWN, mixes=[{"limo": 1}, {"ev": 1, "limo": 2}, {"petrol": 1}, {}], **QUICK)
    assert list(table["cost"][:3]) == pytest.approx([50, 30, 10])
    assert list(table["efficient"]) == [False, True, True, False]
    assert labels(table) == ["1 ev, 2 limo", "1 petrol", "1 limo"]


def test_no_plan_at_all_is_still_drawn():
    assert labels(etaxi.tradeoff(TOWN, [0, 1], [{"ev": 0}], **QUICK)) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--objective distance", "the objective distance is not money"),
        ("--co2-prices 0,-1", "co2_prices: must not be negative"),
        ("--co2-prices 0;1", "expected numbers"),
        ("--mix petrl=1", "did you mean 'petrol'"),
        ("--mix petrol=1.5", "expected TYPE=COUNT"),
        ("--mix ev=1,ev=2", "each type once"),
        ("--mix ev=3", "`taxis` lists only 2"),
        ("--method sa-paper", "sa-paper"),
    ],
)
def test_bad_input(cli, options, message):
    etaxi.write(TOWN.replace(taxis=[etaxi.Taxi(id="cab", type="ev", count=2)]), "town.json")
    code, _, said = cli("tradeoff", "town.json", *options.split())
    assert (code, message in said) == (2, True), said
