"""The paper's Table 8 and Figure 7: exact solves against annealing."""

import math

import pandas as pd

import etaxi
from benchmarks.common import DATA, Bench, main, published
from etaxi.plots.canvas import colour, legend, new_axes
from etaxi.studies.runs import Record

SIZES = (6, 7, 8, 9)
_LARGER = (10, 11, 12, 13, 18, 23, 33)
_EXACT = ("milp-paper", "milp", "bp")


def instance_of_size(nodes: int, seed: int = 1) -> etaxi.Instance:
    """N counts the depot and two stations."""
    if nodes in SIZES and seed == 1:
        return etaxi.read(DATA / "table8" / f"n{nodes}.json")
    return etaxi.generate("paper", nodes - 3, 2, seed)


def papers_gap(exact: pd.Series, annealed: pd.Series) -> pd.Series:
    """The formula that fits the paper's table, in percent. It divides by the annealer's value."""
    return 100 * (exact - annealed) / annealed


def _proven_optimum(records: list[Record]) -> float:
    values = [record["objective"] for record in records if record["status"] == "optimal"]
    if values and not math.isclose(min(values), max(values), rel_tol=2e-6):
        raise etaxi.SolverError(f"the exact methods disagree on {records[0]['instance']}: {values}")
    return values[0] if values else math.nan


def table8(bench: Bench) -> pd.DataFrame:
    instances = [instance_of_size(nodes) for nodes in SIZES]
    jobs, bench.where["jobs"] = bench.where["jobs"], 1
    for method in _EXACT:
        # So that no timed solve pays for a library's first call.
        etaxi.solve(etaxi.generate("paper", 2, 1), method)
    runs = {
        method: bench.solve_all(instances, method, 1 if method == "sa" else 60)
        for method in (*_EXACT, "sa-paper", "sa")
    }
    bench.where["jobs"] = jobs
    table = pd.DataFrame({"N": SIZES})
    table["optimum"] = [_proven_optimum([runs[method][row] for method in _EXACT]) for row in table.index]
    for method, records in runs.items():
        if method not in _EXACT:
            table[method] = pd.Series([record["objective"] for record in records], dtype=float)
            table[f"{method} gap_pct"] = papers_gap(table["optimum"], table[method])
        finished = [record["status"] == "optimal" or method not in _EXACT for record in records]
        table[f"{method} s"] = pd.Series([record["seconds"] for record in records]).where(finished)
    theirs = published("paper-table8")
    printed = theirs.set_axis(["N", "GAMS", "GAMS s", "SA", "SA s", "gap_pct"], axis=1).add_prefix("paper's ")
    bench.details(pd.concat([table, printed.iloc[:, 1:]], axis=1), "table8")
    speedups = table["milp-paper s"] / table["bp s"]
    bench.show(
        "This is one run of each size, with HiGHS in place of GAMS. An annealer can be lucky, so judge by "
        "`make table8-full`. Gaps use the paper's formula, (optimum - annealer) / annealer. A dash marks no plan, or "
        "no proof in 60 s.",
        table,
        f"In total `bp` is {table['milp-paper s'].sum() / table['bp s'].sum():.0f} times as fast as `milp-paper`. "
        f"On single instances it is {speedups.min():.0f} to {speedups.max():.0f} times as fast.",
        "This is the paper's own Table 8. Its instances are not published, so the objective values do not compare.",
        printed.rename(columns={"paper's N": "N"}),
        name="table8",
    )
    _figure7(bench, table, theirs)
    _past_nine(bench)
    return table


def _figure7(bench: Bench, table: pd.DataFrame, theirs: pd.DataFrame) -> None:
    ax, entries = new_axes(), []
    ax.spines[["top", "right"]].set_visible(False)
    for number, method in enumerate((*_EXACT, "sa-paper", "sa")):
        entries.append((ax.plot(table["N"], table[f"{method} s"], "o-", color=colour(number))[0], method))
    for column, name, shade in (("gams_seconds", "paper's GAMS", 0), ("sa_seconds", "paper's SA", 3)):
        entries.append((ax.plot(theirs["N"], theirs[column], "x:", color=colour(shade))[0], name))
    ax.set(xlabel="N", ylabel="seconds", yscale="log", xticks=SIZES)
    legend(ax, entries)
    bench.figure(ax, "figure7")


def against_bp(bench: Bench, instances: list[etaxi.Instance], bp_seconds: float, sa_seconds: float) -> pd.DataFrame:
    """Both annealers' gaps to what `bp` proves, as |exact - heuristic| / |exact|."""
    exact = bench.solve_all(instances, "bp", bp_seconds)
    rows = []
    for record in exact:
        proven = record["status"] == "optimal"
        row = {"bp": record["objective"], "bp s": record["seconds"], "bound": record["bound"]}
        row["certified gap_pct"] = None if record["gap"] is None else 100 * record["gap"]
        rows.append(row | {"gaps to": "optimum" if proven else "-" if record["bound"] is None else "bound"})
    table = pd.DataFrame(rows).astype(dict.fromkeys(("bp", "bound", "certified gap_pct"), float))
    for method, seconds in (("sa-paper", 60), ("sa", sa_seconds)):
        values = pd.Series([record["objective"] for record in bench.solve_all(instances, method, seconds)], dtype=float)
        if (values > table["bound"] + 1e-6 * table["bound"].abs()).any():
            raise etaxi.SolverError(f"a plan of {method} passes a bound of bp")
        table[f"{method} gap_pct"] = 100 * (table["bound"] - values).abs() / table["bound"].abs()
    return table


def without_idle_bounds(table: pd.DataFrame) -> pd.DataFrame:
    """A table of `against_bp`. Where every row is proven, its bounds only repeat the optima."""
    if (table["gaps to"] != "optimum").any():
        return table
    return table.drop(columns=["bound", "certified gap_pct", "gaps to"]).rename(columns={"bp": "optimum"})


def _past_nine(bench: Bench) -> None:
    table = against_bp(bench, [instance_of_size(nodes) for nodes in _LARGER], 10, 1)
    table.insert(0, "N", _LARGER)
    bench.details(table, "table8-larger")
    bench.show(
        "These sizes go beyond the paper's, and `bp` gets 10 s for each. Here a gap is |exact - annealer| / |exact|.",
        without_idle_bounds(table),
        name="table8-larger",
    )


def mean_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """The README's table, from the runs of `table8_full`."""
    means = runs.pivot_table("gap_pct", "N", "method")[["sa-paper", "sa"]].add_suffix(" mean gap_pct").reset_index()
    return means.assign(**{"paper's gap_pct": published("paper-table8")["gap_pct"]})


def table8_full(bench: Bench) -> pd.DataFrame:
    tables, every_run = [], []
    for nodes in SIZES:
        instances = [instance_of_size(nodes, seed) for seed in range(1, 11)]
        # Our annealer gets as many moves as the paper's has candidates.
        runs = pd.concat(
            [
                etaxi.gap(instances, "sa-paper", seeds=10, time_limit=60, **bench.where),
                etaxi.gap(instances, "sa", seeds=10, iterations=5000, **bench.where),
            ]
        )
        runs = runs[runs["reference"] == "optimum"].assign(N=nodes)
        runs["gap_pct"] = papers_gap(runs["reference_value"], runs["objective"]).where(~runs["hit"], 0.0)
        tables.append(etaxi.summarise(runs, ("N", "method")))
        every_run.append(runs[["N", "instance", "method", "seed", "status", "objective", "gap_pct", "seconds"]])
    bench.details(pd.concat(every_run), "table8-full")
    summary = pd.concat(tables).drop(columns=["reference", "ci_low", "ci_high"]).rename(columns={"failed": "no_plan"})
    bench.show(summary, name="table8-full")
    bench.write_section(means := mean_gaps(pd.concat(every_run)), name="table8-headline")
    return means


if __name__ == "__main__":
    main({"table8": table8, "table8-full": table8_full})
