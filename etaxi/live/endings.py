"""How a cab would end its shift after its orders. It stays out for as long as it may, since calls may come."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from etaxi.live.cab import Cab, Draft, Ending, Leg, whole_route
from etaxi.live.driving import Driver, Stretch
from etaxi.live.ledger import Ledger
from etaxi.live.orders import Broken
from etaxi_core.checker.course import OPEN_END, lay_out
from etaxi_core.checker.energy import arc_minutes
from etaxi_core.checker.own_rules import rule_costs, rule_violations
from etaxi_core.checker.schedule import follow_given
from etaxi_core.instance import Instance
from etaxi_core.rule import Rule

_MENDED_BY_A_STATION = ("battery", "end-charge", "no-road")
_HALVINGS = 12


class Ender:
    def __init__(self, known: Instance, driver: Driver, ledger: Ledger, rules: Sequence[Rule]) -> None:
        self._known, self._driver, self._ledger, self._rules = known, driver, ledger, rules

    def ended(self, draft: Draft, now: float, patience: float) -> Draft:
        """With the nearest end that it can reach: straight, or else by way of one station."""
        cab, known, here, faults = draft.cab, self._known, draft.last.node, list[tuple[int | None, Broken]]()
        ends: list[Any] = sorted(cab.shift.ends, key=lambda end: known.distance(here, end)) or [None]
        for end in ends:
            try:
                return self._ended_at(draft, end, (), now, patience)
            except Broken as fault:
                faults.append((end, fault))
        stations = range(1, 1 + len(known.stations))
        for end in (end for end, fault in faults if fault.rule in _MENDED_BY_A_STATION):
            ways = {n: known.distance(here, n) + known.distance(n, n if end is None else end) for n in stations}
            for node in sorted(ways, key=ways.__getitem__):
                try:
                    return self._ended_at(draft, end, (known.nodes[node].id,), now, patience)
                except Broken:
                    continue
        rule, message = faults[0][1].args
        raise Broken(rule, "could not end its shift: it " * (rule not in ("rule", "count")) + message)

    def _ended_at(self, draft: Draft, end: int | None, via: tuple[str, ...], now: float, patience: float) -> Draft:
        cab, stretch = draft.cab, Stretch(draft.last, (), via, {0: None})
        left = cab.past[0].departure if cab.has_left else draft.ahead[0].leaves if draft.ahead else None
        arc: Any = draft.last.node, end
        is_there = not via and (
            end is None or not self._known.distance(*arc) + arc_minutes(self._known, cab.kind, *arc)
        )
        soonest = self._driver.to_the_end(cab, stretch, 0.0 if is_there else now, end, left)
        self._ledger.check_room(cab, [leg.visit for leg in (*draft.ahead, *soonest)], end)
        if is_there:
            return self._judged(draft._replace(ending=Ending(end)))
        for leaves in self._leavings(cab, soonest, left, patience):
            try:
                legs = self._driver.to_the_end(cab, stretch, leaves, end, left)
                return self._judged(draft._replace(ending=_ending(end, legs)))
            except Broken:
                continue
        return self._judged(draft._replace(ending=_ending(end, soonest)))

    def _leavings(self, cab: Cab, soonest: list[Leg], left: float | None, patience: float) -> Iterator[float]:
        """The last moment to set off for the end, and then earlier ones, for a rule of the user's that forbids it."""
        (leaves, first), limit = soonest[0], cab.kind.max_duration
        delay = min(patience, *(leg.visit.latest - leg.visit.start for leg in soonest))
        if limit is not None and left is not None:
            delay = min(delay, left + limit - soonest[-1].visit.start)
        for _ in range(_HALVINGS if delay > 0 else 0):
            start = first.start + delay
            if first.kind == "station":
                start = self._ledger.last_free(first.node, cab, first.start, start, first.finish - first.start)
            yield start - (first.arrival - leaves)
            delay /= 2

    def _judged(self, draft: Draft) -> Draft:
        """By the user's own rules, which alone need the whole route."""
        if not self._rules or draft.ending is None:
            return draft
        route = whole_route(self._known, draft.cab, [*draft.cab.past[:-1], draft.current], draft.ahead, draft.ending)
        course = lay_out(self._known, route)
        costs = rule_costs(self._rules, course, follow_given(course, route))
        for violation in rule_violations(self._rules, costs, 1):
            raise Broken(violation.rule, f"would drive a route that {violation.message}")
        return draft._replace(rule_cost=math.fsum(costs))


def _ending(end: int | None, legs: list[Leg]) -> Ending:
    return Ending(end, tuple(leg for leg in legs if leg.visit.kind != OPEN_END))
