"""simulate(): make each call in its turn, let a policy decide, and hand the day to the checker."""

import math
import time
from collections.abc import Callable
from threading import Event
from typing import Any

from etaxi import methods
from etaxi.live.day import Day
from etaxi.live.known import before_any_call, make_call
from etaxi.live.policies import Policy, as_policy
from etaxi.options import Options
from etaxi_core.clock import MINUTES_A_DAY
from etaxi_core.control import Outcome
from etaxi_core.errors import InputError
from etaxi_core.instance import Instance, Ride
from etaxi_core.instance import validation as valid
from etaxi_core.instance.parts import copied
from etaxi_core.limits import ROUNDING
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.results.certify import certify_day
from etaxi_core.results.result import Result
from etaxi_core.rule import Rule, Rules, as_rules, digest_of
from etaxi_core.signals import stop_signals_caught

MAX_STEPS = 1_000_000
_SECONDS_BETWEEN_LINES = 0.1


def simulate(
    instance: Instance,
    policy: str | Callable[..., Any] = "auto",
    step: float = 1,
    seed: int = 0,
    bound: bool = True,
    *,
    rules: Rules = (),
    on_progress: Callable[[str], None] | None = None,
) -> Result:
    """Dispatch rides as they are called, as docs/live.md explains, and return a checked `Result`.

    Args:
        policy: "auto", "nearest", "FILE.py:NAME", a function, or a class that is made anew for each day.
        on_progress: Called now and then with a line of text.
    """
    step, seed = check_day(instance, step), valid.whole(seed, "seed")
    chosen, rules, stopped = as_policy(policy), as_rules(rules, instance), Event()
    if valid.flag(bound, "bound") or chosen.code is None:
        methods.load(Options("auto" if bound else "sa"), instance)
    started, show, outcome = time.perf_counter(), on_progress or (lambda _: None), Outcome()
    with stop_signals_caught(stopped.set):
        day = _run(instance, chosen, step, seed, rules, stopped, show)
        seconds = time.perf_counter() - started
        if stopped.is_set():
            instance, note = _cut_short(instance, day)
            outcome.notes.append(note)
        elif bound:
            from etaxi.live.bound import bound_on_any_policy

            show("the day is over; working out the bound")
            outcome = bound_on_any_policy(instance, stopped.is_set)
        if too_late := sum(
            _next_step(ride.known_from, step) * step > ride.pickup.latest + ROUNDING for ride in instance.rides
        ):
            outcome.notes.append(f"{too_late:,} of the calls close before the first step at which they are known.")
        settings = {"step": step, "seed": seed} | ({"rules_digest": digest_of(rules)} if rules else {})
        facts = {"method": chosen.name, "seconds": seconds, "interrupted": stopped.is_set(), "settings": settings}
        return certify_day(instance, day.close(), rules, outcome, **facts)


def check_day(instance: Any, step: Any) -> float:
    """Refuse what cannot be simulated. Gives the step."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as from etaxi.read, found {type(instance).__name__}")
    if instance.customers:
        raise InputError("only rides can be simulated. This instance has customers, who are on board from the start")
    step = valid.number(step, "step", positive=True)
    if (steps := (_last_minute(instance, step) - _first_minute(instance)) / step) > MAX_STEPS:
        raise InputError(f"makes {steps:,.0f} steps of this day, and the limit is {MAX_STEPS:,}; raise it", ("step",))
    return step


def _first_minute(instance: Instance) -> float:
    return min(shift.leaves for shift in instance.shifts)


def _last_minute(instance: Instance, step: float) -> float:
    """The end of the last shift, or else a midnight. To stop at the last call would tell that it is the last."""

    def closes(ride: Ride) -> float:
        return min(max(ride.pickup.latest, ride.known_from), max(ride.pickup.earliest, ride.known_from) + MINUTES_A_DAY)

    last = max(map(closes, instance.rides), default=0.0) + step
    midnight = MINUTES_A_DAY * math.ceil(max(last, _first_minute(instance) + step) / MINUTES_A_DAY)
    return min(max(shift.latest for shift in instance.shifts), midnight)


def _next_step(minute: float, step: float) -> int:
    return math.ceil((minute - ROUNDING) / step)


def _run(
    instance: Instance,
    policy: Policy,
    step: float,
    seed: int,
    rules: tuple[Rule, ...],
    stopped: Event,
    show: Callable[[str], None],
) -> Day:
    to_come = sorted(instance.rides, key=lambda ride: ride.known_from)[::-1]
    number, last, next_line = math.floor(_first_minute(instance) / step), _last_minute(instance, step), 0.0
    day = Day(before_any_call(instance), rules, number * step, step)
    decide = policy.begin(day, seed)
    while not stopped.is_set() and (day.now <= last or (day.now <= last + MAX_STEPS * step and _is_serving(day))):
        calls = []
        while to_come and _next_step(to_come[-1].known_from, step) <= number:
            make_call(day.known, instance, ride := to_come.pop())
            calls.append(ride)
        day.hear(calls)
        decide()
        number += 1
        day.advance(number * step)
        if time.perf_counter() >= next_line:
            next_line, made = (
                time.perf_counter() + _SECONDS_BETWEEN_LINES,
                f"{len(day.calls):,} of {len(instance.rides):,}",
            )
            show(f"{'' if instance.clock else 'minute '}{instance.time_text(day.now)}, {made} calls")
    return day


def _is_serving(day: Day) -> bool:
    """Whether calls still wait, and some taxi has a ride or a charge ahead. To drive about is no reason to go on."""
    legs = (leg for cab in day.fleet.about for leg in cab.ahead)
    return bool(day.open) and any(leg.visit.kind != "depot" for leg in legs)


def _cut_short(instance: Instance, day: Day) -> tuple[Instance, str]:
    """The instance in which all that was still to be decided may be refused, and a note that says so."""
    undecided = {ride.id for ride in instance.rides if ride.id not in day.known.ride_index or ride.id in day.open}
    undecided -= day.promised.keys()
    note = f"The day was stopped at {instance.time_text(day.now)}. The {len(undecided):,} calls left count as refused."
    if all(instance.request(name).optional for name in undecided):
        return instance, note
    rides = [copied(ride, optional=True) if ride.id in undecided else ride for ride in instance.rides]
    if OBJECTIVES[instance.objective].fleet_first:
        instance, note = instance.with_rules("distance"), f"{note} The objective became distance, which allows that."
    return instance.replace(rides=rides), f"{note} They were made optional."
