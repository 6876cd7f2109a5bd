"""Send idle cabs to charge: those that are low at any time, and others while the fleet is slack."""

import math

from etaxi.live.auto.outlook import Outlook
from etaxi.live.cab import Cab, charge_after
from etaxi.live.day import Day
from etaxi.live.orders import Charge
from etaxi_core.checker.energy import arc_kwh, arc_minutes
from etaxi_core.checker.schedule import Visit
from etaxi_core.clock import MINUTES_A_DAY
from etaxi_core.instance.tariffs import Tariff, periods_between
from etaxi_core.limits import ROUNDING
from etaxi_core.objectives import OBJECTIVES

_LOW, _ENOUGH, _WORTH_A_TOP_UP, _TOPPED_UP = 0.08, 0.25, 0.6, 0.9
"""Shares of the usable battery. A busy fleet unplugs a cab that has enough, and a slack one once it is topped up."""
_IDLE_SHARE, _CHARGING_SHARE = 0.25, 0.15
"""The fleet is slack while so much of it is idle. At most so much of it then charges."""
_DRIVING_SHARE = 0.7
"""Of the time of a cab that is kept busy."""
_WORTH_A_VISIT = 0.1
"""The least share of the usable battery to go to a station for."""
_IDLE_MINUTE = 0.1
"""What a minute is worth in a slack fleet, as a share of what a minute of driving costs."""
_STATIONS_TO_TRY = 3


def _share(cab: Cab, visit: Visit) -> float:
    usable = cab.kind.battery - cab.kind.reserve
    return (charge_after(visit) - cab.kind.reserve) / usable if usable else 1.0


def may_unplug(cab: Cab, unplugged: Visit, outlook: Outlook) -> bool:
    return _share(cab, unplugged) >= (_ENOUGH if outlook.price else _TOPPED_UP)


def send_to_charge(day: Day, outlook: Outlook) -> None:
    if not day.known.stations or not outlook.has_worthy_calls:
        return
    cabs, room = day.on_shift, 0
    idle = [cab for cab in cabs if cab.is_free(day.now)]
    if not (outlook.price or outlook.time_counts) and len(idle) >= _IDLE_SHARE * len(cabs):
        room = math.ceil(_CHARGING_SHARE * len(cabs)) - sum(cab.is_charging(day.now) for cab in cabs)
    shares = {cab: share for cab in idle if (share := _share(cab, cab.last)) < _WORTH_A_TOP_UP}
    for cab in sorted(shares, key=shares.__getitem__):
        # One that has been passed over for a while may lack the charge for any call.
        least = _ENOUGH if day.now - cab.last.finish > outlook.minutes else _LOW
        is_low = shares[cab] < least and not cab.kind.fuel_per_kwh
        if (is_low or room > 0) and day.fleet.may_roam(cab) and _will_run_out(day, outlook, cab):
            room -= any(day.try_to_give(cab, [order]) for order in _choices(day, outlook, cab, is_low))


def _wanted(day: Day, outlook: Outlook, cab: Cab) -> float:
    """The kWh that would see a busy cab through its shift."""
    minutes = min(cab.shift.latest - day.now, MINUTES_A_DAY)
    return max(cab.kind.reserve, cab.shift.end_charge) + _DRIVING_SHARE * minutes * outlook.kwh_a_minute


def _will_run_out(day: Day, outlook: Outlook, cab: Cab) -> bool:
    return charge_after(cab.last) < _wanted(day, outlook, cab) - _WORTH_A_VISIT * (cab.kind.battery - cab.kind.reserve)


def _choices(day: Day, outlook: Outlook, cab: Cab, is_low: bool) -> list[Charge]:
    """The cheapest stations. A cab that can wait goes only where a plug is free and the tariff is below its mean."""
    known, kind, here, charge, costs = day.known, cab.kind, cab.last.node, charge_after(cab.last), []
    rates, target = OBJECTIVES[known.objective].rates(known, kind), _wanted(day, outlook, cab)
    kwh = (min(target, kind.battery) if known.recharge == "partial" else kind.battery) - charge
    gain = (rates.per_fuel_kwh - rates.per_kwh) * kwh if kind.fuel_per_kwh else math.inf
    per_minute = max(outlook.price, _IDLE_MINUTE * outlook.cost_a_minute)
    for node, station in enumerate(known.stations, start=1):
        minutes, price = arc_minutes(known, kind, here, node), day.price_at(station)
        arrival = max(day.now, cab.last.finish) + minutes
        is_in_reach = kind.fuel_per_kwh or arc_kwh(known, kind, here, node, 0.0) <= charge - kind.reserve
        if minutes == math.inf or not is_in_reach or arrival > station.latest:
            continue
        busy = station.service + day.drafter.driver.charging_minutes(cab, node, charge, kwh)
        wait = day.ledger.first_free(node, cab, max(arrival, station.earliest), busy) - arrival
        money = station.fee + known.physics.charge_factor * kwh * (price - known.energy_price)
        cost = rates.per_money * money + 2 * minutes * outlook.cost_a_minute
        is_dear = rates.per_money and price > _mean(known.tariff(station)) + ROUNDING
        if is_low or not (wait or is_dear or cost >= gain):
            costs.append((cost + per_minute * (2 * minutes + wait + busy), minutes + wait, node))
    return [Charge(cab, known.nodes[node], target) for *_, node in sorted(costs)[:_STATIONS_TO_TRY]]


def _mean(tariff: Tariff) -> float:
    periods = periods_between(tariff, 0, MINUTES_A_DAY)
    return sum((last - first) * price for first, last, price in periods) / MINUTES_A_DAY
