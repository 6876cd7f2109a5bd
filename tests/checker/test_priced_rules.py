"""Types, volume, lateness, prices, swaps and fuel in the checker.

On the line, a km takes a minute and a kWh, a kWh charges in a minute, and the battery holds 20.
"""

import csv
import json

import pytest
from fleet_helpers import broken, judged, with_taxi
from helpers import ROOT, on_a_line
from ride_helpers import ride, with_rides

import etaxi
from etaxi_core.objectives import OBJECTIVES

CASES = ROOT / "tests" / "cases3"
OPTIMA = {row["case"]: float(row["objective"]) for row in csv.DictReader((CASES / "optima.csv").read_text().split())}
MONEY = {"objective": "cost", "recharge": "partial", "energy_price": 1, "physics": {"charge_factor": 1}}
HYBRID = {"fuel_per_kwh": 0.5}


def taken(verdict):
    return [round(visit.charged, 6) for visit in verdict.schedules[0] if visit.kind == "station"]


@pytest.mark.parametrize("name", OPTIMA)
def test_the_optimal_plans_of_the_cases(name):
    plan = json.loads((CASES / "plans" / f"{name}.json").read_text())
    verdict = etaxi.check(etaxi.read(CASES / f"{name}.json"), plan)
    assert (verdict.violations, verdict.objective) == ((), pytest.approx(OPTIMA[name], abs=1e-6))


def test_only_the_listed_types_may_serve():
    instance = on_a_line([{"x": 1}])
    van = etaxi.to_dict(instance)["vehicle_types"][0] | {"id": "van"}
    instance = on_a_line([{"x": 1, "types": ["van"]}], vehicle_types=[van | {"id": "ev"}, van])
    assert broken(instance, "C1") == [("types", 1, "C1", 1)]
    assert etaxi.check(instance, [("van", ["C1"])]).valid


def test_volume_is_on_board_whenever_demand_is():
    instance = on_a_line([{"x": 1, "volume": 2}, {"x": 2, "volume": 3}], taxi={"max_volume": 4})
    assert (broken(instance, "C1 C2"), broken(instance, "C1", "C2")) == ([("volume", 1, "D", 1)], [])
    instance = with_rides(ride(1, 3, volume=2), ride(2, 4, volume=3), taxi={"max_volume": 4})
    assert (broken(instance, "R1 R2 R1 R2"), broken(instance, "R1 R1 R2 R2")) == ([("volume", 1, "R2", 1)], [])


@pytest.mark.parametrize(
    ("objective", "value"), [("distance", 16), ("vehicles-then-distance", 16), ("time", 16), ("profit", -4.5)]
)
def test_lateness_costs_in_the_objectives_own_unit(objective, value):
    verdict = judged(on_a_line([{"x": 5, "due": 2, "late_cost": 2}], objective=objective, tax_rate=0.25), "C1")
    assert (verdict.objective, verdict.totals.minutes_late) == (value, 3)


@pytest.mark.parametrize(("late_cost", "pickup", "cost"), [(0.5, 18, 8.5), (2, 1, 17)])
def test_a_late_pickup_is_weighed_against_waiting_on_board(late_cost, pickup, cost):
    verdict = judged(with_rides(ride({"x": 1, "due": 1, "late_cost": late_cost}, {"x": 3, "earliest": 20})), "R1 R1")
    assert (verdict.schedules[0][1].start, verdict.objective) == pytest.approx((pickup, cost))


def test_charge_is_put_off_until_after_a_stop_that_is_due():
    """The usual schedule charges at S1 during what would be a wait for C2, which makes C1 late."""
    customers = [{"x": 6, "due": 6, "late_cost": 1}, {"x": 12, "earliest": 50}]
    verdict = judged(on_a_line(customers, [{"x": 5}], recharge="partial"), "S1 C1 C2 S1")
    assert (taken(verdict), verdict.objective) == ([0, 4], pytest.approx(24))


@pytest.mark.parametrize(
    ("prices", "amounts", "cost"),
    [((2, 2), [0, 10], 40), ((2, 3), [10, 0], 40), ((3, 2), [0, 10], 40), ((0, 2), [10, 0], 20), ((2, 0), [0, 20], 10)],
)
def test_charge_is_bought_where_it_is_cheapest_and_what_is_left_is_credited(prices, amounts, cost):
    stations = [{"x": 10, "price": price} for price in prices]
    verdict = judged(on_a_line([{"x": 15}], stations, **MONEY), "S1 C1 S2")
    assert (taken(verdict), verdict.objective) == (amounts, pytest.approx(cost))


@pytest.mark.parametrize("recharge", ["full", "partial"])
def test_a_swap_fills_the_battery_in_no_time(recharge):
    station = {"x": 8, "swap": True, "service": 2, "power": 1, "price": 2, "fee": 3}
    instance = on_a_line([{"x": 9}], [station], **MONEY | {"recharge": recharge})
    verdict = judged(instance, "S1 C1")
    assert (taken(verdict), verdict.schedules[0][1].departure, verdict.objective) == ([8], 10, 18 + 8 + 3)
    times = {"departures": [0, 10, 11], "starts": [8, 11], "charges": [5, 0]}
    timed = etaxi.check(instance, {"routes": [{"vehicle_type": "ev", "stops": ["S1", "C1"], **times}]})
    assert [(one.rule, one.amount) for one in timed.violations] == [("charge", 3)]


def test_the_tank_takes_over_at_the_reserve():
    physics = {"charge_factor": 1.25, "co2_per_kwh": 0.4, "co2_per_litre": 2}
    top = MONEY | {"physics": physics, "fuel_price": 3, "co2_price": 0.5}
    instance = on_a_line([{"x": 15}], taxi=HYBRID | {"reserve": 4}, **top)
    verdict = judged(instance, "C1")
    assert [(visit.fuel_kwh, visit.charge_on_arrival) for visit in verdict.schedules[0]] == [(0, 20), (0, 5), (14, 4)]
    assert (verdict.totals.grid_kwh, verdict.totals.litres, verdict.totals.co2_kg) == (20, 7, 8 + 14)
    assert (verdict.objective, judged(instance.with_rules("energy"), "C1").objective) == (20 + 21 + 11, 30)
    rates = OBJECTIVES["cost"].rates(instance, instance.vehicle_types[0])
    assert 16 * rates.per_kwh + 14 * rates.per_fuel_kwh == verdict.objective


def test_a_petrol_car_has_no_battery():
    verdict = judged(on_a_line([{"x": 15}], [{"x": 1}], HYBRID | {"battery": 0}, **MONEY, fuel_price=3), "S1 C1")
    assert (verdict.valid, verdict.objective, verdict.totals.grid_kwh) == (True, 45, 0)


@pytest.mark.parametrize(("fuel_price", "amounts", "cost"), [(8, [10], 40), (3, [0], 35), (1, [0], 25)])
def test_a_hybrid_charges_only_where_that_is_cheaper_than_fuel(fuel_price, amounts, cost):
    instance = on_a_line([{"x": 15}], [{"x": 10, "price": 2}], HYBRID, **MONEY, fuel_price=fuel_price)
    assert (taken(verdict := judged(instance, "S1 C1")), verdict.objective) == (amounts, pytest.approx(cost))


def test_fuel_cannot_spare_the_battery_for_the_end():
    """Free fuel would do for all 10 km, but the battery goes first. So it must buy what it drives and ends with."""
    cab = {"ends": ["E"], "start_charge": 3, "end_charge": 3}
    instance = with_taxi([], [{"x": 5, "price": 2}], cab, taxi=HYBRID, **MONEY)
    assert (taken(verdict := judged(instance, "S1")), verdict.objective) == ([8], pytest.approx(3 + 5 + 8))
    assert broken(with_taxi([{"x": 5}], cab=cab, taxi=HYBRID), "C1") == [("end-charge", 1, "E", 3)]


def test_a_hybrid_is_not_blamed_for_charging_that_it_could_leave_out():
    instance = on_a_line([{"x": 15, "latest": 15, "demand": 11}], [{"x": 10}], HYBRID, recharge="partial")
    assert broken(instance, "S1 C1") == [("payload", 1, "D", 1)]
