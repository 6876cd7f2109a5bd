"""What becomes of a label that reaches a start: it is kept among the cheapest routes, or listed."""

import numpy as np

from etaxi_core.jit import inline
from etaxi_core.rules.records import NONE
from etaxi_milp.bp.kernel.dominance import is_dominated, settle
from etaxi_milp.bp.kernel.state import NO_CUSTOMER_YET, SAME_STOPS, Labelling
from etaxi_milp.bp.kernel.whole_routes import least_surcharge


@inline
def longer_ending(s: Labelling, ending: int, name: int) -> int:
    """The ending that has one more stop before it, or NONE if no misjudged route ends so."""
    longer = NONE if ending == NONE else s.endings[ending].first_longer
    while longer != NONE and s.endings[longer].name != name:
        longer = s.endings[longer].sibling
    return longer


@inline
def close(s: Labelling, index: int, start: int, cost: float) -> None:
    """Take the route that drives from `start` to a label, at this cost."""
    whole = longer_ending(s, s.labels[index].ending, s.vertices[start].name)
    if whole != NONE:
        surcharge = s.endings[whole].surcharge
        cost += s.task.surcharge_price * surcharge if surcharge < np.inf else np.inf
    serves_nobody = s.masks[index, 0] & np.uint64(NO_CUSTOMER_YET)
    if cost >= s.task.ceiling or (serves_nobody and s.vertices[start].needs_customer):
        return
    if s.task.marks:
        s.usable[s.labels[index].vertex, start] = True
    elif s.task.rule == SAME_STOPS:
        _list_route(s, index, start, cost)
    else:
        _record_route(s, index, start, cost)


@inline
def _record_route(s: Labelling, index: int, start: int, cost: float) -> None:
    """Keep the cheapest routes, one for each set of stops. The cheapest of all is never lost."""
    run, key = s.run, s.labels[index].key + s.vertices[start].key
    slot = 0
    for position in range(run.found):
        if s.found[position].key == key:
            slot = position
            break
        if s.found[position].cost > s.found[slot].cost:
            slot = position
    if run.found == 0 or s.found[slot].key != key:
        run.closed += 1
        if run.found < len(s.found):
            slot = run.found
            s.found[slot].cost = np.inf
            run.found += 1
    found = s.found[slot]
    if cost < found.cost:
        found.cost, found.key, found.start, found.label = cost, key, start, index


@inline
def _list_route(s: Labelling, index: int, start: int, cost: float) -> None:
    """Keep a finished route as a label at its start, which is settled but never queued."""
    run, new = s.run, s.run.labels
    s.labels[new] = s.labels[index]
    s.labels[new].cost, s.labels[new].vertex, s.labels[new].parent = cost, start, index
    if s.has_rides:
        s.via[new] = NONE
    for word in range(len(s.live)):
        s.masks[new, word] = s.masks[index, word]
    if s.task.keeps_twins and cost + least_surcharge(s, new) >= s.task.ceiling:
        return
    if not misses(s, index, True) and not is_dominated(s, new):
        settle(s, new)
        run.labels += 1
        run.closed += 1


@inline
def misses(s: Labelling, index: int, at_start: bool) -> bool:
    """Whether a required customer is unserved, and can no longer be served."""
    for word in range(len(s.live)):
        lost = s.required[word] if at_start else s.required[word] & ~s.live[word]
        if lost & ~s.masks[index, word]:
            return True
    return False
