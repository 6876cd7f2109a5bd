"""A study's folder keeps the user's files, says what reading assumed, and survives a scheduler's signal."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from helpers import on_a_line

import etaxi

ONE = on_a_line([{"x": 5, "demand": 1}], name="one")
GAP = "gap fleet --method sa-paper --iterations 2 --reference-time 0"
STUDIES = {
    GAP: "runs",
    "sensitivity fleet --method sa-paper --iterations 2 --parameter battery --range 0,0,1": "sensitivity",
    "tune fleet --level max_it=1,2,3 --replications 1": "runs",
}


@pytest.fixture
def study(cli, monkeypatch):
    etaxi.write(ONE, "fleet")
    Path("g").mkdir()
    monkeypatch.setattr("etaxi.plots.save_all_forms", lambda *_: None)
    return lambda line: cli(*line.split())


@pytest.mark.parametrize("line", [f"{GAP} --best-known g/instances.csv -o g", *(f"{one} -o fleet" for one in STUDIES)])
def test_an_input_is_never_an_output(study, line):
    Path("g/instances.csv").write_text("instance,objective\none,10\n")
    before = set(Path().rglob("*"))
    code, _, error = study(line)
    assert code == 2 and "is also an input" in error and set(Path().rglob("*")) == before


def test_the_users_own_summary_and_another_studys_table_are_kept(study):
    Path("g/summary.md").write_text("mine")
    assert "summary.md.backup-1" in study(f"{GAP} -o g")[2]
    assert "backup" not in study(f"{GAP} --seeds 2 -o g")[2]
    assert "runs.csv.backup-1" in study("tune fleet --level max_it=1,2,3 --replications 1 -o g")[2]
    assert Path("g/summary.md.backup-1").read_text() == "mine"


@pytest.mark.parametrize("line", STUDIES)
def test_the_notes_of_reading_are_saved(study, line):
    nodes = pd.read_csv("fleet/nodes.csv")
    nodes.assign(colour="red").to_csv("fleet/nodes.csv", index=False)
    assert study(f"{line} -o g")[0] == 0
    assert pd.read_csv(f"g/{STUDIES[line]}.csv")["notes"].str.contains("colour").all()
    assert "colour" in Path("g/notes.md").read_text()
    nodes.to_csv("fleet/nodes.csv", index=False)
    study(f"{line} -o g")
    assert not any("colour" in path.read_text() for path in Path("g").glob("*.*"))


@pytest.mark.skipif(sys.platform != "linux", reason="needs process groups")
@pytest.mark.parametrize(("send", "name"), [("kill", "SIGTERM"), ("killpg", "SIGHUP")])
def test_a_signal_ends_a_study_with_jobs_and_saves_no_run_that_it_cut_short(tmp_path, send, name):
    if signal.getsignal(number := getattr(signal, name)) is signal.SIG_IGN:
        pytest.skip("the tests run under nohup")
    (tmp_path / "h.py").write_text(
        "import time\ndef plan(instance, seed):\n    open(f'began-{seed}', 'w').close()\n    time.sleep(600 * seed)"
    )
    line = "gap example:paper-6 --heuristic h.py:plan --seeds 3 --jobs 2 --timeout 9999 --reference-time 0 -o g"
    command = [sys.executable, "-m", "etaxi", *line.split()]
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and len([*tmp_path.glob("began-*"), *tmp_path.glob("g/runs/[!.]*")]) < 4:
            time.sleep(0.05)
        getattr(os, send)(process.pid, number)
        error = process.communicate(timeout=300)[1]
    assert process.returncode == 130 and "stopped after" in error and "Traceback" not in error
    assert len(list(tmp_path.glob("g/runs/*"))) == 1
