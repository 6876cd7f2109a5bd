"""A plan as one HTML page that needs nothing else."""

import io
import math
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
from matplotlib.axes import Axes

from etaxi import plots
from etaxi.plots.canvas import new_axes, quiet_about_glyphs, rows_height
from etaxi_core import summary
from etaxi_core.checker import Verdict, check
from etaxi_core.checker.schedule import Visit
from etaxi_core.formats.atomic import write_text
from etaxi_core.formats.endings import PAGE_ENDINGS, check_ending
from etaxi_core.instance import Instance
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.result import Milestone, Result
from etaxi_core.rules import other_rules, rules_of
from etaxi_core.version import VERSION

_MOST_PLOTTED_ROUTES = 300


def write_report(instance: Instance, plan: Any, path: str | Path) -> Verdict:
    """Check a plan, a result or a result document, and write its page to `path`. Returns the checker's verdict."""
    check_ending(Path(path), PAGE_ENDINGS, "the report is a web page, so use .html")
    if isinstance(plan, Result):
        instance, plan = instance.with_rules(**rules_of(plan.instance)), plan.to_dict()
    verdict, document = check(instance, plan), plan if isinstance(plan, Mapping) else {}
    planless = not verdict.plan.routes and document.get("status") in ("infeasible", "unknown")
    claims = document if planless or _is_as_solved(verdict, document) else {}
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    page = (
        jinja2.Environment(loader=loader, autoescape=True)
        .get_template("report.html")
        .render(
            verdict=verdict,
            instance=instance,
            planless=planless,
            interrupted=claims.get("interrupted") is True,
            time=instance.time_text,
            time_cells=partial(_time_cells, instance),
            facts=_status_rows(verdict, claims, planless) + ([] if planless else summary.figures(verdict)),
            notes=claims["notes"] if isinstance(claims.get("notes"), list) else [],
            figures=_figures(verdict, claims, planless),
            version=VERSION,
        )
    )
    write_text(Path(path), page.encode(errors="replace").decode())
    return verdict


def _time_cells(instance: Instance, visit: Visit) -> list[str]:
    """A stop's window, and when the taxi arrives, starts and leaves."""
    opens, clock = instance.time_text(visit.earliest), instance.clock
    window = f"{opens} to {instance.time_text(visit.latest)}" if math.isfinite(visit.latest) else f"from {opens}"
    times = (visit.arrival, visit.start, visit.departure)
    return [window, *(f"{minutes:.1f}" if clock is None else clock.text(minutes) for minutes in times)]


def _number(value: Any) -> float | None:
    return float(value) if isinstance(value, int | float) and abs(value) < 1e300 else None


def _is_as_solved(verdict: Verdict, document: Mapping[str, Any]) -> bool:
    """A file's status and bound are repeated only if its plan is valid and still has the stated value."""
    stated, bound, settings = (
        _number(document.get("objective")),
        _number(document.get("bound")),
        document.get("settings"),
    )
    if not verdict.valid or stated is None or not math.isclose(stated, verdict.objective, rel_tol=1e-6, abs_tol=1e-6):
        return False
    sign = -1 if OBJECTIVES[verdict.instance.objective].maximise else 1
    same_rules = not other_rules(settings, verdict.instance)
    return same_rules and (bound is None or sign * (bound - stated) <= 1e-6 * abs(stated))


def _status_rows(verdict: Verdict, claims: Mapping[str, Any], planless: bool) -> list[tuple[str, str]]:
    status = claims.get("status")
    if not isinstance(status, str) or status not in summary.MEANINGS:
        return [("status", f"feasible: {summary.MEANINGS['feasible']}" if verdict.valid else "invalid")]
    rows = [("status", f"{status}: {summary.MEANINGS[status]}")]
    if (seconds := _number(claims.get("seconds"))) is not None:
        ending = ", interrupted" if claims.get("interrupted") is True else ""
        rows.append(("method", f"{claims.get('method')}, {seconds:.2f} s{ending}"))
    bound, fleet = _number(claims.get("bound")), _number(claims.get("vehicles_bound"))
    gap = None if bound is None or not verdict.objective else abs(1 - bound / verdict.objective)
    if bound is None and not planless:
        rows.append(("bound", "none, so there is no certified gap"))
    return rows + summary.bounds(bound, gap, None if fleet is None else int(fleet))


def _figures(verdict: Verdict, claims: Mapping[str, Any], planless: bool) -> list[tuple[str, str]]:
    ax = new_axes(10, 7.5 if len(verdict.instance.nodes) > 30 else 6)
    if not verdict.instance.has_coordinates:
        figures = []
    elif planless:
        figures = [("Map", plots.plot_places(verdict.instance, ax))]
    else:
        figures = [("Route map", plots.plot_routes(verdict, ax))]
    if 0 < verdict.vehicles <= _MOST_PLOTTED_ROUTES:
        figures.append(("Timeline and time windows", plots.plot_timeline(verdict, new_axes(10, rows_height(verdict)))))
        figures.append(("Charge and load", plots.plot_charge_and_load(verdict, new_axes(10, rows_height(verdict)))))
    if history := _history(claims.get("history")):
        until = _number(claims.get("seconds")) or 0.0
        figures.append(("Convergence", plots.plot_convergence(history, new_axes(10, 3.5), until=until)))
    return [(title, _svg(ax, title)) for title, ax in figures]


def _history(points: Any) -> list[Milestone]:
    try:
        return [
            Milestone(float(p["seconds"]), int(p["iteration"]), float(p["objective"]), p["vehicles"]) for p in points
        ]
    except (TypeError, KeyError, ValueError, OverflowError):
        return []


def _svg(ax: Axes, salt: str) -> str:
    """Text stays text, so the browser's fonts draw any script. Matplotlib escapes it."""
    out = io.StringIO()
    figure: Any = ax.get_figure(root=True)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": salt}), quiet_about_glyphs():
        figure.savefig(out, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return re.sub(r"<!--.*?-->", "", out.getvalue()[out.getvalue().index("<svg") :], flags=re.DOTALL)
