"""A day of taxi calls in Manhattan, from NREL's HIVE. The figures for taxis and money are this project's own."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import etaxi

PEAK_ROWS = slice(16_000, 18_000)
PEAK_TAXIS = 60
_LONGITUDE_SCALE = 0.757
_ENDLESS_BATTERY = 10_000
"""In kWh. It lasts 62,000 km."""
_COLUMNS: dict[str, str | None] = {
    **dict.fromkeys(("request_id", "vehicle_id", "station_id"), "id"),
    **{"o_lat": "pickup_lat", "o_lon": "pickup_lon", "d_lat": "dropoff_lat", "d_lon": "dropoff_lon"},
    "departure_time": "time",
    **dict.fromkeys(("mechatronics_id", "initial_soc", "charger_count", "charger_id", "on_shift_access")),
}


def peak(folder: str | Path) -> etaxi.Instance:
    """2,000 calls that are picked up on the minute, and 60 taxis whose batteries never bind."""
    calls, taxis = _calls(folder)[PEAK_ROWS], pd.read_csv(Path(folder, "nyc_200.csv"))[:PEAK_TAXIS]
    return _instance(folder, (calls, taxis), "manhattan-peak", wait=0, battery=_ENDLESS_BATTERY)


def day(folder: str | Path, share: float = 1.0) -> etaxi.Instance:
    """The whole day, with 200 taxis. A `share` below 1 keeps that share of the calls, spread evenly, and all taxis."""
    if not 0 < share <= 1:
        raise etaxi.InputError(f"must be above 0 and at most 1, found {share:g}", ("share",))
    calls, sites = _calls(folder), pd.read_csv(Path(folder, "nyc_stations.csv"))
    calls = calls.iloc[(np.arange(round(share * len(calls))) / share).astype(int)]
    tables = calls, Path(folder, "nyc_200.csv"), sites[sites["charger_id"] == "DCFC"]
    name = "manhattan-day" + f"-{share:g}" * (share < 1)
    return _instance(folder, tables, name, wait=5, battery=50, start_charge=40)


def _calls(folder: str | Path) -> pd.DataFrame:
    """A call counts from the start of its minute. Only 137 have seconds."""
    calls = pd.read_csv(Path(folder, "nyc_20k.csv"), parse_dates=["departure_time"])
    return calls.assign(departure_time=calls["departure_time"].dt.floor("min"))


def _instance(
    folder: str | Path, tables: tuple[Any, ...], name: str, wait: float, battery: float, **taxi: float
) -> etaxi.Instance:
    car = etaxi.VehicleType(
        id="taxi", payload=0, battery=battery, reserve=5, consumption=0.16, cost_per_km=0.2, charge_time=1.2
    )
    with warnings.catch_warnings():
        # Many calls end outside Manhattan. By the definition of these instances, they go to its nearest junction.
        warnings.filterwarnings("ignore", ".* km from the nearest junction")
        return etaxi.from_city(
            *tables,
            roads=etaxi.read_roads(Path(folder, "manhattan_network.json"), longitude_scale=_LONGITUDE_SCALE),
            vehicle_types=car,
            columns=_COLUMNS,
            every_call={"max_wait": wait, "service": 1},
            every_taxi={"latest": "2014-12-22 02:00", **taxi},
            every_charger={"service": 2},
            fare=lambda km, minutes: max(5, 2.2 + km),
            name=name,
            objective="profit",
            recharge="partial",
            energy_price=0.2,
        )
