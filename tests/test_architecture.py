import re

import pytest
from helpers import ROOT

ALLOWED = {
    "etaxi_core": {"etaxi_core"},
    "etaxi_sa": {"etaxi_core", "etaxi_sa"},
    "etaxi_milp": {"etaxi_core", "etaxi_milp"},
    "etaxi": {"etaxi_core", "etaxi_sa", "etaxi_milp", "etaxi"},
}


@pytest.mark.parametrize("package", ALLOWED)
def test_imports_point_one_way(package):
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / package).rglob("*.py"))
    assert set(re.findall(r"(?m)^\s*(?:from|import) (etaxi\w*|benchmarks)", sources)) == ALLOWED[package]
