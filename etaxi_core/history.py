"""The moments at which a solve got further, and what it counted."""

from typing import NamedTuple

COUNTS = ("nodes", "cuts", "columns", "variables", "constraints")
STATISTICS = ("root_lp", *COUNTS, "seconds_to_best", "seconds_to_proof")
"""docs/output.md explains them."""


class Milestone(NamedTuple):
    """One point of the convergence history, in the objective's own units."""

    seconds: float
    iteration: int
    objective: float
    vehicles: int


class BoundMilestone(NamedTuple):
    """A moment at which the bound got better, in the objective's own units."""

    seconds: float
    iteration: int
    bound: float
