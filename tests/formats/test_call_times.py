"""When a ride is called, in each kind of file and in a city's table of calls."""

import pandas as pd
import pytest

import etaxi

CAR = {"id": "car", "payload": 0, "battery": 50, "speed": 60, "consumption": 1, "charge_time": 1}


def day(**keys):
    ends = {"pickup": {"x": 100, "y": 0, "earliest": 1450, "latest": 1460}, "dropoff": {"x": 0, "y": 200}}
    rides = [{"id": f"R{n}", "called": called} | ends for n, called in enumerate((None, 0, 15, 1430, 1455.5))]
    return etaxi.from_dict({"depot": {"id": "D", "x": 0, "y": 0}, "vehicle_types": [CAR], "rides": rides} | keys)


@pytest.mark.parametrize("name", ["day.json", "day.xlsx", "tables"])
@pytest.mark.parametrize("clock", [None, {}, {"first_day": "2026-03-02"}])
def test_it_survives_each_kind_of_file(name, clock, tmp_path):
    etaxi.write(day(clock=clock), tmp_path / name)
    instance = etaxi.read(tmp_path / name)
    assert ([ride.called for ride in instance.rides], instance.format) == ([None, 0, 15, 1430, 1455.5], 3)


@pytest.mark.parametrize(
    ("time", "called", "notice"),
    [
        ("2026-03-02 08:30", "2026-03-01 20:00", 750),
        ("2026-03-02 00:10", "23:50", 20),
        ("2026-03-02 08:30", "8:32", -2),
        ("8:30", "8:00", 30),
        (510, 480, 30),
        (1772440200, 1772440080, 2),
        ("8:30", None, 0),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_from_city_reads_it(time, called, notice):
    ends = {"pickup_lat": 40.7, "pickup_lon": -74, "dropoff_lat": 40.71, "dropoff_lon": -74}
    roads = {
        "directed": False,
        "nodes": [{"id": 0, "y": 40.7, "x": -74}, {"id": 1, "y": 40.71, "x": -74}],
        "edges": [{"source": 0, "target": 1, "length": 1100, "travel_time": 120}],
    }
    calls, taxis = pd.DataFrame([{"time": time, "called": called} | ends]), pd.DataFrame([{"lat": 40.7, "lon": -74}])
    (ride,) = etaxi.from_city(calls, taxis, roads=roads, vehicle_types=CAR).rides
    assert ride.pickup.earliest - ride.known_from == notice
