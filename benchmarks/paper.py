"""The rest of the paper's tables and figures, with its claims beside what is measured."""

from dataclasses import replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import etaxi
from benchmarks.common import ROOT, Bench, main, published, with_section
from benchmarks.table8 import against_bp, instance_of_size, table8, table8_full, without_idle_bounds
from etaxi import plots
from etaxi.plots.canvas import new_axes
from etaxi.studies.tune import conclusion

_TABLE_4 = {"max_it": 500, "max_sub_it": 10, "t0": 45, "alpha": 0.18}
_TABLE_11_SEEDS = (1, 2, 3)
_CLAIMED_TRENDS = {"demand": -1, "payload": 1, "battery": 1, "energy_price": -1}

Claim = tuple[str, str, bool]
"""What the paper says, what is measured, and whether that bears it out."""


def _tuning(bench: Bench) -> list[Claim]:
    runs = etaxi.tune(instance_of_size(9), **bench.where)
    effects = etaxi.main_effects(runs)
    effects["paper's choice"] = effects["level"] == effects["factor"].map(_TABLE_4)
    bench.details(runs.drop(columns="reason"), "tuning")
    failed = f"Of the {len(runs)} runs, {runs['objective'].count()} found a plan."
    bench.show(effects.drop(columns="exceeds_noise"), f"{conclusion(effects)} {failed}", name="tuning")
    bench.figure(plots.plot_main_effects(effects, new_axes()), "figure6")
    agreed = effects.loc[effects["best"] & effects["paper's choice"]]
    measured = f"Its level is the best here for {len(agreed)} of the 4 settings. {conclusion(effects)}"
    return [("Table 4's levels are the best.", measured, int(agreed["exceeds_noise"].sum()) == 4)]


def _payloads(bench: Bench) -> list[Claim]:
    base = instance_of_size(6)
    rows: list[dict[str, Any]] = []
    for row in published("paper-tables5-7").itertuples():
        taxis = zip(base.vehicle_types, row.payloads.split(), strict=True)
        customers = zip(base.customers, row.demands.split(), strict=True)
        instance = base.replace(
            vehicle_types=tuple(replace(taxi, payload=float(kg)) for taxi, kg in taxis),
            customers=tuple(replace(customer, demand=float(kg)) for customer, kg in customers),
        )
        result = etaxi.solve(instance, "milp")
        printed = {
            "table": row.table,
            "payloads": row.payloads,
            "demands": row.demands,
            "paper's": row.objective,
        }
        ours = {"status": result.status.value, "ours": result.objective}
        rows.append(printed | ours | {"routes, or why there are none": _routes(result) or " ".join(result.notes)})
    bench.show(pd.DataFrame(rows), name="payloads")
    five, six, seven = rows
    falls = None not in (five["ours"], seven["ours"]) and seven["ours"] < five["ours"]
    return [
        ("Table 6's payloads have a plan.", f"The instance is {six['status']}.", six["ours"] is not None),
        ("Table 7's heavier demands lower the objective.", "It falls." if falls else "It does not fall.", falls),
    ]


def _routes(result: etaxi.Result) -> str:
    return "; ".join(f"{route.vehicle_type}: {' '.join(route.stops)}" for route in result.routes)


def _convergence(bench: Bench) -> list[Claim]:
    figure = Figure(figsize=(11, 3.3), layout="constrained")
    rows: list[dict[str, Any]] = []
    for ax, row in zip(figure.subplots(1, 3), published("paper-table9").itertuples(), strict=True):
        instance = instance_of_size(row.N)
        result, exact = etaxi.solve(instance, "sa-paper", 60), etaxi.solve(instance, "bp")
        plots.plot_convergence(result, ax, by="iteration").set_title(f"N = {row.N}")
        printed = {"N": row.N, "paper's": row.objective, "paper's last gain": row.converged_by}
        ours = {
            "optimum": exact.objective if exact.status == "optimal" else None,
            "sa-paper": result.objective,
        }
        last_gain = result.history[-1].iteration if result.history else None
        rows.append(printed | ours | {"last gain": last_gain, "routes": _routes(result)})
    bench.figure(figure.axes[0], "table10")
    bench.show(pd.DataFrame(rows), name="convergence")
    hits = sum(row["sa-paper"] is not None and row["sa-paper"] >= row["optimum"] * (1 - 1e-6) for row in rows)
    return [
        (
            "The annealer reaches the optimum on Table 9's problems.",
            f"In one run each, it reaches the optimum on {hits} of the 3.",
            hits == 3,
        )
    ]


def table11(bench: Bench) -> list[Claim]:
    theirs = published("paper-table11")
    sizes = pd.concat([theirs[["customers", "stations"]].assign(seed=n) for n in _TABLE_11_SEEDS], ignore_index=True)
    instances = [etaxi.generate("paper", *size) for size in sizes.to_numpy().tolist()]
    every = pd.concat([sizes, against_bp(bench, instances, bench.seconds(60), 3)], axis=1)
    bench.details(every, "table11")
    ours, larger = every[: len(theirs)].drop(columns="seed"), every[every["customers"] >= 20]
    ours.insert(2, "paper's", theirs["objective"])
    bench.show(
        without_idle_bounds(ours),
        f"Those are the instances of seed 1. At seeds 1 to 3, `bp` proves {(every['gaps to'] == 'optimum').sum()} of "
        f"the {len(every)}, and takes {every['bp s'].max():.1f} s at most. From 20 customers up, the gap of `sa` is "
        f"{larger['sa gap_pct'].mean():.2f}% on average, and {larger['sa gap_pct'].max():.2f}% at worst.",
        name="table11",
    )
    records = bench.solve_all(instances[3:5], "bp", bench.seconds(60))
    for name, instance, record in zip(("figure8", "figure9"), instances[3:5], records, strict=True):
        bench.figure(plots.plot_routes(etaxi.check(instance, record), new_axes(7, 5.2)), name)
    gaps = ours["sa-paper gap_pct"]
    found = f"all {len(gaps)}" if gaps.notna().all() else f"{gaps.count()} of the {len(gaps)}"
    measured = f"It finds a plan at {found} sizes, but is up to {gaps.max():.0f}% from the optimum or bound."
    growth = ours["bp"][6] / ours["bp"][5]
    return [
        ("The annealer can be used for large problems.", measured, bool((gaps < 4).all())),
        (
            "The objective grows 3,476-fold from 25 to 30 customers.",
            f"It grows {growth:.1f}-fold.",
            growth > 1000,
        ),
    ]


def _sensitivity(bench: Bench) -> list[Claim]:
    table = etaxi.sensitivity(etaxi.generate("paper", 15, 3, 1), **bench.where)
    bench.details(table, "sensitivity")
    cells = [f"{row.objective:.2f} ({row.mark})" if row.objective > 0 else row.mark for row in table.itertuples()]
    cells = [cell.removesuffix(" (proven)") for cell in cells]
    grid = table.assign(cell=cells).pivot(index="change_pct", columns="parameter", values="cell")
    bench.show(grid[list(_CLAIMED_TRENDS)].reset_index(), name="sensitivity")
    bench.figure(plots.plot_sensitivity(table, new_axes()), "figure14")
    claims = []
    for number, (parameter, trend) in enumerate(_CLAIMED_TRENDS.items(), start=10):
        points = table[table["parameter"] == parameter]
        bench.figure(plots.plot_sensitivity(points, new_axes(5.5, 3.2)), f"figure{number}")
        solved = points.dropna(subset="objective")
        (low, first), (high, last) = solved[["change_pct", "objective"]].iloc[[0, -1]].to_numpy()
        claim = f"More {parameter.replace('_', ' ')} {'raises' if trend > 0 else 'lowers'} the objective."
        measured = f"From {low:+g}% to {high:+g}%, it changes by {100 * (last / first - 1):+.2f}%."
        claims.append((claim, measured, bool(trend * (last - first) > 1e-6 * first)))
    return claims


def gap_claim(means: pd.DataFrame) -> Claim:
    gaps = means["sa-paper mean gap_pct"]
    measured = f"Its means over 100 runs are {', '.join(f'{gap:.2f}%' for gap in gaps)}."
    return "The annealer's gap is below 4% at N = 6 to 9.", measured, bool((gaps < 4).all())


def _table8_claims(bench: Bench) -> list[Claim]:
    table = table8(bench)
    quicker = int((table["sa-paper s"] < table["milp-paper s"]).sum())
    times = f"In one run, it is quicker than milp-paper at {quicker} of the 4 sizes. In the paper it is quicker at 2."
    return [gap_claim(table8_full(bench)), ("The annealer takes less time than the exact solve.", times, quicker == 4)]


def paper(bench: Bench) -> None:
    claims = _tuning(bench) + _payloads(bench) + _table8_claims(bench)
    claims += _convergence(bench) + table11(bench) + _sensitivity(bench)
    bench.show(pd.DataFrame(claims, columns=["The paper says", "Measured here", "Holds"]), name="claims")
    page = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8").replace("(figures/", "(")
    for section in bench.folder.glob("*.md"):
        page = with_section(page, section.stem, section.read_text(encoding="utf-8").rstrip())
    (bench.folder / "index.md").write_text(page, encoding="utf-8")
    print(f"The page is {bench.folder / 'index.md'}")


if __name__ == "__main__":
    main({"paper": paper, "table11": table11})
