"""The arrays that the labelling kernel works on."""

import numpy as np

from etaxi_core.heap import Queued
from etaxi_core.jit import Bundle, array, record, switch
from etaxi_core.rules.finish import Finish
from etaxi_core.rules.records import TaxiRecord, Terms
from etaxi_core.stations.loops import Stay
from etaxi_milp.bp.kernel import records

MOST_CUTS = 64 * records.CUT_WORDS
TIME_BUCKETS = 64
KEPT_ROUTES = 60
NO_CUSTOMER_YET = 1
"""Bit 0 of a label's memory, set while a route that may need a customer has none. The customers' bits follow."""

EXACT, ROUGH, SPARSE, SAME_STOPS = range(4)
"""Rules of dominance. ROUGH ignores memory and cuts, and SPARSE load too; SAME_STOPS is for listing."""

FINISHED, PAUSED, LABELS_FULL, FRONT_FULL, RUNAWAY, ENOUGH, POINTS_FULL, STOPPED = range(8)


class Labelling(Bundle):
    task = record(records.Task)
    run = record(records.Run)
    taxi = array(TaxiRecord)
    arcs = array(records.PricedArc, 2)
    """arcs[b, a] is the drive from a to b, so that the ways into a label's vertex lie side by side."""
    vertices = array(records.Vertex)
    trips = array(records.TripArc)
    trip_rides = array(np.int32)
    trip_stops = array(np.int32)
    memory = array(np.uint64, 2)
    """For each vertex, the bits that a label keeps on reaching it."""
    live = array(np.uint64)
    """The bits that can still matter: those of customers that can be served before the current time."""
    expiries = array(records.Expiry)
    cut_penalties = array(float)
    nearby = array(int)
    """Working space: the vertices that a label may be extended to."""
    labels = array(records.Label)
    finishes = array(Finish)
    """Where time has a price or a limit, when each label's route ends."""
    endings = array(records.Ending)
    """A tree of the misjudged routes, from their ends. Its root is the first."""
    terms = array(Terms)
    stays = array(Stay)
    """These two are by vertex, for a listing that keeps twins."""
    via = array(np.int32)
    """With rides, the number of the trip that each label begins with, or NONE."""
    spans = array(records.Span)
    """With curves, where each label's profile lies in `points`."""
    points = array(float, 2)
    curves = array(float, 3)
    loads = array(float)
    """Each end gets a label with each of these loads."""
    masks = array(np.uint64, 2)
    settled = array(bool)
    queue = array(Queued)
    """The labels that wait to be settled: the latest time limit first, then the shortest."""
    fronts = array(records.Settled, 2)
    """For each vertex, the settled labels that can still dominate a later one, cheapest first."""
    chains = array(np.int32)
    """In listing, a hash table of settled labels by vertex and stops, chained through `next`."""
    required = array(np.uint64)
    """In listing, the customers that every route must serve."""
    found = array(records.Found)
    prefixes = array(records.Prefix)
    """Relaxed ways from a start to each vertex, cheapest first. They bound a label's completion."""
    first_prefix = array(int, 2)
    """For each vertex and time bucket, the cheapest prefix that is there by then. Last comes the end."""
    least_prefix = array(float, 2)
    """The costs of those cheapest prefixes, or infinity."""
    usable = array(bool, 2)
    """Like `arcs`: whether some route below the ceiling may use the arc."""
    has_rides = False
    has_curves = switch()
