"""How a bound and a search share one thread."""

import math
from collections.abc import Callable

from etaxi_core.control import Control
from etaxi_milp.bp.master.programme import seconds_of_a_round

_FIRST_TURN, _TURN_SHARE = 0.1, 1 / 6
"""After so many seconds, and each time that they have doubled, the search gets this share of the time so far."""
_ROUNDS_A_REQUEST = 0.1
"""Few proofs take fewer rounds of column generation."""
_GROWTH, _EARLY_LOOKS = 1.5, 5
"""The bound is judged whenever its time has grown by this factor, and so often before its time is up."""
_CLOSING, _CREEPING, _NARROW = 0.4, 0.9, 0.002
"""After that, its gap must fall to the first share each time. A narrow one, as a share of the cost, may creep."""


def is_in_reach(control: Control, seconds: float) -> bool:
    """False only if the size of the network puts a proof far out of reach. Else `Turns` judges by the true pace."""
    return _fewest_rounds(control) * seconds_of_a_round(control.network) <= _GROWTH**_EARLY_LOOKS * seconds


def _fewest_rounds(control: Control) -> float:
    return _ROUNDS_A_REQUEST * len(control.network.customers)


class Turns:
    """Watches a bound at work. It lets the search take turns, and tells the bound when to give up."""

    def __init__(self, control: Control, search: Callable[[], object], seconds: float) -> None:
        """The bound has so many seconds. It gets fewer if its rounds are too slow, and more while its gap closes."""
        self._control, self._search, self._seconds = control, search, seconds
        self._began, self._searched = control.elapsed, 0.0
        self._next_turn = max(_FIRST_TURN, 2 * self._began)
        self._look, self._gap, self._is_over = -_EARLY_LOOKS, math.inf, False

    def __call__(self) -> bool:
        control, now = self._control, self._control.elapsed
        if now - self._began > self._seconds * _GROWTH**self._look and not self._is_over:
            self._is_over = not self._is_hopeful(now - self._began)
        if now > self._next_turn and not self._is_over:
            with control.watched(None), control.at_most(_TURN_SHARE * now):
                self._search()
            self._next_turn, self._searched = 2 * now, self._searched + control.elapsed - now
        return self._is_over

    def _is_hopeful(self, spent: float) -> bool:
        control, cost, before = self._control, self._control.rank[1], self._gap
        self._gap, self._look = (
            cost - control.bound,
            max(self._look + 1, math.ceil(math.log(spent / self._seconds, _GROWTH))),
        )
        if spent > self._seconds:
            return self._gap < before * (_CREEPING if self._gap < _NARROW * abs(cost) else _CLOSING)
        return control.rounds * self._seconds >= _fewest_rounds(control) * (spent - self._searched)
