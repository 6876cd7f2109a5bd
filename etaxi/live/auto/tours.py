"""From a cab's orders to its tour in a snapshot, and back."""

from collections.abc import Sequence

from etaxi.live.auto.snapshot import Standing
from etaxi.live.cab import charge_after
from etaxi.live.orders import Charge, Order, Serve, Wait
from etaxi_core.checker.course import lay_out
from etaxi_core.checker.schedule import follow
from etaxi_core.instance.parts import copied
from etaxi_core.network import Network, Tour
from etaxi_core.plan import Route


def stops_of(network: Network, standing: Standing) -> tuple[int, ...]:
    """The cab's standing orders, as stops of the snapshot."""
    cab, names = standing.cab, [leg.visit.stop for leg in standing.cab.ahead if leg.visit.kind != "depot"]
    if standing.is_sharing:
        return network.numbered([*cab.aboard, *names])
    return network.numbered([name for name in names if name not in cab.aboard])


def up_to_the_last_ride(network: Network, stops: Sequence[int]) -> tuple[int, ...]:
    """Any stations after it are for the way to the end, which the day sees to."""
    count = len(stops)
    while count and stops[count - 1] in network.stations:
        count -= 1
    return tuple(stops[:count])


def orders_of(network: Network, standing: Standing, tour: Tour) -> list[Order]:
    """One for each trip and each station."""
    cab, instance, orders = standing.cab, network.instance, list[Order]()
    names, levels = [instance.nodes[stop].id for stop in tour.stops], []
    if any(stop in network.stations for stop in tour.stops):
        shift, end = instance.shifts[network.taxis["quotas"][tour.taxi, 0]], int(network.taxis["end"][tour.taxi])
        shift = copied(shift, ends=(end,) if shift.ends else ())
        visits = follow(lay_out(instance, Route(cab.kind.id, tuple(names)), shift), instance.recharge)
        levels = [charge_after(visit) for visit in visits[1:]]
    trip, aboard = list[str](), set[str]()
    for place, stop in enumerate(up_to_the_last_ride(network, tour.stops)):
        if stop in network.stations:
            orders.append(Charge(cab, names[place], levels[place], instead=not orders))
            continue
        aboard ^= {names[place]}
        if names[place] not in aboard or names[place] not in cab.aboard:
            trip.append(names[place])
        if not aboard:
            orders.append(Serve(cab, *trip, instead=not orders))
            trip = []
    return orders or [Wait(cab, instead=True)]
