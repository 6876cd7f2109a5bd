"""Best-first branch and bound over column generation."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from etaxi_milp.bp.master.cuts import Cut
from etaxi_milp.bp.master.programme import Duals
from etaxi_milp.bp.tree.branching import Ranges
from etaxi_milp.bp.tree.generation import Generation

_PRUNING_GAP = 2e-7
_NEAR_THE_CEILING = 1e-6
_ROOT_CUT_ROUNDS, _CUT_ROUNDS = 100, 10
_LEAD = 0.1
"""A node makes way once it is ahead of the next by this share of the gap."""
_NEARLY_PRICED = 1.05
_NEARLY_A_ROUTE = 0.999
"""A bound that is less than this below a number of routes is rounded up to it."""


class Node(NamedTuple):
    bound: float
    order: int
    ranges: Ranges
    scope: np.ndarray | None = None
    """What pricing may still use here."""
    narrowed_at: float = math.inf
    """The gap at which `scope` was last narrowed."""
    cuts: list[Cut] | None = None
    """Those that were of use here. Each holds everywhere."""
    centre: np.ndarray | None = None
    """Where the stabiliser stood."""


class BestFirst:
    """Every plan lies under an open node or a closed one, so the least of their bounds is valid.

    Inside, bounds are in the master's units: routes, or else ordinary arcs without the network's offset.
    """

    def __init__(self, relaxation: Generation, root: Node, elsewhere: float = math.inf) -> None:
        """`elsewhere` bounds the plans that do not lie under the root, for the progress display."""
        self.control, self.network, self._generation = relaxation.control, relaxation.network, relaxation
        self.counts_routes = relaxation.master.goal.weight == 0
        self._scale = 1.0 if self.counts_routes else 1 / relaxation.master.goal.weight
        self._offset = 0.0 if self.counts_routes else self.network.offset
        self._order, self._elsewhere = itertools.count(1), elsewhere
        self._node, self._open = root, [root]
        self._closed = math.inf
        """The least bound of the closed nodes, and of the plans that narrowing has put out of reach."""

    @property
    def bound(self) -> float:
        return self._in_real_units(self.least_bound)

    @property
    def root_lp(self) -> float:
        return -math.inf if self._generation.root_lp is None else self._in_real_units(self._generation.root_lp)

    @property
    def least_bound(self) -> float:
        """Of all nodes but the one under work."""
        return min(self._closed, self._open[0].bound if self._open else math.inf)

    @property
    def is_outdated(self) -> bool:
        """Whether the best plan has since got so much cheaper that this tree's unit of cost is too coarse."""
        return not self.counts_routes and self._scale > 100 * self.control.cost_scale

    def search(self) -> None:
        """Work until no node is open, or time or memory runs out. It can be called again."""
        while self._open and not self.is_outdated:
            node = self._node = heapq.heappop(self._open)
            solved = self._is_enough(node.bound) or self._solve()
            if self._is_enough(self._node.bound):
                self._closed = min(self._closed, self._node.bound)
            elif not solved or self._generation.is_paused:
                heapq.heappush(self._open, self._node)
                if not solved:
                    return
            elif children := self._children(node.ranges):
                for child in children:
                    # Later nodes go first among equals, which makes the search dive.
                    heapq.heappush(self._open, self._node._replace(order=-next(self._order), ranges=child))
            else:
                self._closed = min(self._closed, self._node.bound)

    def _solve(self) -> bool:
        """Work on the node until it needs branching, or it is well ahead of another. False if that was cut short."""
        node, relaxation = self._node, self._generation
        relaxation.pricing.scope = node.scope
        if node.cuts is not None:
            relaxation.master.keep_cuts(node.cuts)
            relaxation.centre = node.centre
        rival = self._open[0].bound if self._open and not self.counts_routes else math.inf
        relaxation.pause_above = rival + _LEAD * max(0.0, relaxation.to_beat - rival)
        cut_rounds = _CUT_ROUNDS if node.order else _ROOT_CUT_ROUNDS
        solved = relaxation.solve(node.ranges, node.bound, cut_rounds, self._is_enough_now, self._after_pricing)
        scope, cuts = relaxation.pricing.scope, relaxation.master.cuts
        self._node = self._node._replace(bound=relaxation.bound, scope=scope, cuts=cuts, centre=relaxation.centre)
        return solved

    def _narrow(self, duals: Duals, gap: float) -> float:
        """Drop what no route with a reduced cost below `gap` uses. Returns a bound on what is left, or -inf."""
        raise NotImplementedError

    def _after_pricing(self, duals: Duals, least: float) -> float:
        best, network = self.control.best, self.network
        # Corrections are slow to forbid many routes, so there a list is worth trying even with no cost to beat.
        is_worthwhile = network.rules if self.counts_routes else best is not None or network.has_whole_route_rules.any()
        if not is_worthwhile or least == -math.inf:
            return -math.inf
        known = self._generation.to_beat
        if self.counts_routes and best is not None:
            known = len(best) - _NEARLY_A_ROUTE
        # A plan costs at least the duals' value, plus the reduced costs of its routes.
        gap = known - duals.value - (self._generation.master.most_routes - 1) * least
        if gap > _NEARLY_PRICED * (known - duals.value):
            return -math.inf
        self._closed = min(self._closed, known)
        return self._narrow(duals, gap)

    def _in_real_units(self, bound: float) -> float:
        if self.counts_routes and math.isfinite(bound):
            return math.ceil(bound - 1e-6)
        return bound * self._scale + self._offset

    def _is_enough(self, bound: float) -> bool:
        """Whether a node with this bound can hold no better plan."""
        if self._generation.has_ceiling and bound >= self._generation.ceiling - _NEAR_THE_CEILING:
            return True
        best, bound = self.control.best, self._in_real_units(bound)
        if best is None:
            return bound == math.inf
        if self.counts_routes:
            return bound >= len(best)
        cost = self.control.rank[1]
        return bound >= cost - _PRUNING_GAP * abs(cost)

    def _is_enough_now(self, bound: float) -> bool:
        """`_is_enough` for the node under work, which also keeps the progress display current."""
        if not self.counts_routes:
            self.control.raise_bound(self._in_real_units(min(bound, self.least_bound, self._elsewhere)))
        return self._is_enough(bound)

    def _children(self, ranges: Ranges) -> list[Ranges]:
        master = self._generation.master
        solution = master.routes()
        is_true = all(column.is_true for column, _ in master.in_use())
        children = self._generation.branch(ranges)
        self.control.statistics["nodes"] += len(children)
        if not children and is_true and all(abs(value - round(value)) < 1e-3 for _, value in solution):
            self.control.offer(master.plan())
        return children
