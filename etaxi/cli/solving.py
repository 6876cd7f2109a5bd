"""The commands `solve`, `check`, `charge` and `simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from etaxi.cli import shared
from etaxi_core.errors import InputError, at
from etaxi_core.limits import DEFAULT_MEMORY_MB
from etaxi_core.overrides import Overrides, other_rules

if TYPE_CHECKING:
    from etaxi_core.instance import Instance
    from etaxi_core.plan import Plan
    from etaxi_core.results.result import Result
    from etaxi_core.rule import Rule

Routes = Annotated[bool, Option("--routes", help="Print everything, with each route's stops, however long it is.")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        "--output",
        "-o",
        help="The result (.json), plan (.txt, .sol), schedule (.csv, .xlsx), report (.html) "
        "or map (.png, .svg, .pdf, .geojson). Repeatable.",
    ),
]


@shared.with_overrides
@shared.with_prints_aside
def solve(
    overrides: Overrides,
    source: shared.InstanceArgument,
    method: Annotated[str, Option(help="auto, sa, sa-paper, bp, milp or milp-paper.")] = "auto",
    time_limit: shared.TimeLimit = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = 0,
    threads: Annotated[int, Option(help="Searches side by side, or the MILP solver's threads.")] = 1,
    copies: shared.Copies = None,
    solver: Annotated[str, Option(help="The MILP's solver: highs, scip, or another that Pyomo knows.")] = "highs",
    start: Annotated[Path | None, Option(help="A valid plan to begin from.")] = None,
    memory_mb: Annotated[float, Option(help="The cap on branch and price's label store.")] = DEFAULT_MEMORY_MB,
    param: Annotated[list[str] | None, Option(help="An annealer setting, as NAME=NUMBER. Repeatable.")] = None,
    encoding: shared.Encoding = None,
    as_json: shared.Json = False,
    outputs: Outputs = None,
    routes: Routes = False,
    rule: shared.RuleOption = None,
) -> None:
    """Find a plan, and say what is proven about it. Ctrl-C keeps the best so far."""
    from etaxi import solving
    from etaxi.outputs import check_outputs
    from etaxi.progress import line_of_progress, status_line

    instance = shared.load_instance(source, encoding, overrides)
    check_outputs(outputs or [], instance, start)
    rules = shared.load_rules(rule)
    first = None if start is None else _read_plan(start, instance, encoding)
    params = shared.named_numbers("--param", param or [])
    if any(len(values) != 1 for values in params.values()):
        raise InputError("takes one number for each name, with a decimal point", place="--param")
    with line_of_progress(status_line) as show:
        result = solving.solve(
            instance,
            method,
            time_limit,
            seed,
            iterations=iterations,
            threads=threads,
            rounding=overrides.rounding,
            rules=rules,
            copies=copies,
            solver=solver,
            start=first,
            memory_mb=memory_mb,
            params={name: values[0] for name, values in params.items()},
            on_progress=show,
        )
    _finish(result, outputs or [], as_json, routes, rules)


@shared.with_overrides
@shared.with_prints_aside
def check(
    overrides: Overrides,
    source: shared.InstanceArgument,
    plan: shared.PlanArgument,
    encoding: shared.Encoding = None,
    as_json: shared.Json = False,
    routes: Routes = False,
    rule: shared.RuleOption = None,
) -> None:
    """Check a plan against every rule, and list the violations."""
    from etaxi_core import checker
    from etaxi_core.results.summary import verdict_summary

    instance = shared.load_instance(source, encoding, overrides)
    rules = shared.load_rules(rule)
    verdict = checker.check(instance, _read_plan(plan, instance, encoding, rules), rules)
    shared.answer(verdict.to_dict() if as_json else verdict_summary(verdict, routes))
    raise typer.Exit(0 if verdict.valid else 1)


@shared.with_overrides
@shared.with_prints_aside
def charge(
    overrides: Overrides,
    source: shared.InstanceArgument,
    plan: shared.PlanArgument,
    encoding: shared.Encoding = None,
    as_json: shared.Json = False,
    outputs: Outputs = None,
    routes: Routes = False,
    rule: shared.RuleOption = None,
) -> None:
    """Give a plan's routes their best stations and amounts of charge."""
    from etaxi.charging import RouteCharger, as_result
    from etaxi.outputs import check_outputs

    instance = shared.load_instance(source, encoding, overrides)
    parsed = _read_plan(plan, instance, encoding)
    check_outputs(outputs or [], instance, plan)
    charger = RouteCharger(instance, rules=(rules := shared.load_rules(rule)))
    with at(plan):
        result = as_result(charger, parsed)
    _finish(result, outputs or [], as_json, routes, rules)


@shared.with_overrides
@shared.with_prints_aside
def simulate(
    overrides: Overrides,
    source: shared.InstanceArgument,
    policy: Annotated[str, Option(help="auto, nearest, or your own as FILE.py:NAME.")] = "auto",
    step: shared.Step = 1.0,
    seed: shared.Seed = 0,
    no_bound: Annotated[bool, Option("--no-bound", help="Leave out the bound.")] = False,
    encoding: shared.Encoding = None,
    as_json: shared.Json = False,
    outputs: Outputs = None,
    routes: Routes = False,
    rule: shared.RuleOption = None,
) -> None:
    """Dispatch calls as they come, with no knowledge of later ones. Ctrl-C keeps the day so far."""
    from etaxi.live import simulating
    from etaxi.outputs import check_outputs
    from etaxi.progress import line_of_progress

    instance = shared.load_instance(source, encoding, overrides)
    check_outputs(outputs or [], instance)
    rules = shared.load_rules(rule)
    with line_of_progress(str) as show:
        result = simulating.simulate(instance, policy, step, seed, not no_bound, rules=rules, on_progress=show)
    _finish(result, outputs or [], as_json, routes, rules)


def _finish(result: "Result", outputs: list[Path], as_json: bool, routes: bool, rules: "list[Rule]") -> None:
    from etaxi.outputs import write_outputs

    try:
        write_outputs(result, outputs, rules)
    finally:
        shared.answer(result.to_dict() if as_json else result.summary(routes))
    raise typer.Exit(0 if result.plan is not None else 1)


def _read_plan(path: Path, instance: "Instance", encoding: str | None, judges: "list[Rule] | None" = None) -> "Plan":
    """The plan alone. Where it is a result of another problem, a warning says why its figures will differ.

    If it is to be judged, a result's own rules must be among the `judges`.
    """
    from etaxi_core.formats.files import read_plan_document
    from etaxi_core.notes import warn
    from etaxi_core.rule import refuse_without_its_rules

    plan, document = read_plan_document(path, instance, encoding)
    if judges is not None:
        with at(path):
            refuse_without_its_rules(document, judges)
    rules = other_rules(document.get("settings"), instance)
    for key, (then, now) in rules.items():
        option = "--" + key.replace("_", "-")
        solved = f"without {option}" if then is None else f"with {option} {then}"
        warn(f"{path} was solved {solved}, and is checked {'without it' if now is None else f'with {now}'}.")
    if not rules and document.get("digest") not in (None, instance.digest):
        warn(f"{path} was solved for another instance. Its routes are checked on this one, and its claims are dropped.")
    return plan
