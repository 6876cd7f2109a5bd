"""The network in compiled code, and what its arcs take."""

import numpy as np

from etaxi_core.jit import Bundle, array, dtype_of, inline
from etaxi_core.rules.records import LINKS_OF_A_STOP, Arc, Leg, Link, NodeRecord, Quota, RideRecord, TaxiRecord, Timing

_PROFILE_ROWS = 400
"""The working space for a profile, for each point of the longest curve."""


class NetworkArrays(Bundle):
    """The fields of `Network.arrays`. Each flag spares the work of a rule that cannot matter."""

    roads = array(float, 3)
    """By origin's place, destination's place and layer."""
    nodes = array(NodeRecord)
    rides = array(RideRecord)
    taxis = array(TaxiRecord)
    quotas = array(Quota)
    customers = array(np.int32)
    stations = array(np.int32)
    visit_cost = array(float, 2)
    curves = array(float, 3)
    curve_of = array(np.int32, 2)

    has_limits = False
    """Whether a window or a battery can rule a route out."""
    has_spans = False
    """Whether a route's duration has a price or a limit."""
    has_rides = False
    has_curves = False
    """Whether some taxi charges at more than one rate. Its `charge_time` is then the least, and `travel` optimistic."""
    needs_judging = False
    """Whether it takes a look at a whole route to know its cost, or whether it can be driven."""
    errs_low = False
    """Where such a look cannot tell, a plan needs a cost that is surely enough, and a bound needs the least."""

    legs = array(Leg)
    """Working space, like all that follows: the legs of a path, and one more."""
    timings = array(Timing)
    wait_links = array(Link)
    profiles = array(float, 3)


def working_space(stops: int, curve_points: int) -> dict[str, np.ndarray]:
    return {
        "legs": np.zeros(stops + 1, dtype_of(Leg)),
        "timings": Timing.zeros(stops + 1),
        "wait_links": Link.zeros(LINKS_OF_A_STOP * (stops + 1)),
        "profiles": np.zeros((3, _PROFILE_ROWS * curve_points, 2)),
    }


@inline
def road(s: NetworkArrays, i: int, j: int) -> np.ndarray:
    """The layers between two nodes."""
    return s.roads[s.nodes[i].place, s.nodes[j].place]


@inline
def minutes(s: NetworkArrays, taxi: TaxiRecord, i: int, j: int) -> float:
    return taxi.time_factor * road(s, i, j)[taxi.time_layer]


@inline
def arc(s: NetworkArrays, taxi: TaxiRecord, i: int, j: int, kg: float) -> Arc:
    """The drive from node i to node j with this load on board."""
    return arc_on(road(s, i, j), taxi, kg)


@inline
def arc_on(layers: np.ndarray, taxi: TaxiRecord, kg: float) -> Arc:
    time, kwh = taxi.time_factor * layers[taxi.time_layer], taxi.energy_factor * layers[taxi.energy_layer]
    if kg * taxi.load_factor > 0:
        kwh += kg * taxi.load_factor * layers[taxi.load_layer]
    return Arc(time, kwh, taxi.per_km * layers[0] + taxi.per_kwh * kwh + taxi.per_minute * time)
