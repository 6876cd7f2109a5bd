"""The records that the labelling kernel works on."""

from typing import Annotated

import numpy as np

from etaxi_core.jit import Bits, Fields, Int32
from etaxi_core.rules.limits import HasLimits

CUT_WORDS = 3
CutSet = Annotated[np.ndarray, np.uint64, CUT_WORDS]
"""A bit for each cut, from the dearest to the cheapest."""


class PricedArc(Fields):
    price: float
    """Its cost when empty, less the duals. Infinite if it cannot be used."""
    minutes: float
    kwh: float
    lift: float
    """The kWh for each kg on board."""


class Vertex(Fields):
    earliest: float
    latest: float
    service: float
    demand: float
    volume: float
    used: float
    """The kWh missing on leaving a start, or the most that may be missing at an end."""
    key: Bits
    """A random number, for hashing sets of stops."""
    cuts: CutSet
    """The cuts that it is a member of."""
    kept_cuts: CutSet
    """The cuts that remember a visit across it."""
    covers: CutSet
    """Those of its cuts that are covers, in which every visit but the first pays."""
    first_bit: Int32
    bits: Int32
    """It remembers its visits in this many memory bits from `first_bit`, filled from the low end."""
    front: Int32
    """How many labels stand in its front."""
    curve: Int32
    """A station's row of `Labelling.curves`."""
    first_trip: Int32
    trips: Int32
    """The trips that lead back from it."""
    kind: Int32
    name: Int32
    """What stands for it in an `Ending`."""
    is_start: bool
    is_end: bool
    needs_customer: bool
    """At a start: whether a route that serves nobody is barred."""
    is_counted: bool
    """Whether it counts towards a label's `length`."""


class TripArc(Fields):
    """A whole trip, as one more stop with a window. It leads back from its last drop-off to `origin`."""

    earliest: float
    latest: float
    service: float
    kwh: float
    price: float
    kind: Int32
    origin: Int32
    first_ride: Int32
    rides: Int32
    """The vertices of its rides stand in `Labelling.trip_rides`, in the order that a label meets them."""
    number: Int32
    """Among the trips of its vehicle type."""


class Label(HasLimits):
    """A way from a vertex to an end."""

    cost: float
    paid: float
    """The part of `cost` that is penalties of cuts."""
    load: float
    volume: float
    cuts: CutSet
    """The cuts that it has served an odd number of members of."""
    key: Bits
    vertex: Int32
    parent: Int32
    length: Int32
    next: Int32
    """In listing, the next label of its chain."""
    ending: Int32
    """The `Ending` that it is, or NONE."""


class Ending(Fields):
    """The last stops of some route that labels misjudge. It is an `Ending` with one stop less, and `name` before it."""

    surcharge: float
    """For a whole route, what it costs beyond its label. If it is infinite, no route may end so."""
    name: Int32
    first_longer: Int32
    sibling: Int32


class Span(Fields):
    first: int
    end: int


class Settled(HasLimits):
    """What dominance needs of a label, side by side with the others of its vertex."""

    cost: float
    load: float
    low: Bits
    high: Bits
    """The first two words of its memory."""
    cuts: CutSet
    label: int


class Prefix(HasLimits):
    """A relaxed way from a start to a vertex. It fits a label whose limits are at least its own."""

    cost: float
    load: float
    low: Bits
    high: Bits
    cuts: CutSet
    volume: float


class Found(Fields):
    """A whole route: a start, and the label that follows it."""

    cost: float
    key: Bits
    start: Int32
    label: Int32


class Expiry(Fields):
    """Before this time, the customer of this memory bit cannot have been served."""

    time: float
    bit: int


class Task(Fields):
    """What one run of the kernel is asked to do."""

    ceiling: float
    """Only routes that cost less are wanted."""
    load_price: float
    """The price of a kWh that the load takes."""
    minute_price: float
    """The price of a minute that is not spent driving or serving."""
    surcharge_price: float
    rule: int
    longest: int
    """A label with more counted stops repeats one too often."""
    enough: int
    """The run ends once it has found this many routes."""
    most_extensions: int
    """Of any one label."""
    cut_words: int
    """How many words of a CutSet are in use."""
    counts_volume: bool
    keeps_twins: bool
    """Whether a listing keeps every route, and not only the cheapest for each set of stops."""
    by_profiles: bool
    by_finishes: bool
    is_forward: bool
    """Whether time is mirrored, so that labels grow from the true starts and any profiles read FORWARD."""
    guesses_load: bool
    """Whether a label's load is what it has yet to deliver."""
    no_waiting_below: float
    """A FORWARD label with a time limit this low never waits again."""
    completes: bool
    """Whether `Labelling.prefixes` hold bounds for this problem."""
    screens: bool
    """Whether to use `screen_with`. That is for runs with no battery, cuts or prefixes, and a ceiling of 0."""
    marks: bool
    """Whether to fill in `Labelling.usable`."""
    first_time: float
    buckets_per_minute: float
    """With `first_time`, this maps a time to its bucket of prefixes."""


class Run(Fields):
    """How far the kernel has got."""

    labels: int
    points: int
    queued: int
    found: int
    closed: int
    """How many different routes it has met, of which `found` are kept."""
    expired: int
    work: int
    """Steps since it was last resumed."""
    culprit: int
    """The label that ended it as a RUNAWAY."""
