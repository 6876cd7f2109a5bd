"""The records in which the linear programme of a route, or of several, is written and solved."""

from typing import NamedTuple

import numpy as np

from etaxi_core.jit import Fields, Int32

MOST_SHEETS = 1000
"""For one route. Few need more than one."""
_MOST_UNKNOWNS, _MOST_CELLS, _LARGEST_TABLEAU, _MOST_CUTS = 4096, 2**17, 2**22, 1024

BEND, PLUG, PERIOD, ORDER = range(4)
"""What a cut divides: the charge on arrival, a visit's time, one instant of it, or the time between two visits."""


class Unknown(Fields):
    """A column, or the sum in a row. One unit of a column takes so many `minutes`, and adds so many `kwh`."""

    low: float
    high: float
    cost: float
    value: float
    minutes: float
    kwh: float
    name: int
    """The number that a column began with, or NONE for a row."""


class Cell(Fields):
    factor: float
    row: Int32
    column: Int32


class Sheet(Fields):
    """A programme's size, and where its writing stands."""

    outings: int
    moments: int
    cuts: int
    rows: int
    columns: int
    cells: int
    cost: float
    """With every column at zero."""
    is_full: bool
    has_given_up: bool
    """Whether some route was too much for it. Only Python clears this."""
    work: int
    """For a search to count."""
    margin: float
    """What is taken off each limit."""
    bound: float
    """No schedule costs less."""
    crowded: float
    """The cost of a schedule that would do but for the plugs."""
    first_pin: int
    """One more than the row of `pins` that belongs to the path's first stop, or zero."""

    soonest: float
    """No schedule is here before this minute, and some best one is here by `last`."""
    last: float
    unhindered: float
    """With the minutes of the columns from `first_timed` on, when the taxi is here if it has not had to wait."""
    first_timed: int
    room: float
    """The most that those columns may take, for the windows since."""

    level: float
    """With the kWh of the columns from `first_energy` on, the charge. It lies from `least` to `most`."""
    first_energy: int
    least: float
    most: float


class Outing(Fields):
    """A route of the programme. Its moments run from `first` to its end at `last`."""

    last_leaving: float
    longest: float
    taxi: Int32
    first: Int32
    last: Int32


class Use(NamedTuple):
    """Of a plug: from the start of service to the end of charging."""

    start: float
    finish: float
    kwh: float


class Moment(Fields):
    """A stop, or a stretch of stops on whose times no cost depends. `minutes` and `kwh` lead up to it."""

    minutes: float
    kwh: float
    earliest: float
    latest: float
    service: float
    waiting: float
    """The part of a stretch's `service` that it must wait."""
    pinned_start: float
    pinned_kwh: float
    """Both are NaN unless the visit has been booked."""
    trip_opens: float
    """When the trip that begins here must begin to have no wait on board, or -inf."""
    trip_cost: float
    node: Int32
    """NONE for a stretch."""
    other_end: Int32
    """The last moment of a trip that begins here, or the pickup of a drop-off."""

    low: float
    """With the next three, what the cuts leave: the charge on arrival before any fuel, the start and the finish."""
    high: float
    opens: float
    closes: float

    soonest: float
    last: float
    charging: float
    """The minutes of charging that have no column."""
    longest: float
    """The most that charging can take."""
    level: float
    """With the columns from `first_energy` to `first_charge`, the charge on arrival. Those up to `end` are taken."""
    delay: Int32
    """The column of the minutes after `soonest`, or NONE."""
    fuel: Int32
    first_energy: Int32
    first_charge: Int32
    end: Int32
    first_piece: Int32
    """Of the curve, that of the column `first_charge`."""

    tried: Use
    """In the last solution, and in the best."""
    use: Use


class Cut(Fields):
    """On one side of it a figure is at most `below`, and on the other at least `above`."""

    below: float
    above: float
    bound: float
    kind: Int32
    moment: Int32
    other: Int32
    """An instant for PERIOD, and a moment for ORDER."""
    is_above: bool
    is_half_done: bool


class Hold(Fields):
    """A use in its station's calendar, which is a list that is linked both ways."""

    use: Use
    excused: int
    """It is left out while this is the calendar's `look`."""
    previous: Int32
    next: Int32


class Calendar(Fields):
    look: int
    holds: int
    """Those in use, where they are handed out in order."""


def sheet_space(stops: int, is_needed: bool) -> dict[str, np.ndarray]:
    """Memory that is never written costs nothing."""
    return {
        "columns": Unknown.zeros(_MOST_UNKNOWNS * is_needed),
        "rows": Unknown.zeros(_MOST_UNKNOWNS * is_needed),
        "cells": Cell.zeros(_MOST_CELLS * is_needed),
        "tableau": np.zeros(_LARGEST_TABLEAU * is_needed),
        "solution": np.zeros(_MOST_UNKNOWNS * is_needed),
        "outings": Outing.zeros((stops + 1) * is_needed),
        "moments": Moment.zeros((stops + 1) * is_needed),
        "cuts": Cut.zeros(_MOST_CUTS * is_needed),
    }
