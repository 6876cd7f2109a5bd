"""Summaries of the runs that `gap` returns, and tests between its methods."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from etaxi.studies.rank_tests import rank_sum_p, signed_rank_p

_FLEET_FIRST = "vehicles, then min"
_COSTS = ["failed", "fleet", "cost"]
_SAME_COST = 1e-6
"""Objectives within this share of each other are tied."""
_OUTRANKING = {"fleet": 10, "failed": 10_000}
"""Added to a difference, to lift it above every difference of a lesser kind."""
_TIE_DIGITS = 10
_ACROSS_INSTANCES, _ACROSS_SEEDS = "signed-rank across instances", "rank-sum across seeds"


def summarise(runs: pd.DataFrame, by: Sequence[str] = ("method",)) -> pd.DataFrame:
    """Summarise the runs of `gap`, grouped `by` these columns. See docs/studies.md.

    Gaps are averaged over seeds and then over instances. A run with no valid plan counts under `failed`.
    The interval is over instances, or over seeds if there is only one.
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
    """Test each pair of methods against each other.

    `runs` are those of `gap`. `first_better`, `tied` and `second_better` count instances. See docs/studies.md.
    """
    costs = as_costs(runs)
    means = costs.groupby(["method", "instance"], sort=False)[_COSTS].mean()
    rows = []
    for first, second in combinations(runs["method"].unique(), 2):
        score = _differences(*means.loc[first].align(means.loc[second], join="inner"))
        shared = costs[costs["instance"].isin(score.index) & costs["method"].isin([first, second])]
        if len(score) == 1 and len(shared) > 2:
            places, is_first = _places(shared), (shared["method"] == first).to_numpy()
            p, test = rank_sum_p(places[is_first], places[~is_first]), _ACROSS_SEEDS
        else:
            p, test = signed_rank_p(score.to_numpy(float)), _ACROSS_INSTANCES
        rows.append((first, second, (score < 0).sum(), (score == 0).sum(), (score > 0).sum(), p, test))
    table = pd.DataFrame(rows, columns=["first", "second", "first_better", "tied", "second_better", "p_value", "test"])
    table.insert(table.columns.get_loc("test"), "p_holm", holm(table["p_value"].to_numpy(float)))
    return table


def _differences(a: pd.DataFrame, b: pd.DataFrame) -> pd.Series:
    """For each row, a number that is negative where `a` is better, and larger where the difference matters more."""
    change = (a - b).fillna(0.0)
    relative = (change["cost"] / np.maximum(a["cost"].abs(), b["cost"].abs())).fillna(0.0)
    score = relative.where(relative.abs() > _SAME_COST, 0.0)
    for column, lift in _OUTRANKING.items():
        score = score.where(change[column] == 0, lift * np.sign(change[column]) + change[column])
    # Else rounding errors would rank differences that are equal.
    return score.round(_TIE_DIGITS)


def _places(costs: pd.DataFrame) -> np.ndarray:
    """Each run's place, from the best. Runs that tie share one, and so do all that failed."""
    values = costs[_COSTS].astype(float).reset_index(drop=True)
    ordered = values.assign(fleet=values["fleet"].where(values["failed"] == 0)).sort_values(_COSTS)
    return (_differences(ordered, ordered.shift()) != 0).cumsum().sort_index().to_numpy()


def holm(p_values: np.ndarray) -> np.ndarray:
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(adjusted, 1.0)
