"""The shipped examples of fleets, rides and chargers, and the `rides` preset."""

import random
from dataclasses import replace

import oracle
import pytest
from table_helpers import heard

import etaxi
from etaxi_core.generators.rides import draw_rides


def best(instance):
    return oracle.best_plan(etaxi.to_dict(instance))


@pytest.mark.parametrize("name", ["fleet", "rides", "chargers", "fuels", "plugs"])
def test_an_example_is_its_own_template(cli, name):
    assert cli("convert", f"example:{name}", "-o", "mine.xlsx") == (0, "", "")
    instance, said = heard(etaxi.read, "mine.xlsx")
    assert (instance, instance.clock, said) == (etaxi.example(name).replace(name="mine"), etaxi.Clock(), "")


def test_the_best_plan_for_the_rides_shares_charges_and_refuses():
    plan = best(etaxi.example("rides"))
    assert ["R1", "R2", "R1", "R2", "terminal"] in [route["stops"][:5] for route in plan["routes"]]
    assert plan["refused"] == ["R7"]


def test_one_linear_rate_misleads_on_the_chargers():
    real = etaxi.example("chargers")
    (kind,) = real.vehicle_types

    def judged_after_assuming(minutes_a_kwh):
        stations = [replace(station, power=None, charger=None) for station in real.stations]
        types = [replace(kind, curves={}, charge_time=minutes_a_kwh)]
        return etaxi.check(real, best(real.replace(stations=stations, vehicle_types=types)))

    assert not judged_after_assuming(40 / 30).valid  # The fast charger's mean rate.
    careful = judged_after_assuming(172 / 30)  # The slow charger's.
    assert careful.valid
    assert careful.objective > 1.5 * best(real)["objective"]


@pytest.mark.parametrize(("calls", "stations"), [(1, 0), (7, 1), (60, 0), (60, 4), (1200, 9)])
def test_the_rides_preset_has_a_plan(calls, stations):
    instance = etaxi.generate("rides", calls, stations, 2)
    assert (len(instance.rides), len(instance.stations), instance.allows_refusals) == (calls, stations, False)
    drawn, plan = draw_rides(random.Random(instance.name), instance.name, calls, stations)
    assert drawn == instance != etaxi.generate("rides", calls, stations, 3).replace(name=instance.name)
    assert etaxi.check(instance, plan).valid
    assert (instance.depot.location is not None) == (calls > 1000)


def test_the_rides_preset_shares_rides_and_uses_its_stations():
    result = etaxi.solve(etaxi.generate("rides", 40, 4, 0), "sa", iterations=3000)
    assert any(stop.startswith("S") for route in result.plan.routes for stop in route.stops)
    assert {ride.shared for ride in result.instance.rides} == {True, False}
