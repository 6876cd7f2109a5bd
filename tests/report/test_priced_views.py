"""Volume, lateness, prices, swaps and fuel in summaries, tables, GeoJSON, plots, the report and a study."""

import json
import re

import pytest
from fleet_helpers import judged, result_of
from helpers import on_a_line
from ride_helpers import ride, with_rides

import etaxi
from etaxi import plots
from etaxi.studies.scaling import scaled
from etaxi_core.checker.tracks import charge_track

# It swaps 4 kWh at S1, is 5 minutes late at C1, and drives the last 6 of its 30 km on 3 litres.
DAY = on_a_line(
    [{"x": 15, "due": 12, "late_cost": 2, "volume": 3}],
    [{"x": 4, "swap": True, "service": 2, "price": 2, "fee": 1.5}],
    {"fuel_per_kwh": 0.5, "max_volume": 4},
    objective="cost",
    energy_price=1,
    fuel_price=2,
    co2_price=1,
    physics={"charge_factor": 1, "co2_per_kwh": 0.5, "co2_per_litre": 2},
)
RESULT = result_of(judged(DAY, "S1 C1"))
FACTS = [
    "1 stop, 5.00 min in all, at a cost of 10.00",
    "1 visit with 1 swap, 9.50 paid, of which 1.50 in fees",
    "24.00 kWh from batteries",
    "3.00 litres, in place of 6.00 kWh",
    "18.00 kg",
]


def test_the_summary():
    summary = RESULT.summary(routes=True)
    assert [fact for fact in FACTS if fact not in summary] == []
    rows = [line.split() for line in summary.splitlines()[-5:]]
    assert " ".join(rows[0]) == "stop arrive start leave load kg volume late min litres charge kWh"
    assert (rows[2][-3:], rows[3][-3:], rows[4][-2:]) == (
        ["+4.00", "by", "swap"],
        ["0", "5.0", "9.00"],
        ["3.00", "0.00"],
    )


def test_json_and_tables():
    document = RESULT.to_dict()
    parts = {"energy cost": 24, "surcharges": 4, "fees": 1.5, "fuel cost": 6, "CO2 cost": 18, "late cost": 10}
    assert {name: value for name, value in document["parts"].items() if value} == parts
    totals = {"kwh": 30, "fuel_kwh": 6, "litres": 3, "minutes_late": 5, "late_cost": 10, "surcharges": 4, "fees": 1.5}
    assert totals.items() <= document["totals"].items()
    columns = {"volume": [3, 3, 0, 0], "minutes_late": [0, 0, 5, 0], "litres": [0, 0, 0, 3]}
    assert RESULT.schedule()[list(columns)].to_dict("list") == columns
    assert list(RESULT.station_table()["paid"]) == [9.5]
    plain = result_of(judged(on_a_line([{"x": 1}], [{"x": 2}]), "C1"))
    assert {*columns, "paid", "fees"}.isdisjoint(
        [*plain.schedule(), *plain.station_table(), *plain.to_dict()["totals"]]
    )


def test_a_ride_is_late_at_both_ends():
    instance = with_rides(ride({"x": 2, "due": 1}, {"x": 5, "due": 3, "late_cost": 1}))
    assert list(judged(instance, "R1 R1").ride_table()["minutes_late"]) == [1 + 2]
    assert scaled(instance, "late_cost", 2).rides[0].dropoff.late_cost == 2


def test_geojson(tmp_path):
    document = etaxi.to_dict(DAY) | {"distances": [[0, 15, 4], [15, 0, 11], [4, 11, 0]]}
    for node in (document["depot"], *document["customers"], *document["stations"]):
        node |= {"lon": node.pop("x"), "lat": node.pop("y")}
    result_of(judged(etaxi.from_dict(document), "S1 C1")).write(tmp_path / "day.geojson")
    features = json.loads((tmp_path / "day.geojson").read_text())["features"]
    route, start, station, customer, _ = (feature["properties"] for feature in features)
    assert (route["litres"], route["minutes_late"], start["volume"], customer["minutes_late"]) == (3, 5, 3, 5)
    assert (station["swap"], station["fee"], station["price"]) == (True, 1.5, 2)


@pytest.mark.parametrize(("by", "takes_over", "ends"), [("km", 24, 30), ("time", 26, 32)])
def test_the_plot_of_charge_is_shaded_where_the_tank_takes_over(by, takes_over, ends):
    assert (takes_over, 0) in charge_track(DAY, DAY.vehicle_types[0], RESULT.verdict.schedules[0], by == "time")
    ax = plots.plot_charge_and_load(RESULT, by=by)
    spans = [sorted(set(path.vertices[:, 0])) for shapes in ax.collections for path in shapes.get_paths()]
    assert [takes_over, ends] in spans


def test_the_report(tmp_path):
    etaxi.write_report(DAY, RESULT, tmp_path / "day.html")
    page = (tmp_path / "day.html").read_text(encoding="utf-8")
    in_plots = ["on fuel", "volume, as a share of the most", "past its due time", ">swap</text>"]
    assert [text for text in (*FACTS, *in_plots, "4.00 by swap") if text not in page] == []
    assert {"due", "late min", "volume", "litres", "paid"} <= set(re.findall("<th>(.*?)</th>", page))


@pytest.mark.parametrize(
    ("key", "change"),
    [("late_cost", 10), ("price", 8), ("fee", 1.5), ("fuel_per_kwh", 12), ("fuel_price", 6), ("co2_price", 18)],
)
def test_a_study_can_scale_each_price(key, change):
    assert judged(scaled(DAY, key, 2), "S1 C1").objective == RESULT.objective + change


def test_a_study_can_scale_volumes():
    assert [judged(scaled(DAY, *how), "S1 C1").valid for how in (("volume", 2), ("max_volume", 0.5))] == [False] * 2


def test_a_study_of_the_price_of_co2_gives_the_co2():
    instance = on_a_line([{"x": 2}], objective="cost", co2_price=1, physics={"charge_factor": 1, "co2_per_kwh": 0.5})
    table = etaxi.sensitivity(instance, "co2_price", [0, 100], iterations=100)
    assert table[["objective", "co2_kg"]].to_numpy().tolist() == [[2, 2], [4, 2]]
