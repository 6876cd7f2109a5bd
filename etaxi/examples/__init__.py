"""Example instances that ship with the package."""

import os
from pathlib import Path

from etaxi_core.errors import InputError, unknown
from etaxi_core.formats import files
from etaxi_core.instance import Instance

_FOLDER = Path(__file__).parent
PREFIX = "example:"


def names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def example(name: str) -> Instance:
    """The example called `name`: city-12, city-100, paper-6, fleet, rides or chargers."""
    if name not in names():
        raise InputError(unknown("example", name, names()))
    return files.read(_FOLDER / f"{name}.json")


def read(path: str | Path, encoding: str | None = None) -> Instance:
    """The instance at `path`: JSON, a workbook, a folder of CSV files, a benchmark file, or "example:NAME".

    `encoding` names the code page of text that is neither UTF-8 nor UTF-16.
    """
    return files.read(path, encoding) if os.path.exists(path) else load(path, encoding)


def load(source: str | Path | Instance, encoding: str | None = None) -> Instance:
    """An instance from a path, from "example:NAME", or as it is."""
    if isinstance(source, Instance):
        return source
    if str(source).startswith(PREFIX):
        return example(str(source).removeprefix(PREFIX))
    return files.read(source, encoding)
