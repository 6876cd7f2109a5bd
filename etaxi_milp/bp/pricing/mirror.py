"""A problem with time reversed, on which labels grow forward from the starts."""

from collections.abc import Iterator

import numpy as np

from etaxi_core.rules.limits import without_charging
from etaxi_core.rules.profiles import FORWARD
from etaxi_core.rules.records import NEVER, STATION
from etaxi_milp.bp.pricing.labeller import Problem
from etaxi_milp.bp.pricing.memory import expiries
from etaxi_milp.bp.pricing.trips import index_trips

_ROUNDING = 1e-10
_MOST_LOADS = 300
_LOAD_DECIMALS = 10
_LARGEST_BATTERY = 1e5
"""In kWh, and in minutes to fill it. Charge that is counted down from more than this would be rounded too coarsely."""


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


def opposite_of(problem: Problem, has_battery: bool = True, weighs: bool = True) -> Problem:
    """A relaxation that runs the other way. Loads drain nothing, and waiting, curves and duration are free."""
    arcs, plain = problem.arcs.T.copy(), Problem._field_defaults
    opposite = mirrored(problem, arcs)._replace(**{n: plain[n] for n in ("minute_price", "curves", "loads", "endings")})
    arcs["lift"] = 0
    _mirror_charge(opposite)
    opposite.vertices["demand"] *= weighs and len(problem.loads) == 1
    opposite.vertices["volume"] *= weighs
    taxi = problem.taxi.copy()
    taxi["max_duration"] = NEVER
    if not has_battery or taxi["battery"] * max(1.0, taxi["charge_time"].item()) > _LARGEST_BATTERY:
        arcs["kwh"] = opposite.vertices["used"] = opposite.trips["kwh"] = 0
        taxi = without_charging(taxi)
        taxi["battery"] = 0
    if problem.is_mirrored and not taxi["partial"] and not taxi["charge_time"]:
        # These labels cannot tell reaching a station from leaving it, and a full charge may outlast its window.
        opposite.vertices["latest"][opposite.vertices["kind"] == STATION] = NEVER
    return opposite._replace(taxi=taxi)


def _mirror_charge(problem: Problem) -> None:
    """At the starts and the ends, charge that is missing becomes charge that is left."""
    vertices = problem.vertices
    at_terminus = vertices["is_start"] | vertices["is_end"]
    vertices["used"][at_terminus] = problem.taxi["battery"] - vertices["used"][at_terminus]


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
    _mirror_charge(forward)
    vertices = forward.vertices
    vertices["curve"] += FORWARD
    if not forward.arcs["lift"].any() or not vertices["demand"].any():
        return forward
    loads = _sums(vertices["demand"], problem.taxi["capacity"]["kg"].item())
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
