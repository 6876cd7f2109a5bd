"""What every benchmark shares: its arguments, its saved runs, and where its figures go."""

import argparse
import re
import resource
import shutil
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from matplotlib.axes import Axes

import etaxi
from etaxi import plots
from etaxi.options import Options
from etaxi.studies.campaign import Campaign
from etaxi.studies.runs import Method, Record, Run
from etaxi.studies.tables import to_markdown, to_text

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
_Value = TypeVar("_Value")


class Bench:
    """Output goes to out/NAME. With --publish it also replaces the figures in the manual."""

    def __init__(self, name: str, arguments: argparse.Namespace) -> None:
        self.name, self.arguments = name, arguments
        self.folder: Path = arguments.out / name
        if not arguments.resume:
            shutil.rmtree(self.folder / "runs", ignore_errors=True)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.where: dict[str, Any] = {"folder": self.folder, "jobs": arguments.jobs}

    def public(self, name: str) -> Path:
        """The folder of one public data set. PUBLIC is the folder that holds it, or else that folder itself."""
        given: Path | None = self.arguments.public
        if given is None:
            sys.exit(f"error: this benchmark needs public data; give the folder that holds {name}/ as PUBLIC=FOLDER")
        return given / name if (given / name).is_dir() else given

    def schneider(self, name: str) -> etaxi.Instance:
        return etaxi.read(self.public("schneider") / f"{name}.txt")

    def seconds(self, usual: float) -> float:
        return self.arguments.seconds or usual

    def solve_all(
        self, instances: Sequence[etaxi.Instance], method: str, seconds: float, **options: Any
    ) -> list[Record]:
        runner = Method(Options(method, seconds, **options))
        return self.run([Run(instance, runner) for instance in instances])

    def run(self, runs: Sequence[Run]) -> list[Record]:
        records = Campaign(**self.where).run(self.name, runs)
        for run, record in zip(runs, records, strict=True):
            if record["status"] == "crashed":
                sys.exit(f"error: {run.instance.name}: {record['reason']}")
        return records

    def details(self, table: pd.DataFrame, name: str | None = None) -> None:
        """Every run, as CSV."""
        table = table.round(6)
        etaxi.write_table(table, self.folder / f"{name or self.name}.csv")
        if self.arguments.publish:
            etaxi.write_table(table, ROOT / "benchmarks" / "results" / f"{name or self.name}.csv")

    def show(self, *parts: pd.DataFrame | str, name: str | None = None) -> None:
        """Print a section, and write it as Markdown."""
        print("\n\n".join(part if isinstance(part, str) else to_text(part) for part in parts), end="\n\n")
        self.write_section(*parts, name=name or self.name)

    def write_section(self, *parts: pd.DataFrame | str, name: str) -> None:
        text = "\n\n".join(part if isinstance(part, str) else to_markdown(part).rstrip() for part in parts)
        (self.folder / f"{name}.md").write_text(text + "\n", encoding="utf-8")
        for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")) if self.arguments.publish else ():
            old = page.read_text(encoding="utf-8")
            if (new := with_section(old, name, text)) != old:
                page.write_text(new, encoding="utf-8")

    def figure(self, ax: Axes, name: str) -> None:
        plots.save(ax, self.folder / f"{name}.png")
        if self.arguments.publish:
            plots.save(ax, ROOT / "docs" / "figures" / f"{name}.png")


def measured(*arguments: object) -> tuple[str, dict[str, Any]]:
    """Run the etaxi command. Returns what it printed, and its exit code, seconds and peak memory."""
    # A child starts with its parent's peak, so a small process stands in between.
    watcher = (
        "import resource, subprocess, sys; code = subprocess.run(sys.argv[1:]).returncode; "
        "print(code, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)"
    )
    command = [sys.executable, "-c", watcher, sys.executable, "-m", "etaxi", *map(str, arguments)]
    began = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    printed, _, last = output.rstrip().rpartition("\n")
    code, peak = map(int, last.split())
    return printed, {"exit": code, "seconds": time.perf_counter() - began, "peak_MB": peak}


def peak_mb() -> int:
    """Of this process."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def in_own_process(function: Callable[..., _Value], *arguments: object) -> _Value:
    """For a function that measures its peak memory."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def with_section(page: str, name: str, text: str) -> str:
    marks = f"<!-- {name} -->", f"<!-- /{name} -->"
    return re.sub(f"{marks[0]}.*?{marks[1]}", lambda _: f"{marks[0]}\n{text}\n{marks[1]}", page, flags=re.DOTALL)


def published(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "published" / f"{name}.csv")


def schneider_names(large: bool) -> list[str]:
    return [name for name in published("schneider-full")["instance"] if name.endswith("_21") == large]


def main(benchmarks: dict[str, Callable[[Bench], object]]) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="+", choices=list(benchmarks))
    parser.add_argument("--public", type=Path, help="the folder that holds schneider/, or the folder of those files")
    parser.add_argument("--out", type=Path, default=Path("out"))
    parser.add_argument("--jobs", type=int, default=1, help="runs side by side, each on one core")
    parser.add_argument("--seconds", type=float, help="in place of the benchmark's own time limit")
    parser.add_argument("--resume", action="store_true", help="keep the runs that are already saved")
    parser.add_argument("--publish", action="store_true", help="replace the figures in the manual")
    arguments = parser.parse_args()
    # A benchmark keeps several campaigns in one folder.
    warnings.filterwarnings("ignore", r"\d+ saved runs")
    try:
        for name in arguments.names:
            benchmarks[name](Bench(name, arguments))
    except etaxi.InputError as error:
        sys.exit(f"error: {error}")
