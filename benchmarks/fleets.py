"""Fleets, rides and chargers: the cases with known optima, and a large fleet."""

import json
import random
from functools import partial
from pathlib import Path

import pandas as pd

import etaxi
from benchmarks.common import ROOT, Bench, main, measured

_LIMITS = {"bp": 10, "milp": 30, "sa": 1}
_PRINTED_DECIMALS = 1e-6


def cases(bench: Bench, families: tuple[str, ...] = (), folder: Path = ROOT / "tests" / "cases2") -> None:
    known = pd.read_csv(folder / "optima.csv")
    known = known[known["case"].str.rpartition("-")[0].isin(families)].reset_index() if families else known
    instances, rows = [etaxi.read(folder / f"{case}.json") for case in known["case"]], []
    for method, seconds in _LIMITS.items():
        runs = pd.DataFrame(bench.solve_all(instances, method, bench.seconds(seconds)))
        error = (runs["objective"].astype(float) - known["objective"]).abs()
        right = (error <= _PRINTED_DECIMALS * (1 + known["objective"].abs())) | (known["status"] == "infeasible")
        proven = right & (runs["status"] == known["status"])
        row = {"method": method, "limit": f"{bench.seconds(seconds):g} s", "cases": len(known)}
        right &= runs["objective"].isna() == known["objective"].isna()
        rows.append(row | {"right": right.sum(), "proven": proven.sum(), "longest_seconds": runs["seconds"].max()})
    bench.show(pd.DataFrame(rows))


def taxis_all_over_town(city: etaxi.Instance, count: int, seed: int) -> etaxi.Instance:
    """Each taxi has a start of its own, which is also its end, an eight-hour shift, and half to all of its charge."""
    stream, east, north = random.Random(seed), *(2 * side for side in city.depot.position)
    depots, taxis = [], []
    for number in range(count):
        kind, begins = city.vehicle_types[number % len(city.vehicle_types)], stream.uniform(360, 660)
        depots.append(etaxi.Depot(id=f"H{number}", x=stream.uniform(0, east), y=stream.uniform(0, north)))
        shift = {"earliest": begins, "latest": begins + 480, "start_charge": kind.battery * stream.uniform(0.5, 1)}
        taxis.append(etaxi.Taxi(id=f"T{number}", type=kind.id, start=f"H{number}", **shift))  # type: ignore[arg-type]
    return city.replace(name=f"{city.name}-t{count}", depots=tuple(depots), taxis=tuple(taxis))


def large_fleet(bench: Bench) -> None:
    rows = []
    for count in (200, 1000):
        instance = taxis_all_over_town(etaxi.generate("city", 1000, 40, 1), count, seed=1)
        etaxi.write(instance, path := bench.folder / "instance.json")
        printed, usage = measured("solve", path, "--json", "--time-limit", bench.seconds(10))
        result = json.loads(printed)
        row = {"taxis": count, "valid": etaxi.check(instance, result).valid, "routes": result["vehicles"]}
        rows.append(row | {"profit": result["objective"], "seconds": result["seconds"], "peak_MB": usage["peak_MB"]})
    bench.show(pd.DataFrame(rows))


if __name__ == "__main__":
    main(
        {
            "fleet-cases": partial(cases, families=("fleet",)),
            "ride-cases": partial(cases, families=("rides", "rides-shared")),
            "charger-cases": partial(cases, families=("chargers", "everything")),
            "rule-cases": partial(cases, folder=ROOT / "tests" / "cases3"),
            "large-fleet": large_fleet,
        }
    )
