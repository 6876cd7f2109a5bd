"""Rides: the electric dial-a-ride sets, and Li and Lim's beside PyVRP and VROOM."""

import json
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd

import etaxi
from benchmarks.common import ROOT, Bench, main, measured, published
from benchmarks.published_sets import PublishedSet, check_claims, show_plans, summaries, summary
from benchmarks.ride_peers import Routes, solve_with_pyvrp, solve_with_vroom
from etaxi.studies.runs import Record
from etaxi_core.plan import as_plan

EADARP = PublishedSet(
    "eadarp", ".txt", published("eadarp").rename(columns={"value": "published"}), last_digit=0.01, plan_digit=1e-4
)
LI_LIM = PublishedSet(
    "lilim",
    ".txt",
    published("lilim").set_axis(["instance", "their_vehicles", "published"], axis=1).eval("plan_value = published"),
    last_digit=1e-4,
    plan_digit=1e-4,
)
_LARGEST = "a180-3600-0.7"
_OURS = "auto"
_PEERS: dict[str, Callable[..., Routes]] = {"PyVRP": solve_with_pyvrp, "VROOM": solve_with_vroom}


def eadarp_plan(instance: etaxi.Instance, text: str) -> etaxi.Plan:
    """A plan from routes that are parted by |. Each lists the file's node numbers, from its start to its end."""
    count, routes = len(instance.rides), []
    for taxi, *nodes, end in (route.split() for route in text.split("|")):
        stops = [str(node - count if count < node <= 2 * count else node) for node in map(int, nodes)]
        routes.append({"taxi": taxi, "stops": stops, "end": end})
    return as_plan(routes, instance)


def eadarp_plans(bench: Bench) -> None:
    if not (path := bench.public("eadarp") / "plans.csv").is_file():
        sys.exit(f"error: {path} is missing; data/README.md says what it holds")
    routes = pd.read_csv(path, index_col="instance")["routes"]
    show_plans(bench, EADARP.check_plans(bench, lambda instance: eadarp_plan(instance, routes[instance.name])))


def eadarp(bench: Bench, sets: tuple[str, ...]) -> None:
    rows, seconds = EADARP.rows(bench, EADARP.values["set"].isin(sets)), bench.seconds(60)
    records = bench.solve_all([EADARP.read(bench, name) for name in rows["instance"]], _OURS, seconds)
    table = EADARP.judge(bench, rows, records)
    bench.details(table.drop(columns="source"))
    valued, planned = table["published"].notna(), table["objective"].notna()
    found = f"{(valued & planned).sum()} of the {valued.sum()} instances with a published value"
    notes = [f"In {seconds:g} s each, `auto` finds a plan for {found}."]
    others = {
        "It finds none for": valued & ~planned,
        "It also finds one for": ~valued & planned,
        "It proves that there is none for": table["status"] == "infeasible",
    }
    notes += [f"{words} {', '.join(table.loc[which, 'instance'])}." for words, which in others.items() if which.any()]
    parts = [" ".join(notes), summaries(table, "set")]
    if len(above := table[table["proven_above"]]):
        parts += ["These proven optima lie above their published values, and count as a gap of 0."]
        parts += [above[["instance", "objective", "published", "source"]]]
    bench.show(*parts)


def eadarp_large(bench: Bench) -> None:
    """The solve is a command of its own, so that its peak memory is its own."""
    for name, seconds in (("a2-16-0.7", 1), (_LARGEST, bench.seconds(120))):  # The first only compiles.
        instance = EADARP.read(bench, name)
        instance = instance.replace(stations=[replace(station, max_visits=None) for station in instance.stations])
        etaxi.write(instance, path := bench.folder / "instance.json")
        printed, usage = measured("solve", path, "--json", "--time-limit", seconds)
        if not printed:
            sys.exit(f"error: `etaxi solve {path}` exits with {usage['exit']}")
    result = json.loads(printed)
    verdict = etaxi.check(instance, result)
    if verdict.valid:
        check_claims(result, verdict.objective, verdict.vehicles)
    row = {"rides": len(instance.rides), "limit": f"{seconds:g} s", "valid": verdict.valid, "cost": result["objective"]}
    row |= {"seconds": result["seconds"], "whole_command_seconds": usage["seconds"], "peak_MB": usage["peak_MB"]}
    bench.details(pd.DataFrame([row]))
    bench.show(pd.DataFrame([row]))


def li_lim(bench: Bench) -> None:
    """SOLVERS=NAMES runs only those. The rows of the others come from the last run, or else from the published one."""
    rows, seconds = LI_LIM.rows(bench), bench.seconds(10)
    chosen = os.environ.get("SOLVERS", "").split() or [_OURS, *_PEERS]
    if not set(chosen) <= {_OURS, *_PEERS}:
        sys.exit(f"error: SOLVERS may name {', '.join([_OURS, *_PEERS])}")
    instances = [LI_LIM.read(bench, name) for name in rows["instance"]]
    records: list[Record] = []
    tables = []
    for solver in (_OURS, *_PEERS):
        if solver not in chosen:
            tables += _earlier_runs(bench, solver, rows["instance"])
            continue
        if solver == _OURS:
            table = LI_LIM.judge(bench, rows, records := bench.solve_all(instances, solver, seconds))
        else:
            table = LI_LIM.with_gaps(_peer_runs(bench, solver, instances, seconds), rows)
        tables.append(table.assign(solver=solver, limit=seconds))
        etaxi.write_table(tables[-1], bench.folder / f"{solver}.csv")
    table = pd.concat(tables, ignore_index=True).astype({"vehicles": "Int64"})
    for record in records:
        for plan in table[(table["instance"] == record["instance"]) & table["objective"].notna()].itertuples():
            check_claims(record, plan.objective + LI_LIM.plan_digit, plan.vehicles)
    bench.details(table.drop(columns="plan_value"))
    best_known = f"The best known plans use {rows['their_vehicles'].sum()} vehicles on these {len(rows)} instances."
    bench.show(best_known, pd.DataFrame([_li_lim_row(runs) for _, runs in table.groupby("solver", sort=False)]))


def _peer_runs(bench: Bench, peer: str, instances: list[etaxi.Instance], seconds: float) -> pd.DataFrame:
    """The timeout is generous, so that no peer loses a plan for ending late."""
    heuristics, timeout = {peer: _PEERS[peer]}, 2 * seconds + 30
    runs = etaxi.gap(
        instances, heuristics=heuristics, time_limit=seconds, timeout=timeout, reference_time=0, **bench.where
    )
    for run in runs[runs["status"] == "crashed"].itertuples():
        sys.exit(f"error: {peer} on {run.instance}: {run.reason}")
    return runs[["instance", "status", "objective", "vehicles", "seconds"]]


def _earlier_runs(bench: Bench, solver: str, names: pd.Series) -> list[pd.DataFrame]:
    """The solver's rows from an earlier run, if one covers all of `names`."""
    for path in (bench.folder / f"{solver}.csv", ROOT / "benchmarks" / "results" / f"{bench.name}.csv"):
        if path.is_file():
            runs = pd.read_csv(path)
            if len(runs := runs[(runs["solver"] == solver) & runs["instance"].isin(names)]) == len(names):
                return [runs]
    return []


def _li_lim_row(runs: pd.DataFrame) -> dict[str, object]:
    figures = summary(runs)
    row = {"solver": runs["solver"].iloc[0], "limit": f"{runs['limit'].iloc[0]:g} s", "valid_plans": figures["plans"]}
    row |= {"vehicles": runs["vehicles"].sum(), "as_many_vehicles": runs["gap_pct"].count()}
    row |= {key: figures[key] for key in ("mean_gap_pct", "held_out_gap_pct", "worst_gap_pct")}
    return row | {"mean_seconds": runs["seconds"].mean()}


if __name__ == "__main__":
    main(
        {
            "eadarp-plans": eadarp_plans,
            "eadarp": partial(eadarp, sets=("a", "u")),
            "eadarp-r": partial(eadarp, sets=("r",)),
            "eadarp-large": eadarp_large,
            "lilim": li_lim,
        }
    )
