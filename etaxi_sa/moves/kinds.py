"""The kinds of move. Each gets a share of the work that follows what it has gained lately for its work."""

from etaxi_core.jit import inline
from etaxi_sa.model.chance import uniform
from etaxi_sa.model.records import CAREFUL, EXACT, KINDS, QUICK
from etaxi_sa.model.state import Search

REBUILD, REBUILD_CAREFULLY, REBUILD_EXACTLY, REBUILD_THINLY, NUDGE = range(5)
"""The first three are in the order of their care."""
RECHARGE, RECHARGE_EXACTLY, RETYPE, CLOSE, FOUND = range(5, KINDS)
TRIES = (1, 1, 1, 1, 24, 4, 1, 1, 1, 1)
"""So many count as one move, since they take about as long."""
_WORTH = (2.0, 2.0, 2.0, 1.0, 1.0, 0.5, 0.5, 0.5, 0.25, 0.25)
"""Of a gain. A small move's often just undoes the last loss, and the last three gain most by their rebuild."""
_BOLDNESS, _LEAST_SHARE, _MEMORY = 1.5, 0.01, 0.998
_WORK_TO_KNOW, _MEMORY_ONCE_KNOWN = 3e6, 0.9


@inline
def next_kind(s: Search) -> int:
    """The one that is owed the most work."""
    best = RETYPE
    for kind in range(KINDS):
        is_better = s.moves[best].share == 0 or s.moves[kind].credit > s.moves[best].credit
        best = kind if s.moves[kind].share > 0 and is_better else best
    return best


@inline
def usual_care(s: Search) -> int:
    """Other moves refill as carefully as has paid for a rebuild."""
    quick, careful, exact = s.moves[REBUILD].share, s.moves[REBUILD_CAREFULLY].share, s.moves[REBUILD_EXACTLY].share
    drawn = uniform(s) * (quick + careful + exact)
    return EXACT if drawn < exact else CAREFUL if drawn < exact + careful else QUICK


@inline
def account(s: Search, kind: int, gain: float, work: int) -> None:
    move = s.moves[kind]
    move.gain, move.work, move.credit = move.gain + gain, move.work + work, move.credit - work
    for other in range(KINDS):
        s.moves[other].credit += work * s.moves[other].share


@inline
def share_out(s: Search) -> None:
    total = whole = 0.0
    for kind in range(KINDS):
        move = s.moves[kind]
        move.share = (_WORTH[kind] * move.gain / (move.work + 1)) ** _BOLDNESS
        memory = _MEMORY_ONCE_KNOWN if move.work > _WORK_TO_KNOW else _MEMORY
        move.gain, move.work, total = memory * move.gain, memory * move.work, total + move.share
    for kind in range(KINDS):
        move = s.moves[kind]
        move.share = max(_LEAST_SHARE, move.share / total if total else 1.0) * _has_something_to_act_on(s, kind)
        whole += move.share
    for kind in range(KINDS):
        s.moves[kind].share /= whole


@inline
def _has_something_to_act_on(s: Search, kind: int) -> bool:
    if not s.needs_judging and (kind == REBUILD_EXACTLY or kind == RECHARGE_EXACTLY):  # noqa: SIM109
        return False
    if RECHARGE <= kind <= RECHARGE_EXACTLY:
        return len(s.stations) > 0
    if kind == RETYPE:
        return len(s.taxis) > 1 or not len(s.agenda)
    return len(s.agenda) > 0 and (kind != REBUILD_CAREFULLY or len(s.stations) > 0 or s.needs_judging)
