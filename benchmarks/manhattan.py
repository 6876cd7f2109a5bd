"""A day of taxi calls in Manhattan, from NREL's HIVE. The figures for taxis and money are this project's own."""

import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import etaxi
from benchmarks.common import Bench, in_own_process, main, peak_mb

PEAK_OPTIMUM = 2766.22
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
        warnings.filterwarnings("ignore", ".* end where they start")
        return etaxi.from_city(
            *tables,
            roads=etaxi.read_roads(Path(folder, "manhattan_network.json"), longitude_scale=_LONGITUDE_SCALE),
            vehicle_types=car,
            columns=_COLUMNS,
            every_call={"max_wait": wait, "service": 1},
            every_taxi={"latest": "2014-12-22 02:00", **taxi},
            every_charger={"service": 2},
            fare=lambda km, minutes: max(5, 2.2 + km),
            # Many calls end outside Manhattan. By the definition of these instances, they go to its nearest junction.
            far_km=100,
            leave_out=False,
            name=name,
            objective="profit",
            recharge="partial",
            energy_price=0.2,
        )


def nearest_free_taxi(instance: etaxi.Instance) -> float:
    """The profit if each call in turn gets the nearest taxi that can be there in time. Batteries are ignored."""
    km, minutes, (car,) = instance.distances, instance.durations, instance.vehicle_types
    assert km is not None and minutes is not None and car.consumption is not None
    per_km = car.cost_per_km + instance.energy_price * instance.physics.charge_factor * car.consumption
    places = np.array([instance.locations[shift.start] for shift in instance.shifts])
    free, profit = np.zeros(len(places)), 0.0
    for ride in instance.rides:
        pickup, dropoff = ride.pickup, ride.dropoff
        arrivals = free + minutes[places, pickup.location]
        empty_km = np.where(arrivals <= pickup.latest, km[places, pickup.location], np.inf)
        if empty_km[taxi := empty_km.argmin()] < np.inf:
            arc = pickup.location, dropoff.location
            profit += (ride.fare or 0.0) - per_km * (empty_km[taxi] + km[arc])
            free[taxi] = max(arrivals[taxi], pickup.earliest) + (pickup.service + dropoff.service) + minutes[arc]
            places[taxi] = dropoff.location
    return profit


def bench_peak(bench: Bench) -> None:
    instance, rows = peak(bench.public("manhattan")), []
    for method in ("auto", "sa"):
        (run,) = bench.solve_all([instance], method, bench.seconds(30))
        gap = 100 * (1 - run["objective"] / PEAK_OPTIMUM)
        row = {"method": method, "status": run["status"], "profit": run["objective"], "gap_pct": round(gap, 3) + 0.0}
        rows.append(row | {"bound": run["bound"], "seconds": run["seconds"]})
    bench.show(pd.DataFrame(rows), f"The nearest free taxi earns {nearest_free_taxi(instance):,.2f}.")


def bench_day(bench: Bench) -> None:
    folder, page = bench.public("manhattan"), bench.folder / "report.html"
    seconds = bench.seconds(120)
    rows = [in_own_process(_measured_day, folder, share, seconds, page) for share in (0.1, 1.0)]
    bench.show(pd.DataFrame(rows))


def _measured_day(folder: Path, share: float, seconds: float, page: Path) -> dict[str, Any]:
    began = time.perf_counter()
    instance = day(folder, share)
    built = time.perf_counter() - began
    result = etaxi.solve(instance, time_limit=seconds)
    peak = peak_mb()
    etaxi.write_report(instance, result, page)
    served = None if result.plan is None else len(instance.rides) - len(result.plan.refused)
    return {
        "calls": len(instance.rides),
        "served": served,
        "profit": result.objective,
        "nearest_free_taxi": nearest_free_taxi(instance),
        "bound": result.bound,
        "building_seconds": built,
        "seconds": result.seconds,
        "peak_MB": peak,
        "report_MB": page.stat().st_size / 1e6,
    }


if __name__ == "__main__":
    main({"manhattan-peak": bench_peak, "manhattan-day": bench_day})
