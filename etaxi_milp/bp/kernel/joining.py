"""Whether a label can still become a cheap enough route, judged by the prefixes that could come before it."""

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.rules.limits import covers, limits_of
from etaxi_milp.bp.kernel.dominance import penalty
from etaxi_milp.bp.kernel.state import TIME_BUCKETS, Labelling


@inline
def _bucket(s: Labelling, time: float) -> int:
    task = s.task
    return int(max(0.0, min(TIME_BUCKETS - 1.0, (time - task.first_time) * task.buckets_per_minute)))


@inline
def cannot_complete(s: Labelling, vertex: int, time: float, cost: float) -> bool:
    """A quick test by time alone. `cost` leaves out the penalties of the visit to the vertex."""
    return cost + s.least_prefix[np.uint64(vertex), np.uint64(_bucket(s, time))] >= s.task.ceiling


@kernel
def can_complete(s: Labelling, index: int, surcharge: float) -> bool:
    """Whether some prefix fits the label's limits, shares no remembered customer, and is cheap enough."""
    task, label = s.task, s.labels[index]
    members, cost = s.vertices[label.vertex].cuts, label.cost + surcharge
    # Both halves hold the visit to the vertex, so the label gives back what that visit cost it.
    for word in range(task.cut_words):
        cost -= penalty(s, word, members[word] & ~label.cuts[word])
    limits, low, high = limits_of(label), s.masks[index, 0], s.masks[index, 1]
    room, by_then = s.taxi[0].capacity.kg - label.load, s.first_prefix[label.vertex]
    first, budget = by_then[_bucket(s, label.time_limit)], task.ceiling - cost
    for position in range(first, by_then[TIME_BUCKETS]):
        prefix = s.prefixes[position]
        if prefix.cost >= budget:
            s.run.work += position - first
            return False
        shared = (prefix.low & low) | (prefix.high & high)
        if covers(limits, limits_of(prefix)) & (prefix.load <= room) & (shared == 0):
            whole = prefix.cost + cost
            for word in range(task.cut_words):
                whole += penalty(s, word, prefix.cuts[word] & (label.cuts[word] ^ members[word]))
            if whole < task.ceiling and prefix.volume + label.volume <= s.taxi[0].capacity.volume:
                return True
    return False


@inline
def screen_with(s: Labelling, index: int) -> None:
    """A label with nothing to remember or carry dominates each dearer one that is due earlier.

    Its cost goes into the table of `cannot_complete`, which then turns those away before they are made.
    """
    label = s.labels[index]
    node, least = s.vertices[label.vertex], s.least_prefix[label.vertex]
    if label.load > node.demand or label.volume > node.volume:
        return
    for word in range(len(s.live)):
        own = np.uint64(node.bits > 0 and node.first_bit >> 6 == word) << np.uint64(node.first_bit & 63)
        if s.masks[index, word] & s.live[word] & ~own:
            return
    bucket = TIME_BUCKETS if label.time_limit >= node.latest else _bucket(s, label.time_limit)
    while bucket > 0 and least[bucket - 1] < -label.cost:
        bucket -= 1
        least[bucket] = -label.cost
