"""Column generation at one node of the tree, and the bound that it proves."""

import math
from collections.abc import Callable

from etaxi_core.control import Control
from etaxi_core.network import Tour
from etaxi_milp.bp.cuts import separate
from etaxi_milp.bp.features import Feature
from etaxi_milp.bp.master import Column, Duals, Goal, Master, Range
from etaxi_milp.bp.pricing import Pricing
from etaxi_milp.bp.state import EXACT, MOST_CUTS, ROUGH, SPARSE

Shortcut = Callable[[Duals, float], float]

_FEASIBILITY = Goal(weight=0.0, per_route=0.0, shortfall=1.0)
_MOST_SHORTFALL_COST = 1e9
_LEAST_LABELS_FOR_CENTRE = 20_000
_RIDE_PATIENCE = 25
"""With rides, pricing is quick beside an interior-point solve, and central duals take more rounds."""
_MOST_LABELS_FOR_CUTS = 400_000


class Relaxation:
    """`bound` only ever holds a Lagrangian bound, so it is valid wherever the work is stopped."""

    def __init__(self, control: Control, goal: Goal, memory_bytes: float) -> None:
        self.control, self.network = control, control.network
        self.master = Master(control, goal)
        self.pricing = Pricing(control, memory_bytes)
        self.bound = -math.inf
        self._batch = 20 + 2 * len(self.network.customers)
        self._quick_rounds = 0
        self._labels_for_centre = _LEAST_LABELS_FOR_CENTRE * (_RIDE_PATIENCE if len(self.network.rides) else 1)

    def add(self, tours: list[Tour]) -> int:
        """Add the routes that the master lacks, and return how many those were."""
        new = [tour for tour in dict.fromkeys(tours) if tour not in self.master]
        legend, is_true = self.master.legend, self.pricing.memory.is_true
        costs = self.network.tour_costs(new).tolist() if new else []
        # Pricing may be a relaxation of the rules of charge, so it can return a route that cannot be driven.
        columns = [Column(t, cost, legend, is_true(t)) for t, cost in zip(new, costs, strict=True) if cost < math.inf]
        if columns:
            self.master.add_routes(columns)
        return len(columns)

    def solve(
        self,
        ranges: dict[Feature, Range],
        bound: float,
        cut_rounds: int,
        is_enough: Callable[[float], bool],
        shortcut: Shortcut,
    ) -> bool:
        """Raise `self.bound` from `bound` until it is enough, or the master is optimal over true routes.

        `shortcut` may give a better bound after each exact pricing. Returns False if time or memory ran out first.
        """
        self.bound = bound
        self.master.restrict(ranges)
        self.pricing.restrict(ranges)
        before = -math.inf
        while self._generate(is_enough, shortcut):
            if is_enough(self.bound):
                return True
            if self._forbid_false_routes():
                continue
            if any(column.is_artificial and value > 1e-7 for column, value in self.master.in_use()):
                if not self._resolve_shortfall():
                    return False
                if self.bound == math.inf:
                    return True
                continue
            stalled = self.master.objective - before < 2e-4 * abs(self.master.objective)
            before, cut_rounds = self.master.objective, cut_rounds - 1
            if cut_rounds < 0 or stalled or not self._add_cuts():
                return True
        return False

    def _generate(self, is_enough: Callable[[float], bool], shortcut: Shortcut) -> bool:
        """Add routes until none has a negative reduced cost, or the bound is enough."""
        master, primal = self.master, False
        while not self.control.should_stop() and master.solve(primal):
            primal, duals = True, master.duals()
            master.trim(1500 + 15 * len(self.network.customers))
            if self.pricing.effort < self._labels_for_centre or self._quick_rounds < 5:
                self._quick_rounds += 1
                if not self.pricing.is_cheap and self._add_roughly(duals):
                    continue
            if self.pricing.effort >= self._labels_for_centre:
                self._quick_rounds = 0
                duals = master.central_duals()
                if self._add_roughly(duals):
                    continue
            tours, least = self.pricing.price(master.goal, duals, EXACT)
            self.bound = max(self.bound, self._lagrangian(duals.value, least))
            if not is_enough(self.bound):
                self.bound = max(self.bound, shortcut(duals, least))
            if is_enough(self.bound):
                return True
            if not self.add(tours[: self._batch]):
                return least > -math.inf and master.solve()
        return False

    def _add_roughly(self, duals: Duals) -> bool:
        added = self.add(self.pricing.price(self.master.goal, duals, SPARSE).tours[: self._batch])
        if added < 3 and self.pricing.rough_is_worthwhile:
            added += self.add(self.pricing.price(self.master.goal, duals, ROUGH).tours[: self._batch])
        return added > 0

    def _lagrangian(self, value: float, least: float) -> float:
        """Any plan costs at least `value` plus its number of routes times `least`, which is negative."""
        if least == -math.inf:
            return -math.inf
        bound = value + self.master.most_routes * least
        if self.master.goal[:2] == (0, 1):
            # The cost is the number of routes itself, so the inequality can be solved for it.
            bound = max(bound, value / (1 - least))
        return bound

    def _forbid_false_routes(self) -> bool:
        memory, master = self.pricing.memory, self.master
        false = [(v, column.tour) for column, v in master.in_use() if column.tour and not column.is_true]
        for _, tour in sorted(false, reverse=True)[:10]:
            if memory.allows(tour):
                memory.forbid(tour)
        if false:
            columns = enumerate(master.columns)
            master.drop_routes([n for n, c in columns if c.tour and not c.is_true and not memory.allows(c.tour)])
        return bool(false)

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

    def _add_cuts(self) -> bool:
        master = self.master
        if self.pricing.effort > _MOST_LABELS_FOR_CUTS:
            return False
        binding = master.duals().cuts
        solution = [(column.tour, value) for column, value in master.in_use() if column.tour]
        room = min(MOST_CUTS - len(binding), 5 + len(self.network.customers) // 5)
        cuts = [cut for cut in separate(solution, master.legend, room) if cut not in master.cuts]
        if cuts:
            master.drop_rows([cut for cut in master.cuts if cut not in binding])
            master.add_cuts(cuts)
        return bool(cuts)
