"""The compiled loop: choose a kind of move, make it, and keep it or undo it."""

import math

from etaxi_core.jit import entry, inline, kernel
from etaxi_sa.model.chance import below, chance, uniform
from etaxi_sa.model.fleet import settle
from etaxi_sa.model.journal import begin, is_complete, keep, undo
from etaxi_sa.model.records import CAREFUL, DISTRICT, QUICK
from etaxi_sa.model.state import BEFORE_THE_MOVE, Search
from etaxi_sa.model.survey import raise_prices_of_absence, recount, survey
from etaxi_sa.model.transfer import export_plan, load_plan
from etaxi_sa.moves import kinds
from etaxi_sa.moves.nudge import nudge
from etaxi_sa.moves.rebuild import close, found, rebuild, retype
from etaxi_sa.moves.recharge import recharge
from etaxi_sa.moves.repair import dispatch, shed, unload
from etaxi_sa.moves.taxis import staff

ANNEAL, LOAD, EXPORT, DISPATCH, DISPATCH_PLAINLY, UNLOAD, SHED, RECOUNT = range(8)

_WORK_BETWEEN_SURVEYS = 150
"""For each request."""
_ABSENT_SEED_RATE, _STRIDE = 0.3, 5
_LARGEST_GAIN, _LARGE_FIXED_COST = 4, 30
"""In average arcs."""


@entry
def anneal(s: Search, count: int) -> int:
    """Do the search's `task`, so many times. One entry compiles faster than several."""
    if s.task == ANNEAL:
        for _ in range(count):
            _iterate(s)
    elif s.task == LOAD:
        load_plan(s, count)
        kinds.share_out(s)
        for k in range(len(s.taxis)):
            staff(s, k)
        settle(s)
        recount(s)
        keep(s)
    elif s.task == EXPORT:
        return export_plan(s, count == 1)
    elif DISPATCH <= s.task <= DISPATCH_PLAINLY:
        for index in range(count):
            dispatch(s, int(s.plan_stops[index]), s.task == DISPATCH_PLAINLY)
    elif s.task == UNLOAD:
        for r in range(s.run.slots):
            unload(s, r)
    elif s.task == SHED:
        shed(s)
    else:
        begin(s)
        recount(s)
        keep(s)
    return 0


@inline
def _iterate(s: Search) -> None:
    run, kind, gain, work = s.run, kinds.next_kind(s), 0.0, s.run.work
    for _ in range(kinds.TRIES[kind]):
        gain += _try(s, kind)
    kinds.account(s, kind, gain, run.work - work)
    run.iterations, run.turn = run.iterations + 1, run.turn + _STRIDE / s.heats[int(run.turn) // DISTRICT]
    run.turn = run.turn if run.turn < len(s.agenda) else 0.0
    raise_prices_of_absence(s)
    if run.work >= run.next_survey:
        survey(s, run.iterations - run.surveyed)
        kinds.share_out(s)
        run.next_survey, run.surveyed = run.work + _WORK_BETWEEN_SURVEYS * (10 + len(s.customers)), run.iterations


@kernel
def _try(s: Search, kind: int) -> float:
    """Make one move near the sweep's place in the agenda, and return its gain."""
    run, tally, before = s.run, s.tally, s.marks[BEFORE_THE_MOVE]
    turn, run.work = (int(run.turn) + below(s, DISTRICT)) % max(1, len(s.agenda)), run.work + 10
    seed = int(s.agenda[turn]) if len(s.agenda) else 0
    if run.absent and chance(s, _ABSENT_SEED_RATE):
        seed = int(s.absent[below(s, run.absent)])
    allowed = -run.temperature * s.heats[turn // DISTRICT] * math.log(1 - uniform(s))
    begin(s)
    is_made = _make(s, kind, seed, allowed)
    if tally.route_notes == 0:
        return 0.0
    if is_made:
        settle(s)
    if not is_made or tally.rise + _rashness(s) >= allowed or tally.routes > max(run.most_routes, before.routes):
        undo(s, BEFORE_THE_MOVE)
        return 0.0
    keep(s)
    return min(max(0.0, -tally.rise) / run.scale, _LARGEST_GAIN) ** 2


@inline
def _rashness(s: Search) -> float:
    """What counts against saving fixed costs by faults or absences. A large saving would leave no way back."""
    run, tally = s.run, s.tally
    saved = min(run.whole_fixed_cost, s.marks[BEFORE_THE_MOVE].fixed_cost) - tally.fixed_cost
    share = (run.whole_fixed_cost - tally.fixed_cost) * run.tightness / (_LARGE_FIXED_COST * run.scale)
    return 0.0 if saved <= 0 or is_complete(s) else saved * share**2


@inline
def _make(s: Search, kind: int, seed: int, allowed: float) -> bool:
    if kind == kinds.NUDGE:
        nudge(s, seed, allowed)
    elif kinds.RECHARGE <= kind <= kinds.RECHARGE_EXACTLY:
        recharge(s, seed, kind == kinds.RECHARGE_EXACTLY)
    elif kind == kinds.RETYPE:
        return retype(s, seed, allowed, max(CAREFUL, kinds.usual_care(s)))
    elif kind == kinds.CLOSE:
        return close(s, seed, allowed, kinds.usual_care(s))
    elif kind == kinds.FOUND:
        return found(s, seed, allowed, kinds.usual_care(s))
    else:
        return rebuild(s, seed, allowed, kind == kinds.REBUILD_THINLY, QUICK if kind == kinds.REBUILD_THINLY else kind)
    return True
