"""The judge of every plan. It shares no code with the solvers' evaluation."""

from etaxi_core.checker.judge import check, route_is_feasible
from etaxi_core.checker.verdict import Verdict, Violation

__all__ = ["Verdict", "Violation", "check", "route_is_feasible"]
