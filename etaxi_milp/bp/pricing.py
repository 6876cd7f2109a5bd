"""Find routes of negative reduced cost: roughly at first, and exactly when a bound is wanted."""

import math
from typing import NamedTuple

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import Tour
from etaxi_core.network.records import CUSTOMER, STATION
from etaxi_milp.bp import state
from etaxi_milp.bp.completion import bound_completions
from etaxi_milp.bp.features import ARC, SEGMENT, SERVES, Feature
from etaxi_milp.bp.graph import Graph
from etaxi_milp.bp.groups import Graphs
from etaxi_milp.bp.labeller import Labeller, Problem
from etaxi_milp.bp.master import Duals, Goal, Range
from etaxi_milp.bp.memory import Memory
from etaxi_milp.bp.mirror import as_labelled
from etaxi_milp.bp.state import EXACT, ROUGH, SPARSE

CEILING = -1e-11
"""Routes at or above this reduced cost are not looked for, so bounds assume that one lies here."""
_CHEAP_LABELS = 3000
_SPARSE_DEGREE, _SPARSE_STATION_DEGREE = 8, 2
_SPARSE_TRIPS = 12
_PASSED_BY = np.array([[0], [2**64 - 1]], np.uint64)
"""A vertex that serves nobody is a member of no cut, and is in the memory of all."""
_NO_WAY_IN = 1e30
_CHEAP_UP_TO_NODES = 12
_GUESSED_LABELS_A_NODE = 1000
_WORK_OF_A_MASTER = 2000
_ENOUGH_ROUTES = 20_000


class Priced(NamedTuple):
    """New routes, best first, and a bound on every true route's reduced cost (-inf if there is none)."""

    tours: list[Tour]
    least: float


class Pricing:
    def __init__(self, control: Control, memory_bytes: float) -> None:
        self.network = control.network
        self.memory = Memory(self.network, control.best)
        self.labeller = Labeller(control, memory_bytes)
        self.effort = 0 if self.network.size <= _CHEAP_UP_TO_NODES else _GUESSED_LABELS_A_NODE * self.network.size
        """The labels that the last exact pricing made."""
        self._rough_effort = 0
        self.work = 0
        """All the labels so far, and some for the master's share of each round."""
        self.graphs = Graphs(self.network)
        self._forbidden: dict[Feature, float] = {}

    @property
    def is_cheap(self) -> bool:
        return self.effort <= _CHEAP_LABELS

    @property
    def rough_is_worthwhile(self) -> bool:
        return self.effort > 2 * self._rough_effort

    def restrict(self, ranges: dict[Feature, Range]) -> None:
        self.graphs.restrict(ranges)
        banned = (f for f, (_, upper) in ranges.items() if upper == 0 and f[0] in (SERVES, ARC, SEGMENT))
        self._forbidden = dict.fromkeys(banned, -math.inf)

    def price(self, goal: Goal, duals: Duals, level: int) -> Priced:
        found: list[tuple[float, Tour]] = []
        least, effort = CEILING if level == EXACT else -math.inf, 0
        for graph in self.graphs:
            self.set_cuts(graph, duals)
            outcome = state.RUNAWAY
            while outcome == state.RUNAWAY and not self.labeller.control.should_stop():
                prices = duals.features | self._forbidden
                problem = graph.problem(self.memory, goal.weight, duals.prizes, prices, goal.per_route)
                outcome, labels = self._label(problem, level)
                if outcome == state.RUNAWAY:
                    path = self.labeller.path(self.labeller.run["culprit"])
                    self.memory.forbid(Tour(graph.k, graph.stops(path)))
                    graph.expect_runaways()
                    continue
                effort = max(effort, labels)
                for cost, path in self.labeller.found():
                    found.append((cost, graph.tour(path)))
                    least = min(least, cost)
            if outcome != state.FINISHED:
                least = -math.inf
        self.work += effort + _WORK_OF_A_MASTER
        if level == EXACT:
            self.effort = effort
        elif level == ROUGH:
            self._rough_effort = effort
        return Priced([tour for _, tour in sorted(found)], least)

    def set_cuts(self, graph: Graph, duals: Duals) -> None:
        if not duals.cuts and not graph.vertices["cuts"].any():
            return
        members, kept = [0] * self.network.size, [0] * self.network.size
        for bit, (cut, dual) in enumerate(duals.cuts.items()):
            self.labeller.arrays.cut_penalties[bit] = -dual
            for customer in cut.members:
                members[customer] |= 1 << bit
            for customer in cut.memory:
                kept[customer] |= 1 << bit
        by_vertex, serves = np.array([members, kept], np.uint64)[:, graph.node], graph.vertices["kind"] == CUSTOMER
        graph.vertices["cuts"], graph.vertices["kept_cuts"] = np.where(serves, by_vertex, _PASSED_BY)

    def _label(self, problem: Problem, level: int) -> tuple[int, int]:
        """The kernel's outcome, and the number of labels that it made."""
        labeller, customers, labels = self.labeller, len(self.network.customers), 0
        if level == SPARSE:
            (_keep_cheapest_trips if len(problem.trips) else _keep_cheapest_arcs)(problem)
        problem = as_labelled(problem)
        completes = level == EXACT and not self.is_cheap
        if completes:
            outcome, labels = bound_completions(labeller, problem, customers), int(labeller.run["labels"])
            if outcome != state.FINISHED:
                return outcome, labels
        enough = 2**60 if level == EXACT and not completes else _ENOUGH_ROUTES
        outcome = labeller.solve(problem, CEILING, level, completes, enough)
        return outcome, labels + int(labeller.run["labels"])


def _keep_cheapest_arcs(problem: Problem) -> None:
    """Leave each stop its few cheapest ways in from customers, and from stations."""
    price, kind = problem.arcs["price"], problem.vertices["kind"]
    customers, stations = _span(kind == CUSTOMER), _span(kind == STATION)
    stops = _span((kind == CUSTOMER) | (kind == STATION))
    from_customers, from_stations = price[stops, customers], price[stops, stations]
    # A customer's dual is on the arcs into it, so an arc out of it is judged with the best way in.
    with_prize = from_customers + np.minimum(price[customers].min(axis=1), _NO_WAY_IN)
    for block, merit, degree in (
        (from_customers, with_prize, _SPARSE_DEGREE),
        (from_stations, from_stations, _SPARSE_STATION_DEGREE),
    ):
        if block.shape[1] > degree:
            block[merit > np.partition(merit, degree - 1, axis=1)[:, degree - 1, None]] = np.inf


def _keep_cheapest_trips(problem: Problem) -> None:
    """Leave each drop-off the few cheapest trips that end there."""
    price, vertices = problem.trips["price"], problem.vertices
    ends_at = np.repeat(np.arange(len(vertices)), vertices["trips"])
    order = np.lexsort((price, ends_at))
    price[order[np.arange(len(order)) - vertices["first_trip"][ends_at] >= _SPARSE_TRIPS]] = np.inf


def _span(chosen: np.ndarray) -> slice:
    """The vertices of one kind lie side by side."""
    first = int(chosen.argmax())
    return slice(first, first + int(chosen.sum()))
