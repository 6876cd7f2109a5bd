"""The records in which one route's linear programme is written and solved."""

import numpy as np

from etaxi_core.jit import Fields, Int32

MOST_SHEETS = 1000
"""For one route. Few need more than one."""
_MOST_UNKNOWNS, _MOST_CELLS, _LARGEST_TABLEAU = 4096, 2**17, 2**22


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

    rows: int
    columns: int
    cells: int
    cost: float
    """With every column at zero."""
    is_full: bool
    has_given_up: bool
    """Whether some route was too much for it. Only Python clears this."""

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


class Moment(Fields):
    """A stop of the route whose programme is written."""

    soonest: float
    delay: Int32
    """The column of the minutes after that, or NONE."""
    fuel: Int32
    low: float
    """The span of the charge on arrival, before any fuel."""
    high: float
    level: float
    """With the columns from `first_energy` to `first_charge`, the charge on arrival. Those up to `end` are taken."""
    first_energy: Int32
    first_charge: Int32
    end: Int32


class Split(Fields):
    """A moment's span, cut in two at a bend."""

    low: float
    bend: float
    high: float
    position: Int32
    is_half_done: bool


def sheet_space(stops: int, is_needed: bool) -> dict[str, np.ndarray]:
    """Memory that is never written costs nothing."""
    return {
        "columns": Unknown.zeros(_MOST_UNKNOWNS * is_needed),
        "rows": Unknown.zeros(_MOST_UNKNOWNS * is_needed),
        "cells": Cell.zeros(_MOST_CELLS * is_needed),
        "tableau": np.zeros(_LARGEST_TABLEAU * is_needed),
        "solution": np.zeros(_MOST_UNKNOWNS * is_needed),
        "moments": Moment.zeros((stops + 1) * is_needed),
        "splits": Split.zeros(MOST_SHEETS * is_needed),
    }
