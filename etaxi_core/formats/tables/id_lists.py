"""A taxi's `ends` or a request's `types` in one cell: "north, south", or a JSON list where the ids need quotes."""

import json
import re
from collections.abc import Container, Sequence
from contextlib import suppress
from typing import Any

from etaxi_core.errors import InputError, shown
from etaxi_core.formats.sheets.sheet import as_text, key_of

ANYWHERE = "anywhere"
_SEPARATORS = re.compile("[,;|\n\uff0c\uff1b\u3001]")
_FLAT_LIST = re.compile(r'\[(?:"(?:[^"\\]|\\.)*+"|[^"\[\]{])*+\]')


def read_ids(cell: Any, known: Container[str], expected: str = f"the ids of depots, or {ANYWHERE}") -> list[str]:
    """The ids in a cell. A cell that is one of the `known` ids is that id, whatever it holds."""
    if isinstance(cell, list | tuple):
        return [as_text(item) for item in cell]
    text = as_text(cell)
    if _FLAT_LIST.fullmatch(text):
        with suppress(ValueError):
            return read_ids(json.loads(text), known)
    if text in known:
        return [text]
    if key_of(text) in (ANYWHERE, "any"):
        return []
    # Pandas saves a list as ['north', 'south'].
    items = [item.strip() for item in _SEPARATORS.split(text[1:-1] if text[0] + text[-1] == "[]" else text)]
    if not any(items):
        raise InputError(f"expected {expected}, found {shown(text)}")
    return [item if item in known else item.strip("'\"") for item in items if item]


def read_types(cell: Any, known: Container[str]) -> list[str] | None:
    """The ids of the vehicle types in a cell, or None if it allows them all."""
    if isinstance(cell, str) and cell not in known and key_of(cell) in ("all", "any"):
        return None
    return read_ids(cell, known, "the ids of vehicle types, or all")


def ids_cell(ids: Sequence[str], known: Container[str]) -> str:
    """The plainest text that reads back as these ids, which are among the `known`."""
    plain = ", ".join(ids) or ANYWHERE
    with suppress(InputError):
        if read_ids(plain, known) == list(ids):
            return plain
    return json.dumps(list(ids), ensure_ascii=False)
