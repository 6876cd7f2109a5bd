"""Time a stretch of a cab's day, and judge it, with the checker's own pieces. No more of the day is looked at."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from etaxi.live.cab import Cab, Leg, charge_after
from etaxi.live.ledger import Ledger
from etaxi.live.orders import Broken
from etaxi_core.checker.course import Course, Step, lay_out
from etaxi_core.checker.curves import charge_minutes
from etaxi_core.checker.schedule import Visit, drive
from etaxi_core.checker.tracks import charging_points
from etaxi_core.checker.violations import route_violations
from etaxi_core.checker.waiting import with_best_waits
from etaxi_core.instance import Instance, Station
from etaxi_core.instance.parts import copied
from etaxi_core.plan import Route

_ROUTE = Route("type", ())


class Stretch(NamedTuple):
    """From a stop that the cab leaves empty, past those that it has `begun`, to some new `stops`.

    `targets` has the kWh to leave a station with, by its place among the stops. None is enough for the stretch.
    """

    origin: Visit
    begun: Sequence[Visit]
    stops: Sequence[str]
    targets: Mapping[int, float | None]


class Driver:
    def __init__(self, known: Instance, ledger: Ledger) -> None:
        self._known, self._ledger = known, ledger

    def onward(self, cab: Cab, stretch: Stretch, now: float) -> list[Leg]:
        """The legs to the new stops. Raises Broken, as the next does."""
        return self._legs(cab, stretch, now, (), 0.0, None)[:-1]

    def to_the_end(self, cab: Cab, stretch: Stretch, now: float, end: int | None, left: float | None) -> list[Leg]:
        """The same, with a last leg to the end. `left` is when the route began, if that is before this stretch."""
        return self._legs(cab, stretch, now, () if end is None else (end,), cab.shift.end_charge, left)

    def _legs(
        self, cab: Cab, stretch: Stretch, now: float, ends: tuple[int, ...], end_charge: float, left: float | None
    ) -> list[Leg]:
        origin, begun, stops, _ = stretch
        start = {"start": origin.node, "leaves": origin.finish, "start_charge": charge_after(origin)}
        shift = copied(cab.shift, **start, ends=ends, end_charge=end_charge, on_duty=True)
        course = lay_out(self._known, copied(_ROUTE, stops=(*(visit.stop for visit in begun), *stops)), shift)
        visits, legs = self._drive(cab, course, stretch, now), []
        for step, (before, visit) in list(zip(course.steps, pairwise(visits), strict=True))[len(begun) :]:
            # It waits where it is, where it can still be given other orders. Only for a plug does it go and queue.
            there = step.earliest if step.kind == "station" else visit.start
            legs.append(Leg(max(now, before.finish, there - step.minutes), visit))
            visit.arrival = legs[-1].leaves + step.minutes
        visits[0].departure = legs[0].leaves if left is None else left
        for violation in route_violations(self._known, course, visits, 1, True):
            raise Broken(violation.rule, violation.message)
        return legs

    def _drive(self, cab: Cab, course: Course, stretch: Stretch, now: float) -> tuple[Visit, ...]:
        first, steps = len(stretch.begun), list(course.steps)
        for index, visit in enumerate(stretch.begun):
            steps[index] = steps[index]._replace(earliest=visit.start, latest=visit.start)
        if stretch.stops or course.shift.ends:
            steps[first] = steps[first]._replace(earliest=max(steps[first].earliest, now + steps[first].minutes))
        steps = with_best_waits(course._replace(steps=steps), 0.0).steps

        def choose(index: int, arrival: float, charge: float) -> tuple[float, float, None]:
            if index < first:
                return stretch.begun[index].start, 0.0, None
            step, start = steps[index], max(arrival, steps[index].earliest)
            if step.kind != "station":
                return start, 0.0, None
            kwh = self._amount(cab, steps[index:], charge, stretch.targets[index - first])
            minutes = step.service + self.charging_minutes(cab, step.node, charge, kwh)
            return self._ledger.first_free(step.node, cab, start, minutes), kwh, None

        return drive(course, course.shift.leaves, choose)

    def _amount(self, cab: Cab, rest: list[Step], charge: float, target: float | None) -> float:
        if self._known.recharge == "full" or rest[0].swap:
            target = cab.kind.battery
        elif target is None:
            target = sum(step.kwh for step in rest[1:]) + rest[-1].least_charge
        return max(0.0, min(target, cab.kind.battery) - charge)

    def charging_minutes(self, cab: Cab, node: int, charge: float, kwh: float) -> float:
        station = self._known.nodes[node]
        assert isinstance(station, Station)
        return charge_minutes(self._known.charging_curve(cab.kind, station), charge, charge + kwh)

    def unplugged(self, cab: Cab, now: float) -> Visit:
        """The cab's last visit, with any partial recharge ended as soon as it can be."""
        visit = cab.past[-1]
        if not (cab.is_charging(now) and visit.charge_minutes and self._known.recharge == "partial"):
            return visit
        minutes, levels = zip(*charging_points(self._known, cab.kind, visit), strict=True)
        kwh, finish = float(np.interp(now, minutes, levels)) - visit.charge_on_arrival, max(now, minutes[0])
        return replace(visit, charged=kwh, charge_minutes=finish - minutes[0], finish=finish, departure=finish)
