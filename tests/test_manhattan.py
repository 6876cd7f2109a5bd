"""The Manhattan instances give the figures that were worked out apart from this package."""

import os
from pathlib import Path

import pytest

import etaxi
from benchmarks import manhattan

FOLDER = Path(os.environ.get("ETAXI_PUBLIC", "absent"), "manhattan")
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="needs the public data")


def test_the_peak_is_proven():
    instance = manhattan.peak(FOLDER)
    assert manhattan.nearest_free_taxi(instance) == pytest.approx(2136.04, abs=0.005)
    result = etaxi.solve(instance, iterations=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2766.22, abs=0.005))
