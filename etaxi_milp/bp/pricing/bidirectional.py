"""Label from both ends at once (Righini and Salani, 2006), until they meet where the work is even (Tilk et al., 2017).

From there only one labeller goes on, and it drops each label that none of the other's can complete.
"""

import numpy as np

from etaxi_milp.bp.kernel.state import EXACT, FINISHED, PAUSED, STOPPED
from etaxi_milp.bp.pricing.completion import CoarseBounds
from etaxi_milp.bp.pricing.labeller import Labeller, Problem
from etaxi_milp.bp.pricing.mirror import opposite_of
from etaxi_milp.bp.pricing.prefixes import prefixes_of

_OVERLAP = 1e-6
"""The two pass each other by this many minutes, for rounding."""
_FIRST_STRIDE = 20_000
_STRIDE_SHARE = 0.05
"""Of its work so far, what a labeller does in one turn."""
_WORTH_DROPPING_LOADS = 0.8
"""Of the work with them."""


class BothEnds:
    def __init__(self, labeller: Labeller, customers: int, loads_bind: bool) -> None:
        self._labeller, self._customers, self._loads_bind = labeller, customers, loads_bind
        self._steps_before = 0

    @property
    def _steps(self) -> int:
        return self._labeller.steps + self._labeller.opposite.steps

    def label(self, problem: Problem, ceiling: float, most_labels: int, enough: int = 2**60) -> tuple[int, int]:
        """As `Labeller.solve` under the exact rule. Returns the outcome, and the number of labels made."""
        labeller, other = self._labeller, self._labeller.opposite
        self._steps_before = self._steps
        coarse = CoarseBounds(problem, self._customers, self._loads_bind)
        outcome, labels = coarse.give(labeller, most_labels), int(labeller.run["labels"])
        if outcome == FINISHED:
            outcome = coarse.give_opposite(labeller, ceiling, most_labels)
            labeller.runaway = other.runaway
        if outcome != FINISHED:
            labeller.run["found"] = 0  # Coarse routes are none of the problem's.
            return outcome, labels
        outcome = labeller.begin(problem, ceiling, EXACT, True, enough)
        if outcome == PAUSED:
            outcome = self._meet(problem, most_labels)
        if outcome == PAUSED:
            outcome = labeller.finish(most_labels)
        return outcome, labels + int(labeller.run["labels"] + other.run["labels"])

    def reconsider_loads(self, problem: Problem, ceiling: float, labels: int) -> None:
        """Run the last problem, which took `labels`, the other way, and keep the quicker one.

        Loads in prefixes triple the work where windows end the routes, and save nearly all of it where payloads do.
        """
        if problem.vertices["demand"].any() or problem.vertices["volume"].any():
            to_beat = (self._steps - self._steps_before) * (_WORTH_DROPPING_LOADS if self._loads_bind else 1)
            self._loads_bind = not self._loads_bind
            outcome, _ = self.label(problem, ceiling, labels)
            self._loads_bind ^= outcome != FINISHED or self._steps - self._steps_before > to_beat

    def usable_arcs(self, problem: Problem, most_labels: int) -> np.ndarray | None:
        """After a finished run, the arcs that a route below its ceiling may use, like `problem.arcs`.

        The labeller is left with prefixes for the whole of such a run.
        """
        labeller, other = self._labeller, self._labeller.opposite
        if self._begin_opposite(problem) != PAUSED:
            return None
        other.use_prefixes(prefixes_of(labeller, self._customers, has_battery=bool(other.arrays.taxi["battery"])))
        other.arrays.usable, other.task["marks"] = np.zeros(problem.arcs.shape, bool), True
        if other.finish(most_labels) != FINISHED:
            return None
        labeller.use_prefixes(prefixes_of(other, self._customers))
        return other.arrays.usable.T

    def _begin_opposite(self, problem: Problem) -> int:
        labeller, other = self._labeller, self._labeller.opposite
        other.arrays.cut_penalties = labeller.arrays.cut_penalties
        return other.begin(opposite_of(problem, weighs=self._loads_bind), labeller.task["ceiling"], EXACT, True)

    def _meet(self, problem: Problem, most_labels: int) -> int:
        """Carry on the labeller's run until it has prefixes for all that is left. PAUSED means that it can go on."""
        labeller, other = both = self._labeller, self._labeller.opposite
        outcomes, work = [PAUSED, self._begin_opposite(problem)], [0, 0]
        while outcomes == [PAUSED, PAUSED]:
            if labeller.run["labels"] and other.run["labels"] and labeller.now + other.now + _OVERLAP < 0:
                break
            if labeller.run["labels"] + other.run["labels"] > most_labels or labeller.control.should_stop():
                return STOPPED
            turn = int(work[1] < work[0])
            outcomes[turn] = both[turn].advance(max(_FIRST_STRIDE, int(_STRIDE_SHARE * work[turn])))
            work[turn] += both[turn].run["work"]
        if outcomes[1] not in (PAUSED, FINISHED):
            labeller.runaway = other.runaway
            return outcomes[1]
        if outcomes[0] == PAUSED:
            labeller.use_prefixes(prefixes_of(other, self._customers, labeller.now))
        return outcomes[0]
