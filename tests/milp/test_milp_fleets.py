"""The MILP on real fleets, rides and chargers. `make test-exhaustive` runs 300 random instances of each."""

import csv
import os

import oracle
import pytest
from fleet_helpers import CASES2
from trials import assert_agrees

import etaxi
from etaxi_milp import build_model, solve_model
from etaxi_milp.solvers.highs import new_highs

pytestmark = pytest.mark.usefixtures("unhurried")
COUNT = min(300, int(os.environ.get("ETAXI_RANDOM_INSTANCES", 4)))
FAMILIES = {"fleet": oracle.random_fleet, "rides": oracle.random_rides, "chargers": oracle.random_chargers}
OPTIMA = {
    row["case"]: float(row["objective"]) if row["objective"] else None
    for row in csv.DictReader((CASES2 / "optima.csv").read_text(encoding="utf-8").splitlines())
}


@pytest.mark.parametrize("name", OPTIMA)
def test_the_published_optimum_is_proven(name):
    result = etaxi.solve(etaxi.read(CASES2 / f"{name}.json"), "milp")
    assert result.status == ("infeasible" if OPTIMA[name] is None else "optimal")
    assert result.objective == pytest.approx(OPTIMA[name], abs=2e-6)


@pytest.mark.parametrize("first", range(0, COUNT, 50))
@pytest.mark.parametrize("family", FAMILIES)
def test_milp_agrees_with_exhaustive_search(family, first):
    for seed in (299 - n for n in range(first, min(COUNT, first + 50))):
        document = FAMILIES[family](seed, limited=True)
        instance, expected = etaxi.from_dict(document), oracle.optimum(document)
        if instance.objective != "time":  # Those proofs are slow, and both ways share all that is about time.
            assert_agrees(solve_model(build_model(instance), time_limit=None), expected)
        assert_agrees(etaxi.solve(instance, "milp", time_limit=600), expected)


def test_the_printed_model_refuses_a_fleet_by_name():
    with pytest.raises(etaxi.InputError, match=r"milp-paper .*cannot take.*taxis"):
        build_model(etaxi.read(CASES2 / "fleet-1.json"), strengthened=False)


@pytest.mark.parametrize("name", ["fleet-4", "everything-4"])
def test_an_exported_file_has_the_published_optimum(name, cli, tmp_path, caplog):
    assert cli("export", CASES2 / f"{name}.json", "-o", "m.lp") == (0, "", "")
    assert not caplog.records
    highs = new_highs(mip_rel_gap=1e-8)
    highs.readModel(str(tmp_path / "m.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(OPTIMA[name], abs=1e-4)
