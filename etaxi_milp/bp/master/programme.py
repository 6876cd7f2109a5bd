"""The restricted master: set partitioning over routes, as a linear program in HiGHS."""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import UNLIMITED, Network, Tour
from etaxi_milp.bp.master.columns import Column, Duals, Goal
from etaxi_milp.bp.master.cuts import Cut, CutTable
from etaxi_milp.bp.master.features import (
    ENTRY,
    FLEET,
    PAIR,
    QUOTA,
    VISIT,
    Feature,
    Legend,
    basic_features,
)
from etaxi_milp.solvers.highs import OPTIMAL, new_highs, obey

__all__ = ["Column", "Duals", "Goal", "Master", "Range"]

Range = tuple[float, float]
_WHOLE = 1e-4
_FREE = (-math.inf, math.inf)
_SECONDS_OF_A_ROUND, _SECONDS_A_PAIR = 1e-3, 2.5e-7


def seconds_of_a_round(network: Network) -> float:
    """What one round of column generation should take, but for its labels."""
    return _SECONDS_OF_A_ROUND + _SECONDS_A_PAIR * network.size**2


class Master:
    def __init__(self, control: Control, goal: Goal) -> None:
        network = self.network = control.network
        self._control, self.goal, self.legend = control, goal, Legend(network)
        self.columns: list[Column] = []
        self.objective, self.values = math.inf, np.zeros(0)
        self._in_use: list[tuple[Column, float]] = []
        self._artificial: dict[Feature, Column] = {}
        self._known: set[Tour] = set()
        self._rows: dict[Feature | Cut, int] = {}
        self._ranges: list[Range] = []
        self._highs = new_highs(presolve="off", dual_feasibility_tolerance=1e-9, primal_feasibility_tolerance=1e-9)
        if network.size > 60:
            obey(self._highs, control)
        self._basic: dict[Feature, Range] = {(VISIT, customer): (1, 1) for customer in network.customers}
        self._basic |= {(VISIT, s): (-math.inf, network.nodes["max_visits"][s]) for s in network.limited_stations}
        self._basic[FLEET,] = (network.fewest_routes, network.most_routes)
        for quota, (least, most) in enumerate(network.quotas.tolist()):
            self._basic[QUOTA, quota] = (least or -math.inf, most if most < UNLIMITED else math.inf)
        self._add_rows(self._basic, [{} for _ in self._basic])
        refusals = network.refusal_cost[network.optional].tolist()
        self._add_columns(
            [Column(None, cost, self.legend, is_refusal=True) for cost in refusals],
            [{self._rows[VISIT, customer]: 1} for customer in network.optional],
        )
        self._most_prizes = dict(zip(network.optional, refusals, strict=True))
        self._restricted: dict[Feature, Range] = {}

    @property
    def cuts(self) -> list[Cut]:
        return [row for row in self._rows if isinstance(row, Cut)]

    @property
    def most_routes(self) -> float:
        return self._ranges[self._rows[FLEET,]][1]

    def __contains__(self, tour: Tour) -> bool:
        return tour in self._known

    def set_goal(self, goal: Goal) -> None:
        if goal != self.goal:
            self.goal = goal
            costs = np.array([self._price(column) for column in self.columns])
            self.price_columns(np.arange(len(costs), dtype=np.int32), costs)

    def _price(self, column: Column) -> float:
        if column.is_artificial:
            return self.goal.shortfall
        return self.goal.weight * column.cost + (self.goal.per_route if column.tour else 0.0)

    def add_routes(self, columns: Iterable[Column]) -> None:
        rows, cuts = self._rows, self.cuts
        branched = len(rows) > len(self._basic) + len(cuts)
        new, entries, table, cut_rows = [], [], CutTable(cuts), [rows[cut] for cut in cuts]
        others = [row for row in rows if row[0] in (ENTRY, PAIR)] if branched else []
        for column in columns:
            assert column.tour is not None
            self._known.add(column.tour)
            counted = column.features if branched else Counter(basic_features(column.tour, self.legend))
            entry = {rows[feature]: count for feature, count in counted.items() if feature in rows}
            entry |= {rows[other]: count for other in others if (count := column.count(other))}
            for number in table.pairs(column.served) if cuts else ():
                entry[cut_rows[number]] = entry.get(cut_rows[number], 0) + 1
            new.append(column)
            entries.append(entry)
        self._add_columns(new, entries)

    def _add_columns(self, columns: list[Column], entries: list[dict[int, int]]) -> None:
        self.columns += columns
        costs, zeros = np.array([self._price(column) for column in columns]), np.zeros(len(columns))
        self._highs.addCols(len(columns), costs, zeros, zeros + math.inf, *_sparse(entries))

    def add_slacks(self, customers: list[int], signs: np.ndarray) -> np.ndarray:
        """For each sign, a column in each customer's row, held at 0. Added before any route, they keep their places."""
        first, rows = len(self.columns), [self._rows[VISIT, customer] for customer in customers]
        entries = [{row: sign} for sign in signs.tolist() for row in rows]
        self._add_columns([Column(None, 0.0, self.legend) for _ in entries], entries)
        numbers = np.arange(first, len(self.columns), dtype=np.int32)
        self.limit_columns(numbers, np.zeros(len(numbers)))
        return numbers

    def limit_columns(self, numbers: np.ndarray, most: np.ndarray) -> None:
        self._highs.changeColsBounds(len(numbers), numbers, np.zeros(len(numbers)), most)

    def price_columns(self, numbers: np.ndarray, costs: np.ndarray) -> None:
        self._highs.changeColsCost(len(numbers), numbers, costs)

    def _add_rows(self, ranges: dict, entries: list[dict[int, int]]) -> None:
        lower, upper = np.array(list(ranges.values()), float).reshape(-1, 2).T.copy()
        self._highs.addRows(len(ranges), lower, upper, *_sparse(entries))
        for row, limits in ranges.items():
            self._rows[row] = len(self._ranges)
            self._ranges.append(limits)
        needy = {row: Column(None, 0.0, self.legend) for row in ranges if not isinstance(row, Cut)}
        self._artificial |= needy
        self._add_columns(list(needy.values()), [{self._rows[row]: 1} for row in needy])

    def add_cuts(self, cuts: list[Cut]) -> None:
        cuts = list(dict.fromkeys(cuts))
        table = CutTable(cuts)
        entries: list[dict[int, int]] = [{} for _ in cuts]
        for n, column in enumerate(self.columns):
            for number in table.pairs(column.served):
                entries[number][n] = entries[number].get(n, 0) + 1
        # The artificial columns of its members must be enough to meet a cover.
        position = {id(column): n for n, column in enumerate(self.columns)}
        for cut, entry in zip(cuts, entries, strict=True):
            if cut.needs:
                entry |= {position[id(self._artificial[VISIT, member])]: 1 for member in cut.members}
        self._add_rows({cut: cut.range for cut in cuts}, entries)

    def renew_cuts(self, cuts: list[Cut]) -> bool:
        """If any of these are new, they take the place of those that do not bind. Call it just after a solve."""
        if new := [cut for cut in cuts if cut not in self._rows]:
            binding = self.duals().cuts
            self.drop_rows([cut for cut in self.cuts if cut not in binding])
            self.add_cuts(new)
        self._control.statistics["cuts"] += len(new)
        return bool(new)

    def keep_cuts(self, cuts: list[Cut]) -> None:
        """Have just these."""
        if doomed := set(self.cuts).difference(cuts):
            self.drop_rows(list(doomed))
        if missing := [cut for cut in cuts if cut not in self._rows]:
            self.add_cuts(missing)

    def drop_rows(self, doomed: list) -> None:
        numbers = np.array(sorted(self._rows[row] for row in doomed), np.int32)
        self._highs.deleteRows(len(numbers), numbers)
        gone = set(doomed)
        ranges = {row: self._ranges[number] for row, number in self._rows.items() if row not in gone}
        self._rows, self._ranges = {row: number for number, row in enumerate(ranges)}, list(ranges.values())

    def drop_unused_rows(self) -> None:
        """Those of branches that are not in force."""
        kept = self._basic | self._restricted
        if unused := [row for row in self._artificial if row not in kept]:
            self.drop_rows(unused)
            gone = {id(self._artificial.pop(row)) for row in unused}
            self.drop_routes([number for number, column in enumerate(self.columns) if id(column) in gone])

    def drop_routes(self, doomed: list[int]) -> None:
        self._highs.deleteCols(len(doomed), np.array(sorted(doomed), np.int32))
        self._known.difference_update(self.columns[number].tour for number in doomed)
        gone = set(doomed)
        self.columns = [column for number, column in enumerate(self.columns) if number not in gone]

    def restrict(self, ranges: dict[Feature, Range]) -> None:
        """Impose one tree node's branching decisions, in place of the last node's."""
        if new := {feature: _FREE for feature in ranges if feature not in self._rows}:
            routes = [(n, column) for n, column in enumerate(self.columns) if column.tour]
            self._add_rows(new, [{n: count for n, column in routes if (count := column.count(f))} for f in new])
        for feature in [*self._restricted, *ranges]:
            (low, high), (lower, upper) = self._basic.get(feature, _FREE), ranges.get(feature, _FREE)
            row, limits = self._rows[feature], (max(low, lower), min(high, upper))
            if self._ranges[row] != limits:
                self._ranges[row] = limits
                self._highs.changeRowBounds(row, *limits)
        self._restricted = ranges

    def solve(self, primal: bool = True) -> bool:
        """False if HiGHS was stopped or failed. No bound depends on its answer being right."""
        self._control.rounds += 1
        self._control.work += seconds_of_a_round(self.network)
        self._highs.setOptionValue("simplex_strategy", 4 if primal else 1)
        self._highs.run()
        if self._highs.getModelStatus() != OPTIMAL:
            self._highs.clearSolver()
            self._highs.setOptionValue("simplex_strategy", 1)
            self._highs.run()
            if self._highs.getModelStatus() != OPTIMAL:
                return False
        self._solution = self._highs.getSolution()
        self.objective, self.values = self._highs.getObjectiveValue(), np.array(self._solution.col_value)
        self._in_use = [(self.columns[n], self.values.item(n)) for n in np.flatnonzero(self.values > 1e-9).tolist()]
        return True

    def duals(self) -> Duals:
        return self._signed(self._solution.row_dual)

    def _signed(self, duals: list[float]) -> Duals:
        prizes, others, cuts, value = np.zeros(self.network.size), {}, {}, 0.0
        for row, dual, (lower, upper) in zip(self._rows, duals, self._ranges, strict=True):
            if self._most_prizes and row[0] == VISIT and row[1] in self._most_prizes:
                # The bound needs a refusal's reduced cost to be no less than zero, whatever HiGHS rounded.
                dual = min(dual, self.goal.weight * self._most_prizes[row[1]])
            side = lower if dual > 0 else upper
            if abs(dual) < 1e-11 or math.isinf(side):
                continue
            value += dual * side
            if isinstance(row, Cut):
                cuts[row] = dual
            elif row[0] == VISIT:
                prizes[row[1]] = dual
            else:
                others[row] = dual
        return Duals(prizes, others, cuts, value)

    def in_use(self) -> list[tuple[Column, float]]:
        return self._in_use

    @property
    def is_fractional(self) -> bool:
        return any(_WHOLE < value % 1 < 1 - _WHOLE for _, value in self.routes())

    @property
    def falls_short(self) -> bool:
        """Whether the solution needs an artificial column."""
        return any(column.is_artificial and value > 1e-7 for column, value in self._in_use)

    def routes(self) -> list[tuple[Tour, float]]:
        """Those in use, with their values."""
        return [(column.tour, value) for column, value in self.in_use() if column.tour]

    def plan(self) -> list[Tour]:
        """The routes of a whole solution."""
        return [tour for tour, value in self.routes() for _ in range(round(value))]

    def trim(self, most: int) -> None:
        """Once there are more than `most` columns, drop the dearer half. Call it just after a solve."""
        if len(self.columns) > most and len(reduced := np.array(self._solution.col_dual)) == len(self.columns):
            dearest = np.argsort(reduced, kind="stable")[most // 2 :].tolist()
            self.drop_routes([n for n in dearest if self.columns[n].tour and reduced[n] > 1e-7])


def _sparse(entries: list[dict[int, int]]) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    starts = np.cumsum([0, *map(len, entries)], dtype=np.int32)
    indices = np.array([index for entry in entries for index in entry], np.int32)
    values = np.array([value for entry in entries for value in entry.values()], float)
    return len(indices), starts[:-1], indices, values
