"""What a result's file says of itself, and how much of that the page may repeat."""

import math
from collections.abc import Mapping
from typing import Any

from etaxi_core import summary
from etaxi_core.checker import Verdict
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.result import BoundMilestone, Milestone
from etaxi_core.rules import other_rules


def as_number(value: Any) -> float | None:
    """A file's value, if it is a usable number."""
    return float(value) if isinstance(value, int | float) and abs(value) < 1e300 else None


def is_as_solved(verdict: Verdict, document: Mapping[str, Any]) -> bool:
    """A file's status and bound are repeated only if its plan is valid and still has the stated value."""
    stated, bound, settings = (
        as_number(document.get("objective")),
        as_number(document.get("bound")),
        document.get("settings"),
    )
    if not verdict.valid or stated is None or not math.isclose(stated, verdict.objective, rel_tol=1e-6, abs_tol=1e-6):
        return False
    sign = -1 if OBJECTIVES[verdict.instance.objective].maximise else 1
    same_rules = not other_rules(settings, verdict.instance)
    return same_rules and (bound is None or sign * (bound - stated) <= 1e-6 * abs(stated))


def status_rows(verdict: Verdict, claims: Mapping[str, Any], planless: bool) -> list[tuple[str, str]]:
    """The status, the method and the bounds, as labels and texts."""
    status = claims.get("status")
    if not isinstance(status, str) or status not in summary.MEANINGS:
        return [("status", f"feasible: {summary.MEANINGS['feasible']}" if verdict.valid else "invalid")]
    rows = [("status", f"{status}: {summary.MEANINGS[status]}")]
    if (seconds := as_number(claims.get("seconds"))) is not None:
        ending = ", interrupted" if claims.get("interrupted") is True else ""
        rows.append(("method", f"{claims.get('method')}, {seconds:.2f} s{ending}"))
    bound, fleet = as_number(claims.get("bound")), as_number(claims.get("vehicles_bound"))
    gap = None if bound is None or not verdict.objective else abs(1 - bound / verdict.objective)
    if bound is None and not planless:
        rows.append(("bound", "none, so there is no certified gap"))
    return rows + summary.bounds(bound, gap, None if fleet is None else int(fleet))


def history_of(points: Any) -> list[Milestone]:
    """A file's history, or none if it cannot be read."""
    try:
        return [
            Milestone(float(p["seconds"]), int(p["iteration"]), float(p["objective"]), p["vehicles"]) for p in points
        ]
    except (TypeError, KeyError, ValueError, OverflowError):
        return []


def bounds_of(points: Any) -> list[BoundMilestone]:
    """A file's history of bounds, or none if it cannot be read."""
    try:
        return [BoundMilestone(float(p["seconds"]), int(p["iteration"]), float(p["bound"])) for p in points]
    except (TypeError, KeyError, ValueError, OverflowError):
        return []
