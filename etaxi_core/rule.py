"""A user's own rule: a plain function that prices or forbids a route."""

import inspect
import os
import pickle
import runpy
import sys
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from etaxi_core.errors import InputError, at, shown, unknown
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.route_view import RouteView


class Rule:
    """A rule of your own, which prices or forbids a route. Give a list of them as `rules`.

    Args:
        function: Takes a `RouteView` and `data`. It returns a cost of zero or more, or `math.inf` to forbid the route.
        data: A number, an array or a tuple of those. With None, the function may leave that argument out.
        name: What results call the rule. The default is the function's name.
    """

    def __init__(self, function: Callable[..., float], data: Any = None, name: str | None = None) -> None:
        if not callable(function):
            raise InputError(f"a rule is a function or an etaxi.Rule, found {shown(function)}")
        own_name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
        self.function, self.name = function, valid.text(own_name if name is None else name, "name")
        with at(self):
            self.data = None if data is None else _checked(data)
            self.takes_data = _takes(function, 2) and (data is not None or not _takes(function, 1))
            if not self.takes_data and (data is not None or not _takes(function, 1)):
                raise InputError("its function must take a route and the rule's data, as in def f(route, data)")

    def __call__(self, route: RouteView) -> float:
        """The route's cost. Any fault of the function is an InputError."""
        try:
            value = self.function(route, self.data) if self.takes_data else self.function(route)
        except Exception as error:
            lacks_data = self.takes_data and self.data is None and isinstance(error, TypeError)
            hint = ". Its data is None; give some with etaxi.Rule(function, data)" * lacks_data
            raise InputError(f"{self} {raised(error)}{hint}") from error
        cost = value.item() if isinstance(value, np.ndarray) and not value.ndim else value
        if isinstance(cost, bool) or not isinstance(cost, Real) or not float(cost) >= 0:
            wanted = "a cost of zero or more, or math.inf to forbid the route"
            raise InputError(f"{self} returned {shown(value)}, but must return {wanted}")
        return float(cost)

    def __str__(self) -> str:
        return f"the rule {shown(self.name)}"

    def __repr__(self) -> str:
        return f"<Rule {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        from etaxi_core.user_code import by_value

        return _unpickled, (by_value(self.function, str(self)), self.data, self.name)


Rules = Iterable[Rule | Callable[..., float]] | Rule | Callable[..., float] | None
"""What `rules=` takes. A bare function is a rule with no data."""


def _unpickled(function: bytes, data: Any, name: str) -> Rule:
    return Rule(pickle.loads(function), data, name)


def _checked(data: Any) -> Any:
    if isinstance(data, tuple):
        return tuple(map(_checked, data)) if type(data) is tuple else type(data)(*map(_checked, data))
    with suppress(ValueError):
        if (array := np.asarray(data)).dtype.kind in "biuf":
            return array.copy() if array.ndim else data
    raise InputError(f"its data must be a number, an array of numbers or a tuple of those, found {shown(data)}")


def _takes(function: Callable[..., float], arguments: int) -> bool:
    try:
        inspect.signature(function).bind(*[None] * arguments)
    except (TypeError, ValueError):
        return False
    return True


def raised(error: BaseException) -> str:
    """The error, with the last line that it passed in the first of the user's files."""
    frames = [f for f in traceback.extract_tb(error.__traceback__)[1:] if not f.filename.startswith("<frozen")]
    own = [f"{frame.filename}, line {frame.lineno}" for frame in frames if frame.filename == frames[0].filename]
    place = f" ({own[-1].removeprefix(os.getcwd() + os.sep)})" if own else ""
    return f"raised {type(error).__name__}: {error}".removesuffix(": ") + place


def as_rules(rules: Rules, *instances: Instance) -> tuple[Rule, ...]:
    """Each as a Rule, if the objectives of the instances can take them."""
    given = () if rules is None else rules if isinstance(rules, Iterable) and not isinstance(rules, str) else [rules]
    checked = tuple(rule if isinstance(rule, Rule) else Rule(rule) for rule in given)
    for objective in (one.objective for one in instances if checked and OBJECTIVES[one.objective].pays_for_driving):
        who = f"the objective {objective!r} is for the paper's problem"
        raise InputError(f"{who}, and cannot take your own rules: {', '.join(names_of(checked))}")
    return checked


def names_of(rules: Iterable[Rule]) -> tuple[str, ...]:
    return tuple(rule.name for rule in rules)


def digest_of(rules: Iterable[Rule]) -> str:
    """A fingerprint of their code and their data."""
    from etaxi_core.user_code import code_digest

    return code_digest(tuple((rule.name, rule.function, rule.data) for rule in rules))[:16]


def refuse_without_its_rules(source: Any, rules: Iterable[Rule]) -> None:
    """Raise InputError if `source` is a result, or its document, that names rules other than these."""
    named = getattr(source, "rules", ())
    if isinstance(source, Mapping) and source.get("format") not in (1, 2):
        named = source.get("rules") if isinstance(source.get("rules"), list) else ()
    if named and (missing := list(Counter(map(str, named)) - Counter(names_of(rules)))):
        cause = f"this result was solved with the rule{'s' * (len(missing) > 1)} {', '.join(map(shown, missing))}"
        given = ", ".join(map(shown, names_of(rules)))
        remedy = f"the rules given are named {given}" if given else "give --rule FILE.py:NAME, or rules= in Python"
        raise InputError(f"{cause}, and cannot be judged otherwise; {remedy}")


def read_rules(specs: Iterable[str]) -> list[Rule]:
    """The rules that "FILE.py:NAME" stand for."""
    return read_code(specs, "rule", lambda found: found if isinstance(found, Rule) else Rule(found))


def read_code(specs: Iterable[str], kind: str, checked: Callable[[Any], Any]) -> list[Any]:
    """What each "FILE.py:NAME" stands for, once `checked`. A file is run once, and may import its neighbours."""
    files: dict[str, dict[str, Any]] = {}
    found = []
    for spec in specs:
        file, _, name = spec.rpartition(":")
        if not file.endswith(".py") or not name.isidentifier():
            raise InputError(f"expected FILE.py:NAME, found {shown(spec)}", place=f"--{kind}")
        with at(file):
            names = files[file] = files.get(file) or _run(file)
            if name not in names:
                raise InputError(unknown(kind, name, (key for key, value in names.items() if callable(value))))
            found.append(checked(names[name]))
    return found


def _run(file: str) -> dict[str, Any]:
    if not os.path.isfile(file):
        raise InputError("there is no such file")
    sys.path.append(os.path.dirname(os.path.abspath(file)))
    try:
        return runpy.run_path(file)
    except (Exception, SystemExit) as error:
        raise InputError(raised(error)) from None
