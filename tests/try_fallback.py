"""The real solvers give the same plans by Numba's public API, and with no JIT, as they do in the usual way.

The fallback compiles for minutes, so pytest runs this file only when it is named.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
SCRIPT = """
import dataclasses, json, warnings
import etaxi

city = etaxi.generate("city", 8, 2, seed=1)
instances = [etaxi.example("paper-6"), city, dataclasses.replace(city, recharge="partial")]
with warnings.catch_warnings(record=True) as warned:
    warnings.simplefilter("always")
    results = [
        etaxi.solve(instance, method, time_limit=3600, seed=3, iterations=300)
        for instance in instances
        for method in ("sa", "bp", "auto")
    ]
runs = [(result.status, result.objective, repr(result.plan)) for result in results]
print(json.dumps({"runs": runs, "fell_back": any("public API" in str(w.message) for w in warned)}))
"""


def solved(before="", **variables):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (TESTS.parent, TESTS))), **variables}
    printed = subprocess.check_output([sys.executable, "-c", before + SCRIPT], env=environment)
    return json.loads(printed)


@pytest.fixture(scope="module")
def usual():
    report = solved()
    assert not report["fell_back"]
    assert [status for status, *_ in report["runs"]][1::3] == ["optimal"] * 3
    return report["runs"]


def test_without_the_jit(usual):
    assert solved(NUMBA_DISABLE_JIT="1") == {"runs": usual, "fell_back": False}


def test_by_the_public_api(usual, tmp_path):
    report = solved("import changed_numba; changed_numba.changed_signature()", NUMBA_CACHE_DIR=str(tmp_path))
    assert report == {"runs": usual, "fell_back": True}
