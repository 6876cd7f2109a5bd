"""Install the wheel, or with --git the repository's URL, into a new environment, and use it there."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = [
    "--version",
    "generate --preset city --customers 8 --stations 2 --seed 1 -o city.xlsx",
    "solve city.xlsx -o result.json",
    "check city.xlsx result.json",
    "report city.xlsx result.json -o report.html",
    "gap example:paper-6 city.xlsx --method sa --iterations 500",
]

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

    def run(*command):
        subprocess.run(list(map(str, command)), cwd=folder, env=environment, check=True)

    source = f"git+{ROOT.as_uri()}"
    if "--git" not in sys.argv:
        shutil.copytree(ROOT, folder / "source", ignore=shutil.ignore_patterns(".*", "out", "build", "*.egg-info"))
        run(
            sys.executable,
            "-m",
            "pip",
            "wheel",
            "--quiet",
            "--no-deps",
            "--wheel-dir",
            folder,
            folder / "source",
        )
        shutil.rmtree(folder / "source")
        source = next(folder.glob("*.whl"))
    run(sys.executable, "-m", "venv", "env")
    run(folder / "env/bin/pip", "install", "--quiet", "--no-compile", source)
    for command in COMMANDS:
        run(folder / "env/bin/etaxi", *command.split())
    assert len(list(folder.glob("env/lib/*/site-packages/etaxi*/py.typed"))) == 4
    assert "optimal" in (folder / "report.html").read_text(encoding="utf-8")
    print("The installed package works.")
