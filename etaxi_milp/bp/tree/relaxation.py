"""Column generation with routes from labelling."""

import math
from collections.abc import Callable

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import Tour
from etaxi_milp.bp.kernel.state import EXACT, MOST_CUTS, SPARSE
from etaxi_milp.bp.master.cuts import Cut, separate
from etaxi_milp.bp.master.features import Feature
from etaxi_milp.bp.master.programme import Duals, Goal
from etaxi_milp.bp.master.stabiliser import Stabiliser
from etaxi_milp.bp.pricing.one_route import OneRoute
from etaxi_milp.bp.pricing.pricer import Pricing
from etaxi_milp.bp.tree.branching import Ranges, branch
from etaxi_milp.bp.tree.covers import Covers
from etaxi_milp.bp.tree.generation import Generation, Shortcut
from etaxi_milp.bp.tree.regions import has_room_for_another, regions_of

_MOST_LABELS_FOR_CUTS, _MORE_LABELS_FOR_COVERS = 400_000, 4
_MOST_LABELS, _MOST_LABELS_WITH_CUTS, _MOST_SHARE_OF_WORK = 8_000_000, 3_000_000, 0.1
"""One pricing gives up past so many labels, or past this share of all those so far if that is more."""
_ROUGH_ATTEMPTS = 3
_SHARE_PUT_OFF = 0.6
"""Of the way from another node's bound to the cost to beat."""
_PAST_THE_AIM = 0.01
_COVERS_ALONE, _RISE_OF_COVERS = 3, 0.1
"""Subset-row cuts slow pricing more. They wait while a round finds so many covers, and closes this share of the gap."""
_FORBIDDEN_AT_ONCE = 10
_COLUMNS_IN_PROBES = 14
"""For each customer."""
_RISE_FOR_MORE_MEMORY = 0.05
_ALLOWED_SHARE_OF_GAP, _LEAST_GAP = 0.1, 1e-5
_NEAR, _LONGEST_STRIDE, _SHARE_LEFT_OWING = 0.015, 0.05, 0.3
"""Until the bound is this near to the master's value, each new one need only come so near, and so much nearer."""


class Relaxation(Generation):
    def __init__(self, control: Control, goal: Goal, memory_bytes: float) -> None:
        super().__init__(control, goal)
        self.pricing: Pricing = Pricing(control, memory_bytes)
        self._stabiliser = Stabiliser(control, self.master, is_wanted=not self.pricing.is_cheap)
        self._batch = 20 + 2 * len(self.network.customers)
        self._covers = Covers(control, OneRoute(self.pricing))
        self._regions: list[Feature] = []
        self._newest_cuts: list[Cut] = []
        self._last_cut_at = -math.inf
        self._adds_cuts = self._grows_memory = True

    @property
    def centre(self) -> np.ndarray:
        return self._stabiliser.centre

    @centre.setter
    def centre(self, prizes: np.ndarray) -> None:
        self._stabiliser.centre = prizes

    def branch(self, ranges: Ranges) -> list[Ranges]:
        if self.pricing.is_cheap:
            return branch(self.master, ranges)
        self._regions = self._regions or regions_of(self.network)
        regions = self._regions if has_room_for_another(self.network, ranges) else []
        self.master.trim(_COLUMNS_IN_PROBES * len(self.network.customers))
        with self._stabiliser.engaged():
            return branch(self.master, ranges, regions, self._probe)

    def _probe(self, ranges: Ranges, rounds: int) -> float:
        """The stabiliser stands in for the routes that the master lacks."""
        master, is_solved = self.master, self.master.solve(primal=False)
        if rounds:
            self.pricing.restrict(ranges)
        for _ in range(rounds):
            is_solved = is_solved and self._add_priced(master.duals(), SPARSE)[0] > 0 and master.solve()
        return master.objective

    def _generate(self, is_enough: Callable[[float], bool], shortcut: Shortcut) -> bool:
        """A node that will be cut or branched anyway need not be priced to the last digit."""
        master = self.master
        for attempt in range(1 + _ROUGH_ATTEMPTS):
            with self._stabiliser.engaged():
                allowance = self._price_out(is_enough, shortcut, is_final=attempt == _ROUGH_ATTEMPTS)
            if allowance is None or not (is_enough(self.bound) or master.solve()):
                return False
            # Without the stabiliser, the master may turn out to be further from the bound than it seemed.
            will_do = master.objective - self.bound <= 2 * allowance and master.is_fractional and not master.falls_short
            if not allowance or will_do or is_enough(self.bound):
                break
        return True

    def _price_out(self, is_enough: Callable[[float], bool], shortcut: Shortcut, is_final: bool) -> float | None:
        """Returns how far below the master's value the bound was allowed to stay, or None if the work was cut short."""
        master, pricing, stabiliser = self.master, self.pricing, self._stabiliser
        primal, forbade_at = False, self.bound
        while not self.control.should_stop() and master.solve(primal):
            primal, duals, is_held = True, master.duals(), stabiliser.holds_back
            master.trim(500 + 10 * len(self.network.customers))
            allowance, is_last = (0.0, True) if is_final else self._allowance()
            added = 0
            if pricing.rough_is_worthwhile:
                added, _ = self._add_priced(duals, SPARSE)
                merit = self._merit(duals)
                # Duals that are worth more than the aim have gone far enough. Further out, pricing is slower.
                gain = 0.0 if merit > self._aim else stabiliser.judge(duals, merit, insist=not added)
                if master.objective - merit > allowance if added else is_held and gain > allowance:
                    continue
                if is_last and self._has_risen(forbade_at, _RISE_FOR_MORE_MEMORY):
                    forbade_at = master.objective
                    if self._forbid_false_routes():
                        primal = False
                        continue
            lowered = self._lowered(duals, allowance)
            found, least = self._add_priced(lowered, EXACT)
            if pricing.gave_up:
                if self.control.should_stop() or not self._ease_pricing():
                    return None
                continue
            if not found or self._merit(lowered) <= self._aim:
                stabiliser.judge(
                    duals, self._merit(lowered if found else duals), insist=not (found and pricing.is_cheap)
                )
            if self._raise_bound(lowered, least, is_enough, shortcut):
                return allowance
            if self.bound > self._aim and self._aim < self.to_beat:
                self.is_paused = True
                return None
            # Pricing can find routes that cannot be driven, and then the bound comes no nearer.
            is_stuck = self.bound < lowered.value - allowance
            if not found and (is_last or is_stuck) and (allowance or not (added or is_held)):
                return allowance if least > -math.inf else None
        return None

    def _add_priced(self, duals: Duals, level: int) -> tuple[int, float]:
        """How many routes were added, and the bound on reduced costs."""
        most = _MOST_LABELS_WITH_CUTS if duals.cuts else _MOST_LABELS
        self.pricing.most_labels = max(most, int(_MOST_SHARE_OF_WORK * self.pricing.work))
        tours, least = self.pricing.price(self.master.goal, duals, level)
        return self.add(tours[: self._batch]), least

    @property
    def _aim(self) -> float:
        """The bound past which the node is closed, or is so far ahead of another that slow pricing can wait."""
        to_beat = self.to_beat if self.master.goal.weight else math.inf
        is_slow = self.pricing.is_slow and self.pause_above < to_beat < math.inf
        return to_beat - _SHARE_PUT_OFF * (to_beat - self.pause_above) if is_slow else to_beat

    def _merit(self, duals: Duals) -> float:
        """A guess at what the last pricing's duals are worth as a bound."""
        return duals.value + self.pricing.cheapest * sum(value for _, value in self.master.routes())

    def _allowance(self) -> tuple[float, bool]:
        """How far below the master's value the next bound may lie, and whether such a bound will do for now."""
        master, size = self.master, abs(self.master.objective)
        if self.pricing.is_cheap or not any(master.goal[:2]):
            return 0.0, True
        gap, owed = self.gap, master.objective - self.bound
        enough = _ALLOWED_SHARE_OF_GAP * gap if master.is_fractional and _LEAST_GAP * size < gap < math.inf else 0.0
        stride = min(_SHARE_LEFT_OWING * owed, _LONGEST_STRIDE * size)
        if (spare := (1 - _PAST_THE_AIM) * (master.objective - self._aim)) > max(stride, enough, _LEAST_GAP * size):
            return spare, False
        return (stride, False) if owed > _NEAR * size and stride > enough else (enough, True)

    def _lowered(self, duals: Duals, allowance: float) -> Duals:
        """At lower prizes, pricing is quicker and sooner finds nothing. No route then needs to be allowed for."""
        prizes, customers = duals.prizes.copy(), self.network.customers
        prizes[customers] -= allowance / max(1, len(customers))
        return duals._replace(prizes=prizes, value=duals.value - allowance)

    def _ease_pricing(self) -> bool:
        """Give up the newest cuts, or else memory. Branching has to do their work from now on."""
        self._adds_cuts, cuts = False, self.master.cuts
        if cuts:
            self.master.drop_rows([cut for cut in self._newest_cuts if cut in cuts] or cuts[len(cuts) // 2 :])
            return True
        self._grows_memory = False
        return self.pricing.memory.shrink()

    def _costs(self, tours: list[Tour]) -> list[float]:
        return self.pricing.memory.corrections.costs(tours, self.pricing.memory.is_true)

    def _is_true(self, tour: Tour) -> bool:
        return self.pricing.memory.is_true(tour) and tour not in self.pricing.memory.corrections.owed

    def _forbid_false_routes(self) -> bool:
        memory, master = self.pricing.memory, self.master
        false = [(value, tour) for tour, value in master.routes() if not memory.is_true(tour)]
        if not false and any(tour in memory.corrections.owed for tour, _ in master.routes()):
            if not (master.is_fractional or master.falls_short):
                self.control.offer(master.plan())
            corrected = memory.corrections.make()
            master.drop_routes([n for n, column in enumerate(master.columns) if column.tour in corrected])
            self.add(sorted(corrected))
            return bool(corrected)
        if not self._grows_memory:
            # A route that repeats a stop cannot be used whole, so branching will bar it.
            false = [(value, tour) for value, tour in false if memory.overloads(tour)]
        for _, tour in sorted(false, reverse=True)[:_FORBIDDEN_AT_ONCE]:
            if memory.allows(tour):
                memory.forbid(tour)
        if false:
            columns = enumerate(master.columns)
            master.drop_routes([n for n, c in columns if c.tour and not c.is_true and not memory.allows(c.tour)])
        return bool(false)

    def _add_cuts(self) -> bool:
        master, effort = self.master, self.pricing.effort
        if effort > _MORE_LABELS_FOR_COVERS * _MOST_LABELS_FOR_CUTS or not self._adds_cuts:
            return False
        room = min(MOST_CUTS - len(master.duals().cuts), 5 + len(self.network.customers) // 4)
        cuts = self._newest_cuts = self._covers.separate(master.routes(), room)
        covers_pay = not self._withheld_cuts or self._has_risen(self._last_cut_at, _RISE_OF_COVERS)
        self._withheld_cuts, self._last_cut_at = covers_pay and len(cuts) >= _COVERS_ALONE, master.objective
        if not self._withheld_cuts and effort <= _MOST_LABELS_FOR_CUTS:
            cuts += separate(master.routes(), master.legend, room - len(cuts))
        return master.renew_cuts(cuts)
