import gc
import os
from importlib import metadata
from pathlib import Path

# Every test runs the kernels with their bounds checked.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# The tests hold many objects, which Python would otherwise search for cycles again and again.
gc.set_threshold(50_000)
_COMPILED = {}


@pytest.fixture
def public():
    """Other people's data, which is not part of the project."""
    folder = Path(os.environ.get("ETAXI_PUBLIC", Path(__file__).parents[2] / "shared" / "public"))
    if not (folder / "schneider").is_dir():
        pytest.skip("set ETAXI_PUBLIC to the folder that holds schneider/ and plans/")
    return folder


@pytest.fixture
def unhurried(monkeypatch):
    """No default time limit binds, so that a proof does not depend on how busy the machine is."""
    from etaxi_milp import solve_model

    for limit in ("milp._TRIAL_SECONDS", "options._EXACT_SECONDS", "options._USUAL_SECONDS"):
        monkeypatch.setattr(f"etaxi.{limit}", 600)
    monkeypatch.setattr(solve_model, "__defaults__", (600, *solve_model.__defaults__[1:]))


@pytest.fixture
def compiled_once(monkeypatch):
    """Each solve compiles its rules, which takes seconds. Here those of the same code and data are compiled once."""
    from etaxi_core.network import own_rules
    from etaxi_core.rule import digest_of

    def remembered(rules, compile_rules=own_rules._compiled):
        if (digest := digest_of(rules)) not in _COMPILED:
            _COMPILED[digest] = compile_rules(rules)
        return _COMPILED[digest]

    monkeypatch.setattr(own_rules, "_compiled", remembered)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run the command line in this process, inside tmp_path. Gives (exit code, stdout, stderr)."""
    import warnings

    from etaxi.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["etaxi", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped, warnings.catch_warnings():
            main()
        return (stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True, scope="session")
def ledger_apart(tmp_path_factory):
    """The record of which files etaxi wrote stays out of the developer's home folder."""
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture
def compiler():
    """For a test that builds a kernel of its own. The environment of the oldest versions cannot."""
    from etaxi_core.jit.store import NUMBA

    if [numba.version for numba in metadata.distributions(name="numba")][:1] != [NUMBA]:
        pytest.skip(f"building a kernel needs Numba {NUMBA}")
