"""Install etaxi into a new environment outside the checkout, and use it there with no home folder to write in.

It is installed from a wheel, or with --sdist from a source archive, or with --git from the repository's URL.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = sorted(path.stem for path in (ROOT / "etaxi/examples").glob("*.json"))
COMMANDS = [
    *(f"solve example:{name} --iterations 200" for name in EXAMPLES),
    "solve example:chargers --method bp",
    "solve example:paper-6 --method milp",
    "generate --preset city --customers 8 --stations 2 --seed 1 -o city.xlsx",
    "solve city.xlsx -o result.json",
    "check city.xlsx result.json",
    "report city.xlsx result.json -o report.html",
    "gap example:paper-6 city.xlsx --method sa --iterations 500",
]

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    environment = {
        key: value for key, value in os.environ.items() if not key.startswith(("PYTHONPATH", "NUMBA", "XDG"))
    }

    def run(*command, **variables):
        words = list(map(str, command))
        subprocess.run(words, cwd=folder, env=environment | variables, check=True, stdout=subprocess.DEVNULL)

    run(sys.executable, "-m", "venv", "env")
    pip, package = folder / "env/bin/pip", f"git+{ROOT.as_uri()}"
    if "--git" not in sys.argv:
        # The copy has the checkout's kernels, so the wheel builds only those that are missing.
        source = folder / "source"
        made = shutil.ignore_patterns(".*", "__pycache__", "out", "build", "*.egg-info", "*.part")
        shutil.copytree(ROOT, source, ignore=made)
        if "--sdist" in sys.argv:
            run(pip, "install", "--quiet", "build")
            run(folder / "env/bin/python", "-m", "build", "--sdist", "--outdir", folder, source)
        else:
            run(pip, "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, source)
        shutil.rmtree(source)
        (package,) = folder.glob("etaxi-*")
        assert not package.name.endswith("-any.whl")
    run(pip, "install", "--quiet", "--no-compile", package)
    (packages,) = folder.glob("env/lib/*/site-packages")
    assert len(list(packages.glob("etaxi*/py.typed"))) == 4
    assert not (packages / "numba").exists()
    # Not even root can write below a file.
    (folder / "file").touch()
    for command in COMMANDS:
        run(folder / "env/bin/etaxi", *command.split(), HOME=str(folder / "file/home"))
    assert "optimal" in (folder / "report.html").read_text(encoding="utf-8")
    print("The installed package works.")
