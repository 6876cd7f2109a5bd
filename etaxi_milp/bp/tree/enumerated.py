"""Pricing by inspection, once every route that could be in a better plan is listed (Contardo and Martinelli, 2014)."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_matrix

from etaxi_core.control import Control
from etaxi_core.network import Network, Tour, TourPool
from etaxi_milp.bp.master.cuts import Cut, separate
from etaxi_milp.bp.master.features import ARC, FLEET, PAIR, QUOTA, SERVES, TERMINUS, Feature, Legend, features
from etaxi_milp.bp.master.programme import Column, Duals, Goal, Range
from etaxi_milp.bp.pricing.pricer import CEILING, Priced
from etaxi_milp.bp.tree.branching import Ranges, branch_among_listed
from etaxi_milp.bp.tree.generation import Generation, Shortcut
from etaxi_milp.bp.tree.pseudo_costs import PseudoCosts
from etaxi_milp.partition import columns_of

_ROUTES_AT_ONCE = 60
_MOST_COLUMNS = 1500
_MOST_CUTS, _CUTS_AT_ONCE = 300, 40
_NEGATIVE = -1e-9
_MOST_KEPT_COLUMNS, _MOST_KEPT_ROWS = 10_000, 2 * _MOST_CUTS
"""These limit the memory of what is kept for reuse."""


class ListedRelaxation(Generation):
    """Cuts cost this pricing little, so they are many, and remember every customer."""

    def __init__(
        self, control: Control, goal: Goal, pool: TourPool, cuts: list[Cut], pseudo_costs: PseudoCosts | None = None
    ) -> None:
        super().__init__(control, goal)
        self._pseudo_costs = pseudo_costs or PseudoCosts()
        self.pricing: Listed = Listed(self.network, pool)
        self._made: dict[Tour | None, Column] = {}
        self._scope_at_last_drop: np.ndarray | None = None
        self._everyone = frozenset(self.network.customers)
        self.master.add_cuts([cut._replace(memory=self._everyone) for cut in cuts])

    def branch(self, ranges: Ranges) -> list[Ranges]:
        return branch_among_listed(self.master, ranges, self._pseudo_costs, self.gap)

    def _generate(self, is_enough: Callable[[float], bool], shortcut: Shortcut) -> bool:
        master, primal = self.master, False
        while not self.control.should_stop() and master.solve(primal):
            primal, duals = True, master.duals()
            master.trim(_MOST_COLUMNS)
            tours, least = self.pricing.price(master.goal, duals)
            if self._raise_bound(duals, least, is_enough, shortcut):
                return True
            has_lost_a_route = self._drop_routes_out_of_scope()
            primal = not has_lost_a_route
            if not self.add(tours) and not has_lost_a_route:
                return master.solve()
        return False

    def _columns(self, tours: list[Tour]) -> list[Column]:
        """Nodes drop and add the same routes again and again, so their columns are kept."""
        if len(self._made) > _MOST_KEPT_COLUMNS:
            self._made.clear()
        self._made |= {column.tour: column for column in super()._columns([t for t in tours if t not in self._made])}
        return [self._made[tour] for tour in tours]

    def _drop_routes_out_of_scope(self) -> bool:
        """They would slow the master, and hold its value down. Returns whether its solution used any."""
        master, numbers = self.master, self.pricing.numbers
        if self._scope_at_last_drop is self.pricing.scope:
            return False
        self._scope_at_last_drop, is_wanted = self.pricing.scope, np.zeros(len(self.pricing.pool.costs), bool)
        is_wanted[self.pricing.scope] = True
        doomed = [n for n, column in enumerate(master.columns) if column.tour and not is_wanted[numbers[column.tour]]]
        master.drop_routes(doomed)
        return any(not is_wanted[numbers[tour]] for tour, _ in master.routes())

    def _add_cuts(self) -> bool:
        master, binding = self.master, self.master.duals().cuts
        room = min(_MOST_CUTS - len(binding), _CUTS_AT_ONCE)
        cuts = separate(master.routes(), master.legend, room)
        return master.renew_cuts([Cut(cut.members, self._everyone) for cut in cuts])


class Listed:
    def __init__(self, network: Network, pool: TourPool) -> None:
        self.network, self.pool = network, pool
        self.scope: np.ndarray = np.arange(len(pool.costs))
        """The routes that a better plan may still use."""
        shape = len(pool.costs), self.network.size + len(self.network.quotas) + 1
        self.matrix = csr_matrix(columns_of(network, pool)[::-1], shape=shape)
        self._by_row = self.matrix.tocsc()
        self.numbers = {pool.tour(number): number for number in range(len(pool.costs))}
        self._counted: dict[Feature | Cut, np.ndarray] = {}

    def restrict(self, ranges: dict[Feature, Range]) -> None:
        is_allowed = np.ones(len(self.pool.costs), bool)
        for feature, (lower, upper) in ranges.items():
            if upper == 0:
                is_allowed &= self._counts(feature) == 0
            elif feature[0] == PAIR and lower > 0:
                is_allowed &= self._sum_of(*feature[1:]) != 1
        self.scope = self.scope[is_allowed[self.scope]]

    def price(self, goal: Goal, duals: Duals) -> Priced:
        reduced = self.reduced_costs(goal, duals)
        best = np.flatnonzero(reduced < _NEGATIVE)
        best = self.scope[best[np.argsort(reduced[best], kind="stable")[:_ROUTES_AT_ONCE]]]
        return Priced(list(map(self.pool.tour, best.tolist())), float(reduced.min(initial=CEILING)))

    def narrow(self, goal: Goal, duals: Duals, gap: float) -> None:
        """Keep only the routes with a reduced cost below `gap`."""
        self.scope = self.scope[self.reduced_costs(goal, duals) < gap]

    def reduced_costs(self, goal: Goal, duals: Duals) -> np.ndarray:
        scope, prizes = self.scope, np.pad(duals.prizes, (0, self.matrix.shape[1] - self.network.size))
        reduced = goal.weight * self.pool.costs[scope] + goal.per_route - self.matrix[scope] @ prizes
        for row, dual in (*duals.features.items(), *duals.cuts.items()):
            reduced -= dual * self._counts(row)[scope]
        return reduced

    def _counts(self, row: Feature | Cut) -> np.ndarray:
        """Each route's coefficient in a row of the master, in as few bytes as hold it."""
        if row not in self._counted:
            if len(self._counted) > _MOST_KEPT_ROWS:
                self._counted.clear()
            counts = self._coefficients(row).astype(int)
            self._counted[row] = counts.astype(np.min_scalar_type(counts.max(initial=0)))
        return self._counted[row]

    def _coefficients(self, row: Feature | Cut) -> np.ndarray:
        network, pool = self.network, self.pool
        if isinstance(row, Cut):
            visits = self._sum_of(*row.members)
            return visits > 0 if row.needs else visits // 2
        kind, *detail = row
        if kind == FLEET:
            return np.ones(len(pool.costs))
        if kind == QUOTA:
            return self._sum_of(network.size + detail[0])
        if kind == SERVES:
            return self._sum_of(detail[1]) * (network.taxis["type"][pool.taxis] == detail[0])
        if kind == PAIR:
            return self._sum_of(*detail) == len(detail)
        if kind == ARC:
            tails, heads = (np.insert(pool.stops, ends, TERMINUS) for ends in (pool.starts[:-1], pool.starts[1:]))
            routes = np.repeat(np.arange(len(pool.costs)), np.diff(pool.starts) + 1)
            return np.bincount(routes[(tails == detail[0]) & (heads == detail[1])], minlength=len(pool.costs))
        counts, legend = np.zeros(len(pool.costs)), Legend(network)
        for route in np.flatnonzero(pool.taxis == detail[0]).tolist():
            counts[route] = features(pool.tour(route), legend)[row]
        return counts

    def _sum_of(self, *rows: int) -> np.ndarray:
        matrix, total = self._by_row, np.zeros(len(self.pool.costs), np.int32)
        for row in rows:
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            total[matrix.indices[span]] += matrix.data[span].astype(np.int32)
        return total
