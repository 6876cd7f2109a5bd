"""The restricted master: set partitioning over routes, as a linear program in HiGHS."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import UNLIMITED, Tour
from etaxi_milp.bp.cuts import Cut
from etaxi_milp.bp.features import FLEET, QUOTA, VISIT, Feature, Legend, basic_features, features, legend_of
from etaxi_milp.highs import OPTIMAL, new_highs, obey

Range = tuple[float, float]
_FREE = (-math.inf, math.inf)


class Goal(NamedTuple):
    """A route costs `weight` times its cost plus `per_route`; each unit that a row lacks costs `shortfall`."""

    weight: float
    per_route: float
    shortfall: float


class Duals(NamedTuple):
    """Duals with the signs that their rows allow. `value` is their sum against the right-hand sides."""

    prizes: np.ndarray
    features: dict[Feature, float]
    cuts: dict[Cut, float]
    value: float


@dataclass
class Column:
    tour: Tour | None
    """None for a column that makes up for what its row lacks: a refusal, or else an artificial one."""
    cost: float
    customers: Legend | int
    is_true: bool = True
    is_refusal: bool = False

    @property
    def is_artificial(self) -> bool:
        return self.tour is None and not self.is_refusal

    @cached_property
    def features(self) -> Counter[Feature]:
        return features(self.tour, self.customers) if self.tour else Counter()

    @cached_property
    def served(self) -> tuple[int, ...]:
        customers = legend_of(self.customers).customers
        return tuple(stop for stop in self.tour.stops if stop in customers) if self.tour else ()


class Master:
    def __init__(self, control: Control, goal: Goal) -> None:
        network = self.network = control.network
        self.goal, self.legend = goal, Legend(network)
        self.columns: list[Column] = []
        self.objective, self.values = math.inf, np.zeros(0)
        self._known: set[Tour] = set()
        self._rows: dict[Feature | Cut, int] = {}
        self._ranges: list[Range] = []
        self._highs = new_highs(presolve="off", dual_feasibility_tolerance=1e-9, primal_feasibility_tolerance=1e-9)
        self._interior: Any = None
        if network.size > 60:
            obey(self._highs, control)
        self._basic: dict[Feature, Range] = {(VISIT, customer): (1, 1) for customer in network.customers}
        self._basic |= {(VISIT, s): (-math.inf, network.nodes["max_visits"][s]) for s in network.limited_stations}
        self._basic[FLEET,] = (network.fewest_routes, network.most_routes)
        for quota, (least, most) in enumerate(network.quotas.tolist()):
            self._basic[QUOTA, quota] = (least or -math.inf, most if most < UNLIMITED else math.inf)
        self._add_rows(self._basic, lambda *_: 0)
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
            count = len(self.columns)
            costs = np.array([self._price(column) for column in self.columns])
            self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs)

    def _price(self, column: Column) -> float:
        if column.is_artificial:
            return self.goal.shortfall
        return self.goal.weight * column.cost + (self.goal.per_route if column.tour else 0.0)

    def add_routes(self, columns: Iterable[Column]) -> None:
        rows, cuts = self._rows, self.cuts
        branched = len(rows) > len(self._basic) + len(cuts)
        new, entries = [], []
        for column in columns:
            assert column.tour is not None
            self._known.add(column.tour)
            counted = column.features if branched else Counter(basic_features(column.tour, self.legend))
            entry = {rows[feature]: count for feature, count in counted.items() if feature in rows}
            entry |= {rows[cut]: pairs for cut in cuts if (pairs := cut.coefficient(column.served))}
            new.append(column)
            entries.append(entry)
        self._add_columns(new, entries)

    def _add_columns(self, columns: list[Column], entries: list[dict[int, int]]) -> None:
        self.columns += columns
        costs, zeros = np.array([self._price(column) for column in columns]), np.zeros(len(columns))
        self._highs.addCols(len(columns), costs, zeros, zeros + math.inf, *_sparse(entries))

    def _add_rows(self, ranges: dict, coefficient: Callable[..., int]) -> None:
        entries = [
            {n: count for n, column in enumerate(self.columns) if (count := coefficient(row, column))} for row in ranges
        ]
        lower, upper = np.array(list(ranges.values()), float).reshape(-1, 2).T.copy()
        self._highs.addRows(len(ranges), lower, upper, *_sparse(entries))
        for row, limits in ranges.items():
            self._rows[row] = len(self._ranges)
            self._ranges.append(limits)
        needy = [{self._rows[row]: 1} for row in ranges if not isinstance(row, Cut)]
        self._add_columns([Column(None, 0.0, self.legend) for _ in needy], needy)

    def add_cuts(self, cuts: list[Cut]) -> None:
        self._add_rows(dict.fromkeys(cuts, (-math.inf, 1)), lambda cut, column: cut.coefficient(column.served))

    def drop_rows(self, doomed: list) -> None:
        numbers = np.array(sorted(self._rows[row] for row in doomed), np.int32)
        self._highs.deleteRows(len(numbers), numbers)
        ranges = {row: self._ranges[number] for row, number in self._rows.items() if row not in doomed}
        self._rows, self._ranges = {row: number for number, row in enumerate(ranges)}, list(ranges.values())

    def drop_routes(self, doomed: list[int]) -> None:
        self._highs.deleteCols(len(doomed), np.array(sorted(doomed), np.int32))
        self._known.difference_update(self.columns[number].tour for number in doomed)
        gone = set(doomed)
        self.columns = [column for number, column in enumerate(self.columns) if number not in gone]

    def restrict(self, ranges: dict[Feature, Range]) -> None:
        """Impose one tree node's branching decisions, in place of the last node's."""
        if new := {feature: _FREE for feature in ranges if feature not in self._rows}:
            self._add_rows(new, lambda feature, column: column.features.get(feature, 0))
        for feature in [*self._restricted, *ranges]:
            (low, high), (lower, upper) = self._basic.get(feature, _FREE), ranges.get(feature, _FREE)
            row, limits = self._rows[feature], (max(low, lower), min(high, upper))
            if self._ranges[row] != limits:
                self._ranges[row] = limits
                self._highs.changeRowBounds(row, *limits)
        self._restricted = ranges

    def solve(self, primal: bool = True) -> bool:
        """False if HiGHS was stopped or failed. No bound depends on its answer being right."""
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
        return True

    def duals(self) -> Duals:
        return self._signed(self._solution.row_dual)

    def central_duals(self) -> Duals:
        """Optimal duals from an interior-point solve. Pricing is far easier at these than at a vertex."""
        if self._interior is None:
            self._interior = new_highs(solver="ipx", run_crossover="off", presolve="off", ipm_iteration_limit=100)
            self._interior.setOptionValue("ipm_optimality_tolerance", 1e-10)
        self._interior.passModel(self._highs.getLp())
        self._interior.run()
        duals = self._interior.getSolution().row_dual
        usable = len(duals) == len(self._rows) and self._interior.getModelStatus() == OPTIMAL
        return self._signed(duals) if usable else self.duals()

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
        return [(self.columns[n], self.values.item(n)) for n in np.flatnonzero(self.values > 1e-9).tolist()]

    def trim(self, most: int) -> None:
        """Once there are more than `most` columns, drop the dearer half. Call it just after a solve."""
        if len(self.columns) > most:
            reduced = np.array(self._solution.col_dual)
            dearest = np.argsort(reduced, kind="stable")[most // 2 :].tolist()
            self.drop_routes([n for n in dearest if self.columns[n].tour and reduced[n] > 1e-7])


def _sparse(entries: list[dict[int, int]]) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    starts = np.cumsum([0, *map(len, entries)], dtype=np.int32)
    indices = np.array([index for entry in entries for index in entry], np.int32)
    values = np.array([value for entry in entries for value in entry.values()], float)
    return len(indices), starts[:-1], indices, values
