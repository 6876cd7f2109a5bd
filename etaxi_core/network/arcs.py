"""The network in compiled code, and what its arcs take."""

import numpy as np

from etaxi_core.jit import Bundle, inline
from etaxi_core.network.curves import FORWARD
from etaxi_core.network.profiles import Charger
from etaxi_core.network.records import TaxiRecord
from etaxi_core.network.travel import Arc


class NetworkArrays(Bundle):
    """The fields of `Network.arrays`."""

    layers: np.ndarray
    nodes: np.ndarray
    taxis: np.ndarray
    quotas: np.ndarray
    visit_cost: np.ndarray
    customers: np.ndarray
    stations: np.ndarray
    refusal_cost: np.ndarray
    real_fleet: bool
    """Whether there can be taxis of their own, refusals, shared places or a price on time."""
    plain_arcs: bool
    """Whether an arc's time, energy and cost all grow with the length of a straight line, and with nothing else."""
    has_limits: bool
    """Whether a window or a battery can rule a route out. If not, only payloads can."""
    has_rides: bool
    rides: np.ndarray
    timings: np.ndarray
    """Working space for one trip: its stops, and the links between their waits."""
    links: np.ndarray
    has_curves: bool
    """Whether some taxi charges at more than one rate. Its `charge_time` is then the least, and `travel` optimistic."""
    curves: np.ndarray
    curve_of: np.ndarray
    profiles: np.ndarray
    """Working space for two profiles."""


@inline
def _entry(s: NetworkArrays, layer: int, i: int, j: int) -> float:
    if s.real_fleet:
        i, j = s.nodes[np.uint64(i)].place, s.nodes[np.uint64(j)].place
    # Unsigned indices spare the test for Python's negative ones.
    return s.layers[np.uint64(layer), np.uint64(i), np.uint64(j)]


@inline
def km(s: NetworkArrays, i: int, j: int) -> float:
    return _entry(s, 0, i, j)


@inline
def minutes(s: NetworkArrays, taxi: TaxiRecord, i: int, j: int) -> float:
    return taxi.time_factor * (km(s, i, j) if s.plain_arcs else _entry(s, taxi.time_layer, i, j))


@inline
def kwh_per_kg(s: NetworkArrays, taxi: TaxiRecord, i: int, j: int) -> float:
    return taxi.load_factor * _entry(s, taxi.load_layer, i, j)


@inline
def arc(s: NetworkArrays, taxi: TaxiRecord, i: int, j: int, load: float) -> Arc:
    """The drive from node i to node j with `load` kg on board."""
    if s.plain_arcs:
        length, per_km = km(s, i, j), taxi.per_km + taxi.per_kwh * taxi.energy_factor
        return Arc(taxi.time_factor * length, taxi.energy_factor * length, per_km * length)
    kwh = taxi.energy_factor * _entry(s, taxi.energy_layer, i, j)
    if taxi.load_factor > 0:
        kwh += load * kwh_per_kg(s, taxi, i, j)
    time, cost = minutes(s, taxi, i, j), taxi.per_km * km(s, i, j) + taxi.per_kwh * kwh
    return Arc(time, kwh, cost + taxi.per_minute * time if s.real_fleet else cost)


@inline
def arc_into(s: NetworkArrays, taxi: TaxiRecord, i: int, j: int, load: float) -> Arc:
    """`arc`, for many i and one j. A plain arc is the same both ways, and one row of a matrix stays in the cache."""
    return arc(s, taxi, j, i, load) if s.plain_arcs else arc(s, taxi, i, j, load)


@inline
def forward_charger(s: NetworkArrays, taxi: TaxiRecord, node: int) -> Charger:
    return Charger(s.curves[s.curve_of[taxi.type, node] + FORWARD], taxi.partial, True)
