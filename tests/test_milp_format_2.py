"""The MILP on real fleets, rides and chargers."""

import pytest
from helpers import ROOT

import etaxi
from etaxi_milp import build_model

CASES = ROOT / "tests" / "cases2"


@pytest.mark.parametrize("strengthened", [True, False])
def test_what_the_model_cannot_express_is_refused_by_name(strengthened):
    with pytest.raises(etaxi.InputError, match=r"cannot take .*taxis"):
        build_model(etaxi.read(CASES / "fleet-1.json"), strengthened=strengthened)
