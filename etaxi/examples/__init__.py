"""Example instances that ship with the package."""

from pathlib import Path

from etaxi_core.errors import InputError, unknown
from etaxi_core.formats import files
from etaxi_core.instance import Instance

_FOLDER = Path(__file__).parent


def names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def example(name: str) -> Instance:
    """The example called `name`: city-12, city-100, paper-6, fleet, rides, chargers, fuels or plugs."""
    if name not in names():
        raise InputError(unknown("example", name, names()))
    return files.read(_FOLDER / f"{name}.json")
