"""A policy by its name, and the user's own, whose every fault becomes an error that says when it happened."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from etaxi.live.day import Day
from etaxi.live.nearest import Nearest
from etaxi.live.orders import Broken, Order
from etaxi.live.view import View, cab_of
from etaxi_core.errors import InputError, at, shown, unknown
from etaxi_core.rule import raised, read_code

BUILT_IN = ("auto", "nearest")


class Policy(NamedTuple):
    name: str
    code: Callable[..., Any] | None
    """A function of a view, or a class of such. None is `auto`."""

    def begin(self, day: Day, seed: int) -> Callable[[], None]:
        """What gives the orders of each step."""
        if self.code is None:
            from etaxi.live.auto import Auto

            return Auto(day, seed).decide
        with at(f"the policy {shown(self.name)}"), _blamed():
            decide: Any = self.code() if inspect.isclass(self.code) else self.code
        view = View(day, seed)

        def give_orders() -> None:
            clock = f" ({day.known.time_text(day.now)})" * (day.known.clock is not None)
            with at(f"the policy {shown(self.name)}, at minute {day.now:.10g}{clock}"):
                for order in _orders(decide, view):
                    cab = cab_of(day, order)
                    try:
                        day.adopt(day.checked(cab, [order]))
                    except Broken as fault:
                        raise InputError(
                            f"its order breaks the rule {fault.rule!r}: {cab.id} {fault.message}"
                        ) from None

        return give_orders


def as_policy(given: Any) -> Policy:
    """From a name, "FILE.py:NAME", a function or a class."""
    if isinstance(given, Policy):
        return given
    if not isinstance(given, str):
        return _own(given)
    if given in BUILT_IN:
        return Policy(given, Nearest if given == "nearest" else None)
    if ".py" not in given:
        raise InputError(unknown("policy", given, (*BUILT_IN, "FILE.py:NAME")))
    return read_code([given], "policy", _own)[0]


def _own(code: Any) -> Policy:
    if not callable(code):
        raise InputError(f"a policy is a function of a view, or a class of such, found {shown(code)}")
    return Policy(getattr(getattr(code, "func", code), "__name__", type(code).__name__), code)


@contextmanager
def _blamed() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        # The first two frames are this one and its caller.
        raise InputError(raised(error.with_traceback(error.__traceback__ and error.__traceback__.tb_next))) from error


def _orders(decide: Callable[[View], Any], view: View) -> Iterator[Any]:
    with _blamed():
        given = decide(view)
        is_several = isinstance(given, Iterable) and not isinstance(given, Order | str)
        yield from given if is_several else () if given is None else [given]
