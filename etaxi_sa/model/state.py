"""Everything that one search holds, as named arrays that compiled code can work on."""

from dataclasses import fields
from typing import Any

import numpy as np

from etaxi_core.jit import Fields, array, record
from etaxi_core.rules.scratch import Hold
from etaxi_core.stations.state import Stationing
from etaxi_sa.model import records
from etaxi_sa.settings import AnnealerSettings

Settings: Any = type(
    "Settings", (Fields,), {"__annotations__": {field.name: float for field in fields(AnnealerSettings)}}
)
BEFORE_THE_MOVE, BEFORE_THE_TRY = range(2)
"""The rows of `Search.marks`."""


class Search(Stationing):
    """A request's stops have the numbers of their nodes. The routes' starts and ends follow, and then the visits."""

    task = 0
    settings = record(Settings)
    run = record(records.Run)
    tally = record(records.Tally)
    marks = array(records.Tally)
    moves = array(records.MoveRecord)

    has_windows = False
    has_refusals = False
    has_ends_to_choose = False
    driving_pays = False
    first_start = 0
    first_visit = 0

    links = array(records.Link)
    stops = array(records.Stop)
    routes = array(records.Route)
    requests = array(records.Request)
    refusal_cost = array(float)
    in_use = array(int)
    """For each quota, the routes that count against it."""
    absent = array(np.int32)

    old_links = array(records.Link)
    """With the next four, the journal of this move."""
    link_notes = array(records.LinkNote)
    old_routes = array(records.Route)
    route_notes = array(np.int32)
    use_notes = array(records.UseNote)
    touched = array(np.int32)

    best_links = array(records.Link)
    best_holds = array(Hold)
    best_taxis = array(np.int32)
    changed = array(np.int32)
    """The stops that differ from the best plan's."""
    is_changed = array(bool)

    agenda = array(np.int32)
    """The requests around which moves are made, in an order that keeps neighbours together."""
    heats = array(float)
    """By district, a factor on its temperature and its moves. Where many are refused, more can be won."""
    neighbours = array(np.int32, 2)
    """For each stop of a request, those that could come just before or after it, nearest first."""
    timetable = array(records.Slot)
    """The stops of the requests, in the order in which they open."""
    slot_of = array(np.int32)
    nearness = array(float)

    paths = array(np.int32, 2)
    """Where stretches of routes are written before they are tried."""
    waiting = array(np.int32)
    hopefuls = array(records.Candidate)
    sure = record(records.Candidate)
    scanned = array(int)
    """By route, the last scan that met it."""

    plan_taxis = array(np.int32)
    """With the next two and `pins`, a plan on its way from Python or to it."""
    plan_starts = array(int)
    plan_stops = array(np.int32)
    pool = array(records.Pooled)
    pool_stops = array(np.int32)
