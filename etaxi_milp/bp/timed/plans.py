"""Go through every plan that the relaxation puts below a rising ceiling, and time its routes together."""

import math
from collections.abc import Iterator
from copy import copy
from itertools import islice

import numpy as np

from etaxi_core.control import Control, Outcome
from etaxi_core.network import UNLIMITED, Network, Tour
from etaxi_core.stations.loops import stays_of
from etaxi_milp.bp.master.features import FLEET
from etaxi_milp.bp.master.programme import Duals, Goal
from etaxi_milp.bp.pricing.corrections import Corrections
from etaxi_milp.bp.pricing.enumeration import list_routes
from etaxi_milp.bp.pricing.trips import list_trips
from etaxi_milp.bp.timed.crowds import Crowds
from etaxi_milp.bp.timed.relaxed import Relaxed
from etaxi_milp.bp.tree.enumerated import Listed
from etaxi_milp.bp.tree.relaxation import Relaxation
from etaxi_milp.partition import upper_limits

_LARGEST = 300
"""Nodes, quotas and routes, in all."""
_FIRST_STEP, _LAST_STEP = 0.1, 100.0
"""In ordinary arcs, how far the ceiling lies above the bound. This doubles, and after the last there is no ceiling."""
_MOST_LABELS, _MOST_ROUTES = 1_000_000, 30_000
_SECONDS_A_CHOICE = 1e-4
_ROUNDING = 1e-9


def prove_timed(control: Control, relaxed: Network, known: Outcome, memory_bytes: float) -> Outcome:
    """Raise the bounds that are `known` from the relaxation. Where vehicles come first, each number has its turn."""
    network, fewest, bound = control.network, known.vehicles_bound or 0, known.bound
    if network.size + len(network.quotas) + network.most_routes > _LARGEST:
        return known
    # Only under rules of a whole route does a list keep the routes that others dominate.
    listing = copy(relaxed)
    listing.has_whole_route_rules = np.ones_like(relaxed.has_whole_route_rules)
    lister, crowds = Relaxed(control, listing), Crowds(control, relaxed)
    if len(network.rides) and not list_trips(lister):
        return known
    for most in range(fewest if network.fleet_first else network.most_routes, network.most_routes + 1):
        least = _Search(control, lister, crowds, most, memory_bytes).bound(known.bound)
        fewest += bool(network.fleet_first and least == math.inf and most == fewest)
        if not network.fleet_first or most >= control.rank[0] or fewest > network.most_routes:
            bound = max(bound, least)
            break
        if control.should_stop():
            break
    notes = [_too_few_plugs(network, crowds.blamed)] if bound == math.inf and crowds.blamed else []
    return Outcome(control.best, bound, fewest if network.fleet_first else None, notes=known.notes + notes)


def _too_few_plugs(network: Network, stations: set[int]) -> str:
    names = " or ".join(network.instance.nodes[station].id for station in sorted(stations))
    return f"Too many taxis need to charge at once at {names}, for its plugs."


class _Search:
    """Among the plans with at most so many routes."""

    def __init__(
        self, control: Control, lister: Control, crowds: Crowds, most_routes: int, memory_bytes: float
    ) -> None:
        self._control, self._network, self._crowds, self._most_routes = control, lister.network, crowds, most_routes
        self._goal = Goal(1 / control.cost_scale, 0.0, shortfall=100.0)
        self._root = Relaxation(lister, self._goal, memory_bytes)
        self._root.add(lister.best or [])
        self._floor, self._duals = -math.inf, Duals(np.zeros(self._network.size), {}, {}, 0.0)
        """A plan costs at least the floor, plus those of its reduced costs that are above zero."""
        self._ceiling = self._unsettled = math.inf
        """The second is the least bound of the plans that were timed."""

    @property
    def _to_beat(self) -> float:
        vehicles, cost = self._control.rank
        return cost if vehicles <= self._most_routes else math.inf

    @property
    def _cutoff(self) -> float:
        # A plan with fewer routes may have more km, so what is to beat can rise again.
        self._ceiling = min(self._ceiling, self._to_beat)
        cost = min(self._ceiling, np.finfo(float).max)
        return cost - _ROUNDING * abs(cost)

    def bound(self, proven: float) -> float:
        """From one that is already `proven`."""
        if not self._find_duals():
            return math.inf if self._root.bound == math.inf else proven
        first = proven = max(proven, min(self._floor, self._to_beat))
        step, ceiling = _FIRST_STEP, -math.inf
        while ceiling < self._to_beat:
            ceiling = min(first + step / self._goal.weight if step <= _LAST_STEP else math.inf, self._to_beat)
            if not self._try_all_below(ceiling):
                break
            proven, step = max(proven, min(self._ceiling, self._to_beat, self._unsettled)), 2 * step
            if self._most_routes >= self._control.rank[0] or not self._network.fleet_first:
                self._control.raise_bound(proven)
        return proven

    def _find_duals(self) -> bool:
        network, memory = self._network, self._root.pricing.memory

        def note(duals: Duals, least: float) -> float:
            floor = network.offset + (duals.value + self._most_routes * least) / self._goal.weight
            if floor > self._floor:
                self._floor, self._duals = floor, duals
            return -math.inf

        def will_do(_: float) -> bool:
            """Any duals do, and corrections can go on for long."""
            return self._floor > -math.inf and len(memory.corrections.endings) > 0

        self._root.solve({(FLEET,): (-math.inf, self._most_routes)}, -math.inf, 0, will_do, note)
        # Corrections bar loops that are in vain only in the relaxation.
        memory.corrections = Corrections(network)
        memory.corrections.stays = _stays_of(network)
        return self._floor > -math.inf and self._root.bound < math.inf

    def _try_all_below(self, ceiling: float) -> bool:
        """False if the routes were too many, or the time ran out."""
        network, goal, duals = self._network, self._goal, self._duals
        gap = max(0.0, ceiling - self._floor) * goal.weight
        pool = list_routes(self._root.pricing, goal, duals, gap, self._most_routes, _MOST_LABELS, _drivable)
        if pool is None or len(pool.costs) > _MOST_ROUTES:
            return False
        listed, optional = Listed(network, pool), network.optional
        room = upper_limits(network, self._most_routes)
        # The choices are the routes, and after them the refusals.
        self._pool = pool
        self._uses = np.vstack((listed.matrix.astype(np.int16).toarray(), np.eye(len(room), dtype=np.int16)[optional]))
        self._costs = np.append(pool.costs, network.refusal_cost[optional])
        of_refusals = goal.weight * network.refusal_cost[optional] - duals.prizes[optional]
        self._reduced = np.maximum(0.0, np.append(listed.reduced_costs(goal, duals), of_refusals)) / goal.weight
        self._ceiling = ceiling
        self._extend([], np.argsort(self._reduced, kind="stable"), room)
        return not self._control.should_stop()

    def _extend(self, chosen: list[int], choices: np.ndarray, room: np.ndarray) -> None:
        """Serve or refuse one more customer. When none is left, routes that serve nobody may still be added."""
        self._control.work += _SECONDS_A_CHOICE
        customers, low = np.array(self._network.customers, int), self._floor + self._reduced[chosen].sum()
        choices, waiting = choices[low + self._reduced[choices] < self._cutoff], customers[room[customers] > 0]
        choices = choices[(self._uses[choices] <= room).all(axis=1)]
        serves = self._uses[np.ix_(choices, waiting)] > 0
        cost = self._network.offset + self._costs[chosen].sum()
        is_plan = not len(waiting) and cost < self._cutoff and self._fulfils_duties(chosen)
        if not (is_plan or (len(choices) and serves.any(axis=0).all())):
            return
        timings = self._crowds.timings([self._pool.tour(one) for one in chosen if one < len(self._pool.costs)])
        extra = sum(timing.extra for timing in timings)
        if is_plan and cost + extra < self._to_beat:
            self._unsettled = min(self._unsettled, cost + extra)
            if all(timing.tours for timing in timings):
                self._control.offer([tour for timing in timings for tour in timing.tours or ()])
        steps = choices[serves[:, serves.sum(axis=0).argmin()]] if len(waiting) else choices
        for place, step in enumerate(steps.tolist()):
            if low + extra + self._reduced[step] >= self._cutoff or self._control.should_stop():
                return
            self._extend([*chosen, step], choices if len(waiting) else choices[place:], room - self._uses[step])

    def _fulfils_duties(self, chosen: list[int]) -> bool:
        return bool((self._uses[chosen, self._network.size : -1].sum(axis=0) >= self._network.quotas["least"]).all())


def _stays_of(network: Network) -> np.ndarray:
    """To leave a station and come back is never in vain if its plugs may be taken meanwhile, or its price high."""
    stays = stays_of(network)
    may_pay = ((network.terms["plugs"] < UNLIMITED) | (network.terms["periods"] > 0)) & (stays["saving"] >= 0)
    stays["saving"][may_pay], stays["most_returns"] = np.inf, UNLIMITED
    return stays


def _drivable(control: Control, tours: Iterator[Tour]) -> list[Tour]:
    """If they are too many, some are left unread."""
    some = list(islice(tours, _MOST_ROUTES))
    return [
        tour for tour, cost in zip(some, control.network.tour_costs(some, errs_low=True), strict=True) if cost < np.inf
    ]
