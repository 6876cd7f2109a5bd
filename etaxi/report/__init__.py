"""A plan as one HTML page that needs nothing else."""

import base64
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from etaxi.report.claims import Claims, as_solved, claims_of
from etaxi.report.figures import convergence_figure, map_figure, plan_figures, stations_figure
from etaxi.report.map_data import map_data
from etaxi.report.tables import ID_TITLES, TIME_TITLES, columns, packed, page_tables
from etaxi_core.checker import Verdict, check
from etaxi_core.formats.disk.atomic import write_text
from etaxi_core.formats.disk.backups import keep_inputs
from etaxi_core.formats.disk.endings import PAGE_ENDINGS, check_ending
from etaxi_core.instance import Instance
from etaxi_core.overrides import rules_of
from etaxi_core.results.result import Result
from etaxi_core.rule import Rules, as_rules
from etaxi_core.version import VERSION

_FOLDER = Path(__file__).parent
_SCRIPTS = ("tables.js", "taxis.js", "view.js", "drawing.js", "tip.js", "gestures.js", "map.js", "start.js")
"""They are joined in this order into the page's one script."""


def write_report(instance: Instance, plan: Any, path: str | Path, rules: Rules = ()) -> Verdict:
    """Check a plan or a result as `check` does, write its page to `path`, and return the verdict."""
    check_ending(Path(path), PAGE_ENDINGS, "the report is a web page, so use .html")
    keep_inputs([Path(path)], [instance.source])
    if isinstance(plan, Result):
        instance, plan = as_solved(instance, rules_of(plan.instance)), plan.to_dict()
    verdict = check(instance, plan, rules := as_rules(rules, instance))
    claims = claims_of(plan if isinstance(plan, Mapping) else {}, verdict, rules)
    page = _page(claims).encode(errors="replace").decode()
    write_text(Path(path), page, backup=claims.planless)
    return verdict


def _page(claims: Claims) -> str:
    verdict, instance, planless = claims.verdict, claims.verdict.instance, claims.planless
    tables, has_map = page_tables(verdict, planless), instance.has_coordinates
    script = "".join((_FOLDER / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return templates.get_template("page.html").render(
        verdict=verdict,
        instance=instance,
        claims=claims,
        facts=claims.facts(),
        still=map_figure(verdict, planless),
        figures=([] if planless else plan_figures(verdict)) + convergence_figure(claims),
        stations=stations_figure(verdict),
        tables=tables,
        columns=columns(tables),
        id_titles=ID_TITLES,
        time_titles=TIME_TITLES,
        data={
            **packed(tables, [node.id for node in instance.nodes]),
            "map": map_data(verdict, planless) if has_map else None,
        },
        script=script,
        # The page lets this one script run, and no other, whatever the names in it.
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        version=VERSION,
    )
