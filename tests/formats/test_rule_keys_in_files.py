"""Types, volume, lateness, prices, swaps and fuel are keys of format 3. Every file holds them or refuses them."""

import datetime

import pandas as pd
import pytest
from helpers import on_a_line
from ride_helpers import ride, with_rides
from table_helpers import heard

import etaxi
import etaxi_milp
from etaxi_core import kept

USES = {
    "types": {"customer": {"types": ["ev"]}},
    "volume": {"customer": {"volume": 2.5}},
    "due": {"customer": {"due": 0}},
    "late_cost": {"customer": {"late_cost": 0.5}},
    "price": {"station": {"price": 0}},
    "plugs": {"station": {"plugs": 2}},
    "fee": {"station": {"fee": 2}},
    "swap": {"station": {"swap": True}},
    "max_volume": {"taxi": {"max_volume": 0}},
    "fuel_per_kwh": {"taxi": {"fuel_per_kwh": 0.38, "battery": 0}},
    "fuel_price": {"fuel_price": 1.8},
    "co2_price": {"co2_price": 0.1},
    "co2_per_litre": {"physics": {"co2_per_litre": 2.68}},
}
FILES = ["day.json", "day.xlsx", "day"]


def day(customer=(), station=(), **top):
    return on_a_line([{"x": 3, **dict(customer)}], [{"x": 1, "max_visits": 1, **dict(station)}], name="day", **top)


@pytest.mark.parametrize("key", USES)
def test_each_key_makes_format_3_and_changes_the_digest(key):
    instance = day(**USES[key])
    assert (instance.format, instance.format_2_keys, day().format) == (3, (key,), 1)
    assert instance.digest != day().digest
    assert key not in str(etaxi.to_dict(day())).replace("energy_price", "").replace("vehicle_types", "")
    assert heard(etaxi.from_frames, **etaxi.to_frames(instance))[0] == instance


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("clock", [None, etaxi.Clock(), etaxi.Clock(datetime.date(2026, 3, 2))])
@pytest.mark.parametrize("kind", ["ev", "all", "a, b", "7"])
def test_all_together_are_read_back(tmp_path, name, clock, kind):
    request = {"types": [kind], "volume": 2}
    top = {"stations": [{"x": 1, "price": 0.5, "fee": 1, "swap": True}], "fuel_price": 2, "co2_price": 0.1}
    top |= {"taxi": {"id": kind, "max_volume": 3, "fuel_per_kwh": 0.4}, "depot": {"earliest": 1320, "latest": 1800}}
    ends = [{"x": 1, "due": 1330, "late_cost": 1}, {"x": 2, "due": 1500}, {"x": 3, "due": 1300.25}]
    rides = with_rides(ride(ends[0], ends[1], **request), ride(0, ends[2]), name="day", **top)
    for instance in (rides, on_a_line([end | request for end in ends], name="day", **top)):
        etaxi.write(instance.replace(clock=clock), tmp_path / name)
        assert heard(etaxi.read, tmp_path / name) == (instance, "")


def typed(depot=(), **cells):
    frames = etaxi.to_frames(day())
    for column in {*depot, *cells}:
        frames["nodes"][column] = [dict(depot).get(column), cells.get(column), None]
    return heard(etaxi.from_frames, **frames)


@pytest.mark.parametrize(
    ("depot", "cells", "minute"),
    [
        ({}, {"due": "8:30"}, 510),
        ({"earliest": "8:00"}, {"due": "7:00"}, 420),
        ({"earliest": "8:00"}, {"due": "9:30 pm"}, 1290),
        ({"earliest": "22:00", "latest": "6:00"}, {"due": "1:00"}, 1500),
        ({"earliest": "22:00", "latest": "6:00"}, {"due": "21:50"}, 1310),
        ({"earliest": "8:00", "latest": "2:00"}, {"due": "1:00"}, 1500),
        ({}, {"earliest": "23:30", "due": "0:10"}, 1450),
    ],
)
def test_a_clock_time_is_due_on_the_day_nearest_to_its_window(depot, cells, minute):
    instance, said = typed(depot, late_cost=1, **cells)
    assert (instance.customers[0].due, "due of 'C1'" in said) == (minute, minute > 1440)


def test_a_drop_off_is_due_after_its_pickup():
    frames = etaxi.to_frames(with_rides(ride(1, 2)))
    frames["rides"] = frames["rides"].assign(pickup_earliest="23:50", dropoff_due="0:20", dropoff_late_cost=1)
    assert heard(etaxi.from_frames, **frames)[0].rides[0].dropoff.due == 1460


@pytest.mark.parametrize(("cell", "types"), [("ev", ("ev",)), ("['ev']", ("ev",)), (["ev"], ("ev",)), ("All", None)])
def test_types_in_a_cell(cell, types):
    assert typed(types=cell)[0].customers[0].types == types


@pytest.mark.parametrize("cell", ["$0.5", "0.5 EUR/min"])
def test_a_cost_of_lateness_with_its_unit(cell):
    assert typed(due=90, late_cost=cell)[0].customers[0].late_cost == 0.5


@pytest.mark.parametrize(("column", "doubt"), [("due", "name the column latest"), ("volume", "any volume fits")])
def test_a_column_that_changes_nothing_gets_a_warning(column, doubt):
    assert doubt in typed(**{column: 90})[1]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"customer": {"types": ["eV"]}}, r"customers\[0\].types: unknown vehicle type 'eV'; did you mean 'ev'"),
        ({"customer": {"types": "ev"}}, "expected a list of ids"),
        ({"customer": {"types": []}}, "leave it out to allow all"),
        ({"customer": {"volume": -1}}, "volume: must not be negative"),
        ({"station": {"price": [[420, 0.3]]}}, "a tariff begins at minute 0"),
        ({"station": {"swap": "yes"}}, "expected true or false"),
        ({"taxi": {"fuel_per_kwh": 0}}, "leave it out for a type with no tank"),
    ],
)
def test_bad_values(parts, message):
    with pytest.raises(etaxi.InputError, match=message):
        day(**parts)


def test_a_city_takes_them():
    trip = {"time": "8:00", "pickup_lat": 50, "pickup_lon": 8, "dropoff_lat": 50.02, "dropoff_lon": 8}
    streets = [{"source": "A", "target": "B", "length": 2300, "travel_time": 240}]
    junctions = [{"id": "A", "x": 8, "y": 50}, {"id": "B", "x": 8, "y": 50.02}]
    city = etaxi.from_city(
        pd.DataFrame([trip | {"types": "ev", "volume": 2}]),
        pd.DataFrame({"lat": [50], "lon": [8]}),
        pd.DataFrame([{"lat": 50, "lon": 8, "price": "$0.40", "fee": 1, "swap": "yes"}]),
        roads={"directed": False, "nodes": junctions, "links": streets},
        vehicle_types=day(**USES["fuel_per_kwh"]).vehicle_types,
        every_call={"late_cost": 0.5},
        co2_price=0.1,
    )
    (call,), (site,) = city.rides, city.stations
    assert (call.types, call.volume, call.pickup.due, call.pickup.late_cost) == (("ev",), 2, 480, 0.5)
    assert (site.price, site.fee, site.swap) == (0.4, 1, True)
    assert (city.co2_price, city.vehicle_types[0].fuel_per_kwh) == (0.1, 0.38)


@pytest.mark.parametrize("key", USES)
def test_what_keeps_to_the_paper_refuses_them_by_name(tmp_path, key):
    instance = day(**USES[key])
    for use in (
        lambda: etaxi.write(instance, tmp_path / "day.txt"),
        lambda: etaxi.solve(instance, "sa-paper"),
        lambda: etaxi.solve(instance, "milp-paper"),
        lambda: instance.with_rules("paper"),
    ):
        with pytest.raises(etaxi.InputError, match=f"the paper's problem, and cannot take: {key}$"):
            use()


@pytest.mark.parametrize("method", ["auto", "sa", "bp", "milp", "charge"])
def test_a_method_refuses_what_the_table_does_not_give_it(method, monkeypatch, cli):
    monkeypatch.setitem(kept._KEPT, method, "fee")
    instance = day({"due": 1, "late_cost": 1}, {"fee": 1})
    etaxi.write(instance, "day.json")
    command = ("export", "day.json", "-o", "day.lp") if method == "milp" else ("solve", "day.json", "--method", method)
    use = {"charge": etaxi.RouteCharger, "milp": etaxi_milp.build_model}.get(method, lambda i: etaxi.solve(i, method))
    with pytest.raises(etaxi.InputError, match=f"^{method} cannot keep: due, late_cost$"):
        use(instance)
    assert method == "charge" or cli(*command) == (2, "", f"error: {method} cannot keep: due, late_cost\n")


@pytest.mark.parametrize("method", ["auto", "sa", "bp", "milp"])
def test_every_method_keeps_a_price_on_co2(method):
    """Six km take 6 kWh, or 7.5 from the grid, which give off 3 kg."""
    instance = day(objective="cost", energy_price=1, co2_price=2, physics={"co2_per_kwh": 0.4})
    result = etaxi.solve(instance, method, iterations=200)
    assert (result.objective, result.verdict.parts["CO2 cost"]) == pytest.approx((13.5, 6))
