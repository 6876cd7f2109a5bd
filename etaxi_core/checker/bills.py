"""What a kWh costs at each visit to a station. It is paid at the price of the moment at which it flows."""

from itertools import pairwise

from etaxi_core.checker.schedule import Schedule, Visit
from etaxi_core.checker.tracks import charging_begins, charging_points
from etaxi_core.clock import MINUTES_A_DAY
from etaxi_core.instance import Instance, Station, VehicleType
from etaxi_core.instance.tariffs import Tariff, periods_between, price_at
from etaxi_core.limits import INSTANT, ROUNDING


def note_prices(instance: Instance, kind: VehicleType, visits: Schedule) -> None:
    for visit in visits:
        if visit.kind == "station":
            visit.price = _price_paid(instance, kind, visit)


def _price_paid(instance: Instance, kind: VehicleType, visit: Visit) -> float:
    station = instance.nodes[visit.node]
    assert isinstance(station, Station)
    tariff = instance.tariff(station)
    if len(tariff) == 1 or visit.charge_minutes <= ROUNDING:
        return price_at(tariff, charging_begins(visit) + INSTANT)
    pieces = pairwise(charging_points(instance, kind, visit))
    paid = sum((more - kwh) * _mean_price(tariff, first, last) for (first, kwh), (last, more) in pieces)
    return paid / visit.charged


def _mean_price(tariff: Tariff, first: float, last: float) -> float:
    if last - first <= ROUNDING:
        return price_at(tariff, first + INSTANT)

    def summed(begin: float, minutes: float) -> float:
        return sum((until - since) * price for since, until, price in periods_between(tariff, begin, begin + minutes))

    days, rest = divmod(last - first, MINUTES_A_DAY)
    return ((days and days * summed(0.0, MINUTES_A_DAY)) + summed(first % MINUTES_A_DAY, rest)) / (last - first)
