"""What the benchmarks on public sets share: our runs and other people's plans, beside published values."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

import etaxi
from benchmarks.common import ROOT, Bench
from etaxi.studies.runs import Record
from etaxi_core.formats.disk.json_text import format_json
from etaxi_core.limits import TOLERANCE

OURS = "auto"
_OF_A_RUN = ["instance", "status", "objective", "vehicles", "bound", "vehicles_bound", "seconds"]


@dataclass(frozen=True)
class PublishedSet:
    """A public set of instances, all under an objective that is minimised.

    Attributes:
        folder: Its folder in PUBLIC.
        ending: That of its instance files.
        values: A row for each instance. `published` is the best published value, and `plan_value` is that of a
            published plan that has been checked. `their_vehicles` goes with both, where vehicles come first.
            `rounding` is that of the published value, where the file does not say.
        last_digit: What the last printed digit of `published` is worth.
        plan_digit: The same for `plan_value`.
    """

    folder: str
    ending: str
    values: pd.DataFrame
    last_digit: float
    plan_digit: float
    keeps_plans: ClassVar[bool] = True
    """Only where the file alone is the instance, so that anyone can check them."""

    def path(self, bench: Bench, name: str) -> Path:
        return bench.public(self.folder) / f"{name}{self.ending}"

    def read(self, bench: Bench, name: str) -> etaxi.Instance:
        roundings = dict(zip(self.values["instance"], self.values.get("rounding", ()), strict=False))
        return etaxi.read(self.path(bench, name)).with_rules(rounding=roundings.get(name))

    def rows(self, bench: Bench, wanted: pd.Series | None = None) -> pd.DataFrame:
        """The `wanted` rows, sorted, with every second one held out of tuning. ONLY=PATTERNS narrows them."""
        rows = (self.values if wanted is None else self.values[wanted]).sort_values("instance", ignore_index=True)
        rows["held_out"] = rows.index % 2 == 1
        return rows[rows["instance"].isin(only(bench, rows["instance"]))].reset_index(drop=True)

    def check_plans(self, bench: Bench, plan_of: Callable[[etaxi.Instance], etaxi.Plan]) -> pd.DataFrame:
        """Put each published plan through the checker. The column `right` says if it is valid at its value."""
        table = self.rows(bench, self.values["plan_value"].notna())[["instance", "plan_value"]]
        instances = (self.read(bench, name) for name in table["instance"])
        verdicts = [etaxi.check(instance, plan_of(instance)) for instance in instances]
        table = table.assign(valid=[v.valid for v in verdicts], objective=[v.objective for v in verdicts])
        table["right"] = table["valid"] & ((table["objective"] - table["plan_value"]).abs() <= self.plan_digit)
        bench.details(table)
        return table

    def with_gaps(self, runs: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
        """`runs` beside their published values. A gap needs a plan, with as many vehicles where those come first."""
        table = runs.astype({"objective": float, "vehicles": float}).merge(rows, on="instance")
        extra = table["vehicles"] - table.get("their_vehicles", table["vehicles"])
        worse = (table["objective"] - table["published"]).where(extra == 0)
        worse = worse.mask(worse.abs() <= self.last_digit / 2, 0.0)
        table["better"] = (extra < 0) | (worse < -self.last_digit)
        table["proven_above"] = (table["status"] == "optimal") & (worse > 0)
        table["gap_pct"] = (100 * worse / table["published"]).mask(table["proven_above"], 0.0)
        return table.astype({"vehicles": "Int64"})

    def judge(self, bench: Bench, rows: pd.DataFrame, records: list[Record]) -> pd.DataFrame:
        """Our runs with their gaps. It is an error if a plan is invalid, or if a checked plan refutes a claim."""
        for known, record in zip(rows.to_dict("records"), records, strict=True):
            name = known["instance"]
            if record["status"] == "refused":
                sys.exit(f"error: {name}: {record['reason']}")
            if record["objective"] is not None:
                verdict = etaxi.check(self.read(bench, name), record)
                if not verdict.valid or abs(verdict.objective - record["objective"]) > TOLERANCE:
                    raise etaxi.SolverError(f"{name}: our plan is not valid at its stated value")
                check_claims(record, verdict.objective, verdict.vehicles)
            if pd.notna(known["plan_value"]):
                check_claims(record, known["plan_value"] + self.plan_digit, known.get("their_vehicles"))
        table = self.with_gaps(pd.DataFrame(records)[_OF_A_RUN], rows)
        if bench.arguments.publish and self.keeps_plans:
            keep_plans(bench, records, table.loc[table["better"], "instance"])
        return table

    def beside_peers(
        self, bench: Bench, rows: pd.DataFrame, peers: Mapping[str, Callable[..., Any]], seconds: float
    ) -> pd.DataFrame:
        """Our runs and those of other solvers, whose plans our checker judges.

        SOLVERS=NAMES runs only those. The rows of the others come from the last run, or else from the published one.
        """
        chosen = os.environ.get("SOLVERS", "").split() or [OURS, *peers]
        if not set(chosen) <= {OURS, *peers}:
            sys.exit(f"error: SOLVERS may name {', '.join([OURS, *peers])}")
        instances = [self.read(bench, name) for name in rows["instance"]]
        records: list[Record] = []
        tables = []
        for solver in (OURS, *peers):
            if solver not in chosen:
                tables += _earlier_runs(bench, solver, rows["instance"])
                continue
            if solver == OURS:
                table = self.judge(bench, rows, records := bench.solve_all(instances, solver, seconds))
            else:
                table = self.with_gaps(_peer_runs(bench, solver, peers[solver], instances, seconds), rows)
            tables.append(table.assign(solver=solver, limit=seconds))
            etaxi.write_table(tables[-1], bench.folder / f"{solver}.csv")
        table = pd.concat(tables, ignore_index=True).astype({"vehicles": "Int64"})
        for record in records:
            for plan in table[(table["instance"] == record["instance"]) & table["objective"].notna()].itertuples():
                check_claims(record, plan.objective + self.plan_digit, plan.vehicles)
        bench.details(table.drop(columns="plan_value"))
        return table


def only(bench: Bench, names: Iterable[str]) -> list[str]:
    """The names that ONLY=PATTERNS picks, or all of them."""
    patterns = os.environ.get("ONLY", "").split()
    if patterns and bench.arguments.publish:
        sys.exit("error: the manual's figures are of whole sets; leave out ONLY, or --publish")
    if not (chosen := [name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns or "*")]):
        sys.exit(f"error: ONLY matches no instance of {bench.name}")
    return chosen


def _peer_runs(
    bench: Bench, name: str, peer: Callable[..., Any], instances: list[etaxi.Instance], seconds: float
) -> pd.DataFrame:
    """The timeout is generous, so that no peer loses a plan for ending late."""
    heuristics, timeout = {name: peer}, 2 * seconds + 30
    runs = etaxi.gap(
        instances, heuristics=heuristics, time_limit=seconds, timeout=timeout, reference_time=0, **bench.where
    )
    for run in runs[runs["status"] == "crashed"].itertuples():
        sys.exit(f"error: {name} on {run.instance}: {run.reason}")
    return runs[["instance", "status", "objective", "vehicles", "seconds"]]


def _earlier_runs(bench: Bench, solver: str, names: pd.Series) -> list[pd.DataFrame]:
    """The solver's rows from an earlier run, if one covers all of `names`."""
    for path in (bench.folder / f"{solver}.csv", ROOT / "benchmarks" / "results" / f"{bench.name}.csv"):
        if path.is_file():
            runs = pd.read_csv(path)
            if len(runs := runs[(runs["solver"] == solver) & runs["instance"].isin(names)]) == len(names):
                return [runs]
    return []


def check_claims(record: Record, value: float, vehicles: int | None) -> None:
    """Raise SolverError if a checked plan with this `value` and these `vehicles` refutes what `record` has proven."""
    least, bound = record["vehicles_bound"], record["objective" if record["status"] == "optimal" else "bound"]
    fewer = least is not None and vehicles is not None and vehicles < least
    # Where vehicles come first, the bound says nothing of plans with more of them than ours.
    applies = least is None or vehicles is None or vehicles <= (record["vehicles"] or least)
    passed = applies and bound is not None and bound > value + TOLERANCE
    if record["status"] == "infeasible" or fewer or passed:
        claim = f"the status {record['status']}, with the bound {bound}" + (f" and {least} vehicles" if fewer else "")
        raise etaxi.SolverError(f"{record['instance']}: a checked plan of {value:.6f} refutes {claim}")


def keep_plans(bench: Bench, records: list[Record], better: pd.Series) -> None:
    """Save the plans that beat a published value, in place of those of the last run."""
    folder = ROOT / "benchmarks" / "results" / f"better-{bench.name}"
    for old in folder.glob("*.json"):
        old.unlink()
    for record in records:
        if record["instance"] in set(better):
            folder.mkdir(exist_ok=True)
            text = format_json(record | {"history": [], "bound_history": []})
            (folder / f"{record['instance']}.json").write_text(text + "\n", encoding="utf-8")


def summary(table: pd.DataFrame) -> dict[str, object]:
    """One row of the manual, from a table with gaps."""
    return {
        "instances": len(table),
        "plans": table["objective"].count(),
        "proven": (table["status"] == "optimal").sum(),
        "better": table["better"].sum(),
        "mean_gap_pct": table["gap_pct"].mean(),
        "held_out_gap_pct": table.loc[table["held_out"], "gap_pct"].mean(),
        "worst_gap_pct": table["gap_pct"].max(),
    }


def summaries(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """A row for each value of the column `key`, and one for all if there are several."""
    groups = [(str(value), runs) for value, runs in table.groupby(key)]
    groups += [("all", table)] if len(groups) > 1 else []
    return pd.DataFrame([{key: value} | summary(runs) for value, runs in groups])


def solver_summaries(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each solver of a table from `beside_peers`."""
    rows = []
    for solver, runs in table.groupby("solver", sort=False):
        figures = summary(runs)
        row = {"solver": solver, "limit": f"{runs['limit'].iloc[0]:g} s", "valid_plans": figures["plans"]}
        if "their_vehicles" in table:
            row |= {"vehicles": runs["vehicles"].sum(), "as_many_vehicles": runs["gap_pct"].count()}
        row |= {key: figures[key] for key in ("mean_gap_pct", "held_out_gap_pct", "worst_gap_pct")}
        rows.append(row | {"mean_seconds": runs["seconds"].mean()})
    return pd.DataFrame(rows)


def show_plans(bench: Bench, table: pd.DataFrame) -> None:
    """Report a table from `check_plans`, and fail if a plan is not right."""
    bench.show(f"{table['right'].sum()} of the {len(table)} plans are valid at their published values.")
    if not table["right"].all():
        sys.exit(f"error: not valid at the published value: {', '.join(table.loc[~table['right'], 'instance'])}")
