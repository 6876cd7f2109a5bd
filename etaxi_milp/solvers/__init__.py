"""The ways to call a solver on a linear form. Each reports only what the solver really proved."""

import math
from typing import NamedTuple

import numpy as np

from etaxi_core.control import Control

GAP = 1e-7
"""The relative gap that every solver is asked for: a tenth of what `optimal` allows."""


class Job(NamedTuple):
    """How a solver is to run."""

    control: Control
    threads: int
    seed: int

    @property
    def seconds(self) -> float:
        """The time left. It is never zero, which some solvers read as no limit."""
        return max(self.control.remaining, 1e-3)


class Solution(NamedTuple):
    """Values by column, if any were found. `bound` is infinite if there are none, and -inf if it is unknown."""

    values: np.ndarray | None = None
    bound: float = -math.inf
