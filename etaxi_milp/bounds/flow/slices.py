"""Solve an assignment that is too large for one stretch of time after another. That gives routes, but no bound."""

import math
from copy import copy

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import Network
from etaxi_core.rules.records import NONE, OWN_QUOTA, Quota
from etaxi_milp.bounds.flow.assignment import Chain, assign
from etaxi_milp.bounds.flow.legs import carried, fleet

_RIDE_TIMES, _FEWEST_RIDES, _MOST_RIDES = 6, 200, 2000
"""A slice lasts so many usual rides. Only its first half is kept, as its end does not see what follows."""


def chains_in_slices(control: Control, seconds: float) -> list[Chain]:
    """If the time runs out, the later rides are in no chain."""
    network, (rows, counts), began = control.network, fleet(control.network), control.elapsed
    pickups = np.array(network.customers)
    pickups = pickups[np.argsort(network.nodes["earliest"][pickups], kind="stable")]
    minutes = _RIDE_TIMES * np.median(carried(network, network.one_of_each_type[0]).minutes)
    chains: list[Chain] = []
    while len(pickups) and not control.should_stop():
        opens = network.nodes["earliest"][pickups[:_MOST_RIDES]]
        size = max(_FEWEST_RIDES, int(np.searchsorted(opens, opens[0] + minutes)))
        used = np.bincount([k for k, _ in chains], minlength=len(network.taxis))[rows]
        fresh = [(k, list[int]()) for k in np.repeat(rows, np.minimum(counts - used, size)).tolist()]
        part = copy(control)
        part.network = _slice(network, pickups[:size], chains + fresh)
        # A taxi has the rest of the day to earn its fixed cost.
        part.network.taxis["per_route"] *= min(1.0, size / len(pickups))
        # A run with no time limit must not depend on the clock.
        flow = assign(part, seconds - (control.elapsed - began) * (control.deadline < math.inf))
        if flow is None or flow.cost == math.inf:
            break
        done, pickups = np.split(pickups, [size // 2 if len(pickups) > size else size])
        for (_, chain), (_, more) in zip(chains + fresh, flow.chains, strict=True):
            chain += np.compress(np.isin(more, done), more).astype(int).tolist()
        chains += [chain for chain in fresh if chain[1]]
    return chains


def _slice(network: Network, pickups: np.ndarray, chains: list[Chain]) -> Network:
    """Each chain has a taxi of its own, which starts where and when the chain ends."""
    part, rows = copy(network), [k for k, _ in chains]
    taxis, part.may_leave_late = network.taxis[rows], network.may_leave_late[rows]
    taxis["first_sibling"], taxis["siblings"], taxis["quotas"] = range(len(taxis)), 1, NONE
    taxis["quotas"][:, OWN_QUOTA] = 0
    part.taxis, part.quotas = taxis, np.array([(0, 1)], Quota.dtype)
    begun = np.flatnonzero([bool(chain) for _, chain in chains])
    for kind in np.unique(taxis["type"][begun]):
        own = begun[taxis["type"][begun] == kind]
        part.customers = last = [chains[row][1][-1] for row in own]  # type: ignore[assignment]
        ride = carried(part, own[0])
        taxis["start"][own], taxis["leaves"][own] = network.rides["partner"][last], ride.opens + ride.minutes
    # A chain may have outlasted its taxi's shift, so none has to reach its end.
    taxis["per_route"][begun], taxis["on_duty"] = 0.0, False
    part.customers = pickups.tolist()
    return part
