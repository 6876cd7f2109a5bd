"""Two-sided rank tests that stay exact when values tie.

SciPy's exact tables assume no ties, and its normal approximation is too bold where most values tie, as vehicle
counts do. So the ways to reach each rank sum are counted here, for as long as that is quick.
"""

import numpy as np
from scipy import stats

_MOST_COUNTING_STEPS = 300_000_000


def signed_rank_p(differences: np.ndarray) -> float:
    """Wilcoxon's test that paired differences are as likely to be negative as positive. Zeros are left out."""
    differences = differences[differences != 0]
    if not len(differences):
        return 1.0
    ranks = _whole_ranks(np.abs(differences))
    smaller_sum = int(min(ranks[differences < 0].sum(), ranks[differences > 0].sum()))
    if len(ranks) * smaller_sum > _MOST_COUNTING_STEPS:
        return float(stats.wilcoxon(differences).pvalue)
    chance_of_sum = np.zeros(smaller_sum + 1)
    chance_of_sum[0] = 1.0
    for rank in ranks:
        chance_of_sum[rank:] += chance_of_sum[:-rank].copy()
        chance_of_sum /= 2
    return min(1.0, 2 * float(chance_of_sum.sum()))


def rank_sum_p(first: np.ndarray, second: np.ndarray) -> float:
    """Mann and Whitney's test that two independent samples come from one distribution."""
    few, many = sorted((first, second), key=len)
    ranks = _whole_ranks(np.concatenate([few, many]))
    observed, largest = int(ranks[: len(few)].sum()), int(np.sort(ranks)[len(many) :].sum())
    if len(ranks) * len(few) * largest > _MOST_COUNTING_STEPS:
        return float(stats.mannwhitneyu(first, second, method="asymptotic").pvalue)
    # ways[n, s] counts the ways to pick n ranks whose sum is s.
    ways = np.zeros((len(few) + 1, largest + 1))
    ways[0, 0] = 1.0
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    tail = min(ways[-1, : observed + 1].sum(), ways[-1, observed:].sum())
    return min(1.0, 2 * float(tail / ways[-1].sum()))


def _whole_ranks(values: np.ndarray) -> np.ndarray:
    """The ranks, with ties sharing their mean, scaled to the smallest whole numbers."""
    doubled = np.rint(2 * stats.rankdata(values)).astype(np.int64)
    return doubled // np.gcd.reduce(doubled)
