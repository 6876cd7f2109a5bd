"""The dispatcher's compiled loop. Most moves take two rides that follow each other well, and make them neighbours."""

# The random draws are annotated for a Search, but read only `run.random`. Numba needs the casts to np.int64.
# mypy: disable-error-code="arg-type"

import math
from typing import Any

import numpy as np

from etaxi_core.jit import entry, inline, kernel
from etaxi_core.network.records import NONE
from etaxi_sa.chance import below, chance, uniform
from etaxi_sa.dispatch.chains import Splice, job, join, new_cost, old_cost, release
from etaxi_sa.dispatch.state import Dispatch

BEGIN, PRUNE = -1, -2
"""Join each route's start to its end, or offer to remove each job in turn."""

_MOVES_AT_A_TURN, _NEARBY_TURNS = 4, 1024
"""Moves sweep through the day, and stay near each other in time, so that what they read stays in the cache."""
_ANYWHERE_RATE, _CHARGE_RATE, _REFUSAL_RATE = 0.01, 0.03, 0.03
_TAIL_SWAP_RATE, _FILL_RATE = 0.9, 0.8
_HOPELESS = 10
"""A rise of this many temperatures is not worth a random number."""
_MOST_PUSHED_OUT, _FILLER_TRIES = 2, 6
_PUSH_RATE = 0.05
"""How often a job is pushed out although there is room for it."""


@entry
def dispatch_moves(s: Dispatch, moves: int) -> None:
    """Make some moves, or do what BEGIN or PRUNE stands for. One entry point compiles faster than three."""
    run = s.run[0]
    for route in range(len(s.taxis) if moves == BEGIN else 0):
        join(s, _splice(s.first_start + route, NONE, s.first_end + route))
    for number in range(s.first_start if moves == PRUNE else 0):
        if job(s, number).route != NONE:
            _try(s, _splice(job(s, number).before, NONE, job(s, number).after))
    for _ in range(moves):
        run.moves += 1
        turn = (run.moves // _MOVES_AT_A_TURN + below(s, _NEARBY_TURNS)) % len(s.agenda)
        ride, draw = np.int64(s.agenda[turn]), uniform(s)
        run.temperature = run.busy_temperature if job(s, ride).is_busy else run.calm_temperature
        if draw < _ANYWHERE_RATE:
            _bring_together(s, _last_in_time(s, below(s, len(s.taxis)), ride), ride)
        elif draw < _ANYWHERE_RATE + _CHARGE_RATE:
            _change_a_charge(s, ride)
        elif draw < _ANYWHERE_RATE + _CHARGE_RATE + _REFUSAL_RATE:
            _remove(s, ride)
        else:
            _bring_together(s, ride, _successor(s, ride))


@inline
def _successor(s: Dispatch, ride: int) -> int:
    return _any_of(s.successors[ride], uniform(s) * uniform(s))


@inline
def _any_of(row: np.ndarray, share: float) -> Any:
    return np.int64(row[int(share * len(row))])


@inline
def _splice(head: int, middle: int, tail: int) -> Splice:
    return Splice(np.int64(head), np.int64(middle), np.int64(NONE), np.int64(tail))


@inline
def _is_charge(s: Dispatch, number: int) -> bool:
    return s.rides <= number < s.first_start


@inline
def _accepts(s: Dispatch, rise: float) -> bool:
    heat = s.run[0].temperature
    return rise <= 0 or (rise < _HOPELESS * heat and rise < -heat * math.log(1 - uniform(s)))


@inline
def _last_in_time(s: Dispatch, route: int, ride: int) -> int:
    """The last job of a route that is done before a random time in the ride's window."""
    task, number = s.tasks[s.taxis[route].type, ride], s.first_start + route
    time = task.opens + uniform(s) * (task.closes - task.opens)
    while job(s, number).after < s.first_end and job(s, job(s, number).after).free < time:
        number = job(s, number).after
    return number


@kernel
def _bring_together(s: Dispatch, first: int, second: int) -> None:
    one, other = job(s, first), job(s, second)
    if one.route == other.route:
        return
    # A charge between the two may stay.
    if one.route != NONE and _is_charge(s, one.after) and chance(s, 0.5):
        first, one = one.after, job(s, one.after)
    elif other.route != NONE and _is_charge(s, other.before) and chance(s, 0.5):
        second, other = other.before, job(s, other.before)
    if other.route == NONE:
        _insert(s, _splice(first, second, one.after), True)
    elif one.route == NONE:
        _insert(s, _splice(other.before, first, second), False)
    elif s.teams[one.route] == s.teams[other.route] and chance(s, _TAIL_SWAP_RATE):
        _swap_tails(s, first, second)
    elif first >= s.first_start or chance(s, 0.5):
        _transfer(s, _splice(first, second, one.after), True)
    else:
        _transfer(s, _splice(other.before, first, second), False)


@inline
def _widened(s: Dispatch, splice: Splice, forward: bool) -> Splice:
    """The splice with its tail pushed out of the route, or else its head."""
    if forward:
        return _splice(splice.head, splice.middle, job(s, splice.tail).after)
    return _splice(job(s, splice.head).before, splice.middle, splice.tail)


@kernel
def _filled(s: Dispatch, splice: Splice) -> Splice:
    """The splice with a refused ride before its tail, if one comes to hand that seems to fit."""
    last = splice.head if splice.middle == NONE else splice.middle
    if splice.head != NONE and splice.tail != NONE and job(s, last).is_busy:
        tasks, limit = s.tasks[s.taxis[job(s, splice.head).route].type], job(s, splice.tail).latest
        for _ in range(_FILLER_TRIES):
            ride = _successor(s, last)
            if job(s, ride).route == NONE and ride != last and tasks[ride].opens + tasks[ride].minutes < limit:
                return Splice(splice.head, splice.middle, ride, splice.tail)
    return splice


@kernel
def _try(s: Dispatch, splice: Splice) -> bool:
    """Make a splice within one route, if it is accepted."""
    cost = new_cost(s, splice)
    if cost == np.inf or not _accepts(s, cost - old_cost(s, splice.head, splice.tail)):
        return False
    release(s, splice.head, splice.tail)
    join(s, splice)
    return True


@kernel
def _insert(s: Dispatch, splice: Splice, forward: bool) -> None:
    """Change one route, pushing out the jobs that are in the way."""
    for _ in range(_MOST_PUSHED_OUT + 1):
        if splice.head == NONE or splice.tail == NONE or _try(s, splice):
            return
        splice = _widened(s, splice, forward)
        if chance(s, _FILL_RATE):
            splice = _filled(s, splice)


@inline
def _remove(s: Dispatch, number: int) -> None:
    if job(s, number).route != NONE:
        _insert(s, _splice(job(s, number).before, NONE, job(s, number).after), True)


@inline
def _change_a_charge(s: Dispatch, ride: int) -> None:
    """Remove a random charge, or if it is spare, put it after the ride. There it may replace another."""
    if s.first_start == s.rides:
        return
    charge, tail = s.rides + below(s, s.first_start - s.rides), job(s, ride).after
    if job(s, charge).route != NONE:
        _remove(s, charge)
    elif job(s, ride).route != NONE:
        job(s, charge).task = _any_of(s.chargers[ride], uniform(s))
        if _is_charge(s, tail) and chance(s, 0.5):
            tail = job(s, tail).after
        _insert(s, _splice(ride, charge, tail), True)


@inline
def _swap_tails(s: Dispatch, first: int, second: int) -> None:
    """If what is left of the two routes does not join, it loses a job, and may gain a refused ride."""
    one = _splice(first, NONE, second)
    cost = new_cost(s, one)
    if cost == np.inf:
        return
    other = _splice(job(s, second).before, NONE, job(s, first).after)
    rest = new_cost(s, other)
    if rest == np.inf or chance(s, _PUSH_RATE):
        other = _filled(s, _widened(s, other, chance(s, 0.5)))
        rest = new_cost(s, other)
    if rest < np.inf and _accepts(s, cost + rest - old_cost(s, first, other.tail) - old_cost(s, other.head, second)):
        release(s, first, other.tail)
        release(s, other.head, second)
        join(s, one)
        join(s, other)


@kernel
def _transfer(s: Dispatch, one: Splice, forward: bool) -> None:
    """Move a job to another route. A job that it pushes out takes its old place, if it fits there."""
    cost, pushed = new_cost(s, one), NONE
    if cost == np.inf or chance(s, _PUSH_RATE):
        one, pushed = _widened(s, one, forward), one.tail if forward else one.head
        cost = new_cost(s, one)
        if cost == np.inf:
            return
    other = _splice(job(s, one.middle).before, pushed, job(s, one.middle).after)
    rest = new_cost(s, other)
    if rest == np.inf and pushed != NONE:
        other = _splice(other.head, NONE, other.tail)
        rest = new_cost(s, other)
    if rest == np.inf:
        return
    if _accepts(s, cost + rest - old_cost(s, one.head, one.tail) - old_cost(s, other.head, other.tail)):
        release(s, one.head, one.tail)
        release(s, other.head, other.tail)
        join(s, one)
        join(s, other)
