"""solve(): wire an instance to a method, and the method's claim to the checker."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from etaxi import methods
from etaxi.advice import advice_for_no_plan, advice_on_hours, limits_of_a_proof
from etaxi.options import Options
from etaxi_core.checker import check
from etaxi_core.control import Control, Outcome, interruptible
from etaxi_core.errors import InputError
from etaxi_core.instance import Instance
from etaxi_core.limits import DEFAULT_MEMORY_MB
from etaxi_core.network import Network
from etaxi_core.network.diagnosis import reasons_for_no_plan
from etaxi_core.network.own_rules import callables_of
from etaxi_core.plan import as_plan
from etaxi_core.results.certify import certify
from etaxi_core.results.result import Result
from etaxi_core.rule import Rules, as_rules


def solve(
    instance: Instance,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    threads: int = 1,
    objective: str | None = None,
    recharge: str | None = None,
    rounding: str | None = None,
    refusal_cost: float | None = None,
    rules: Rules = (),
    copies: int | None = None,
    solver: str = "highs",
    start: Any = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    params: Mapping[str, float] | None = None,
    on_progress: Callable[[Control], None] | None = None,
    on_message: Callable[[str], None] | None = None,
) -> Result:
    """Solve an instance, and return a checked `Result`.

    docs/commands.md explains the other arguments, as options of `etaxi solve`, and what Ctrl-C does.

    Args:
        rules: Your own rules, each a `Rule`.
        start: A valid plan, in any form that `check` takes.
        params: Settings of the annealer, by name.
        on_progress: Called now and then with the state of the search.
        on_message: Called with the notice that an edited kernel is being built, in place of printing it.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as from etaxi.read, found {type(instance).__name__}")
    options = Options(method, time_limit, iterations, seed, threads, copies, solver, memory_mb, params)
    instance = instance.with_rules(objective, recharge, rounding, refusal_cost)
    rules = as_rules(rules, instance)
    first = None if start is None else check(instance, replace(as_plan(start, instance), simulated=False), rules)
    if first is not None and not first.valid:
        raise InputError(f"the starting plan is invalid: {first.violations[0]}")
    if first is not None and method not in ("sa", "bp", "auto"):
        raise InputError(f"{method} cannot begin from a plan; use sa, bp or auto")
    methods.refuse_early(instance, options, rules)
    methods.load(options, instance, on_message)
    callables_of.cache_clear()
    notes_on_rules = callables_of(rules).notes if rules else []

    started = time.perf_counter()
    network = Network(instance, merges_twins=not methods.uses_a_model(options), rules=rules)
    control = Control(network, options.time_limit, on_progress, started)
    with interruptible(control):
        if first is not None and not control.offer(network.booked_as(first.plan, first.schedules)) and rules:
            raise InputError("the starting plan keeps your rules only at its own times, which no method keeps")
        run = methods.prepare(control, options)
        reasons = [] if first is not None else reasons_for_no_plan(control.network)
        outcome = Outcome(bound=float("inf"), notes=reasons) if reasons else run()
        if outcome.tours is None and not reasons:
            outcome.notes += advice_for_no_plan(control, outcome, options)
        outcome.notes += notes_on_rules + ([] if reasons else limits_of_a_proof(network, outcome))
        settings = options.to_dict() | ({} if first is None else {"start": first.plan.to_dict()["routes"]})
        # "none" leaves no trace in the instance, but may have replaced a file's own rounding.
        settings |= {} if rounding is None else {"rounding": rounding}
        result = certify(control, outcome, method, settings)
    if (result.plan is None or result.refused) and (hours := advice_on_hours(instance)):
        return replace(result, notes=(*result.notes, *hours))
    return result
