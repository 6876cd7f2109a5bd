"""The flow bound, for rides that are not shared. docs/proofs.md has the argument."""

import math

from etaxi_core.control import Control
from etaxi_core.network import Network, Tour
from etaxi_milp.bounds.flow.assignment import Chain, assign
from etaxi_milp.bounds.flow.busy import busy_bound
from etaxi_milp.bounds.flow.slices import chains_in_slices
from etaxi_milp.partition import Finisher, rounded

_FEW_RIDES = 15
"""The search solves so few sooner than SciPy is imported, so a first plan alone is not worth that."""


def flow_bound(control: Control, seconds: float = math.inf, finisher: Finisher | None = None) -> float:
    """A lower bound on the network's cost. The finisher gets the flow's routes, which may be late or run flat.

    It is minus infinity unless there are rides and none is shared, and infinity if there is no plan.
    Rides that may be shared can still be driven one by one, so the finisher gets routes for them too.
    Each part is left out if its size says that it would take longer than `seconds`, or than the time left. The
    routes then come from slices of the day.
    """
    network = control.network
    if not len(network.rides) or network.driving_pays or control.should_stop():
        return -math.inf
    is_shared, seconds = network.rides["is_shared"].any(), min(seconds, control.remaining)
    if is_shared and len(network.customers) <= _FEW_RIDES:
        return -math.inf
    flow = assign(control, seconds)
    if finisher and flow is not None and flow.cost < math.inf:
        finisher(_routes(network, flow.chains))
    elif finisher and flow is None and (chains := chains_in_slices(control, seconds)):
        finisher(_routes(network, chains))
    if is_shared:
        return -math.inf
    bound = max(busy_bound(control, seconds), -math.inf if flow is None else flow.cost)
    bound += network.offset + network.most_credit
    control.raise_bound(bound)
    return bound


def _routes(network: Network, chains: list[Chain]) -> list[Tour]:
    """Each chain goes to the cheapest end that has room for it. Those with no ride choose last."""
    taxis, partners, tours = network.taxis, network.rides["partner"].tolist(), []
    for first, pickups in chains:
        stops = tuple(stop for pickup in pickups for stop in (pickup, partners[pickup]))
        if stops or taxis["on_duty"][first]:
            tours += [Tour(k, stops) for k in range(first, first + taxis["siblings"][first])]
    ranked = sorted(zip([not tour.stops for tour in tours], network.tour_costs(tours).tolist(), tours, strict=True))
    return rounded(network, [(tour, 1.0) for *_, tour in ranked], network.most_routes)
