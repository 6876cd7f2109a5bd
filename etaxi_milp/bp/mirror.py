"""A problem with time reversed, on which labels grow forward from the starts."""

from collections.abc import Iterator

import numpy as np

from etaxi_core.network.curves import FORWARD
from etaxi_milp.bp.labeller import Problem
from etaxi_milp.bp.memory import expiries
from etaxi_milp.bp.trips import index_trips

_ROUNDING = 1e-10
_MOST_LOADS = 300
_LOAD_DECIMALS = 10


def mirrored(problem: Problem, arcs: np.ndarray) -> Problem:
    """`arcs` are those of the mirrored problem."""
    original, vertices = problem.vertices, _with_windows_mirrored(problem.vertices)
    vertices["is_start"], vertices["is_end"] = original["is_end"], original["is_start"]
    order = np.argsort(problem.trips["origin"], kind="stable")
    trips = _with_windows_mirrored(problem.trips[order])
    if len(trips):
        index_trips(vertices, trips["origin"])
        trips["origin"] = np.repeat(np.arange(len(vertices)), original["trips"])[order]
        trips["first_ride"] = len(problem.trip_rides) - trips["first_ride"] - trips["rides"]
    return problem._replace(
        arcs=arcs,
        vertices=vertices,
        expiries=expiries(vertices, arcs),
        trips=trips,
        trip_rides=problem.trip_rides[::-1].copy(),
        is_mirrored=not problem.is_mirrored,
    )


def _with_windows_mirrored(stops: np.ndarray) -> np.ndarray:
    result = stops.copy()
    result["earliest"] = -(stops["latest"] + stops["service"]) - _ROUNDING
    result["latest"] = -(stops["earliest"] + stops["service"])
    return result


def as_labelled(problem: Problem) -> Problem:
    """Where time has a price and charging follows curves, only a forward label knows what its route costs.

    It does not know what the customers still to come will weigh, so it sets out with each load that they can
    add up to. If those are too many, the load's drain is left out, and the problem is only a relaxation.
    """
    if not len(problem.curves) or problem.minute_price == 0:
        return problem
    forward = mirrored(problem, problem.arcs.T.copy())
    vertices, at_terminus = forward.vertices, problem.vertices["is_start"] | problem.vertices["is_end"]
    vertices["used"][at_terminus] = problem.taxi["battery"] - vertices["used"][at_terminus]
    vertices["curve"] += FORWARD
    if not forward.arcs["lift"].any() or not vertices["demand"].any():
        return forward
    loads = _sums(vertices["demand"], problem.taxi["payload"].item())
    if loads is None:
        forward.arcs["lift"] = 0
        return forward
    vertices["demand"] *= -1
    return forward._replace(loads=loads)


def with_one_root(problem: Problem) -> Iterator[Problem]:
    """The problem for each vertex that labels grow from. In listing, no taxi's route may stand in for another's."""
    roots = np.flatnonzero(problem.vertices["is_end"])
    if not problem.is_mirrored or len(roots) == 1:
        yield problem
        return
    for root in roots:
        vertices = problem.vertices.copy()
        vertices["is_end"][roots] = roots == root
        yield problem._replace(vertices=vertices)


def _sums(demands: np.ndarray, payload: float) -> np.ndarray | None:
    sums = np.zeros(1)
    for demand in demands[demands > 0].tolist():
        sums = np.union1d(sums, (sums + demand)[sums + demand <= payload].round(_LOAD_DECIMALS))
        if len(sums) > _MOST_LOADS:
            return None
    return sums
