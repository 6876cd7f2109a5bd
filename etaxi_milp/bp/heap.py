"""The labels that wait to be settled, in a binary heap: the latest time limit first, then the shortest."""

from etaxi_core.jit import inline
from etaxi_milp.bp.state import Labelling


@inline
def _before(time: float, length: int, other_time: float, other_length: int) -> bool:
    return time > other_time or (time == other_time and length < other_length)


@inline
def push(s: Labelling) -> None:
    """Queue the label just written."""
    run, queue = s.run[0], s.queue
    label, position = s.labels[run.labels], run.queued
    while position > 0:
        parent = queue[(position - 1) // 2]
        if not _before(label.time_limit, label.length, parent.time, parent.length):
            break
        queue[position] = parent
        position = (position - 1) // 2
    queue[position].time, queue[position].length, queue[position].label = label.time_limit, label.length, run.labels
    s.settled[run.labels] = False
    if s.has_curves and s.task[0].by_profiles:
        run.points = s.spans[run.labels].end
    run.labels += 1
    run.queued += 1


@inline
def pop(s: Labelling) -> None:
    run, queue = s.run[0], s.queue
    run.queued -= 1
    last, position = queue[run.queued], 0
    while 2 * position + 1 < run.queued:
        child = 2 * position + 1
        left, right = queue[child], queue[child + 1]
        child += child + 1 < run.queued and _before(right.time, right.length, left.time, left.length)
        if not _before(queue[child].time, queue[child].length, last.time, last.length):
            break
        queue[position] = queue[child]
        position = child
    queue[position] = last
