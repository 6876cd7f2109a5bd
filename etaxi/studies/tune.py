"""Taguchi's L9 design over up to four settings of an annealer, as in section 5.2 of the paper."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from etaxi.options import Options
from etaxi.reading import load
from etaxi.studies.campaign import Campaign
from etaxi.studies.runs import Method, Run
from etaxi.studies.statistics import holm
from etaxi.studies.tables import with_notes
from etaxi_core.errors import InputError
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.objectives import OBJECTIVES

L9 = ("0000", "0111", "0222", "1012", "1120", "1201", "2021", "2102", "2210")
LEVELS: dict[str, dict[str, Sequence[float]]] = {
    "sa-paper": {
        "max_it": (500, 700, 1000),
        "max_sub_it": (5, 7, 10),
        "t0": (25, 30, 45),
        "alpha": (0.15, 0.18, 0.2),
    },
    "sa": {
        "start_temperature": (1, 2.5, 5),
        "end_temperature": (0.02, 0.07, 0.2),
        "removed_customers": (5, 8, 15),
        "longest_string": (5, 10, 20),
    },
}
"""For sa-paper these are Table 3's."""
_FAILED_RPD = 100.0
_LEAST_RPD = 1e-4


def tune(
    instance: str | Path | Instance,
    method: str | None = None,
    *,
    levels: Mapping[str, Sequence[float]] | None = None,
    replications: int = 10,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    folder: str | Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    objective: str | None = None,
    recharge: str | None = None,
    rounding: str | None = None,
    refusal_cost: float | None = None,
) -> pd.DataFrame:
    """Try three levels of up to four of an annealer's settings, in Taguchi's L9 design.

    The table has one row a run, for `main_effects`. `rpd_pct` is the deviation from the best run, in percent.
    It is 100 with no plan, or with more vehicles where they come first.
    The other arguments are as in `sensitivity`.

    Args:
        levels: Three values for each setting, by its name. For `sa-paper` the default is the paper's Table 3.
        replications: The runs in each trial.
        seed: The first run's seed. Each later run takes the next one.
        time_limit: Seconds for each run. Without it, `sa-paper` runs to its end.
    """
    problem = load(instance).with_rules(objective, recharge, rounding, refusal_cost)
    if method is None:
        method = "sa-paper" if problem.format == 1 else "sa"
    usual = LEVELS[valid.choice(method, "method", tuple(LEVELS))]
    levels = dict(levels or usual)
    if len(levels) > 4 or any(len(set(three)) != 3 or len(three) != 3 for three in levels.values()):
        raise InputError("the L9 design takes up to four settings, with three different levels each")
    if method == "sa-paper" and iterations is not None and "max_it" in levels:
        raise InputError("iterations would override max_it, which is being tuned")
    if method == "sa-paper" and time_limit is None:
        time_limit = float("inf")
    rows: list[dict[str, Any]] = []
    runs: list[Run] = []
    for trial, design in enumerate(L9, start=1):
        params = {name: three[int(level)] for (name, three), level in zip(levels.items(), design, strict=False)}
        runner = Method(Options(method, time_limit, iterations, params=params))
        runner.check_takes(problem)
        for _ in range(valid.whole(replications, "replications", least=1)):
            runs.append(Run(problem, runner, valid.whole(seed, "seed") + len(runs)))
            rows.append({"trial": trial, **params, "seed": runs[-1].seed})
    for row, record in zip(rows, Campaign(folder, jobs, scheduler).run("tune", runs), strict=True):
        row |= {key: record.get(key) for key in ("status", "objective", "vehicles", "seconds", "reason")}
    table = pd.DataFrame(rows).astype({"objective": float})
    goal, values = OBJECTIVES[problem.objective], table["objective"]
    if goal.fleet_first:
        values = values.where(table["vehicles"] == table["vehicles"][values.notna()].min())
    best = values.max() if goal.maximise else values.min()
    table = table.assign(rpd_pct=(100 * (values - best).abs() / (abs(best) or 1.0)).fillna(_FAILED_RPD))
    return with_notes(table, [problem.notes] * len(table))


def signal_to_noise(runs: pd.DataFrame) -> pd.Series:
    """For each trial, -10 log10 of the mean squared deviation: Taguchi's "smaller is better"."""
    return -10 * np.log10((runs["rpd_pct"] ** 2).groupby(runs["trial"]).mean().clip(lower=_LEAST_RPD**2))


def main_effects(runs: pd.DataFrame) -> pd.DataFrame:
    """Each setting's best level and whether it matters, from the `runs` of `tune`. See docs/studies.md."""
    factors = list(runs.columns[1 : runs.columns.get_loc("seed")])
    ratios, trials = signal_to_noise(runs), runs.groupby("trial").first()
    residual = runs["rpd_pct"] - runs.groupby("trial")["rpd_pct"].transform("mean")
    freedom = len(runs) - len(trials)
    tables, p_values = [], []
    for factor in factors:
        means = runs.groupby(factor)["rpd_pct"].mean()
        between, noise = len(runs) / 3 * means.var(), (residual**2).sum() / max(1, freedom)
        p_values.append(
            stats.f.sf(between / noise, 2, freedom) if noise > 1e-18 else float(between < 1e-18 or not freedom)
        )
        ratio = ratios.groupby(trials[factor]).mean()
        columns = {"factor": factor, "level": means.index, "sn_ratio_db": ratio.to_numpy()}
        tables.append(pd.DataFrame(columns | {"mean_rpd_pct": means.to_numpy(), "best": ratio.index == ratio.idxmax()}))
    effects = pd.concat(tables, ignore_index=True).assign(p_holm=np.repeat(holm(np.array(p_values)), 3))
    return effects.assign(exceeds_noise=effects["p_holm"] < 0.05)


def conclusion(effects: pd.DataFrame) -> str:
    if real := list(effects.loc[effects["exceeds_noise"], "factor"].unique()):
        return f"Only the differences for {', '.join(real)} exceed the noise between seeds (5% level)."
    return "No setting's differences exceed the noise between seeds (5% level), so the best levels may be chance."
