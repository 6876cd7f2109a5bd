"""The present moment as a small instance of its own: some open calls, and the cabs that could serve them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from etaxi.live.cab import Cab, charge_after
from etaxi.live.day import Day
from etaxi.live.known import unchecked
from etaxi_core.checker.schedule import Visit
from etaxi_core.clock import MINUTES_A_DAY
from etaxi_core.instance import Depot, Instance, Node, Ride, RideEnd, Shift
from etaxi_core.instance.parts import copied
from etaxi_core.objectives import OBJECTIVES

_DEPOT, _END = Depot(id="depot"), RideEnd()
_PLACE = ("x", "y", "lat", "lon", "elevation")


class Standing(NamedTuple):
    """Where and when a cab could begin new orders."""

    cab: Cab
    visit: Visit
    ready: float
    unplugs: bool = False
    is_sharing: bool = False
    """Whether those on board are still to be planned, so that others can join them."""


class Snapshot:
    """Its shifts are the `standings`, and its first rides the `calls`. Nothing in it is numbered as in the whole day.

    It has no plugs and no tariffs, and only the cabs in `homing` have their ends. The day has the last word on those.
    """

    def __init__(
        self,
        day: Day,
        standings: Sequence[Standing],
        calls: Sequence[Ride],
        stations: Sequence[int],
        homing: set[Cab],
        spare: Sequence[float],
    ) -> None:
        """`spare` has, for each vehicle type, the kWh above its reserve that a cab with no end should be left with."""
        self._day, self._known, known = day, day.known, day.known
        self.standings, self._depots, self._depot_sources = standings, list[Depot](), list[int]()
        self._first_depot = 1 + len(stations)
        rides = [copied(call, pickup=self._from_now(call.pickup), optional=True) for call in calls]
        sources = [known.node_index[call.id] + end for call in calls for end in (0, 1)]
        shifts = []
        for standing in standings:
            shift = self._shift(standing, standing.cab in homing, spare[standing.cab.shift.type])
            if standing.is_sharing:
                # No other cab is there so early, so none can take these rides.
                shift = copied(shift, leaves=day.now - MINUTES_A_DAY * (1 + len(rides)))
                rides += self._on_board(standing, shift.leaves)
                sources += [
                    n for name in standing.cab.aboard for n in (standing.visit.node, known.node_index[name] + 1)
                ]
            shifts.append(shift)
        sources = [self._depot_sources[0], *stations, *self._depot_sources, *sources]
        self.instance = self._instance(tuple(shifts), tuple(rides), stations, sources)

    def _from_now(self, node: Any) -> Any:
        return node if node.earliest >= self._day.now else copied(node, earliest=min(self._day.now, node.latest))

    def _at(self, template: Node, number: int, **values: Any) -> Any:
        node = self._known.nodes[number]
        return copied(template, **{key: getattr(node, key) for key in _PLACE}, **values)

    def _add_depot(self, number: int, latest: float = math.inf) -> int:
        self._depots.append(self._at(_DEPOT, number, latest=latest))
        self._depot_sources.append(number)
        return self._first_depot + len(self._depots) - 1

    def _shift(self, standing: Standing, is_homing: bool, spare: float) -> Shift:
        cab, charge, latest = standing.cab, charge_after(standing.visit), standing.cab.shift.latest
        if cab.kind.max_duration is not None:
            latest = min(latest, cab.past[0].departure + cab.kind.max_duration if cab.has_left else math.inf)
        ends = (cab.ending.end,) if cab.ending and cab.ending.end is not None else cab.shift.ends
        own = min(cab.kind.reserve + spare * (not ends), charge_after(cab.last) if cab.ahead else cab.kind.battery)
        return copied(
            cab.shift,
            taxi=cab.id,
            count=1,
            start=self._add_depot(standing.visit.node),
            ends=tuple(self._add_depot(end, self._known.nodes[end].latest) for end in ends if is_homing),
            leaves=standing.ready,
            latest=latest,
            start_charge=charge,
            end_charge=cab.shift.end_charge if is_homing else own,
            on_duty=False,
        )

    def _on_board(self, standing: Standing, leaves: float) -> list[Ride]:
        """Each gets in where the cab stands, and the last takes until it is ready. Their time so far is a deadline."""
        cab, rides = standing.cab, list[Ride]()
        for name, place in cab.aboard.items():
            ride = self._known.rides[self._known.ride_index[name]]
            service = (standing.ready - leaves) * (len(rides) + 1 == len(cab.aboard))
            pickup = self._at(_END, standing.visit.node, id=name, earliest=leaves, latest=leaves, service=service)
            limit = math.inf if ride.max_ride_time is None else cab.past[place].finish + ride.max_ride_time
            dropoff = copied(ride.dropoff, latest=min(ride.dropoff.latest, limit))
            rides.append(copied(ride, pickup=pickup, dropoff=dropoff, max_ride_time=None, optional=False, fare=0.0))
        return rides

    def _instance(
        self, shifts: tuple[Shift, ...], rides: tuple[Ride, ...], stations: Sequence[int], sources: list[int]
    ) -> Instance:
        known, rows = self._known, dict[int, int]()
        locations = tuple(rows.setdefault(known.locations[number], len(rows)) for number in sources)
        cells = np.ix_(list(rows), list(rows))

        def part(matrix: Any) -> Any:
            return matrix[cells] if isinstance(matrix, np.ndarray) else matrix

        chargers = (known.stations[number - 1] for number in stations)
        return unchecked(
            known,
            objective="distance" if OBJECTIVES[known.objective].fleet_first else known.objective,
            depot=copied(self._depots[0], id=""),
            depots=tuple(self._depots),
            stations=tuple(
                copied(self._from_now(one), plugs=None, max_visits=None, price=self._day.price_at(one))
                for one in chargers
            ),
            rides=rides,
            vehicle_types=tuple(
                copied(kind, speed=part(kind.speed), count=None, max_duration=None) for kind in known.vehicle_types
            ),
            distances=part(known.distances),
            durations=part(known.durations),
            locations=locations,
            shifts=shifts,
            taxis=(),
        )
