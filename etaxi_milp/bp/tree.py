"""Best-first branch and bound over column generation, for the cost or for the number of routes."""

import heapq
import itertools
import math

from etaxi_core.control import Control
from etaxi_core.network import Tour
from etaxi_milp.bp.branching import Ranges, branch
from etaxi_milp.bp.features import FLEET
from etaxi_milp.bp.listing import finish_by_listing
from etaxi_milp.bp.master import Duals, Goal
from etaxi_milp.bp.relaxation import Relaxation

_PRUNING_GAP = 2e-7
_MOST_LISTED_LABELS, _MOST_LISTED_RIDE_LABELS = 10_000_000, 1_000_000
_ONE_ROUTE_EFFORT = 4
_WORK_BEFORE_LISTING = 30_000


class Tree:
    """Every plan lies under an open node or a closed one, so the least of their bounds is valid.

    Inside, costs are in units of an ordinary arc, without the network's offset.
    """

    def __init__(
        self, control: Control, memory_bytes: float, seeds: list[Tour], counts_routes: bool, most_routes: int
    ) -> None:
        self.control, self.network, self.counts_routes = control, control.network, counts_routes
        self.most_routes = most_routes
        network = self.network
        self._scale, self._offset = (1.0, 0.0) if counts_routes else (control.cost_scale, network.offset)
        least_fixed = float(network.taxis["per_route"].min()) / self._scale
        goal = Goal(0.0, 1.0, 100.0) if counts_routes else Goal(1 / self._scale, 0.0, 100.0 + 10 * least_fixed)
        self.relaxation = Relaxation(control, goal, memory_bytes)
        self.relaxation.add([*(control.best or []), *seeds])
        floor = -math.inf if network.driving_pays else float(network.fewest_routes if counts_routes else 0)
        self._order = itertools.count()
        self._open: list[tuple[float, int, Ranges]] = [(floor, 0, {(FLEET,): (-math.inf, most_routes)})]
        self._closed = math.inf
        self._is_root = True
        self._root: tuple[Duals, float] | None = None
        self._listed_bound = -math.inf
        self._next_listing = _WORK_BEFORE_LISTING

    @property
    def bound(self) -> float:
        return self._in_real_units(max(self._least_node_bound, self._listed_bound))

    @property
    def _least_node_bound(self) -> float:
        return min(self._closed, self._open[0][0] if self._open else math.inf)

    @property
    def is_outdated(self) -> bool:
        """Whether the best plan has since got so much cheaper that this tree's unit of cost is too coarse."""
        return not self.counts_routes and self._scale > 100 * self.control.cost_scale

    def _in_real_units(self, bound: float) -> float:
        if self.counts_routes and math.isfinite(bound):
            return math.ceil(bound - 1e-6)
        return bound * self._scale + self._offset

    def _is_enough(self, bound: float) -> bool:
        """Whether a node with this bound can hold no better plan."""
        best, bound = self.control.best, self._in_real_units(bound)
        if best is None:
            return bound == math.inf
        if self.counts_routes:
            return bound >= len(best)
        cost = self.control.rank[1]
        return bound >= cost - _PRUNING_GAP * abs(cost)

    def search(self) -> None:
        """Work until no node is open, or time or memory runs out. It can be called again."""
        while self._open and not self.is_outdated:
            bound, order, ranges = heapq.heappop(self._open)
            bound = max(bound, self._listed_bound)
            solved = self._is_enough(bound)
            if not solved:
                cut_rounds = 30 if self._is_root else 1
                solved = self.relaxation.solve(ranges, bound, cut_rounds, self._is_enough_now, self._try_listing)
                bound = self.relaxation.bound
            if not solved:
                heapq.heappush(self._open, (bound, order, ranges))
                return
            self._is_root = False
            children = [] if self._is_enough(bound) else self._children(ranges)
            for child in children:
                # Later nodes go first among equals, which makes the search dive.
                heapq.heappush(self._open, (bound, -next(self._order), child))
            if not children:
                self._closed = min(self._closed, bound)

    def _is_enough_now(self, bound: float) -> bool:
        """`_is_enough` for the node under work, which also keeps the progress display current."""
        if not self.counts_routes:
            self.control.bound = self._in_real_units(min(bound, self._least_node_bound))
        return self._is_enough(bound)

    def _try_listing(self, duals: Duals, least: float) -> float:
        """A bound on every plan from listing routes, tried each time that the work done has doubled."""
        pricing, goal = self.relaxation.pricing, self.relaxation.master.goal
        if self._is_root and least > -math.inf:
            # A plan costs at least this, plus the reduced cost of any one of its routes.
            floor = duals.value + (self.most_routes - 1) * least
            if self._root is None or floor > self._root[1] or self.most_routes == 1:
                self._root = duals, floor
        if self.counts_routes or self.control.best is None or not self._root or pricing.work < self._next_listing:
            return self._listed_bound
        self._next_listing = 2 * pricing.work
        duals, floor = self._root
        gap = (self.control.rank[1] - self._offset) / self._scale - floor
        most_labels = min(pricing.work * (_ONE_ROUTE_EFFORT if self.most_routes == 1 else 1), _MOST_LISTED_LABELS)
        if len(self.network.rides) and self.most_routes > 1:
            most_labels = min(most_labels, _MOST_LISTED_RIDE_LABELS)
        with self.control.at_most(max(1.0, 2 * self.control.elapsed)):
            listed = finish_by_listing(self.control, pricing, goal, duals, gap, self.most_routes, most_labels)
        self._listed_bound = max(self._listed_bound, (listed - self._offset) / self._scale)
        return self._listed_bound

    def _children(self, ranges: Ranges) -> list[Ranges]:
        master = self.relaxation.master
        solution = [(column.tour, value) for column, value in master.in_use() if column.tour]
        children = branch(master, ranges)
        if not children and all(abs(value - round(value)) < 1e-3 for _, value in solution):
            self.control.offer([tour for tour, value in solution for _ in range(round(value))])
        return children
