"""Summaries of the runs that `gap` returns, and paired tests between its methods."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

_FLEET_FIRST = "vehicles, then min"


def summarise(runs: pd.DataFrame, by: Sequence[str] = ("method",)) -> pd.DataFrame:
    """One row for each method and kind of reference, so that gaps to optima and to bounds never mix.

    Gaps are averaged over seeds and then over instances. A run with no valid plan counts under
    `failed` and as a miss. The 95% interval is Student's, over instances, or over seeds if there is one.
    """
    rows = []
    for keys, group in runs.groupby([*by, "reference"], sort=False):
        gaps = group.dropna(subset="gap_pct")
        means = gaps.groupby("instance")["gap_pct"].mean()
        low, high = _interval(means if len(means) > 1 else gaps["gap_pct"])
        row = dict(zip([*by, "reference"], keys, strict=True))
        row |= {"runs": len(group), "failed": int(group["objective"].isna().sum())}
        if (runs["sense"] == _FLEET_FIRST).any():
            row["more_vehicles"] = int((group["extra_vehicles"] > 0).sum())
            row["fewer_vehicles"] = int((group["extra_vehicles"] < 0).sum())
        row |= {"mean_gap_pct": means.mean(), "ci_low": low, "ci_high": high}
        row |= {"best_gap_pct": gaps["gap_pct"].min(), "worst_gap_pct": gaps["gap_pct"].max()}
        rows.append(row | {"hit_pct": 100 * group["hit"].astype(float).mean(), "seconds": group["seconds"].mean()})
    return pd.DataFrame(rows)


def _interval(values: pd.Series) -> tuple[float, float]:
    if len(values) < 2:
        return math.nan, math.nan
    half = stats.t.ppf(0.975, len(values) - 1) * values.sem()
    return values.mean() - half, values.mean() + half


def as_costs(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs, with columns in which less is always better: `failed`, `fleet` and `cost`."""
    fleet = runs["vehicles"].astype(float).where(runs["sense"] == _FLEET_FIRST, 0.0)
    cost = runs["objective"].where(runs["sense"] != "max", -runs["objective"])
    return runs.assign(failed=runs["objective"].isna(), fleet=fleet, cost=cost)


def compare(runs: pd.DataFrame) -> pd.DataFrame:
    """Wilcoxon's signed-rank test for each pair of methods, paired by instance, with Holm's correction.

    A difference in failures outranks one in vehicles, and that outranks any in the objective.
    """
    means = as_costs(runs).groupby(["method", "instance"], sort=False)[["failed", "fleet", "cost"]].mean()
    rows = []
    for first, second in combinations(runs["method"].unique(), 2):
        a, b = means.loc[first].align(means.loc[second], join="inner")
        change = (a - b).fillna(0.0)
        relative = (change["cost"] / np.maximum(a["cost"].abs(), b["cost"].abs())).fillna(0.0)
        score = relative.where(relative.abs() > 1e-6, 0.0)
        for column, rank in (("fleet", 10), ("failed", 10_000)):
            score = score.where(change[column] == 0, rank * np.sign(change[column]) + change[column])
        p = stats.wilcoxon(score[score != 0]).pvalue if score.any() else 1.0
        counts = {
            "first_better": (score < 0).sum(),
            "tied": (score == 0).sum(),
            "second_better": (score > 0).sum(),
        }
        rows.append({"first": first, "second": second, **counts, "p_value": float(p)})
    table = pd.DataFrame(rows, columns=["first", "second", "first_better", "tied", "second_better", "p_value"])
    return table.assign(p_holm=holm(table["p_value"].to_numpy(float)))


def holm(p_values: np.ndarray) -> np.ndarray:
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(adjusted, 1.0)
