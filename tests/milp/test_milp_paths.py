"""The model on paths, which `milp` solves for the paper's problem. `make test-exhaustive` runs 300 of each kind."""

import os

import pytest
from helpers import OPTIMA, case, on_a_line
from random_instances import OBJECTIVES
from trials import assert_agrees, solved

import etaxi
from etaxi_core.control import Control
from etaxi_core.results.certify import certify
from etaxi_milp.model.paths.model import path_model
from etaxi_milp.solve import run_model

pytestmark = pytest.mark.usefixtures("unhurried")
COUNT = min(300, int(os.environ.get("ETAXI_RANDOM_INSTANCES", 8)))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_paths_agree_with_exhaustive_search(objective):
    compared = 0
    for instance, expected in (solved(seed, objective, "full") for seed in range(7000, 7000 + COUNT)):
        if (model := path_model(instance)) is not None:
            control = Control(model.layout.network)
            assert_agrees(certify(control, run_model(model, control, "highs", 1, 0), "milp", {}), expected)
            assert_agrees(etaxi.solve(instance, "milp"), expected)
            compared += 1
    assert compared >= COUNT // 4


def test_any_number_of_visits_is_proven_with_no_copies():
    name = "edge-one-station-many-visits"
    result = etaxi.solve(case(name), "milp")
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMA[name]))


def test_a_station_that_opens_late_needs_copies():
    result = etaxi.solve(on_a_line([{"x": 12}], [{"x": 10, "earliest": 50}]), "milp")
    assert (result.status, result.objective) == ("optimal-within-copies", 24)
