"""The speed of the paper's problem, beside that of an earlier commit in the same run."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.common import ROOT, Bench, main, schneider_names

FIRST_RELEASE = "299cdcf"
_ROUNDS = 3
_ANNEALED = ("c103_21", "c204_21", "r101_21", "r207_21", "rc104_21", "rc202_21")

# It runs under both commits, so it uses only what the first release had.
_PROBE = """
import json, sys, etaxi
annealed, proven = json.loads(sys.argv[1])
etaxi.solve(etaxi.example("paper-6"), "bp")
seconds = {}
for instance in [etaxi.example("city-100"), *map(etaxi.read, annealed)]:
    for recharge in ("full", "partial"):
        result = etaxi.solve(instance, "sa", iterations=30_000, recharge=recharge)
        seconds[f"sa {instance.name} {recharge}"] = result.seconds
for instance in map(etaxi.read, proven):
    result = etaxi.solve(instance, "bp", 60)
    assert result.status == "optimal"
    seconds[f"bp {instance.name}"] = result.seconds
print(json.dumps(seconds))
"""


def beside(bench: Bench) -> None:
    commit, folder = os.environ.get("BESIDE") or FIRST_RELEASE, bench.public("schneider").resolve()
    paths = [[str(folder / f"{name}.txt") for name in names] for names in (_ANNEALED, schneider_names(large=False))]
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(earlier, filter="data")
        roots = {"earlier": Path(earlier), "now": ROOT}
        rounds = [pd.DataFrame({name: _probe(root, paths) for name, root in roots.items()}) for _ in range(_ROUNDS)]
    best = pd.concat(rounds).groupby(level=0).min()
    totals = best.groupby(best.index.str.split().str[0]).sum()
    totals.columns = [f"{name}_seconds" for name in totals.columns]
    totals["change_pct"] = (100 * (totals["now_seconds"] / totals["earlier_seconds"] - 1)).round(1)
    best.to_csv(bench.folder / "seconds.csv")
    bench.show(totals.reset_index(names="method"))


def _probe(root: Path, paths: list[list[str]]) -> dict[str, float]:
    command = [sys.executable, "-c", _PROBE, json.dumps(paths)]
    environment = os.environ | {"PYTHONPATH": str(root)}
    return json.loads(subprocess.run(command, cwd=root, env=environment, check=True, stdout=subprocess.PIPE).stdout)


if __name__ == "__main__":
    main({"beside": beside})
