"""When one label makes another needless.

Labels are settled from the latest time limit to the earliest, so whatever stands in a front has at
least the time of any label still to come, and time needs no comparison.
"""

import numpy as np

from etaxi_core.jit import Record, inline, kernel, trailing_zeros
from etaxi_milp.bp.state import EXACT, SAME_STOPS, SPARSE, Labelling


@inline
def penalty(penalties: np.ndarray, cuts: np.uint64) -> float:
    total = 0.0
    while cuts:
        total += penalties[trailing_zeros(cuts)]
        cuts &= cuts - np.uint64(1)
    return total


@inline
def _forbids_no_more(s: Labelling, first: int, second: int) -> bool:
    """The memory test on the words past the two that fronts hold."""
    for word in range(2, len(s.live)):
        if s.masks[first, word] & s.live[word] & ~s.masks[second, word]:
            return False
    return True


@kernel
def is_dominated(s: Labelling, index: int) -> bool:
    label, run = s.labels[index], s.run[0]
    if run.rule == SAME_STOPS:
        return _has_better_twin(s, index)
    front = s.fronts[label.vertex]
    cost, used, combined, load = label.cost, label.used, label.combined, label.load
    free_low, free_high = s.live[0] & ~s.masks[index, 0], s.live[1] & ~s.masks[index, 1]
    if run.rule != EXACT:
        free_low = free_high = np.uint64(0)
    if run.rule == SPARSE:
        used, combined, load = 0.9 * used, -np.inf, np.inf
    size = s.vertices[label.vertex].front
    run.work += size
    for position in range(size):
        other = front[position]
        if other.cost > cost:
            break
        roomier = (other.used >= used) & (other.combined >= combined) & (other.load <= load)
        if roomier & (((other.low & free_low) | (other.high & free_high)) == 0):
            if run.rule != EXACT:
                return True
            risked = penalty(s.cut_penalties, other.cuts & ~label.cuts)
            if other.cost + risked <= cost and _forbids_no_more(s, other.label, index):
                return True
    return False


@inline
def _chain(s: Labelling, label: Record) -> np.uint64:
    mixed = (label.key + np.uint64(label.vertex)) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(32)) & np.uint64(len(s.chains) - 1)


@inline
def _has_better_twin(s: Labelling, index: int) -> bool:
    """Dominance among labels with the same stops, by true cost: their duals are the same but for cuts."""
    label = s.labels[index]
    twin = s.chains[_chain(s, label)]
    while twin >= 0:
        other = s.labels[twin]
        s.run[0].work += 10
        if other.vertex == label.vertex and other.cost - other.paid <= label.cost - label.paid:
            better = label.vertex == 0 or (other.used >= label.used and other.combined >= label.combined)
            for word in range(len(s.live)):
                better &= s.masks[twin, word] == s.masks[index, word]
            if better and twin > 0:
                return True
        twin = other.next
    return False


@inline
def settle(s: Labelling, index: int) -> None:
    """Put a label into its front. Dropping others from a front loses no route, only some pruning."""
    label = s.labels[index]
    s.settled[index] = True
    if s.run[0].rule == SAME_STOPS:
        label.next = s.chains[_chain(s, label)]
        s.chains[_chain(s, label)] = index
        return
    vertex, front = s.vertices[label.vertex], s.fronts[label.vertex]
    position = vertex.front
    while position > 0 and front[position - 1].cost >= label.cost:
        position -= 1
    kept = position
    for later in range(position, vertex.front):
        if not _supersedes(s, index, front[later]):
            front[kept] = front[later]
            kept += 1
    for later in range(kept, position, -1):
        front[later] = front[later - 1]
    vertex.front = kept + 1
    entry = front[position]
    entry.cost, entry.used, entry.combined, entry.load = label.cost, label.used, label.combined, label.load
    entry.cuts, entry.low, entry.high, entry.label = label.cuts, s.masks[index, 0], s.masks[index, 1], index


@inline
def _supersedes(s: Labelling, index: int, other: Record) -> bool:
    label = s.labels[index]
    if s.run[0].rule == SPARSE:
        return label.used >= other.used
    still_possible = label.time + s.taxi[0].charge_time * other.used
    if label.used < other.used or label.load > other.load or label.combined < min(other.combined, still_possible):
        return False
    if s.run[0].rule != EXACT:
        return True
    extra = (s.masks[index, 0] & s.live[0] & ~other.low) | (s.masks[index, 1] & s.live[1] & ~other.high)
    return (
        extra == 0
        and label.cost + penalty(s.cut_penalties, label.cuts & ~other.cuts) <= other.cost
        and _forbids_no_more(s, index, other.label)
    )
