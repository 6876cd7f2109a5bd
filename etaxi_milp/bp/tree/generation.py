"""Column generation at one node of a tree, and the bound that it proves."""

import math
from collections.abc import Callable
from typing import Any

from etaxi_core.control import Control
from etaxi_core.network import Tour
from etaxi_milp.bp.master.features import Feature
from etaxi_milp.bp.master.programme import Column, Duals, Goal, Master, Range
from etaxi_milp.bp.tree.branching import Ranges, branch, has_fractional_fleet

Shortcut = Callable[[Duals, float], float]

_FEASIBILITY = Goal(weight=0.0, per_route=0.0, shortfall=1.0)
_MOST_SHORTFALL_COST = 1e9
_RISE_OF_A_CUT_ROUND, _MOST_STALLS = 0.04, 2
"""Cutting ends once so many rounds have each closed less than this share of the gap."""
_GAP_FOR_FLEET_FIRST = 0.3
"""In ordinary arcs."""
_GUESSED_GAP = 0.01


class Generation:
    """`bound` only ever holds a Lagrangian bound, so it is valid wherever the work is stopped.

    A subclass says where routes and cuts come from.
    """

    pricing: Any
    centre: Any = None
    """The duals of the customers that the next node's work should begin near, where that matters."""

    def __init__(self, control: Control, goal: Goal) -> None:
        self.control, self.network = control, control.network
        self.master = Master(control, goal)
        self.bound = self._best_lagrangian = -math.inf
        self.root_lp: float | None = None
        """The bound from pricing alone, when the first generation ended."""
        self.ceiling = math.inf
        """Plans that cost this much are not looked for, even if the best plan costs more."""
        self._withheld_cuts = False
        """Whether the last round left out a kind of cut. Then it is no stall, however little it gained."""
        self.pause_above, self.is_paused = math.inf, False
        """With a bound above the first, `solve` may leave its work for later, and says so in the second."""

    @property
    def gap(self) -> float:
        """From the master's value to the cost to beat. It is 0 when routes are counted."""
        return self.to_beat - self.master.objective if self.master.goal.weight else 0.0

    @property
    def to_beat(self) -> float:
        return min(self.ceiling, self.best_plan)

    @property
    def best_plan(self) -> float:
        """Its cost in the master's units. Infinite if there is none, or while routes are counted or free."""
        weight = self.master.goal.weight
        return weight * (self.control.rank[1] - self.network.offset) if weight else math.inf

    @property
    def has_ceiling(self) -> bool:
        return self.ceiling < self.best_plan

    def add(self, tours: list[Tour]) -> int:
        """Add the routes that the master lacks, and return how many those were."""
        columns = self._columns([tour for tour in dict.fromkeys(tours) if tour not in self.master])
        if columns:
            self.master.add_routes(columns)
            self.control.statistics["columns"] += len(columns)
        return len(columns)

    def _columns(self, tours: list[Tour]) -> list[Column]:
        legend, is_true = self.master.legend, self._is_true
        costs = self._costs(tours) if tours else []
        # Pricing may be a relaxation of the rules of charge, so it can return a route that cannot be driven.
        return [Column(t, cost, legend, is_true(t)) for t, cost in zip(tours, costs, strict=True) if cost < math.inf]

    def solve(
        self,
        ranges: dict[Feature, Range],
        bound: float,
        cut_rounds: int,
        is_enough: Callable[[float], bool],
        shortcut: Shortcut,
    ) -> bool:
        """Raise `self.bound` from `bound` until it is enough, or the master is optimal.

        `shortcut` may give a better bound after each exact pricing. Returns False if time or memory ran out first.
        """
        self.bound, self.is_paused = bound, False
        self.master.restrict(ranges)
        self.master.drop_unused_rows()
        self.pricing.restrict(ranges)
        before, stalls = -math.inf, 0
        while self._generate(is_enough, shortcut):
            self.root_lp = self._best_lagrangian if self.root_lp is None else self.root_lp
            # Cuts and memory are slow to make up for a part of a taxi, and a branch does it at once.
            wants_branch = self.gap > _GAP_FOR_FLEET_FIRST and has_fractional_fleet(self.master)
            if is_enough(self.bound) or (wants_branch and not self.master.falls_short):
                return True
            forbade = self._forbid_false_routes()
            if self.master.falls_short:
                if not forbade and not self._resolve_shortfall():
                    return False
                if self.bound == math.inf:
                    return True
                continue
            stalls += not self._has_risen(before, _RISE_OF_A_CUT_ROUND) and not self._withheld_cuts
            before, cut_rounds = self.master.objective, cut_rounds - 1
            if stalls >= _MOST_STALLS:
                cut_rounds = -1
            has_new_cuts = cut_rounds >= 0 and self._add_cuts()
            self.is_paused = has_new_cuts and self.bound > self.pause_above
            if self.is_paused or not (has_new_cuts or forbade):
                return True
        return self.is_paused

    def branch(self, ranges: Ranges) -> list[Ranges]:
        """The children of the node that was just solved."""
        return branch(self.master, ranges)

    def _has_risen(self, before: float, share: float) -> bool:
        """Whether the master's value has since closed this share of the gap."""
        value, gap = self.master.objective, self.gap
        return value - before >= share * (gap if 0 < gap < math.inf else _GUESSED_GAP * abs(value))

    def _generate(self, is_enough: Callable[[float], bool], shortcut: Shortcut) -> bool:
        """Add routes until none has a negative reduced cost, or the bound is enough."""
        raise NotImplementedError

    def _add_cuts(self) -> bool:
        raise NotImplementedError

    def _costs(self, tours: list[Tour]) -> list[float]:
        return self.network.tour_costs(tours, errs_low=True).tolist()

    def _is_true(self, tour: Tour) -> bool:
        return True

    def _forbid_false_routes(self) -> bool:
        return False

    def _raise_bound(self, duals: Duals, least: float, is_enough: Callable[[float], bool], shortcut: Shortcut) -> bool:
        """Given that no route's reduced cost is below `least`. Returns whether the bound is now enough."""
        lagrangian = self._lagrangian(duals.value, least)
        self.bound, self._best_lagrangian = max(self.bound, lagrangian), max(self._best_lagrangian, lagrangian)
        if not is_enough(self.bound):
            self.bound = max(self.bound, shortcut(duals, least))
        return is_enough(self.bound)

    def _lagrangian(self, value: float, least: float) -> float:
        """Any plan costs at least `value` plus its number of routes times `least`, which is negative."""
        if least == -math.inf:
            return -math.inf
        bound = value + self.master.most_routes * least
        if self.master.goal[:2] == (0, 1):
            # The cost is the number of routes itself, so the inequality can be solved for it.
            bound = max(bound, value / (1 - least))
        return bound

    def _resolve_shortfall(self) -> bool:
        """Artificial columns remain. Prove that the node has no plan, or else make them dearer."""
        goal, bound = self.master.goal, self.bound
        self.master.set_goal(_FEASIBILITY)
        self.bound = -math.inf
        # With every route free a plan would cost 0, so a positive bound rules them all out.
        finished = self._generate(lambda bound: bound > 1e-7, lambda *_: -math.inf)
        self.bound = math.inf if self.bound > 1e-7 else bound
        if self.bound < math.inf:
            goal = goal._replace(shortfall=10 * goal.shortfall)
        self.master.set_goal(goal)
        return finished and goal.shortfall <= _MOST_SHORTFALL_COST
