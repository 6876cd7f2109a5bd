"""What a solver counts reaches the result, its file, the report and a study's tables."""

import json

import pandas as pd
import pyomo.environ as pyo
import pytest
from helpers import ROOT, on_a_line

import etaxi
from etaxi_milp import build_model, solve_model

THREE = on_a_line([{"x": 1, "demand": 5}] * 3, name="three")
FOUR = on_a_line([{"x": x, "demand": 5} for x in (3, -2, 1, 4)], [{"x": 2, "max_visits": 1}])
# Far from the rest, a taxi has room to spare. With it the fleet's least size does not close the gap.
SPREAD = on_a_line([*[{"x": 9, "demand": 5}] * 3, {"x": -1, "demand": 5}], name="spread")


def test_the_search_has_only_the_time_to_its_best_plan():
    result = etaxi.solve(THREE, "sa", iterations=200)
    known = {key: value for key, value in result.statistics.items() if value is not None}
    assert known == {"seconds_to_best": round(result.history[-1].seconds, 4)}


@pytest.mark.parametrize("options", [{"method": "bp"}, {"iterations": 200}, {"threads": 2}], ids=str)
def test_branch_and_price(options, unhurried):
    """Half of each of the three far pairs drives 27 km, and the near customer takes 2. A plan needs 36 + 2."""
    result = etaxi.solve(SPREAD, **options)
    figures = result.statistics
    assert (result.status, result.objective) == ("optimal", 38)
    assert 27 <= figures["root_lp"] <= 29 + 1e-6
    assert figures["nodes"] >= 1 and figures["columns"] >= 4 and figures["nodes"] + figures["cuts"] >= 2
    assert figures["seconds_to_best"] <= figures["seconds_to_proof"] == round(result.seconds, 4)
    assert figures["variables"] is None


@pytest.mark.parametrize("sense", [None, pyo.maximize])
def test_a_milps_root_is_its_relaxation_as_pyomo_solves_it(sense, unhurried):
    model = build_model(FOUR, strengthened=False)
    if sense:
        next(model.component_data_objects(pyo.Objective, active=True)).deactivate()
        model.own = pyo.Objective(expr=100 - 2 * model.cost, sense=sense)
    figures = solve_model(model).statistics
    assert len(model.x) < figures["variables"] <= model.nvariables()
    assert figures["constraints"] > len(FOUR.customers) and figures["nodes"] >= 0 and figures["columns"] is None
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    pyo.SolverFactory("appsi_highs").solve(model)
    assert figures["root_lp"] == pytest.approx(pyo.value(model.own if sense else model.cost), abs=1e-2)


def test_the_report_reads_them_back(tmp_path, unhurried):
    result = etaxi.solve(SPREAD, "bp")
    (line,) = [line for line in result.summary(routes=True).splitlines() if line.startswith("search")]
    etaxi.write_report(SPREAD, json.loads(json.dumps(result.to_dict())), tmp_path / "page.html")
    assert "root LP 2" in line and line.removeprefix("search").strip() in (tmp_path / "page.html").read_text("utf-8")


def test_a_stored_result_has_none(cli, tmp_path):
    stored = ROOT / "tests" / "stored"
    assert cli("report", stored / "instance.json", stored / "result.json", "-o", "page.html")[0] == 0
    assert "best plan at" not in (tmp_path / "page.html").read_text("utf-8")


def test_a_study_has_them_as_columns_and_as_a_table_of_their_own(cli, tmp_path, monkeypatch, unhurried):
    monkeypatch.setattr("etaxi.plots.save_all_forms", lambda *_: None)
    etaxi.write(SPREAD, "spread.json")
    assert (
        cli(
            *[
                "gap",
                "spread.json",
                "--method",
                "bp",
                "--method",
                "sa",
                "--iterations",
                "200",
                "--reference-time",
                "0",
                "-o",
                "g",
            ]
        )[0]
        == 0
    )
    runs = pd.read_csv("g/runs.csv").set_index("method")
    assert runs["root_lp"].notna().to_dict() == {"bp": True, "sa": False}
    assert "bound & root lp & nodes & cuts & columns & seconds to best" in (tmp_path / "g/statistics.tex").read_text()
    assert "nodes" not in (tmp_path / "g/runs.tex").read_text()
