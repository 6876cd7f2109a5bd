"""What the calls so far suggest of those to come: where they will be, and what a taxi's minute is worth."""

import math
from bisect import bisect_left, bisect_right, insort
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from etaxi.live.cab import Cab
from etaxi.live.day import Day
from etaxi_core.checker.energy import arc_kwh, arc_minutes
from etaxi_core.checker.fares import fare
from etaxi_core.instance import Ride
from etaxi_core.network.drives import drives
from etaxi_core.network.network import is_timed
from etaxi_core.objectives import OBJECTIVES

_RECENT = 3.0
"""A call is recent for as long as this many rides take."""
_EMPTY_SHARE = 0.25
"""For each minute of a ride, those spent on reaching it."""
_PRICE_SHARE, _SCARCITY = 0.86, 0.75
"""A minute's price is this share of what the poorest call earns that fits in that share of the fleet's time."""
_CHANCE = 0.3
"""A few calls more than there is room for may be chance. The price is whole once they are this share more."""
_NEAR_SHARE, _SAMPLE = 0.1, 100
"""A drop-off is as remote as its way to the nearest tenth of a sample of the recent pickups."""
_OPENS = attrgetter("opens")


class Call(NamedTuple):
    """A call's figures, for the first vehicle type that may serve it."""

    pickup: int
    opens: float
    patience: float
    """The minutes from when it opens, and is known, until its pickup closes."""
    minutes: float
    """With the service at both ends."""
    km: float
    kwh: float
    worth: float
    """What serving it gains, which is infinite if it is compulsory."""
    station: int | None
    """The nearest to its drop-off."""


class Outlook:
    def __init__(self, day: Day) -> None:
        self._day, self._sums, self._in_order = day, np.zeros(5), list[Call]()
        self.calls: dict[str, Call] = {}
        self.recent: list[Call] = []
        self.time_counts, self.has_worthy_calls = is_timed(day.known), False
        self.price = 0.0
        """Of a taxi's minute. It is zero while the fleet is slack."""
        self.minutes = self.pace = self.kwh_a_minute = self.cost_a_minute = 0.0
        """The mean minutes of a ride, and of a km of one. Then what a minute of driving takes and costs."""

    def update(self) -> None:
        day, known, calls = self._day, self._day.known, self._in_order
        if new := day.calls[len(calls) :]:
            stations, dropoffs = range(1, 1 + len(known.stations)), [known.node_index[ride.id] + 1 for ride in new]
            for ride, away in zip(new, drives(known, known.vehicle_types[0], dropoffs, stations)[0], strict=True):
                self._add(ride, stations[away.argmin()] if away.min(initial=math.inf) < math.inf else None)
            minutes, km, drive, kwh, cost = self._sums.tolist()
            self.minutes, self.pace = minutes / len(calls), drive / (km or 1)
            self.kwh_a_minute, self.cost_a_minute = kwh / (drive or 1), cost / (drive or 1)
        span = max(_RECENT * self.minutes, day.step)
        self.recent = calls[bisect_left(calls, day.now - span, key=_OPENS) : bisect_right(calls, day.now, key=_OPENS)]
        self.price = self._price(span) if day.fleet.is_fixed else 0.0

    def _add(self, ride: Ride, station: int | None) -> None:
        known, now = self._day.known, self._day.now
        kind, pickup = (
            known.vehicle_types[known.type_index[ride.types[0]] if ride.types else 0],
            known.node_index[ride.id],
        )
        rates, arc = OBJECTIVES[known.objective].rates(known, kind), (pickup, pickup + 1)
        km, drive = known.distance(*arc), arc_minutes(known, kind, *arc)
        km, drive, kwh = (km, drive, arc_kwh(known, kind, *arc, ride.demand)) if drive < math.inf else (0.0,) * 3
        cost = rates.per_km * km + rates.per_kwh * kwh + rates.per_minute * drive
        worth = rates.per_refusal * ride.refusal_cost - rates.per_fare * fare(known, kind, ride.id) - cost
        minutes = drive + ride.pickup.service + ride.dropoff.service
        opens = max(now, ride.pickup.earliest)
        times = opens, ride.pickup.latest - opens, minutes
        self.calls[ride.id] = call = Call(pickup, *times, km, kwh, worth if ride.optional else math.inf, station)
        insort(self._in_order, call, key=_OPENS)
        self.has_worthy_calls |= call.worth > 0
        self._sums += minutes, km, drive, kwh, cost

    def _price(self, span: float) -> float:
        room, empty = _SCARCITY * span * len(self._day.on_shift), _EMPTY_SHARE * self.minutes
        minutes = np.array([call.minutes for call in self.recent]) + empty
        if minutes.sum() <= room or not room:
            return 0.0
        rates = (np.array([call.worth for call in self.recent]) - empty * self.cost_a_minute) / minutes
        order = np.argsort(-rates, kind="stable")
        rate = float(rates[order[np.searchsorted(minutes[order].cumsum()[:-1], room, "right")]])
        # A small fleet stands idle more often by chance.
        share = _PRICE_SHARE * (1 - len(self._day.on_shift) ** -0.5) * min(1.0, (minutes.sum() / room - 1) / _CHANCE)
        return share * rate if 0 < rate < math.inf else 0.0

    def remoteness(self, dropoffs: list[int]) -> np.ndarray:
        """The minutes by which each is further from the calls than a drop-off usually is."""
        if not self.price:
            return np.zeros(len(dropoffs))
        known, sample = self._day.known, [call.pickup for call in self.recent[-_SAMPLE:]]
        minutes = drives(known, known.vehicle_types[0], dropoffs, sample)[1]
        near = np.minimum(np.sort(minutes, axis=1)[:, int(_NEAR_SHARE * len(sample))], _RECENT * self.minutes)
        return near - np.median(near)

    def calls_to_come(self, cab: Cab) -> float:
        """About how many it would serve, were it to begin now, if the day goes on for as long as it has."""
        day, calls = self._day, self._in_order
        so_far = max(day.now - calls[0].opens, day.step)
        minutes = max(0.0, min(cab.shift.latest - day.now, cab.kind.max_duration or math.inf, so_far))
        return minutes * len(calls) / so_far / (1 + sum(other.has_left for other in day.on_shift))
