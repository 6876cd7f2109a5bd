"""What the frozen parts of an instance share."""

import dataclasses
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from etaxi_core.errors import InputError, KeyPath, shown
from etaxi_core.instance import validation as valid

Part = TypeVar("Part")


def store(part: object, **values: object) -> None:
    for key, value in values.items():
        object.__setattr__(part, key, value)


def copied(part: Part, **values: object) -> Part:
    """A copy with some values changed, which must be valid already. It is far quicker than checking all anew."""
    twin = object.__new__(type(part))
    vars(twin).update(vars(part), **values)
    return twin


def store_numbers(part: object, *keys: str, optional: bool = False, **rules: bool) -> None:
    for key in keys:
        value = getattr(part, key)
        if value is not None or not optional:
            object.__setattr__(part, key, valid.number(value, key, **rules))


def store_wholes(part: object, *keys: str) -> None:
    """Check whole numbers that may be None."""
    for key in keys:
        if (value := getattr(part, key)) is not None:
            object.__setattr__(part, key, valid.whole(value, key))


class ComparedByValue:
    """Equality for dataclasses that hold matrices."""

    def __eq__(self: Any, other: Any) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in dataclasses.fields(other) if f.compare)
        return all(
            np.array_equal(a, b) if isinstance(a, np.ndarray) or isinstance(b, np.ndarray) else a == b for a, b in pairs
        )


def check_kind(part: object, kind: type, *path: str | int) -> None:
    if not isinstance(part, kind):
        hint = "; etaxi.from_dict builds an instance from dicts" if isinstance(part, Mapping) else ""
        raise InputError(f"expected a {kind.__name__}, found {shown(part)}{hint}", path)


def check_unique(ids: list[tuple[KeyPath, str]]) -> None:
    seen = set()
    for path, name in ids:
        if name in seen:
            raise InputError(f"the id {shown(name)} is repeated", (*path, "id"))
        seen.add(name)
