"""Send idle cabs toward where calls have been.

The latest calls stand for the next ones. Each is matched with a cab of its own, busy or not, and an idle cab that is
too far from its call goes to a depot on the way there. It goes in short hops, since it must finish each.
"""

import math

import numpy as np
import scipy

from etaxi.live.auto.outlook import Call, Outlook
from etaxi.live.cab import Cab
from etaxi.live.day import Day
from etaxi.live.orders import Wait
from etaxi_core.clock import MINUTES_A_DAY
from etaxi_core.network.drives import drives

_MOST_CALLS = 500
_NEAR, _HOP = 0.5, 0.5
"""Shares of a call's patience. A cab that is so near stays, and one that is not drives for so long at a time."""
_TIES = 0.05
"""The weight of a minute that is near enough."""
_WORTH_SHARE = 0.5
"""The most of a call's worth that the drive toward it may cost."""
_EVERY = 0.3
"""The share of a call's patience between two matchings."""


class Positioner:
    def __init__(self, day: Day, outlook: Outlook) -> None:
        self._day, self._outlook, self._next, self._changes = day, outlook, -math.inf, 0
        first = 1 + len(day.known.stations)
        self._depots = [0, *range(first, first + len(day.known.depots))]

    def position(self) -> None:
        day, cabs = self._day, self._day.on_shift
        idle = [cab for cab in cabs if not cab.ahead and cab.last.finish < day.now + day.step]
        idle = list(filter(day.fleet.may_roam, idle))
        if self._outlook.time_counts:
            # Where a route's minutes count, it is best to wait where it can end.
            for cab in idle:
                if cab.ending and len(cab.ending.legs) == 1:
                    day.try_to_give(cab, [Wait(cab, cab.ending.legs[0].visit.stop)])
        elif idle and day.now >= self._next and day.changes != self._changes:
            latest = self._outlook.recent[-min(len(cabs), _MOST_CALLS) :]
            if calls := [call for call in latest if 0 <= call.patience < math.inf]:
                self._match(cabs, set(idle), calls)
                self._next, self._changes = day.now + _EVERY * min(call.patience for call in calls), day.changes

    def _match(self, cabs: list[Cab], idle: set[Cab], calls: list[Call]) -> None:
        known, pickups = self._day.known, [call.pickup for call in calls]
        minutes = np.empty((len(cabs), len(calls)))
        for kind in known.vehicle_types:
            rows = [row for row, cab in enumerate(cabs) if cab.kind is kind]
            minutes[rows] = drives(known, kind, [cabs[row].last.node for row in rows], pickups)[1]
        minutes = np.minimum(minutes, MINUTES_A_DAY)
        beyond = np.maximum(0.0, minutes - _NEAR * np.array([call.patience for call in calls]))
        for row, column in zip(*scipy.optimize.linear_sum_assignment(beyond + _TIES * minutes), strict=True):
            pays = beyond[row, column] * self._outlook.cost_a_minute < _WORTH_SHARE * calls[column].worth
            if cabs[row] in idle and beyond[row, column] and pays:
                self._hop(cabs[row], calls[column], minutes[row, column])

    def _hop(self, cab: Cab, call: Call, minutes: float) -> None:
        known = self._day.known
        there = drives(known, cab.kind, [cab.last.node], self._depots)[1][0]
        onward = drives(known, cab.kind, self._depots, [call.pickup])[1][:, 0]
        wanted = min(_HOP * call.patience, minutes - _NEAR * call.patience)
        # The least detour, of those that come about as far as is wanted.
        scores = there + onward + np.maximum(0.0, onward - (minutes - wanted)) + 0.5 * np.maximum(0.0, there - wanted)
        best = int(scores.argmin())
        if onward[best] < minutes - there[best] / 2:
            self._day.try_to_give(cab, [Wait(cab, known.nodes[self._depots[best]])])
