"""The records that a search is made of."""

from etaxi_core.jit import Bits, Fields, Int32
from etaxi_core.rules.parts import Faults, Part, Quote
from etaxi_core.rules.records import Leg, Load
from etaxi_core.rules.scratch import Use

DISTRICT = 200
"""So many requests in a row of the agenda."""
KINDS = 10
"""Of move."""
QUICK, CAREFUL, EXACT = range(3)
"""When a move takes the exact look: as it ends, at the few best places for a request, or at every hopeful change."""


class Link(Fields):
    """A stop's place in the plan. A stop is an end of a request, a visit to a station, or a route's start or end."""

    before: Int32
    after: Int32
    route: Int32
    """NONE while the stop is not in use."""
    node: Int32
    has_head: bool
    """Whether its head is up to date. If so, all before it are too."""
    has_tail: bool
    is_free: bool
    """Whether no ride is on board on leaving it. Only there can a route be cut."""
    is_station: bool


class Stop(Fields):
    leg: Leg
    """The one that leads here."""
    head: Part
    tail: Part


class Route(Fields):
    value: float
    """Its cost, and the price of its faults."""
    quote: Quote
    correction: float
    """What the last look at the whole route added to its value. It stands in until the next."""
    load: Load
    requests: int
    move: int
    """The last move that changed it."""
    taxi: Int32
    """NONE if there is no route of this number."""
    last: Int32
    cursor: Int32
    """The stop after which it was last changed."""
    is_judged: bool


class Request(Fields):
    price: float
    """Of leaving it out. For one that must be served, this rises for as long as it is absent."""
    turn: float
    """To be inserted."""
    move: int
    """The last move that had it wait to be inserted."""
    absent_at: int
    """Its place in `Search.absent`, or NONE."""


class Slot(Fields):
    """Where and when a request's stop is likely to be."""

    earliest: float
    latest: float
    service: float
    all_left_by: float
    """The last moment at which this stop, or any that opens before it, is left."""
    stop: Int32
    request: Int32
    place: Int32
    kind: Int32
    mixes: bool
    """Whether another request's stop may come before it and after it."""


class LinkNote(Fields):
    """A stop as it was before a change."""

    leg: Leg
    stop: int


class UseNote(Fields):
    """A visit's use of a plug before a change."""

    use: Use
    stop: int


class Tally(Fields):
    """The figures of the plan that an undo puts back."""

    rise: float
    """Of the plan's value, since the move began."""
    cost: float
    """Of the routes, and of the refusals."""
    fixed_cost: float
    routes: int
    absent: int
    """Requests that must be served, and are not."""
    faulty: int
    """Routes that break a rule, and routes too many for a quota."""
    visits: int
    link_notes: int
    route_notes: int
    use_notes: int
    touched: int


class Candidate(Fields):
    """A way to put a request after one stop. A ride is set down before the stop `after`."""

    rise: float
    """What it is hoped to add to the plan's value."""
    route: Int32
    taxi: Int32
    """For a new route."""
    before: Int32
    after: Int32


class Pooled(Fields):
    """A route that has been seen. Its stops begin at `start` of `Search.pool_stops`."""

    cost: float
    plan_cost: float
    key: Bits
    """Zero in a free slot."""
    start: Int32
    size: Int32
    taxi: Int32


class MoveRecord(Fields):
    """What one kind of move has gained lately, and the work that this took."""

    gain: float
    work: float
    credit: float
    """The work that it is owed."""
    share: float


class Run(Fields):
    """Where the search stands."""

    random: Bits
    iterations: int
    move: int
    work: int
    """In units of about the same time. It stands in for the clock, so that a run can be repeated."""
    scale: float
    """The cost of an average arc."""
    temperature: float
    looseness: float
    """From 1 down to 0, how much of the usual number of faults and absences is wanted."""
    tightness: float
    """From 0 to 1, how far the fleet was cut to the bone. A plan with no slack seldom gets rid of many faults."""
    whole_fixed_cost: float
    """Of the last plan that was complete."""
    prices: Faults
    units: Faults
    """The minutes and kWh of an average arc, and a third of an average load."""
    least_price: float
    """Of leaving out a request that must be served."""
    steady_price: float
    """Above this, such a price rises by even steps, and no longer by a share of itself."""
    most_routes: int
    slots: int
    """No route has a number as high as this."""
    absent: int
    waiting: int
    pending: float
    """The prices of the requests that wait to be inserted."""
    hopefuls: int
    ceiling: float
    first_ceiling: float
    """An insertion must add less than this to be of use: by now, and when the scan began."""
    scan: int
    turn: float
    """How far the moves have swept through the agenda."""
    next_survey: int
    surveyed: int
    """The iterations at the last survey."""
    next_visit: int
    changed: int
    best_cost: float
    pooled: int
    pooled_stops: int
