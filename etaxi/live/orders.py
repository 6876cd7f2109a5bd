"""What a policy tells a taxi to do."""

from dataclasses import KW_ONLY, dataclass
from typing import Any


@dataclass(frozen=True, init=False)
class Serve:
    """An order to serve calls.

    Args:
        taxi: One of the view's `taxis`. An id may stand for it, as for any call or place.
        calls: As in a route's stops. A drop-off that is left out comes last.
        instead: Whether it replaces all that the taxi has not begun, and ends a partial recharge.
            Those on board whom it does not name are dropped off first.
    """

    taxi: Any
    calls: tuple[Any, ...]
    instead: bool

    def __init__(self, taxi: Any, *calls: Any, instead: bool = False) -> None:
        vars(self).update(taxi=taxi, calls=calls, instead=instead)


@dataclass(frozen=True)
class Charge:
    """An order to charge `to` so many kWh under partial recharge, or else to full. The taxi queues if it must."""

    taxi: Any
    station: Any
    to: float | None = None
    _: KW_ONLY
    instead: bool = False


@dataclass(frozen=True)
class Wait:
    """An order to go and wait at a `depot`, or with None, to stay."""

    taxi: Any
    depot: Any = None
    _: KW_ONLY
    instead: bool = False


Order = Serve | Charge | Wait


class Broken(Exception):
    """An order cannot be carried out. The message follows the taxi's name."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(rule, message)
        self.rule, self.message = rule, message


def id_of(thing: Any) -> Any:
    return getattr(thing, "id", thing)
