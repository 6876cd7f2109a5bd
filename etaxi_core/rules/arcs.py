"""The network in compiled code, and what its arcs take."""

import numpy as np

from etaxi_core.jit import Bundle, array, c_function, dtype_of, inline, record
from etaxi_core.route_view import RouteView
from etaxi_core.rules import scratch
from etaxi_core.rules.records import (
    LINKS_OF_A_STOP,
    Arc,
    Leg,
    Link,
    NodeRecord,
    Quota,
    RideRecord,
    TaxiRecord,
    Terms,
    Timing,
)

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
    true_curve_of = array(np.int32, 2)
    terms = array(Terms)
    tariffs = array(float, 2)
    """Each row is a minute of the day, and what a kWh costs from then on beyond its station's `surcharge`."""
    is_barred = array(bool, 2)
    anywhere = 0
    """The node at which an open route ends."""

    has_limits = False
    """Whether a window or a battery can rule a route out."""
    has_spans = False
    """Whether a route's duration has a price or a limit."""
    has_rides = False
    has_curves = False
    """Whether some taxi charges at more than one rate. Its `charge_time` is then the least, and `travel` optimistic."""
    has_bars = False
    prices_schedules = False
    """Whether lateness, a station's price or fuel makes a route's cost depend on its times and amounts."""
    has_own_rules = False
    keeps_bookings = False
    """Whether plugs and tariffs count. The look at a whole route then gives each visit its start and its amount."""
    needs_judging = False
    """Whether it takes a look at a whole route to know its cost, or whether it can be driven."""
    errs_low = False
    """Where such a look cannot tell, a plan needs a cost that is surely enough, and a bound needs the least."""
    avoids_leaning = False
    """Whether bookings keep the limits as they are stated, wherever they can. Else they use up the tolerance."""
    most_sheets = 0
    all_done_by = 0.0
    """For routes that are scheduled together, no visit need wait beyond this minute."""

    calendar = record(scratch.Calendar)
    holds = array(scratch.Hold)
    first_hold = array(np.int32)
    """By node."""
    pins = array(float, 2)
    """For the stops of paths, the start and the amount that a visit has been booked for."""

    own_rules = c_function()
    """Of a view. Without it, every route goes to `ask_checker`."""
    ask_checker = c_function()
    own_rate = 0.0
    """The cost of one unit of what they return."""
    rules_read_times = False
    has_usual_amounts = False
    """Whether the checker chooses amounts of charge in one pass."""

    legs = array(Leg)
    """Working space, like all that follows: the legs of a path, and one more."""
    timings = array(Timing)
    wait_links = array(Link)
    profiles = array(float, 3)
    shown = array(float)
    shown_nodes = array(np.int32)
    sheet = record(scratch.Sheet)
    columns = array(scratch.Unknown)
    rows = array(scratch.Unknown)
    cells = array(scratch.Cell)
    tableau = array(float)
    solution = array(float)
    outings = array(scratch.Outing)
    moments = array(scratch.Moment)
    cuts = array(scratch.Cut)
    overlaps = array(np.int32)


def working_space(stops: int, curve_points: int) -> dict[str, np.ndarray]:
    return {
        "legs": np.zeros(stops + 1, dtype_of(Leg)),
        "timings": Timing.zeros(stops + 1),
        "wait_links": Link.zeros(LINKS_OF_A_STOP * (stops + 1)),
        "shown": np.zeros(1 + len(RouteView._fields) * (stops + 2)),
        "shown_nodes": np.zeros(stops + 2, np.int32),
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
