"""What the benchmarks on rides and chargers share: our runs and other people's plans, beside published values."""

import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase

import pandas as pd

import etaxi
from benchmarks.common import ROOT, Bench
from etaxi.studies.runs import Record
from etaxi_core.formats.json_text import format_json
from etaxi_core.limits import TOLERANCE

_OF_A_RUN = ["instance", "status", "objective", "vehicles", "bound", "vehicles_bound", "seconds"]


@dataclass(frozen=True)
class PublishedSet:
    """A public set of instances, all under an objective that is minimised.

    Attributes:
        folder: Its folder in PUBLIC.
        ending: That of its instance files.
        values: A row for each instance. `published` is the best published value, and `plan_value` is that of a
            published plan that has been checked. `their_vehicles` goes with both, where vehicles come first.
        last_digit: What the last printed digit of `published` is worth.
        plan_digit: The same for `plan_value`.
    """

    folder: str
    ending: str
    values: pd.DataFrame
    last_digit: float
    plan_digit: float

    def read(self, bench: Bench, name: str) -> etaxi.Instance:
        return etaxi.read(bench.public(self.folder) / f"{name}{self.ending}")

    def rows(self, bench: Bench, wanted: pd.Series | None = None) -> pd.DataFrame:
        """The `wanted` rows, sorted, with every second one held out of tuning. ONLY=PATTERNS narrows them."""
        rows = (self.values if wanted is None else self.values[wanted]).sort_values("instance", ignore_index=True)
        rows["held_out"] = rows.index % 2 == 1
        if patterns := os.environ.get("ONLY", "").split():
            if bench.arguments.publish:
                sys.exit("error: the manual's figures are of whole sets; leave out ONLY, or --publish")
            rows = rows[[any(fnmatchcase(name, pattern) for pattern in patterns) for name in rows["instance"]]]
        if rows.empty:
            sys.exit(f"error: ONLY matches no instance of {bench.name}")
        return rows.reset_index(drop=True)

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
        if bench.arguments.publish:
            _keep(bench, {record["instance"]: record for record in records}, table.loc[table["better"], "instance"])
        return table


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


def _keep(bench: Bench, records: Mapping[str, Record], better: pd.Series) -> None:
    """Save the plans that beat a published value, in place of those of the last run."""
    folder = ROOT / "benchmarks" / "results" / f"better-{bench.name}"
    for old in folder.glob("*.json"):
        old.unlink()
    for name in better:
        folder.mkdir(exist_ok=True)
        (folder / f"{name}.json").write_text(format_json(records[name] | {"history": []}) + "\n", encoding="utf-8")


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


def show_plans(bench: Bench, table: pd.DataFrame) -> None:
    """Report a table from `check_plans`, and fail if a plan is not right."""
    bench.show(f"{table['right'].sum()} of the {len(table)} plans are valid at their published values.")
    if not table["right"].all():
        sys.exit(f"error: not valid at the published value: {', '.join(table.loc[~table['right'], 'instance'])}")
