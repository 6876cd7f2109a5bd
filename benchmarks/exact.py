"""The exact methods: what they prove, and how soon."""

import math
from functools import partial

import pandas as pd

import etaxi
from benchmarks.common import ROOT, Bench, main, published, schneider_names
from benchmarks.table8 import SIZES, instance_of_size
from etaxi.studies.runs import Record

_COLUMNS = ["instance", "status", "objective", "vehicles", "bound", "gap", "seconds"]


def _table(records: list[Record]) -> pd.DataFrame:
    return pd.DataFrame(records)[_COLUMNS].astype(dict.fromkeys(("objective", "bound", "gap"), float))


def _at_published_values(table: pd.DataFrame) -> pd.Series:
    known = published("schneider-full").set_index("instance").loc[table["instance"]].reset_index()
    return (table["vehicles"] == known["vehicles"]) & ((table["objective"] - known["distance"]).abs() <= 0.011)


def _no_bound_passes(table: pd.DataFrame, known_plans: pd.Series, margin: float = 0.011) -> None:
    if len(passed := table[table["bound"] > known_plans.to_numpy() + margin]):
        raise etaxi.SolverError(f"a bound passes a known plan on {', '.join(passed['instance'])}")


def _times(table: pd.DataFrame) -> str:
    return f"The median time is {table['seconds'].median():.2f} s, and the longest {table['seconds'].max():.2f} s."


def cases(bench: Bench) -> None:
    folder = ROOT / "tests" / "cases"
    known = pd.read_csv(folder / "optima.csv")
    table = _table(
        bench.solve_all([etaxi.read(folder / f"{case}.json") for case in known["case"]], "bp", bench.seconds(10))
    )
    right = (table["status"] == known["status"]) & ~((table["objective"] - known["objective"]).abs() > 1e-5)
    bench.show(f"`bp` proves the known answer in {right.sum()} of the {len(known)} cases. {_times(table)}")


def milp(bench: Bench) -> None:
    instances = [bench.schneider(name) for name in schneider_names(large=False) if name.endswith("C5")]
    tables = {
        method: _table(bench.solve_all(instances, method, bench.seconds(30), copies=2))
        for method in ("milp-paper", "milp")
    }
    rows = []
    for method, table in tables.items():
        proven = (table["status"] == "optimal-within-copies") & _at_published_values(table)
        rows.append({"method": method, "proven": proven.sum(), "total_seconds": table["seconds"].sum()})
    ratios = tables["milp-paper"]["seconds"] / tables["milp"]["seconds"]
    bench.details(pd.concat([table.assign(method=method) for method, table in tables.items()]))
    bench.show(
        pd.DataFrame(rows),
        f"In total `milp` is {rows[0]['total_seconds'] / rows[1]['total_seconds']:.1f} times as fast, counting a run "
        f"that timed out at its limit. On single instances it is {ratios.min():.1f} to {ratios.max():.0f} times as "
        f"fast, with a geometric mean of {ratios.prod() ** (1 / len(ratios)):.1f}.",
    )


def milp_table8(bench: Bench) -> None:
    instances, table = [instance_of_size(nodes) for nodes in SIZES], pd.DataFrame({"N": SIZES})
    for method in ("milp-paper", "milp"):
        # So that no timed solve pays for a library's first call.
        etaxi.solve(etaxi.generate("paper", 2, 1), method)
        runs = _table(bench.solve_all(instances, method, bench.seconds(60)))
        table[method], table[f"{method} s"] = runs["status"], runs["seconds"]
    bench.show(table, f"In total `milp` is {table['milp-paper s'].sum() / table['milp s'].sum():.1f} times as fast.")


def milp_larger(bench: Bench) -> None:
    names = [name for name in schneider_names(large=False) if not name.endswith("C5")]
    table = _table(bench.solve_all([bench.schneider(name) for name in names], "milp", bench.seconds(60)))
    bench.details(table)
    table["proven"] = (table["status"] == "optimal") & _at_published_values(table)
    rows = [
        {"customers": size, "instances": len(runs), "proven": runs["proven"].sum(), "seconds": runs["seconds"].sum()}
        for size, runs in table.groupby(table["instance"].str[-2:])
    ]
    bench.show(f"Each run has {bench.seconds(60):g} s.", pd.DataFrame(rows))


def proofs(bench: Bench) -> None:
    names = schneider_names(large=False)
    table = _table(bench.solve_all([bench.schneider(name) for name in names], "bp", bench.seconds(10)))
    _no_bound_passes(table, published("schneider-full").set_index("instance").loc[names, "distance"])
    bench.details(table)
    proven = (table["status"] == "optimal") & _at_published_values(table)
    bench.show(
        f"`bp` proves the published value optimal on {proven.sum()} of the {len(names)} instances. {_times(table)}"
    )


def first(bench: Bench, customers: int) -> None:
    whole = [bench.schneider(name) for name in schneider_names(large=True)]
    instances = [instance.replace(customers=instance.customers[:customers], objective="distance") for instance in whole]
    table = _table(bench.solve_all(instances, "bp", bench.seconds(60)))
    _no_bound_passes(table, _table(bench.solve_all(instances, "sa", customers / 50))["objective"], 1e-3)
    bench.details(table)
    proven, others = table[table["status"] == "optimal"], table[table["status"] != "optimal"]
    rest = ", ".join(f"{row.instance} ({row.gap:.2%})" for row in others.itertuples())
    bench.show(
        f"`bp` proves the optimum of {len(proven)} of the {len(table)} instances within {bench.seconds(60):g} s. "
        + _times(proven)
        + (f" The certified gaps of the rest: {rest}." if rest else "")
    )


def bounds(bench: Bench) -> None:
    names = [name for name in schneider_names(large=True) if name[-6] == "1"]
    instances = [bench.schneider(name).with_rules("distance") for name in names]
    table = _table(bench.solve_all(instances, "bp", bench.seconds(120)))
    _no_bound_passes(table, published("schneider-full").set_index("instance").loc[names, "distance"])
    bench.details(table)
    bench.show(
        f"With {bench.seconds(120):g} s each, {(table['bound'] > 0).sum()} of the {len(names)} instances get a "
        f"bound, and {(table['status'] == 'optimal').sum()} are proven optimal. The mean certified gap is "
        f"{table['gap'].fillna(1).mean():.2%}, and the worst {table['gap'].fillna(1).max():.2%}."
    )


def quick_bounds(bench: Bench) -> None:
    """What a run with the default limit certifies, and what that costs in the length of its plans."""
    names, seconds = schneider_names(large=True), bench.seconds(10)
    instances = [bench.schneider(name).with_rules("distance") for name in names]
    table = _table(bench.solve_all(instances, "auto", seconds))
    table["sa_objective"] = _table(bench.solve_all(instances, "sa", seconds))["objective"]
    _no_bound_passes(table, table["sa_objective"], 1e-3)
    _no_bound_passes(table, published("schneider-full").set_index("instance").loc[names, "distance"])
    bench.details(table)
    table = table.assign(
        gap=100 * table["gap"].fillna(1), longer=100 * (table["objective"] / table["sa_objective"] - 1)
    )
    rows = [
        {"family": family, "instances": len(runs), "mean_certified_gap_pct": runs["gap"].mean()}
        | {"worst_certified_gap_pct": runs["gap"].max(), "longer_than_sa_pct": runs["longer"].mean()}
        for family, runs in (*table.groupby(table["instance"].str[:-5]), ("all", table))
    ]
    bench.show(f"Each run has {seconds:g} s.", pd.DataFrame(rows))


def auto(bench: Bench) -> None:
    """What `bp` proves in T seconds, `auto` should prove in 4 T, whether that is its limit or it has far longer."""
    instances = [bench.schneider(name) for name in ("c101C10", "rc204C15", "c101_21", "r101_21")]
    for name, customers in (("r104_21", 25), ("rc202_21", 25), ("r102_21", 50), ("c201_21", 100), ("r201_21", 100)):
        whole = bench.schneider(name)
        instances.append(whole.replace(customers=whole.customers[:customers], objective="distance"))
    files = {"eadarp": ["a2-16-0.7", "a5-50-0.1"], "lilim": ["lr101", "lc201"], "evsp": ["D2_S4_C100_03"]}
    instances += [etaxi.read(bench.public(folder) / f"{name}.txt") for folder in files for name in files[folder]]
    instances += [etaxi.generate(*size, seed=1) for size in (("paper", 10, 3), ("city", 30, 4), ("rides", 200, 8))]
    seconds, rows = bench.seconds(60), []
    for instance, proof in zip(instances, bench.solve_all(instances, "bp", seconds), strict=True):
        if proof["status"] == "optimal":
            rows.append({"instance": instance.name, "requests": len(instance.requests), "bp": proof["seconds"]})
            for column, limit in (("auto_long", 4 * seconds), ("auto_4T", 4 * proof["seconds"])):
                (run,) = bench.solve_all([instance], "auto", limit)
                rows[-1][column] = run["seconds"] if run["status"] == "optimal" else math.inf
    table = pd.DataFrame(rows, columns=["instance", "requests", "bp", "auto_long", "auto_4T"])
    kept = table[["auto_long", "auto_4T"]].max(axis=1) <= 4 * table["bp"]
    bench.show(f"`bp` proves {len(table)} instances, and `auto` {kept.sum()} of those in four times as long.", table)


if __name__ == "__main__":
    first_ones = {f"first{customers}": partial(first, customers=customers) for customers in (25, 50)}
    main(
        {
            "auto": auto,
            "cases": cases,
            "milp": milp,
            "milp-table8": milp_table8,
            "milp-larger": milp_larger,
            "proofs": proofs,
            "bounds": bounds,
            "quick-bounds": quick_bounds,
            **first_ones,
        }
    )
