"""A bound on every policy, and on hindsight. docs/proofs.md has the argument."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from etaxi.auto import Effort
from etaxi.live.known import unchecked
from etaxi.options import Options
from etaxi_core.control import Control, Outcome
from etaxi_core.instance import Instance
from etaxi_core.network import Network

_MOVES, _PROVING_WORK = 2000, 3.0
"""The search only gives the proof a start. Neither goes by the clock, so the bound can be repeated."""
_CELLS_AT_ONCE = 30_000


def bound_on_any_policy(instance: Instance, should_stop: Callable[[], bool]) -> Outcome:
    """That of hindsight, with no limit on plugs, the lowest prices, no rules of the user's, and every short cut."""
    stations = [
        one if one.price is None else replace(one, price=instance.lowest_price(one)) for one in instance.stations
    ]
    network = Network(
        unchecked(instance, stations=tuple(replace(one, plugs=None) for one in stations)), merges_twins=True
    )
    if not network.obeys_triangles:
        depots = [0, *range(1 + len(stations), 1 + len(stations) + len(instance.depots))]
        if not _take_short_cuts(network.roads, np.unique(network.nodes["place"][depots]), should_stop):
            return Outcome()
    control = Control(network)
    with control.watched(should_stop):
        effort = Effort(control, Options(iterations=_MOVES))
        effort.bound_at_once()
        effort.search()
        effort.prove_repeatably(_PROVING_WORK)
    outcome = effort.outcome
    if network.fleet_first and len(outcome.tours or ()) != outcome.vehicles_bound:
        outcome.bound = -np.inf
    return replace(outcome, tours=None, notes=[])


def _take_short_cuts(roads: np.ndarray, depots: np.ndarray, should_stop: Callable[[], bool]) -> bool:
    """Lower each layer of each arc to the least by way of any depots. False if it is stopped."""
    onward = roads[depots]
    for row, depot in enumerate(depots):
        np.minimum(onward, onward[:, depot, None] + onward[row], out=onward)
    rows = 1 + _CELLS_AT_ONCE // len(roads)
    for layer in range(roads.shape[2]):
        ways = np.ascontiguousarray(onward[:, :, layer])
        for first in range(0, len(roads), rows):
            block = roads[first : first + rows, :, layer].copy()
            for to_depot, way in zip(block[:, depots].T, ways, strict=True):
                np.minimum(block, to_depot[:, None] + way, out=block)
            roads[first : first + rows, :, layer] = block
            if should_stop():
                return False
    return True
