"""The user's own rules as functions that kernels can call. They are compiled if Numba can."""

import dis
import math
import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from etaxi_core.jit import CFunction
from etaxi_core.network.tours import Booking, Tour
from etaxi_core.route_view import new_view
from etaxi_core.rule import Rule

_TIMELESS = {"type", "node", "km", "load"}
_MOST_REMEMBERED = 200_000


class Callables(NamedTuple):
    function: Any
    """For `call_c`. It gives the sum of the rules' costs, or NaN if one fails."""
    reads_times: bool
    notes: list[str]


@lru_cache(1)
def callables_of(rules: tuple[Rule, ...]) -> Callables:
    """Compiling takes a second or two. It freezes what the functions read, so each solve clears this cache first."""
    try:
        function, notes = _compiled(rules), []
    except Exception as error:
        function, notes = _interpreted(rules), [_why_not_compiled(error)]
    return Callables(function, reads_times(rules), notes)


def reads_times(rules: Sequence[Rule]) -> bool:
    return any(_reads_times(rule.function) for rule in rules)


def _compiled(rules: Sequence[Rule]) -> Any:
    import numba

    def with_rule(earlier: Any, rule: Rule) -> Any:
        data, function = rule.data, numba.njit(getattr(rule.function, "py_func", rule.function), boundscheck=True)
        own = numba.njit((lambda route: function(route, data)) if rule.takes_data else (lambda route: function(route)))

        def total(kind: int, nodes: np.ndarray, figures: np.ndarray) -> float:
            cost = own(view(kind, nodes, figures))
            return earlier(kind, nodes, figures) + cost if cost >= 0 else math.nan

        return numba.njit(total)

    view, total, carray = numba.njit(new_view), numba.njit(lambda kind, nodes, figures: 0.0), numba.carray
    for rule in rules:
        total = with_rule(total, rule)

    def cost(values: Any, nodes: Any, count: int) -> float:
        try:
            return total(int(values[0]), carray(nodes, count), carray(values, 1 + 6 * count)[1:].reshape(6, count))
        except Exception:
            return math.nan

    with warnings.catch_warnings(action="ignore"):
        return numba.cfunc("float64(CPointer(float64), CPointer(int32), int64)")(cost)


def _interpreted(rules: Sequence[Rule]) -> Any:
    def cost(values: Any, nodes: Any, count: int) -> float:
        try:
            stops, figures = np.array(nodes[:count]), np.reshape(values[1 : 1 + 6 * count], (6, count))
            return sum(rule(new_view(int(values[0]), stops, figures)) for rule in rules)
        except BaseException:
            return math.nan

    return CFunction(cost)


def _why_not_compiled(error: Exception) -> str:
    if isinstance(error, ImportError):
        return 'Your rules ran as Python, which is slower. `pip install "etaxi[numba]"` lets etaxi compile them.'
    lines = (line.strip() for line in str(error).splitlines())
    cause = next((line for line in lines if line and not line.startswith("Failed in")), type(error).__name__)
    return f"Your rules ran as Python, which is slower, since Numba cannot compile them: {cause[:200]}"


def _reads_times(function: Any) -> bool:
    """False only if the function's code does nothing with its route but read fields that no schedule changes."""
    code = getattr(getattr(function, "py_func", function), "__code__", None)
    if code is None or not code.co_argcount or hasattr(function, "__self__"):
        return True
    steps, route = list(dis.get_instructions(code)), code.co_varnames[0]
    for step, following in pairwise(steps):
        names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        is_named = step.opcode in dis.haslocal + dis.hasfree and route in names
        if is_named and not (
            route not in names[:-1] and following.opname == "LOAD_ATTR" and following.argval in _TIMELESS
        ):
            return True
    return False


class Referee:
    """Lets kernels ask the checker what the rules make of a route. An error cannot pass through them, so it waits."""

    def __init__(self, cost_of: Callable[[Tour], float]) -> None:
        remembered, errors = lru_cache(_MOST_REMEMBERED)(cost_of), list[BaseException]()

        def cost(row: Any, stops: Any, count: int) -> float:
            try:
                bookings = tuple(Booking(row[at], row[at + 1]) for at in range(2, int(row[1]), 2))
                return math.inf if errors else remembered(Tour(int(row[0]), tuple(stops[:count]), bookings))
            except BaseException as error:
                errors.append(error)
                return math.inf

        self.function, self._errors = CFunction(cost), errors

    def raise_any_error(self) -> None:
        if self._errors:
            error = self._errors[0]
            self._errors.clear()
            raise error
