"""Arguments that several commands share."""

import json
import sys
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from contextvars import ContextVar
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

from typer import Argument, Option

from etaxi_core.errors import InputError, at, shown
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.overrides import Overrides

if TYPE_CHECKING:
    from etaxi_core.instance import Instance
    from etaxi_core.rule import Rule

INSTANCE_HELP = "JSON, .xlsx, a folder of CSV files, example:NAME, or a benchmark file such as Schneider's or VRPLIB's."
InstanceArgument = Annotated[str, Argument(metavar="INSTANCE", help=INSTANCE_HELP)]
PlanArgument = Annotated[Path, Argument(metavar="PLAN", help="A JSON plan or result, .sol, or the verifier's text.")]
_OVERRIDE_HELP = {
    "objective": f"In place of the instance's: {', '.join(OBJECTIVES)}.",
    "recharge": "In place of the instance's: full or partial.",
    "rounding": "Of distances from coordinates, in place of the instance's: none, nearest or tenth-down.",
    "refusal_cost": "Let any customer be refused, at this cost in the objective's unit.",
}
RuleOption = Annotated[
    list[str] | None,
    Option(metavar="FILE.py:NAME", help="Your own rule: a function or an etaxi.Rule. Repeatable."),
]
Encoding = Annotated[str | None, Option(help="The code page of files that are not Unicode, such as cp1251.")]
TimeLimit = Annotated[float | None, Option(help="Seconds for a solve: 10, or 60 for an exact method.")]
Iterations = Annotated[int | None, Option(help="Annealing moves. Given alone, there is no time limit.")]
Seed = Annotated[int, Option(help="The random seed.")]
Step = Annotated[float, Option(metavar="MINUTES", help="How often a policy decides.")]
Copies = Annotated[int | None, Option(help="Visits a station in the MILP and sa-paper: max_visits, or 2.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
_STANDARD_OUTPUT: ContextVar[TextIO] = ContextVar("standard output")


def with_overrides(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command one option for each of the Overrides, which it gets together as `overrides`."""
    own = [parameter for parameter in signature(command).parameters.values() if parameter.name != "overrides"]
    for name, kind in Overrides.__annotations__.items():
        option = Annotated[kind, Option(help=_OVERRIDE_HELP[name])]  # type: ignore[valid-type]
        own.append(Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=option))

    @wraps(command)
    def run(**options: Any) -> None:
        command(overrides=Overrides(*map(options.pop, Overrides._fields)), **options)

    run.__signature__ = Signature(own)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
    return run


def with_prints_aside(command: Callable[..., None]) -> Callable[..., None]:
    """Only the command's `answer` reaches standard output. What a user's rule prints goes to standard error."""

    @wraps(command)
    def run(**options: Any) -> None:
        _STANDARD_OUTPUT.set(sys.stdout)
        with redirect_stdout(sys.stderr):
            command(**options)

    return run


def answer(content: str | dict[str, Any]) -> None:
    print(content if isinstance(content, str) else json.dumps(content), file=_STANDARD_OUTPUT.get(), flush=True)


def load_instance(source: str, encoding: str | None, overrides: Overrides) -> "Instance":
    from etaxi.reading import load

    instance = load(source, encoding)
    with at(source):
        return instance.with_rules(*overrides)


def load_rules(specs: list[str] | None) -> "list[Rule]":
    from etaxi_core.rule import read_rules

    return read_rules(specs or [])


def named_numbers(option: str, assignments: Iterable[str]) -> dict[str, list[float]]:
    """Options of the form NAME=1,2,3."""
    values = {}
    for assignment in assignments:
        name, _, numbers = assignment.partition("=")
        try:
            values[name.strip().replace("-", "_")] = [float(number) for number in numbers.split(",")]
        except ValueError:
            raise InputError(f"expected NAME=NUMBER, found {shown(assignment)}", place=option) from None
    return values
