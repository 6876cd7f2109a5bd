"""Large matrices go into an .npz file, and come back as they were or not at all."""

import hashlib
import json
import math
import os
from pathlib import Path

import numpy as np
import pytest
from helpers import case, on_a_line, slow

import etaxi
from benchmarks import manhattan
from etaxi_core.formats import instance_writer
from etaxi_core.formats.disk import stored_matrices

KM = [[0, 1, 2], [3, 0, None], [5, 6, 0]]
THREE = on_a_line([{"x": 1}, {"x": 2}], distances=KM, name="three")
FORMS = ["i.json", "i.xlsx", "i"]
MANHATTAN = Path(os.environ.get("ETAXI_PUBLIC", "absent"), "manhattan").absolute()


@pytest.fixture(autouse=True)
def any_matrix_is_large(monkeypatch, tmp_path):
    monkeypatch.setattr(stored_matrices, "MOST_NUMBERS_AS_TEXT", 0)
    monkeypatch.chdir(tmp_path)


def store():
    (path,) = Path().rglob("*.npz")
    return path


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("source", ["cases/roads", "cases/paper-4", "cases2/everything-5"])
def test_what_is_written_reads_back(name, source):
    instance = case(f"../{source}")
    for _ in range(2):
        etaxi.write(instance, name)
    assert store().exists() and etaxi.read(name) == instance


@pytest.mark.parametrize("name", FORMS)
def test_a_missing_cut_or_swapped_file_is_an_error(name):
    etaxi.write(THREE, name)
    path = store()
    assert np.load(path)["distances"][1].tolist() == [3, 0, math.inf]
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(etaxi.InputError, match="cut off"):
        etaxi.read(name)
    np.savez(path, distances=np.zeros((3, 3)), ids=["D", "C1", "C2"])
    with pytest.raises(etaxi.InputError, match="not the file that was written"):
        etaxi.read(name)
    path.unlink()
    with pytest.raises(etaxi.InputError, match=f"{path.name}, which is missing"):
        etaxi.read(name)


def test_rows_follow_their_ids_when_the_nodes_are_edited():
    etaxi.write(THREE, "i")
    header, *rows = Path("i/nodes.csv").read_text().splitlines()
    Path("i/nodes.csv").write_text("\n".join([header, *reversed(rows), ""]))
    assert etaxi.read("i").distances.tolist() == [[0, 2, 1], [5, 0, 6], [3, math.inf, 0]]
    etaxi.write(THREE, "i.json")
    Path("i.json").write_text(Path("i.json").read_text().replace('"C2"', '"new"'))
    with pytest.raises(etaxi.InputError, match="no row for 'new'"):
        etaxi.read("i.json")


def test_a_backup_keeps_its_own_matrices():
    etaxi.write(THREE, "i.json")
    with pytest.warns(UserWarning, match="backup-1"):
        etaxi.write(THREE.replace(distances=2 * THREE.distances), "i.json", backup=True)
    assert (etaxi.read("i.json.backup-1"), etaxi.read("i.json").distance("C2", "D")) == (THREE, 10)


@pytest.mark.parametrize(
    ("array", "words"),
    [(np.array(KM, object), "damaged"), (np.zeros((3, 3), "i1"), "floats"), (np.zeros((99, 99)), "limit")],
)
def test_a_pickle_or_a_bomb_is_refused(array, words, monkeypatch):
    monkeypatch.setattr(stored_matrices, "MAX_NETWORK_BYTES", 9999)
    np.savez_compressed("m.npz", km=array)
    pointer = {"file": "m.npz", "array": "km", "sha256": hashlib.sha256(Path("m.npz").read_bytes()).hexdigest()}
    Path("i.json").write_text(json.dumps(etaxi.to_dict(THREE) | {"distances": pointer}))
    with pytest.raises(etaxi.InputError, match=words):
        etaxi.read("i.json")


@pytest.mark.parametrize("name", FORMS)
def test_what_could_not_be_read_back_is_not_written(name, monkeypatch):
    monkeypatch.setattr(instance_writer, "MAX_FILE_BYTES", 50)
    with pytest.raises(etaxi.InputError, match="read back"):
        etaxi.write(on_a_line([{"x": 1}]), name)
    assert not list(Path().iterdir())


@slow
@pytest.mark.skipif(not MANHATTAN.is_dir(), reason="needs the public data")
def test_the_manhattan_day_reads_back(monkeypatch, tmp_path):
    monkeypatch.undo()
    day = manhattan.day(MANHATTAN)
    etaxi.write(day, tmp_path / "day.json")
    assert etaxi.read(tmp_path / "day.json") == day
    next(tmp_path.glob("*.npz")).unlink()
