"""The policy `nearest`. It needs nothing but the view, as a user's policy does."""

import math
from collections.abc import Iterator

from etaxi.live.orders import Charge, Order, Serve
from etaxi.live.view import TaxiView, View
from etaxi_core.instance import Ride
from etaxi_core.limits import TOLERANCE

_LOW = 1 / 5
"""Of the battery."""


class Nearest:
    def __init__(self) -> None:
        self._failed: dict[TaxiView, tuple[tuple[str, float], set[str]]] = {}
        """Where each taxi stood, and the calls that would leave it stranded from there. Waiting does not help."""

    def __call__(self, view: View) -> Iterator[Order]:
        free = [taxi for taxi in view.taxis if taxi.is_free]
        for call in view.waiting:
            arrivals = {taxi: taxi.free_at + taxi.minutes_to(call) for taxi in free}
            in_time = (taxi for taxi in free if arrivals[taxi] <= call.pickup.latest + TOLERANCE)
            for taxi in sorted(in_time, key=arrivals.__getitem__):
                if self._can_serve(view, taxi, call):
                    yield Serve(taxi, call)
                    free.remove(taxi)
                    break
        for taxi in (taxi for taxi in free if taxi.charge < _LOW * taxi.type.battery):
            orders = (Charge(taxi, station) for station in sorted(view.stations, key=taxi.minutes_to))
            if order := next(filter(view.allows, orders), None):
                yield order

    def _can_serve(self, view: View, taxi: TaxiView, call: Ride) -> bool:
        state = taxi.place.id, taxi.charge
        if taxi not in self._failed or self._failed[taxi][0] != state:
            self._failed[taxi] = state, set()
        if call.id in (failed := self._failed[taxi][1]):
            return False
        if (later := view.after(Serve(taxi, call))) is None:
            return False
        if _can_charge(view, taxi) and not _can_charge(view, later):
            failed.add(call.id)
        return call.id not in failed


def _can_charge(view: View, taxi: TaxiView) -> bool:
    """Whether a station is in reach. With a tank, it always is."""
    reach = math.inf if taxi.type.fuel_per_kwh else taxi.charge - taxi.type.reserve
    return any(taxi.kwh_to(station) <= reach for station in view.stations)
