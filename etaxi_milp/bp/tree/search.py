"""The tree of branch and price, for the cost or for the number of routes, and the tree that finishes a node."""

import math

from etaxi_core.control import Control
from etaxi_core.network import Tour, TourPool
from etaxi_milp.bp.master.features import FLEET
from etaxi_milp.bp.master.programme import Duals, Goal
from etaxi_milp.bp.pricing.enumeration import SLACK, list_routes
from etaxi_milp.bp.tree.best_first import BestFirst, Node
from etaxi_milp.bp.tree.branching import Ranges
from etaxi_milp.bp.tree.enumerated import ListedRelaxation
from etaxi_milp.bp.tree.pseudo_costs import PseudoCosts
from etaxi_milp.bp.tree.relaxation import Relaxation
from etaxi_milp.bp.tree.rounds import InRounds
from etaxi_milp.partition import Finisher, rounded
from etaxi_milp.recombine import recombine

_WIDEST_NARROWED_GAP, _WIDEST_LISTED_GAP = 0.35, 0.3
"""In ordinary arcs. At wider gaps, nearly every arc is in some cheap enough route."""
_NARROW_AGAIN, _LIST_AGAIN = 0.7, 0.7
"""Each is tried again once the gap has shrunk to this share."""
_NARROWING_EFFORT = 8
_LISTING_SHARE, _RELISTING_SHARE, _LARGE_LISTING_SHARE = 0.15, 0.6, 4
"""The labels that a list may take, for each one so far. It gets the second share if the last list was finished,
and the third if little else makes progress: with one route, or with rules of a whole route."""
_MOST_LISTED_LABELS = 10_000_000
_WORK_BEFORE_LISTING = _LEAST_LISTED_LABELS = 30_000
_SETTLED_SHARE = 0.1
_SECONDS_BEFORE_HEURISTICS, _RECOMBINING_SHARE = 1.0, 0.05
_FINISHING_SHARE, _NARROWEST_FINISHED_GAP = 0.1, 0.2
"""The finisher gets this share of the time, at nodes with a gap of at least so many ordinary arcs."""


class Tree(InRounds):
    def __init__(
        self,
        control: Control,
        memory_bytes: float,
        seeds: list[Tour],
        counts_routes: bool,
        most_routes: int,
        finisher: Finisher | None = None,
    ) -> None:
        network, scale = control.network, control.cost_scale
        least_fixed = float(network.taxis["per_route"].min()) / scale
        goal = Goal(0.0, 1.0, 100.0) if counts_routes else Goal(1 / scale, 0.0, 100.0 + 10 * least_fixed)
        self.relaxation, self.most_routes = Relaxation(control, goal, memory_bytes), most_routes
        self.relaxation.add([*(control.best or []), *seeds])
        credit = network.most_credit / scale
        floor = -math.inf if network.driving_pays else network.fewest_routes if counts_routes else credit
        super().__init__(self.relaxation, Node(floor, 0, {(FLEET,): (-math.inf, most_routes)}))
        self._next_recombining = self._next_finishing = _SECONDS_BEFORE_HEURISTICS
        self._unlisted_gap, self._next_listing = 0.0, _WORK_BEFORE_LISTING
        self._finisher, self._pseudo_costs = finisher, PseudoCosts()
        self._listing_share = _LISTING_SHARE
        control.statistics["nodes"] += 1
        control.statistics.setdefault("cuts", 0)

    @property
    def is_outdated(self) -> bool:
        """A plan with fewer routes, where those come first, poses a narrower question about the cost."""
        is_wide = (
            self.network.fleet_first and not self.counts_routes and len(self.control.best or []) < self.most_routes
        )
        return is_wide or super().is_outdated

    def _children(self, ranges: Ranges) -> list[Ranges]:
        """Each time that the time spent has doubled, the master's routes are also searched for a better plan."""
        self._finish_solution()
        children, spent = super()._children(ranges), self.control.elapsed - self._began
        if children and self._has_spent(self._next_recombining):
            self._next_recombining = 2 * spent
            with self.control.at_most(_RECOMBINING_SHARE * spent):
                recombine(self.control, self.network.pool(self._true_routes()))
        return children

    def _finish_solution(self) -> None:
        """The master's solution shares most of its routes with good plans, which a heuristic may have missed."""
        master, began = self.relaxation.master, self.control.elapsed
        is_far = self.relaxation.best_plan - master.objective > _NARROWEST_FINISHED_GAP
        if self._finisher and is_far and self._has_spent(self._next_finishing):
            solution = [(column.tour, value) for column, value in master.in_use() if column.tour and column.is_true]
            self._finisher(rounded(self.network, solution, self.most_routes))
            self._next_finishing += (self.control.elapsed - began) / _FINISHING_SHARE

    def _true_routes(self) -> list[Tour]:
        return [column.tour for column in self.relaxation.master.columns if column.tour and column.is_true]

    def _narrow(self, duals: Duals, gap: float) -> float:
        pricing, master = self.relaxation.pricing, self.relaxation.master
        if gap < min(_NARROW_AGAIN * self._node.narrowed_at, _WIDEST_NARROWED_GAP) and not pricing.is_cheap:
            self._node = self._node._replace(narrowed_at=gap)
            pricing.narrow(master.goal, duals, gap + SLACK, _NARROWING_EFFORT * pricing.effort)
        is_due = gap < _LIST_AGAIN * self._unlisted_gap or pricing.work >= self._next_listing
        is_settled = master.objective - duals.value <= _SETTLED_SHARE * gap
        is_hopeful = gap < _WIDEST_LISTED_GAP or master.most_routes == 1 or self._could_list_all
        pool = self._list(duals, gap) if pricing.can_list and is_due and is_settled and is_hopeful else None
        return -math.inf if pool is None else self._finish_over(pool, duals)

    @property
    def _could_list_all(self) -> bool:
        return 2 ** len(self.network.customers) <= max(self.relaxation.pricing.work, _MOST_LISTED_LABELS)

    def _list(self, duals: Duals, gap: float) -> TourPool | None:
        pricing, master = self.relaxation.pricing, self.relaxation.master
        routes = int(master.most_routes)
        is_the_way = routes == 1 or (self._could_list_all and self.network.has_whole_route_rules.any())
        share = _LARGE_LISTING_SHARE if is_the_way else self._listing_share
        most_labels = min(max(int(share * pricing.work), _LEAST_LISTED_LABELS), _MOST_LISTED_LABELS)
        pool = list_routes(pricing, master.goal, duals, gap, routes, most_labels)
        if pool is None:
            self._unlisted_gap, self._next_listing = gap, 2 * pricing.work
        self._listing_share = _LISTING_SHARE if pool is None else _RELISTING_SHARE
        return pool

    def _finish_over(self, pool: TourPool, duals: Duals) -> float:
        """A bound on the node under work, from a tree of its own."""
        listed = ListedRelaxation(self.control, self.relaxation.master.goal, pool, list(duals.cuts), self._pseudo_costs)
        listed.ceiling = self.relaxation.ceiling
        known = set(self._true_routes())
        listed.add([tour for tour in listed.pricing.numbers if tour in known])
        root = Node(self.relaxation.bound, 0, self._node.ranges, listed.pricing.scope)
        tree = _ListedTree(listed, root, self.least_bound)
        tree.search()
        return tree.least_bound


class _ListedTree(BestFirst):
    def _narrow(self, duals: Duals, gap: float) -> float:
        self._generation.pricing.narrow(self._generation.master.goal, duals, gap + SLACK)
        return -math.inf
