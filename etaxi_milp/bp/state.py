"""The arrays that the labelling kernel works on."""

import numpy as np

from etaxi_core.jit import Bundle
from etaxi_core.network import TAXI

MOST_CUTS = 64
TIME_BUCKETS = 64
KEPT_ROUTES = 60
NO_CUSTOMER_YET = 1
"""Bit 0 of a label's memory, set while a route that needs a customer has none."""

EXACT, ROUGH, SPARSE, SAME_STOPS = range(4)
"""Rules of dominance. ROUGH ignores memory and cuts, and SPARSE load too; SAME_STOPS is for listing."""

FINISHED, PAUSED, LABELS_FULL, FRONT_FULL, RUNAWAY, ENOUGH = range(6)


def _record(floats: str, others: str) -> np.dtype:
    fields = [(name, "f8") for name in floats.split()] + [tuple(f.split(":")) for f in others.split()]
    return np.dtype(fields, align=True)


# arcs[b, a] is the drive from a to b, so that the ways into a label's vertex lie side by side.
ARC = _record("price minutes kwh lift", "")
# A vertex remembers its visits in `bits` memory bits from `first_bit`, filled from the low end.
VERTEX = _record(
    "earliest latest service demand",
    "key:u8 cuts:u8 kept_cuts:u8 first_bit:i8 bits:i8 front:i8 is_station:? is_counted:?",
)
# `paid` is the part of `cost` that is penalties of cuts.
LABEL = _record("cost paid time used combined load", "cuts:u8 key:u8 vertex:i4 parent:i4 length:i4 next:i4")
QUEUED = _record("time", "length:i4 label:i4")
SETTLED = _record("cost used combined load", "cuts:u8 low:u8 high:u8 label:i8")
PREFIX = _record("cost start load", "low:u8 high:u8")
FOUND = _record("cost", "key:u8 label:i8")
EXPIRY = _record("time", "bit:i8")
RUN = _record(
    "ceiling load_price first_time buckets_per_minute",
    "labels:i8 queued:i8 found:i8 closed:i8 enough:i8 longest:i8 expired:i8 culprit:i8 work:i8 rule:i8 completes:?",
)


class Labelling(Bundle):
    run: np.ndarray
    taxi: np.ndarray
    arcs: np.ndarray
    vertices: np.ndarray
    memory: np.ndarray
    """For each vertex, the bits that a label keeps on reaching it."""
    live: np.ndarray
    """The bits that can still matter: those of customers that can be served before the current time."""
    expiries: np.ndarray
    cut_penalties: np.ndarray
    labels: np.ndarray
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
    """Relaxed ways from the depot to each vertex, cheapest first. They bound a label's completion."""
    first_prefix: np.ndarray
    """For each vertex and time bucket, the cheapest prefix that is there by then. Last comes the end."""


def new_labelling() -> Labelling:
    words = np.zeros((0, 2), np.uint64)
    return Labelling(
        run=np.zeros(1, RUN),
        taxi=np.zeros(1, TAXI),
        arcs=np.zeros((0, 0), ARC),
        vertices=np.zeros(0, VERTEX),
        memory=words,
        live=np.zeros(2, np.uint64),
        expiries=np.zeros(0, EXPIRY),
        cut_penalties=np.zeros(MOST_CUTS),
        labels=np.zeros(0, LABEL),
        masks=words,
        settled=np.zeros(0, np.bool_),
        queue=np.zeros(0, QUEUED),
        fronts=np.zeros((0, 0), SETTLED),
        chains=np.zeros(0, np.int32),
        required=np.zeros(2, np.uint64),
        found=np.zeros(KEPT_ROUTES, FOUND),
        prefixes=np.zeros(0, PREFIX),
        first_prefix=np.zeros((0, TIME_BUCKETS + 1), np.int64),
    )
