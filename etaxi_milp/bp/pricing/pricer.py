"""Find routes of negative reduced cost: roughly at first, and exactly when a bound is wanted."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from etaxi_core.control import Control
from etaxi_core.network import Tour
from etaxi_core.rules.records import CUSTOMER, STATION
from etaxi_milp.bp.kernel import state
from etaxi_milp.bp.kernel.records import CUT_WORDS
from etaxi_milp.bp.kernel.state import EXACT, SPARSE
from etaxi_milp.bp.master.cuts import CutTable
from etaxi_milp.bp.master.features import ARC, ENTRY, SEGMENT, SERVES, Feature
from etaxi_milp.bp.master.programme import Duals, Goal, Range
from etaxi_milp.bp.pricing.bidirectional import BothEnds
from etaxi_milp.bp.pricing.graph import Graph
from etaxi_milp.bp.pricing.groups import Graphs
from etaxi_milp.bp.pricing.labeller import Labeller, Problem
from etaxi_milp.bp.pricing.memory import Memory
from etaxi_milp.bp.pricing.mirror import as_labelled
from etaxi_milp.bp.pricing.sparse import thin_out

CEILING = -1e-11
"""Routes at or above this reduced cost are not looked for, so bounds assume that one lies here."""
_CHEAP_LABELS, _SLOW_LABELS = 3000, 100_000
_LOADS_BIND_AT_FIRST = True
_GUESSED_LABELS_A_NODE = 1000
_WORK_OF_A_MASTER = 2000
_ENOUGH_ROUTES = 20_000
_LABELS_FOR_A_TRIAL, _WORK_BETWEEN_TRIALS = 20_000, 4
"""Past so many labels, pricing tries whether prefixes should count the load. And again at so many times the work."""


class Priced(NamedTuple):
    """New routes, best first, and a bound on every true route's reduced cost (-inf if there is none)."""

    tours: list[Tour]
    least: float


class Pricing:
    def __init__(self, control: Control, memory_bytes: float) -> None:
        self.network = control.network
        self.memory = Memory(self.network, control.best)
        self.labeller = Labeller(control, memory_bytes)
        self.effort = min(2 ** (self.network.size - 1), _GUESSED_LABELS_A_NODE * self.network.size)
        """The labels that the last exact pricing made. The first guess is at most one for each set of stops."""
        self.cheapest = 0.0
        """The reduced cost of the best route that the last pricing found."""
        self.work = 0
        """All the labels so far, and some for the master's share of each round."""
        self.most_labels = 2**30
        """Pricing gives up past this many."""
        self.scope: np.ndarray | None = None
        """By vehicle type, destination and origin, the arcs that a better plan may still use."""
        self.graphs = Graphs(self.network)
        self._both_ends = BothEnds(self.labeller, len(self.network.customers), _LOADS_BIND_AT_FIRST)
        self._next_trial = 0
        self._forbidden: dict[Feature, float] = {}
        self._forced: list[tuple[int, ...]] = []
        self.can_list = True
        """Whether the branches taken treat all routes with the same stops alike."""
        self.gave_up = False
        """Whether the last pricing ran out of labels or of memory."""

    @property
    def is_cheap(self) -> bool:
        return self.effort <= _CHEAP_LABELS

    @property
    def is_slow(self) -> bool:
        return self.effort > _SLOW_LABELS

    @property
    def rough_is_worthwhile(self) -> bool:
        return not self.is_cheap

    def restrict(self, ranges: dict[Feature, Range]) -> None:
        self.graphs.restrict(ranges)
        banned = (f for f, (_, upper) in ranges.items() if upper == 0 and f[0] in (SERVES, ARC, SEGMENT))
        self._forbidden = dict.fromkeys(banned, -math.inf)
        self._forced = [f[1:] for f, (lower, _) in ranges.items() if f[0] == ARC and lower > 0]
        tells_apart = any(f[0] in (SEGMENT, ENTRY) for f in ranges)
        self.can_list = not tells_apart and not (self._forced and len(self.network.rides))

    def problem(self, graph: Graph, goal: Goal, duals: Duals, memory: Memory | None = None) -> Problem:
        """The graph's problem under these duals, with the arcs that are left."""
        self.set_cuts(graph, duals)
        prices = duals.features | self._forbidden
        prizes, repeats = duals.prizes.copy(), np.zeros(())
        if covers := [cut for cut in duals.cuts if cut.needs]:
            # Each visit to a member earns a cover's dual, and each that follows another pays it back.
            is_member = np.zeros((len(covers), len(prizes)))
            for row, cut in zip(is_member, covers, strict=True):
                row[list(cut.members)] = 1
            earned = is_member.T * [duals.cuts[cut] for cut in covers]
            prizes += earned.sum(axis=1)
            repeats = earned[graph.node] @ is_member[:, graph.node]
        problem = graph.problem(memory or self.memory, goal.weight, prizes, prices, goal.per_route)
        problem = problem._replace(repeats=repeats)
        for tail, head in () if len(self.network.rides) else self._forced:
            graph.force(tail, head)
        if self.scope is not None:
            problem.arcs["price"][~self.scope[graph.type][np.ix_(graph.node, graph.node)]] = np.inf
        return problem

    def price(self, goal: Goal, duals: Duals, level: int) -> Priced:
        found: list[tuple[float, Tour]] = []
        least, effort, self.gave_up = CEILING if level == EXACT else -math.inf, 0, False
        for graph in self.graphs:
            outcome = state.RUNAWAY
            while outcome == state.RUNAWAY and not self.labeller.control.should_stop():
                outcome, labels = self._label(self.problem(graph, goal, duals), level)
                if outcome == state.RUNAWAY:
                    self.memory.forbid(Tour(graph.k, graph.stops(self.labeller.runaway)))
                    graph.expect_runaways()
                    continue
                effort = max(effort, labels)
                for cost, path in self.labeller.found():
                    found.append((cost, graph.tour(path)))
                    least = min(least, cost)
            if outcome != state.FINISHED:
                least = -math.inf
                self.gave_up |= outcome != state.ENOUGH
            elif level == EXACT and not self.is_cheap and labels > _LABELS_FOR_A_TRIAL and self.work > self._next_trial:
                self._next_trial = _WORK_BETWEEN_TRIALS * self.work
                self._both_ends.reconsider_loads(as_labelled(self.problem(graph, goal, duals)), CEILING, labels)
        self.work += effort + _WORK_OF_A_MASTER
        if level == EXACT:
            self.effort = effort
        self.cheapest = min(found)[0] if found else 0.0
        return Priced([tour for _, tour in sorted(found)], least)

    def narrow(self, goal: Goal, duals: Duals, gap: float, most_labels: int) -> bool:
        """Keep only the arcs of routes with a reduced cost below `gap`. False if that takes too many labels."""
        scope = np.zeros((len(self.network.visit_cost), self.network.size, self.network.size), bool)
        for graph in self.graphs:
            usable = self.usable(as_labelled(self.problem(graph, goal, duals)), gap, most_labels)
            if usable is None:
                return False
            heads, tails = np.nonzero(usable.T if self.labeller.task["is_forward"] else usable)
            scope[graph.type, graph.node[heads], graph.node[tails]] = True
        self.scope = scope
        return True

    def usable(self, problem: Problem, gap: float, most_labels: int) -> np.ndarray | None:
        """The problem's arcs that a route below `gap` may use. The labeller is left with prefixes for such routes."""
        outcome, labels = self._both_ends.label(problem, gap, most_labels)
        self.work += labels
        return self._both_ends.usable_arcs(problem, most_labels) if outcome == state.FINISHED else None

    def set_cuts(self, graph: Graph, duals: Duals) -> None:
        if not duals.cuts and not graph.vertices["cuts"].any():
            return
        cuts = sorted(duals.cuts, key=lambda cut: -abs(duals.cuts[cut]))
        self.labeller.arrays.cut_penalties[: len(cuts)] = [abs(duals.cuts[cut]) for cut in cuts]
        table, serves = CutTable(cuts), graph.vertices["kind"] == CUSTOMER
        # A vertex that serves nobody is a member of no cut, and is in the memory of all.
        vertices = graph.vertices
        vertices["cuts"], vertices["kept_cuts"] = 0, 2**64 - 1
        for name, sets in (("cuts", table.members), ("kept_cuts", table.kept)):
            vertices[name][serves] = _packed(sets[node] for node in graph.node[serves].tolist())
        vertices["covers"] = vertices["cuts"] & _packed([table.covers])

    def _label(self, problem: Problem, level: int) -> tuple[int, int]:
        """The kernel's outcome, and the number of labels that it made."""
        if level == SPARSE:
            thin_out(problem, (problem.vertices["kind"] == STATION).sum() // max(1, len(self.network.stations)))
        problem = as_labelled(problem)
        if level == EXACT and not self.is_cheap:
            return self._both_ends.label(problem, CEILING, self.most_labels, _ENOUGH_ROUTES)
        enough = 2**60 if level == EXACT else _ENOUGH_ROUTES
        outcome = self.labeller.solve(problem, CEILING, level, False, enough, self.most_labels)
        return outcome, int(self.labeller.run["labels"])


def _packed(sets: Iterable[int]) -> np.ndarray:
    return np.frombuffer(b"".join(bits.to_bytes(8 * CUT_WORDS, "little") for bits in sets), "<u8").reshape(
        -1, CUT_WORDS
    )
