"""The arrays that the labelling kernel works on."""

import numpy as np

from etaxi_core.jit import Bundle
from etaxi_core.network import TAXI
from etaxi_core.network.finish import HasFinish
from etaxi_milp.bp import records

MOST_CUTS = 64 * records.CUT_WORDS
TIME_BUCKETS = 64
KEPT_ROUTES = 60
NO_CUSTOMER_YET = 1
"""Bit 0 of a label's memory, set while a route that may need a customer has none. The customers' bits follow."""

EXACT, ROUGH, SPARSE, SAME_STOPS = range(4)
"""Rules of dominance. ROUGH ignores memory and cuts, and SPARSE load too; SAME_STOPS is for listing."""

FINISHED, PAUSED, LABELS_FULL, FRONT_FULL, RUNAWAY, ENOUGH, POINTS_FULL, STOPPED = range(8)


class Labelling(Bundle):
    task: np.ndarray
    run: np.ndarray
    taxi: np.ndarray
    arcs: np.ndarray
    """arcs[b, a] is the drive from a to b, so that the ways into a label's vertex lie side by side."""
    vertices: np.ndarray
    trips: np.ndarray
    trip_rides: np.ndarray
    memory: np.ndarray
    """For each vertex, the bits that a label keeps on reaching it."""
    live: np.ndarray
    """The bits that can still matter: those of customers that can be served before the current time."""
    expiries: np.ndarray
    cut_penalties: np.ndarray
    nearby: np.ndarray
    """Working space: the vertices that a label may be extended to."""
    labels: np.ndarray
    finishes: np.ndarray
    """Where time counts, when each label's route ends."""
    via: np.ndarray
    """With rides, the number of the trip that each label begins with, or NONE."""
    spans: np.ndarray
    """With curves, where each label's profile lies in `points`."""
    points: np.ndarray
    curves: np.ndarray
    loads: np.ndarray
    """Each end gets a label with each of these loads."""
    masks: np.ndarray
    settled: np.ndarray
    queue: np.ndarray
    fronts: np.ndarray
    """For each vertex, the settled labels that can still dominate a later one, cheapest first."""
    chains: np.ndarray
    """In listing, a hash table of settled labels by vertex and stops, chained through `next`."""
    required: np.ndarray
    """In listing, the customers that every route must serve."""
    found: np.ndarray
    prefixes: np.ndarray
    """Relaxed ways from a start to each vertex, cheapest first. They bound a label's completion."""
    first_prefix: np.ndarray
    """For each vertex and time bucket, the cheapest prefix that is there by then. Last comes the end."""
    least_prefix: np.ndarray
    """The costs of those cheapest prefixes, or infinity."""
    usable: np.ndarray
    """Like `arcs`: whether some route below the ceiling may use the arc."""
    is_timed: bool
    """Whether labels carry a Finish. With curves, their profiles tell the time instead."""
    has_rides: bool
    has_curves: bool


def new_labelling(is_timed: bool = False, has_rides: bool = False, has_curves: bool = False) -> Labelling:
    words = np.zeros((0, 2), np.uint64)
    return Labelling(
        task=records.Task.zeros(1),
        run=records.Run.zeros(1),
        taxi=np.zeros(1, TAXI),
        arcs=records.PricedArc.zeros(0, 0),
        vertices=records.Vertex.zeros(0),
        memory=words,
        live=np.zeros(2, np.uint64),
        expiries=records.Expiry.zeros(0),
        cut_penalties=np.zeros(MOST_CUTS),
        nearby=np.zeros(0, np.int64),
        labels=records.Label.zeros(0),
        finishes=HasFinish.zeros(0),
        masks=words,
        settled=np.zeros(0, np.bool_),
        queue=records.Queued.zeros(0),
        fronts=records.Settled.zeros(0, 0),
        chains=np.zeros(0, np.int32),
        required=np.zeros(2, np.uint64),
        found=records.Found.zeros(KEPT_ROUTES),
        prefixes=records.Prefix.zeros(0),
        first_prefix=np.zeros((0, TIME_BUCKETS + 1), np.int64),
        least_prefix=np.zeros((0, TIME_BUCKETS)),
        usable=np.zeros((0, 0), np.bool_),
        is_timed=is_timed and not has_curves,
        has_curves=has_curves,
        spans=records.Span.zeros(0),
        points=np.zeros((0, 2)),
        curves=np.zeros((0, 0, 2)),
        loads=np.zeros(1),
        has_rides=has_rides,
        trips=records.TripArc.zeros(0),
        trip_rides=np.zeros(0, np.int32),
        via=np.zeros(0, np.int32),
    )
