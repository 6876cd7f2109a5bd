"""Plugs and tariffs in JSON, tables, a city's chargers and Bruglieri's files."""

import datetime
import re

import pandas as pd
import pytest
from helpers import on_a_line
from table_helpers import heard

import etaxi

NIGHT = ((0, 0.1), (420, 0.3), (1320, 0.1))


def day(**station):
    return on_a_line([{"x": 3}], [{"x": 1, **station}], name="day")


@pytest.mark.parametrize("name", ["day.json", "day.xlsx", "day"])
@pytest.mark.parametrize("tariff", [NIGHT, [[0, 2]], [[0, 1.125], [7.125, 1e-7], [20, 1250], [1439.99, 0]]])
def test_they_are_read_back(tmp_path, name, tariff):
    instance = day(plugs=2, price=tariff)
    etaxi.write(instance, tmp_path / name)
    assert heard(etaxi.read, tmp_path / name) == (instance, "")
    assert etaxi.from_frames(**etaxi.to_frames(instance)) == instance
    assert (instance.format, instance.format_2_keys) == (3, ("price", "tariff", "plugs"))


def typed(**cells):
    frames = etaxi.to_frames(day())
    for column, cell in cells.items():
        frames["nodes"][column] = [None, None, cell]
    return etaxi.from_frames(**frames).stations[0]


@pytest.mark.parametrize(
    "cell",
    [
        "0:00 0.10; 7:00 0.30; 22:00 0.10",
        "00:00 0,10; 07:00 0,30; 22:00 0,10;",
        "0:00 0,1, 7:00 0,3, 22:00 0,1",
        "0:00=0.1,7:00=0.3,22:00=0.1",
        "0:00: $0.10\r\n7:00: $0.30\r\n22:00: $0.10",
        "0:00, 0.1 | 7:00, 0.3 | 22:00, 0.1",
        "From midnight 0.10 EUR/kWh, from 7 am 0.30 EUR/kWh, from 10 PM 0.10 EUR/kWh",
        "0 0.1; 420 0.3; 1320 0.1",
        "\uff10\uff1a00 0.1\uff1b7\uff1a00 0.3\uff1b22\uff1a00 0.1",
        "[[0, 0.1], [420, 0.3], [1320, 0.1]]",
        "(('0:00', 0.1), ('7:00', 0.3), ('22:00', 0.1))",
        NIGHT,
        {"0:00": 0.1, datetime.time(7): 0.3, "10 pm": 0.1},
    ],
)
def test_a_tariff_as_people_type_it(cell):
    assert typed(price=cell).price == NIGHT


@pytest.mark.parametrize(("cell", "price"), [("0,25", 0.25), ("$0.25", 0.25), ("1 250", 1250), ("2e-1", 0.2)])
def test_one_price_is_no_tariff(cell, price):
    assert typed(price=cell).price == price


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("price", "0:00 1; 22:00 1; 7:00 3", "times must rise, but minute 420 (7:00) follows minute 1320 (22:00)"),
        ("price", "0:00 1; 7:00 3; 7:00 2", "times must rise"),
        ("price", "7:00 3; 22:00 1", "begins at minute 0, which is midnight"),
        ("price", "0:00 1; 24:00 1", "repeats daily"),
        ("price", "0 1; 7 3; 22 1", "the time 7 could be hours or minutes"),
        ("price", "0:00 1; 7:00", "expected a time and its price, as in 0:00 0.10; 7:00 0.30; found '7:00'"),
        ("price", "0:00 1 7:00 3", "found '0:00 1 7:00'"),
        ("price", "0:00-7:00 1; 7:00-24:00 3", "found '0:00-7:00'"),
        ("price", "0:00 10 cents; 7:00 30 cents", "expected a finite number, found '10 cents'"),
        ("price", "0:00 -1", "must not be negative"),
        ("price", "[[0, 1], [420]]", "expected a time and its price"),
        ("plugs", 0, "must be at least 1"),
        ("plugs", "-2", "must be at least 1"),
        ("plugs", "1.5", "expected a whole number"),
        ("plugs", "two", "found 'two'"),
    ],
)
def test_a_bad_cell_is_named(column, cell, words):
    with pytest.raises(etaxi.InputError, match=f"^nodes, row 2, column {column}: .*{re.escape(words)}"):
        typed(**{column: cell})


@pytest.mark.parametrize(
    ("price", "words"),
    [
        ([], "needs at least one"),
        ([0, 0.1], "price[0]: expected [minute of the day, price]"),
        ([[0, 1], [60, "dear"]], "price[1][1]: expected a number"),
        ([[minute / 2, 1] for minute in range(1441)], "the limit for a tariff is 1,440"),
    ],
)
def test_a_bad_tariff_in_json_is_named(price, words):
    with pytest.raises(etaxi.InputError, match=re.escape(words)):
        day(price=price)


def city(chargers, **options):
    trip = {"time": "8:00", "pickup_lat": 50, "pickup_lon": 8, "dropoff_lat": 50.02, "dropoff_lon": 8}
    streets = [{"source": "A", "target": "B", "length": 2300, "travel_time": 240}]
    junctions = [{"id": "A", "x": 8, "y": 50}, {"id": "B", "x": 8, "y": 50.02}]
    return etaxi.from_city(
        pd.DataFrame([trip]),
        pd.DataFrame({"lat": [50], "lon": [8]}),
        pd.DataFrame([{"lat": 50, "lon": 8, **charger} for charger in chargers]),
        roads={"directed": False, "nodes": junctions, "links": streets},
        vehicle_types=day().vehicle_types,
        **options,
    )


def test_a_citys_chargers_have_them():
    chargers = [{"plugs": 4, "price": "0:00 $0.10; 7:00 $0.30; 22:00 $0.10"}, {"price": "$0.20"}, {}]
    stations = city(chargers, every_charger={"plugs": 2, "price": [[0, 1], [600, 2]]}).stations
    assert [(one.plugs, one.price) for one in stations] == [(4, NIGHT), (2, 0.2), (2, ((0, 1), (600, 2)))]


@pytest.mark.parametrize(("column", "cell"), [("plugs", 0), ("plugs", 2.5), ("price", "0:00 1; 9:00 2; 8:00 1")])
def test_a_citys_bad_cell_is_named(column, cell):
    with pytest.raises(etaxi.InputError, match=f"chargers, row 0, column {column}"):
        city([{column: cell}])


CENTRAL = """NAME 2_1
N_CUSTOMERS 2
N_STATIONS 1
N_VEHICLES 3
Q 30    R 0.25    DMAX 120
SPEED 40    TMAX 6.5    PSTART 0
SERVICE 0.25    REFUEL 0.5
CAP 2
NODES
0 d 0.000000 50.000000
1 c -1.000000 -1.000000
2 c 3.000000 4.000000
3 f 0.000000 0.000000
EOF
"""


def read(folder, text):
    (folder / "central.txt").write_text(text)
    return etaxi.read(folder / "central.txt")


def test_bruglieris_file(tmp_path):
    instance = read(tmp_path, CENTRAL)
    (station,), (kind,) = instance.stations, instance.vehicle_types
    assert (instance.objective, instance.recharge, instance.depot.latest) == ("distance", "full", 390)
    assert (station.id, station.plugs, station.service, instance.customers[1].service) == ("3", 2, 30, 15)
    assert (kind.count, kind.battery, kind.consumption, kind.speed, kind.charge_time) == (3, 30, 0.25, 40, 0)
    # The roots of 2602, 41 and 25 are 51.0098, 6.4031 and 5.
    assert etaxi.check(instance, [("ev", ["1", "2", "3"])]).objective == pytest.approx(51 + 6.40 + 5 + 50)
    for saved in (CENTRAL.replace("    ", "\t"), CENTRAL.replace("\n", " \r\n"), re.sub(" +", ",", CENTRAL)):
        assert read(tmp_path, saved) == instance


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("CAP 2", "CAP 0", "line 8: plugs: must be at least 1"),
        ("CAP 2\n", "", "CAP is missing"),
        ("DMAX 120", "DMAX 100", "line 5: DMAX must be the range"),
        ("PSTART 0", "PSTART 0.25", "line 6: a PSTART other than 0"),
        ("PSTART 0", "PSTART 0 LUNCH 1", "line 6"),
        ("2 c 3.000000 4.000000\n", "", "line 2: N_CUSTOMERS is 2, but NODES has 1"),
        ("2 c", "2 x", "line 12: expected a node's number, its kind"),
        ("0 d", "0 c", "NODES has no depot"),
        ("EOF", "", "may be cut off"),
    ],
)
def test_what_is_wrong_in_bruglieris_file_is_named(tmp_path, old, new, words):
    with pytest.raises(etaxi.InputError, match=re.escape(words)):
        read(tmp_path, CENTRAL.replace(old, new))
