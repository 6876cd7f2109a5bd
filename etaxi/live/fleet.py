"""The cabs of a day, and which of them are about. A step looks at those alone, however many shifts are to come."""

import math
from itertools import takewhile

from etaxi.live.cab import Cab
from etaxi_core.checker.course import Course
from etaxi_core.checker.schedule import hurry
from etaxi_core.instance import Instance, Shift
from etaxi_core.objectives import OBJECTIVES

_MOST_ALIKE = 1000
"""Of a larger count, as of one with no limit, there are only as many taxis to spare as calls are open."""


def _is_endless(shift: Shift) -> bool:
    return shift.count is None or (shift.count > _MOST_ALIKE and not shift.on_duty)


class Fleet:
    def __init__(self, known: Instance) -> None:
        self._known = known
        self.by_id: dict[str, Cab] = {}
        self.about: dict[Cab, None] = {}
        """Those that are on shift or have orders, and are not done."""
        self._to_come: list[Cab] = []
        """Those whose shifts have not begun. The next is the last."""
        self._endless: list[tuple[Shift, list[Cab]]] = [(one, []) for one in known.shifts if _is_endless(one)]
        self.is_fixed = not self._endless
        for shift in (shift for shift in known.shifts if not _is_endless(shift)):
            for number in range(shift.count or 0):
                self._add(shift, number)
        self._sort()

    def _add(self, shift: Shift, number: int) -> Cab:
        kind = self._known.vehicle_types[shift.type]
        name = (shift.taxi or kind.id) + f" #{number + 1}" * (shift.count != 1)
        while name in self.by_id:
            name += "'"
        start = hurry(Course(shift, kind, self._known.nodes[shift.start].id, 0.0, [], []), None, [])
        self.by_id[name] = cab = Cab(name, shift, kind, [*start])
        self._to_come.append(cab)
        return cab

    def _sort(self) -> None:
        self._to_come = sorted(self._to_come, key=lambda cab: cab.shift.leaves)[::-1]

    def update(self, now: float, open_calls: int) -> None:
        for shift, alike in self._endless:
            wanted = min(shift.count or math.inf, sum(cab.has_left for cab in alike) + open_calls)
            if len(alike) < wanted:
                alike += [self._add(shift, number) for number in range(len(alike), int(wanted))]
                self._sort()
        while self._to_come and self._to_come[-1].shift.leaves <= now:
            self.about[self._to_come.pop()] = None
        self.about = {cab: None for cab in self.about if not cab.is_done}

    def begun_by(self, minute: float) -> list[Cab]:
        """Those that are not done, and whose shifts begin by then."""
        soon = takewhile(lambda cab: cab.shift.leaves <= minute, reversed(self._to_come))
        return [cab for cab in self.about | dict.fromkeys(soon) if cab.shift.leaves <= minute]

    def may_roam(self, cab: Cab) -> bool:
        """Whether its route has begun, or to begin it would use nothing up."""
        kind, routes_count = cab.kind, OBJECTIVES[self._known.objective].fleet_first
        is_free = self.is_fixed and not (routes_count or kind.fixed_cost or (kind.count and cab.shift.taxi))
        return cab.has_left or ((is_free or cab.shift.on_duty) and kind.max_duration is None)
