"""Example instances that ship with the package."""

from pathlib import Path

from etaxi_core.errors import InputError, unknown
from etaxi_core.formats.files import read
from etaxi_core.instance import Instance

_FOLDER = Path(__file__).parent
PREFIX = "example:"


def names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def example(name: str) -> Instance:
    if name not in names():
        raise InputError(unknown("example", name, names()))
    return read(_FOLDER / f"{name}.json")


def load(source: str | Path | Instance, encoding: str | None = None) -> Instance:
    """An instance from a path, from "example:NAME", or as it is."""
    if isinstance(source, Instance):
        return source
    return example(str(source).removeprefix(PREFIX)) if str(source).startswith(PREFIX) else read(source, encoding)
