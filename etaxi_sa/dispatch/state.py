"""The dispatcher's arrays. A route is a linked list of jobs: its start, rides and charges, and its end."""

import numpy as np

from etaxi_core.jit import Bundle
from etaxi_core.network import TAXI
from etaxi_core.records import Bits, Fields, Int32


class Task(Fields):
    """What a job takes of one vehicle type. It begins at `origin`, between `opens` and `closes`."""

    opens: float
    closes: float
    minutes: float
    kwh: float
    """It is negative for a charge."""
    cost: float
    """For a ride, less the cost of refusing it."""
    origin: Int32
    destination: Int32


class Job(Fields):
    free: float
    """The earliest time at which it is done. `used` kWh are then missing from the battery."""
    used: float
    latest: float
    """The rest of the route can be driven by a taxi that arrives by this time, with at most `room` kWh used."""
    room: float
    leg_minutes: float
    """Of the empty drive to the next job."""
    leg_kwh: float
    leg_cost: float
    is_busy: bool
    """Whether taxis are scarce at the time of this ride."""
    task: Int32
    route: Int32
    """NONE for a refused ride or a spare charge."""
    before: Int32
    after: Int32


class Pace(Fields):
    random: Bits
    busy_temperature: float
    calm_temperature: float
    temperature: float
    """Of the move that is being made."""
    charge_reward: float
    late_cost: float
    """For each minute by which a taxi is late."""
    most_late: float
    """A splice that is later than this is not looked at any further."""
    moves: int


class Dispatch(Bundle):
    """Jobs are numbered rides first, in order of time. Charges follow, then each route's start, then the ends."""

    roads: np.ndarray
    """The network's layers, by origin, destination and then layer."""
    taxis: np.ndarray
    """By route."""
    teams: np.ndarray
    """By route. Routes of one team have the same type and end alike, so they can exchange tails."""
    tasks: np.ndarray
    """By vehicle type and task."""
    jobs: np.ndarray
    successors: np.ndarray
    """For each ride, those that follow it best."""
    chargers: np.ndarray
    """For each ride, the tasks of the stations nearest to its drop-off."""
    agenda: np.ndarray
    """The rides in order of time. One that deserves more moves stands several times."""
    run: np.ndarray
    rides: int
    first_start: int
    first_end: int


def blank_dispatch() -> Dispatch:
    """One with no jobs, which shows the compiler the types of the arrays."""
    row, table = np.zeros(0, np.int32), np.zeros((0, 0), np.int32)
    records = {"taxis": np.zeros(0, TAXI), "tasks": Task.zeros(0, 0), "jobs": Job.zeros(0), "run": Pace.zeros(1)}
    lists = {"teams": row, "agenda": row, "successors": table, "chargers": table}
    return Dispatch(roads=np.zeros((0, 0, 0), np.float32), rides=0, first_start=0, first_end=0, **records, **lists)
