"""What the nodes add to a route's cost by its schedule, and who may serve whom."""

import numpy as np

from etaxi_core.instance import Instance
from etaxi_core.objectives import OBJECTIVES, Rates
from etaxi_core.rules.records import NEVER, UNLIMITED, Terms, limit


def shared_rates(instance: Instance) -> Rates:
    """For the two rates that are the same for all types."""
    return OBJECTIVES[instance.objective].rates(instance, instance.vehicle_types[0])


def surcharges_of(instance: Instance) -> np.ndarray:
    """By station, what a kWh that is taken there costs beyond what driving it does, at its lowest price."""
    prices = np.array([instance.lowest_price(station) for station in instance.stations], float)
    return shared_rates(instance).per_money * instance.physics.charge_factor * (prices - instance.energy_price)


def terms_of(instance: Instance, size: int, stations: range) -> np.ndarray:
    terms, rate = Terms.zeros(size), shared_rates(instance).per_refusal
    terms["due"] = np.inf
    terms["surcharge"][stations], terms["is_swap"][stations] = (
        surcharges_of(instance),
        [s.swap for s in instance.stations],
    )
    for number, node in enumerate(instance.nodes if instance.uses("late_cost") else ()):
        due, cost = getattr(node, "due", None), getattr(node, "late_cost", 0.0)
        if cost and due is not None and due < min(node.latest, NEVER):
            terms["due"][number], terms["late_cost"][number] = due, rate * cost
    return terms


def add_tariffs(instance: Instance, terms: np.ndarray, stations: range) -> np.ndarray:
    """Returns the rows of the tariffs whose prices differ, and notes in the terms where each station's are."""
    rate, rows = shared_rates(instance).per_money * instance.physics.charge_factor, list[tuple[float, float]]()
    for number, station in zip(stations, instance.stations, strict=True) if instance.uses("tariff") else ():
        lowest = instance.lowest_price(station)
        periods = [(minute, rate * (price - lowest)) for minute, price in instance.tariff(station)]
        if any(price for _, price in periods):
            terms["first_period"][number], terms["periods"][number] = len(rows), len(periods)
            rows += periods
    return np.reshape(np.array(rows, float), (-1, 2))


def add_plugs(instance: Instance, terms: np.ndarray, stations: range, most_routes: int) -> None:
    """Only where they can run out."""
    terms["plugs"] = UNLIMITED
    for number, station in zip(stations, instance.stations, strict=True):
        if station.plugs is not None and station.plugs < min(most_routes, limit(station.max_visits)):
            terms["plugs"][number] = station.plugs


def barred_of(instance: Instance, size: int, requests: range) -> np.ndarray:
    """By vehicle type and node. A ride is barred at its pickup."""
    barred = np.zeros((len(instance.vehicle_types), size), bool)
    for number, request in zip(requests, instance.requests, strict=True) if instance.uses("types") else ():
        barred[:, number] = [
            request.types is not None and kind.id not in request.types for kind in instance.vehicle_types
        ]
    return barred


def volume_factor(instance: Instance) -> float:
    """A network's volumes are this times the instance's, so that a search can add them to kg. It is a power of two."""
    if not instance.uses("volume"):
        return 1.0
    kg, volume = np.mean([(request.demand, request.volume) for request in instance.requests], axis=0)
    return float(2.0 ** np.clip(np.round(np.log2((kg or 1.0) / volume)), -60, 60))
