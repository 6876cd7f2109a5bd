"""Other people's files: their plans through our checker, and their instances through `auto`."""

import json

import pandas as pd

import etaxi
from benchmarks.common import Bench, main, measured, published

_PRINTED_ERROR = 0.011
"""Published tables round, or cut, to two decimals."""
_HIERMANN = [f"{costs}-{base}_21" for costs in "ABC" for base in ("c103", "r102", "rc103")]
_SMALL, _LARGE, _SOLOMON, _MIXED = ".evrp, E", ".evrp, X", "Solomon", "Hiermann"


def vrplib_plans(bench: Bench) -> None:
    rows = []
    for name, distance, rounding in published("vrplib").itertuples(index=False):
        instance, plan = (bench.public("vrplib") / f"{name}.{ending}" for ending in ("vrp", "sol"))
        printed, usage = measured("check", instance, plan, "--rounding", rounding, "--json")
        if not printed:
            raise etaxi.InputError("`etaxi check` cannot read it or its plan", place=str(instance))
        verdict = json.loads(printed)
        row = {"instance": name, "rounding": rounding, "valid": verdict["valid"], "objective": verdict["objective"]}
        rows.append(row | {"published": distance, "peak_MB": usage["peak_MB"]})
    table = pd.DataFrame(rows)
    bench.details(table)
    right = table["valid"] & ((table["objective"] - table["published"]).abs() <= 1e-6)
    bench.show(
        f"{right.sum()} of the {len(table)} plans are valid at their published values. Reading and checking Ghent1, "
        f"with its 10,000 customers, takes {table.set_index('instance').loc['Ghent1', 'peak_MB']} MB at the peak."
    )


def _instances(bench: Bench) -> list[tuple[str, etaxi.Instance, float | None]]:
    """Each instance, with its set and its published value."""
    found: list[tuple[str, etaxi.Instance, float | None]] = []
    for row in published("evrp").itertuples():
        instance = etaxi.read(bench.public("evrp") / f"{row.instance}.evrp")
        found.append((_SMALL if row.instance.startswith("E") else _LARGE, instance, row.distance))
    for row in published("solomon").itertuples():
        instance = etaxi.read(bench.public("solomon") / f"{row.instance}.txt")
        found.append((_SOLOMON, instance.with_rules(rounding=row.rounding), row.distance))
    return found + [(_MIXED, etaxi.read(bench.public("hiermann") / f"{name}.txt"), None) for name in _HIERMANN]


def _summary(name: str, runs: pd.DataFrame) -> dict[str, object]:
    reached = ((runs["objective"] - runs["published"]).abs() <= _PRINTED_ERROR).sum()
    return {
        "set": name,
        "instances": len(runs),
        "valid_plans": runs["valid"].sum(),
        "at_published_value": reached if runs["published"].notna().any() else None,
        "mean_gap_pct": runs["gap_pct"].mean(),
        "worst_gap_pct": runs["gap_pct"].max(),
    }


def other_files(bench: Bench) -> None:
    sets, instances, values = zip(*_instances(bench), strict=True)
    records = bench.solve_all(instances, "auto", bench.seconds(5))
    table = pd.DataFrame(records)[["instance", "status", "objective", "vehicles", "seconds"]]
    table = table.assign(set=sets, published=values).astype({"objective": float, "published": float})
    table["valid"] = [etaxi.check(instance, record).valid for instance, record in zip(instances, records, strict=True)]
    table["gap_pct"] = 100 * (table["objective"] / table["published"] - 1)
    if len(passed := table[(table["set"] == _SOLOMON) & (table["objective"] < table["published"] - _PRINTED_ERROR)]):
        raise etaxi.SolverError(f"a plan passes the published optimum of {', '.join(passed['instance'])}")
    bench.details(table)
    summary = pd.DataFrame([_summary(name, runs) for name, runs in table.groupby("set", sort=False)])
    bench.show(f"`auto` gets {bench.seconds(5):g} s on each instance.", summary.astype({"at_published_value": "Int64"}))


if __name__ == "__main__":
    main({"vrplib-plans": vrplib_plans, "other-files": other_files})
