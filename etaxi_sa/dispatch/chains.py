"""Cut routes and join them again. A change is judged in constant time.

A taxi may be late, at a price, and then carries on as if it had been on time. This is the time warp of Nagata,
Bräysy and Dullaert (2010). Lateness before a head or after a tail is the same with or without a splice.
"""

from typing import NamedTuple

import numpy as np

from etaxi_core.jit import inline, kernel
from etaxi_core.network.records import NONE, TaxiRecord
from etaxi_sa.dispatch.state import Dispatch, Job, Task


class Splice(NamedTuple):
    """A route up to the job `head`, then `middle` and `filler` unless they are NONE, then a route from `tail` on."""

    head: int
    middle: int
    filler: int
    tail: int


@inline
def job(s: Dispatch, number: int) -> Job:
    return s.jobs[np.uint64(number)]


@inline
def _task(s: Dispatch, taxi: TaxiRecord, of: Job) -> Task:
    return s.tasks[np.uint64(taxi.type), np.uint64(of.task)]


@inline
def _minutes(s: Dispatch, taxi: TaxiRecord, first: Task, second: Task) -> float:
    return taxi.time_factor * s.roads[np.uint64(first.destination), np.uint64(second.origin), taxi.time_layer]


@inline
def _kwh_and_cost(s: Dispatch, taxi: TaxiRecord, first: Task, second: Task) -> tuple[float, float]:
    here, there = np.uint64(first.destination), np.uint64(second.origin)
    kwh = taxi.energy_factor * s.roads[here, there, taxi.energy_layer]
    return kwh, taxi.per_km * s.roads[here, there, 0] + taxi.per_kwh * kwh


@inline
def _own_cost(s: Dispatch, task: Task) -> float:
    return task.cost if task.kwh >= 0 else -s.run[0].charge_reward


@kernel
def new_cost(s: Dispatch, splice: Splice) -> float:
    """The cost of what lies between the head and the tail, or infinity if the route cannot be driven."""
    if splice.head == NONE or splice.tail == NONE:
        return np.inf
    last, tail = job(s, splice.head), job(s, splice.tail)
    taxi, time, used, cost = s.taxis[last.route], last.free, last.used, 0.0
    done, run, late = _task(s, taxi, last), s.run[0], 0.0
    for number in (splice.middle, splice.filler):
        if number == NONE:
            continue
        task = _task(s, taxi, job(s, number))
        if max(time - task.closes, max(time, task.opens) + task.minutes - tail.latest) > run.most_late:
            return np.inf
        minutes = _minutes(s, taxi, done, task)
        late += max(0.0, time + minutes - task.closes)
        time = max(min(time + minutes, task.closes), task.opens) + task.minutes
        if late + max(0.0, time - tail.latest) > run.most_late:
            return np.inf
        kwh, leg_cost = _kwh_and_cost(s, taxi, done, task)
        if used + kwh + max(task.kwh, 0.0) > taxi.battery:
            return np.inf
        cost += leg_cost + _own_cost(s, task)
        used, done = max(0.0, used + kwh + task.kwh), task
    if time - tail.latest > run.most_late:
        return np.inf
    task = _task(s, taxi, tail)
    minutes = _minutes(s, taxi, done, task)
    late += max(0.0, time + minutes - tail.latest)
    if late > run.most_late:
        return np.inf
    kwh, leg_cost = _kwh_and_cost(s, taxi, done, task)
    cost += leg_cost + late * run.late_cost
    return cost if used + kwh <= tail.room else np.inf


@kernel
def old_cost(s: Dispatch, head: int, tail: int) -> float:
    """The cost of what now lies between two jobs of one route."""
    here, cost, late_cost = job(s, head), 0.0, s.run[0].late_cost
    while True:
        there, arrival = job(s, here.after), here.free + here.leg_minutes
        cost += here.leg_cost
        if here.after == tail:
            return cost + late_cost * max(0.0, arrival - there.latest)
        task = _task(s, s.taxis[there.route], there)
        cost += _own_cost(s, task) + late_cost * max(0.0, arrival - task.closes)
        here = there


@inline
def release(s: Dispatch, head: int, tail: int) -> None:
    """Take out the jobs between two of one route."""
    number = job(s, head).after
    while number != tail:
        job(s, number).route = NONE
        number = job(s, number).after


@kernel
def _link(s: Dispatch, taxi: TaxiRecord, first: int, second: int) -> None:
    here, there = job(s, first), job(s, second)
    here.after, there.before = second, first
    done, task = _task(s, taxi, here), _task(s, taxi, there)
    here.leg_minutes = _minutes(s, taxi, done, task)
    here.leg_kwh, here.leg_cost = _kwh_and_cost(s, taxi, done, task)


@kernel
def join(s: Dispatch, splice: Splice) -> None:
    """Make the splice, and bring the route's times and charges up to date."""
    here = job(s, splice.head)
    route, taxi = here.route, s.taxis[here.route]
    last = splice.head
    for number in (splice.middle, splice.filler, splice.tail):
        if number != NONE:
            _link(s, taxi, last, number)
            last = number
    while here.after < s.first_end:
        there = job(s, here.after)
        task = _task(s, taxi, there)
        there.free = max(min(here.free + here.leg_minutes, task.closes), task.opens) + task.minutes
        there.used, there.route = max(0.0, here.used + here.leg_kwh + task.kwh), route
        here = there
    there = job(s, splice.tail)
    while there.before < s.first_start:
        here = job(s, there.before)
        task = _task(s, taxi, here)
        latest = max(task.opens, min(task.closes, there.latest - here.leg_minutes - task.minutes))
        room = min(taxi.battery, min(taxi.battery, there.room - here.leg_kwh) - task.kwh)
        is_old = there.before != splice.middle and there.before != splice.filler
        if is_old and latest == here.latest and room == here.room:
            return
        here.latest, here.room, there = latest, room, here
