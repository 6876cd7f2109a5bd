import importlib
import os
import shutil
import subprocess
import sys
import tomllib

import numpy as np
import pytest
import small_kernels
from helpers import ROOT

import etaxi
from etaxi_core.jit import CFunction, entries, store

# 6 * (2**63 + 1) + 7 wraps to 13 in 64 bits, and 300 * 200 to 60,000 - 65,536 in 16.
VALUES = [2, 90_000, 1, 1023, 6303, 64, 13, -5536]
TINY = """
from etaxi_core.jit import Bundle, entry
from etaxi_extra import (
    numbers,
)

class Nothing(Bundle):
    unused = 0

@entry
def tiny(s: Nothing, number: int) -> int:
    return number + numbers.STEP
"""


@pytest.fixture(params=["compiled", "as Python"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(entries, "_LOADED", {})
    if request.param == "compiled":
        request.getfixturevalue("compiler")
    else:
        monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    yield
    # Numba remembers the setting, and would not compile the next test's rules.
    monkeypatch.delenv("NUMBA_DISABLE_JIT", raising=False)
    if "numba" in sys.modules:
        sys.modules["numba"].core.config.reload_config()


def test_kernels_mean_the_same_either_way(either_way):
    assert small_kernels.values(has_bonus=True) == VALUES
    assert small_kernels.values(has_bonus=False) == [*VALUES[:3], 0, *VALUES[4:]]


def test_an_index_is_checked(either_way):
    with pytest.raises(IndexError, match="out of bounds"):
        small_kernels.tally(small_kernels.new_shelf(), 2)


@pytest.mark.parametrize("is_compiled", [False, True])
def test_a_kernel_calls_the_users_function(either_way, is_compiled):
    def rule(prices, stops, count):
        return prices[stops[0]] - prices[stops[count - 1]]

    if is_compiled:
        cfunc = pytest.importorskip("numba").cfunc("float64(CPointer(float64), CPointer(int32), int64)")
    shelf = small_kernels.new_shelf(prices=np.array([1.0, 20.0, 300.0]), stops=np.array([0, 2, 0, 1], np.int32))
    shelf.rule = cfunc(rule) if is_compiled else CFunction(rule)
    assert small_kernels.tally(shelf, 1) == 280


def test_an_edited_or_damaged_kernel_is_built_again(compiler, tmp_path):
    shutil.copytree(ROOT / "etaxi_core", tmp_path / "etaxi_core", ignore=shutil.ignore_patterns("built"))
    (tmp_path / "etaxi_extra").mkdir()
    (tmp_path / "tiny.py").write_text(TINY)
    (numbers := tmp_path / "etaxi_extra/numbers.py").write_text("STEP = 1")

    def run(meanwhile="pass"):
        script = f"import tiny; {meanwhile}; print(tiny.tiny(tiny.Nothing(), 40))"
        done = subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path, capture_output=True, text=True)
        return done.stdout.strip() or done.stderr, "Building kernels" in done.stderr

    assert [run(), run()] == [("41", True), ("41", False)]
    numbers.write_text("STEP = 2")
    assert run() == ("42", True)
    (built,) = (tmp_path / "etaxi_core/jit/built").iterdir()
    built.write_bytes(built.read_bytes()[:100] + bytes(100) + built.read_bytes()[200:])
    assert "Start Python again" in run(meanwhile=f"open({str(numbers)!r}, 'w').write('STEP = 3')")[0]
    numbers.write_text("STEP = 2")
    assert run() == ("42", True)


@pytest.fixture
def nothing_built(monkeypatch, tmp_path):
    """Gives the code of each kernel that was built before."""
    importlib.import_module("etaxi.auto")
    variants = [variant for entry in store.ENTRIES for variant in entry.variants.values()]
    codes = dict(zip(variants, store.code_of(variants), strict=True))
    monkeypatch.setattr(store, "FOLDER", tmp_path / "built")
    monkeypatch.setattr(entries, "_LOADED", {})
    return codes


def test_another_numba_is_refused(nothing_built, monkeypatch):
    monkeypatch.setattr(store, "NUMBA", "0.1")
    with pytest.raises(etaxi.SolverError, match=r"anneal-checked.*`pip install numba==0\.1`"):
        etaxi.solve(etaxi.example("paper-6"))


@pytest.mark.parametrize("method", ["sa", "bp", "milp", "charge"])
def test_kernels_are_built_at_the_start_even_where_they_cannot_be_saved(compiler, nothing_built, monkeypatch, method):
    monkeypatch.setattr(store, "_build", nothing_built.__getitem__)
    store.FOLDER.write_text("not a folder")
    instance, lines = etaxi.example("paper-6"), []
    if method == "charge":
        etaxi.RouteCharger(instance, lines.append)
    else:
        etaxi.solve(instance, method, on_message=lines.append, **{"iterations": 50} if method == "sa" else {})
    assert lines[0].startswith("Building kernels") and "could not be saved" in lines[1]
    assert len(lines) == 1 + len(entries._LOADED)


def solve_apart(*arguments, **environment):
    command = [sys.executable, "-X", "importtime", "-m", "etaxi", "solve", *arguments]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)
    return done.stdout, {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def test_a_solve_imports_only_what_it_needs():
    _, imported = solve_apart("example:rides")
    assert "llvmlite" in imported
    assert not imported & {"numba", "pandas", "pyomo", "scipy.optimize._linprog", "matplotlib", "pyarrow", "openpyxl"}


@pytest.mark.parametrize("example", ["rides", "chargers"])
def test_a_solve_gives_the_same_plan_without_machine_code(example):
    arguments = f"example:{example}", "--method", "sa", "--iterations", "40"
    (compiled, _), (plain, imported) = solve_apart(*arguments), solve_apart(*arguments, NUMBA_DISABLE_JIT="1")
    assert plain.partition("status")[2] == compiled.partition("status")[2] != ""
    assert "llvmlite" not in imported


def test_the_build_pins_the_compilers_numba():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert f"numba=={store.NUMBA}" in project["build-system"]["requires"]
    assert project["project"]["optional-dependencies"]["kernels"] == [f"numba=={store.NUMBA}"]
