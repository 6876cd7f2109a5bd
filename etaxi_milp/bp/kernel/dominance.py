"""When one label makes another needless.

Labels are settled from the latest time limit to the earliest, so whatever stands in a front has at
least the time of any label still to come, and time needs no comparison.
"""

import numpy as np

from etaxi_core.jit import inline, kernel, trailing_zeros
from etaxi_core.rules.duration import may_leave_late
from etaxi_core.rules.finish import ends_no_later, most_further_idle
from etaxi_core.rules.limits import battery_share, covers_in_charge, keep_limits, limits_of, until
from etaxi_core.rules.records import NONE
from etaxi_milp.bp.kernel.charging import is_as_loaded, profile_risk
from etaxi_milp.bp.kernel.records import Label, Settled
from etaxi_milp.bp.kernel.state import EXACT, SAME_STOPS, SPARSE, Labelling

GOLDEN = 0x9E3779B97F4A7C15
_SPARSE_CHARGE_SHARE = 0.9
"""Under the roughest rule, a cheaper label with this share of the charge wins."""
_WORK_OF_A_TWIN = 10
_ROUNDING = 1e-12
"""A detour that only takes the place of waiting ties with the direct way. Rounding must not break that tie."""


@inline
def penalty(s: Labelling, word: int, cuts: np.uint64) -> float:
    """Of the cuts in one word of a set."""
    total = 0.0
    while cuts:
        total += s.cut_penalties[64 * word + trailing_zeros(cuts)]
        cuts &= cuts - np.uint64(1)
    return total


@inline
def _risks_at_most(s: Labelling, first: np.ndarray, second: np.ndarray, lead: float) -> bool:
    """Whether the cuts that are in the first set alone cost no more than `lead`."""
    for word in range(s.task.cut_words):
        cuts = first[word] & ~second[word]
        while cuts:
            lead -= s.cut_penalties[64 * word + trailing_zeros(cuts)]
            if lead < 0:
                return False
            cuts &= cuts - np.uint64(1)
    return lead >= 0


@inline
def _forbids_no_more(s: Labelling, first: int, second: int) -> bool:
    """The tests that fronts have no room for: the volume, and the memory past its first two words."""
    if s.task.counts_volume and s.labels[first].volume > s.labels[second].volume:
        return False
    for word in range(2, len(s.live)):
        if s.masks[first, word] & s.live[word] & ~s.masks[second, word]:
            return False
    return True


@inline
def _time_risk(s: Labelling, first: int, second: int) -> float:
    """The most that the first label can yet pay for time, beyond the second. Infinite if it cannot go as far."""
    if s.has_curves and s.task.by_profiles:
        return profile_risk(s, first, second)
    if not s.task.by_finishes:
        return 0.0
    if may_leave_late(s.taxi[0]) and not ends_no_later(s.finishes[first], s.finishes[second]):
        return np.inf
    minutes = most_further_idle(s.finishes[first], s.finishes[second])
    return max(0.0, s.task.minute_price * minutes - _ROUNDING)


@kernel
def is_dominated(s: Labelling, index: int) -> bool:
    label, rule = s.labels[index], s.task.rule
    if rule == SAME_STOPS:
        return not s.task.keeps_twins and _has_better_twin(s, index)
    front, size = s.fronts[label.vertex], s.vertices[label.vertex].front
    cost, limits, load = label.cost, limits_of(label), label.load
    free_low, free_high = s.live[0] & ~s.masks[index, 0], s.live[1] & ~s.masks[index, 1]
    if rule != EXACT:
        free_low = free_high = np.uint64(0)
    if rule == SPARSE:
        limits, load = battery_share(limits, _SPARSE_CHARGE_SHARE), np.inf
    s.run.work += size
    for position in range(size):
        other = front[position]
        if other.cost > cost:
            break
        roomier = covers_in_charge(limits_of(other), limits) & (other.load <= load)
        if roomier & (((other.low & free_low) | (other.high & free_high)) == 0):
            if rule != EXACT and (not s.has_curves or is_as_loaded(s, other.label, index)):
                return True
            lead = cost - other.cost - _time_risk(s, other.label, index)
            if _risks_at_most(s, other.cuts, label.cuts, lead) and _forbids_no_more(s, other.label, index):
                return True
    return False


@inline
def _chain(s: Labelling, label: Label) -> np.uint64:
    mixed = (label.key + np.uint64(label.vertex)) * np.uint64(GOLDEN)
    return (mixed >> np.uint64(32)) & np.uint64(len(s.chains) - 1)


@inline
def _has_better_twin(s: Labelling, index: int) -> bool:
    """Dominance among labels with the same stops, by true cost: their duals are the same but for cuts."""
    label = s.labels[index]
    twin = s.chains[_chain(s, label)]
    while twin != NONE:
        other = s.labels[twin]
        s.run.work += _WORK_OF_A_TWIN
        if other.vertex == label.vertex and other.cost - other.paid <= label.cost - label.paid:
            better = s.vertices[label.vertex].is_start or (
                covers_in_charge(limits_of(other), limits_of(label))
                and other.cost - other.paid + _time_risk(s, twin, index) <= label.cost - label.paid
            )
            for word in range(len(s.live)):
                better &= s.masks[twin, word] == s.masks[index, word]
            if better:
                return True
        twin = other.next
    return False


@inline
def settle(s: Labelling, index: int) -> None:
    """Put a label into its front. Dropping others from a front loses no route, only some pruning."""
    label = s.labels[index]
    s.settled[index] = True
    if s.task.rule == SAME_STOPS:
        label.next = s.chains[_chain(s, label)]
        s.chains[_chain(s, label)] = index
        return
    if label.ending != NONE:
        return  # It may lead to a route that costs more than it seems to.
    vertex, front = s.vertices[label.vertex], s.fronts[label.vertex]
    position = vertex.front
    while position > 0 and front[position - 1].cost >= label.cost:
        position -= 1
    # The dearer ones move up as far as the first that is dropped, and down after the second.
    gap = position
    while gap < vertex.front and not _supersedes(s, index, front[gap]):
        gap += 1
    for later in range(gap, position, -1):
        front[later] = front[later - 1]
    kept = gap + 1
    for later in range(gap + 1, vertex.front):
        if not _supersedes(s, index, front[later]):
            if kept < later:
                front[kept] = front[later]
            kept += 1
    vertex.front = kept
    entry = front[position]
    keep_limits(entry, limits_of(label))
    entry.cost, entry.load, entry.label = label.cost, label.load, index
    for word in range(s.task.cut_words):
        entry.cuts[word] = label.cuts[word]
    entry.low, entry.high = s.masks[index, 0], s.masks[index, 1]


@inline
def _supersedes(s: Labelling, index: int, other: Settled) -> bool:
    """Whether a new label will dominate whatever an older and dearer one would."""
    label, rule = s.labels[index], s.task.rule
    if rule == SPARSE:
        return covers_in_charge(limits_of(label), battery_share(limits_of(other), 1.0))
    still_wanted = until(limits_of(other), label.time_limit, s.taxi[0])
    if label.load > other.load or not covers_in_charge(limits_of(label), still_wanted):
        return False
    if rule != EXACT:
        return True
    extra = (s.masks[index, 0] & s.live[0] & ~other.low) | (s.masks[index, 1] & s.live[1] & ~other.high)
    if extra != 0:
        return False
    lead = other.cost - label.cost - _time_risk(s, index, other.label)
    return _risks_at_most(s, label.cuts, other.cuts, lead) and _forbids_no_more(s, index, other.label)
