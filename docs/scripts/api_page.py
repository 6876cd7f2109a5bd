"""Write docs/api.md from the docstrings: python docs/scripts/api_page.py"""

import dataclasses
import enum
import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

PAGE = Path(__file__).parents[1] / "api.md"
COMMAND = "python docs/scripts/api_page.py"
MODULES = ("etaxi", "etaxi.plots", "etaxi_milp")
INTRODUCTION = f"""# API reference

These are the public names of [`etaxi`](#etaxi), [`etaxi.plots`](#etaxiplots) and [`etaxi_milp`](#etaxi_milp), in the
order of the alphabet. `{COMMAND}` makes this page from the docstrings.

[Commands](commands.md#python) has a first example. `etaxi.__version__` is the version, as text. Times are minutes."""
_SECTION = re.compile(r"^(Args|Attributes|Returns|Raises):\n((?: +.*\n?|\n(?= ))+)", re.MULTILINE)
_ENTRY = re.compile(r"^(\S[^:\n]*): ", re.MULTILINE)
_WIDTH = 116
_KEYS = dict.fromkeys(("Node", "Depot", "Customer", "Station"), "nodes") | dict.fromkeys(("Ride", "RideEnd"), "rides")
_KEYS |= {"VehicleType": "vehicle-types", "Taxi": "taxis", "Physics": "physics"}
"""The classes whose arguments are the keys of a section of formats.md, and so are not listed twice."""
_LISTED = {*_KEYS, "Verdict"}
"""No signature is shown for these, since it would only repeat their fields."""
_STATED_KEY = re.compile(r"^ {4}(?!clock|notes|source)\w+: .*\n(?: {8}.*\n)*", re.MULTILINE)
"""An attribute of `Instance` that formats.md explains."""


def public_names() -> Iterator[tuple[str, Any]]:
    """Each public function and class, by its full name."""
    for module in map(import_module, MODULES):
        for name in sorted(module.__all__, key=str.casefold):
            if not name.startswith("_"):
                yield f"{module.__name__}.{name}", getattr(module, name)


def members(kind: type) -> dict[str, Any]:
    """The functions behind a class's public methods and properties, with those of its bases that have no entry."""
    found = {}
    for base in (base for base in reversed(kind.__mro__) if base.__module__.startswith("etaxi")):
        if base is not kind and base in dict(public_names()).values():
            continue
        for name, member in vars(base).items():
            if not name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property)):
                found[name] = member
    return found


def docstring(thing: Any) -> str:
    """What the author wrote. An inherited docstring does not count, nor the one that a dataclass makes up."""
    text = inspect.cleandoc(thing.__doc__ or "")
    made_up = inspect.isclass(thing) and text.startswith((f"{thing.__name__}(", "An enumeration"))
    return "" if made_up else text


def _as_markdown(text: str) -> str:
    def as_list(section: re.Match[str]) -> str:
        body = textwrap.dedent(section[2])
        if section[1] == "Returns":
            return f"Returns: {body}"
        return ("Raises:\n\n" if section[1] == "Raises" else "") + _ENTRY.sub(r"- `\1`: ", body)

    return _SECTION.sub(as_list, text).strip()


def _call(name: str, function: Any) -> str:
    """The signature without annotations, whose spelling changes with the versions of Python and pandas."""
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name not in ("self", "cls")]
    return name + str(signature.replace(parameters=bare, return_annotation=signature.empty))


def _member(name: str, member: Any) -> str:
    is_value = isinstance(member, property | cached_property)
    title = name if is_value else _call(name, getattr(member, "__func__", member))
    return f"**`.{title}`**: {_as_markdown(docstring(member))}" if docstring(member) else f"**`.{title}`**"


def _entry(name: str, thing: Any) -> Iterator[str]:
    yield f"### `{name}`"
    if inspect.isfunction(thing) or (dataclasses.is_dataclass(thing) and thing.__name__ not in _LISTED):
        call = _call(name.rpartition(".")[2], thing)
        yield textwrap.fill(call, _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False)
    if section := _KEYS.get(thing.__name__):
        yield f"{_SECTION.sub('', docstring(thing)).strip()} See [its keys](formats.md#{section})."
    elif name == "etaxi.Instance":
        yield _as_markdown(_STATED_KEY.sub("", docstring(thing)))
        yield "The other arguments are [its settings](formats.md#settings) and [its JSON keys](formats.md#json)."
    else:
        yield _as_markdown(docstring(thing))
    if isinstance(thing, enum.EnumType):
        yield "Values: " + ", ".join(f'`{item.name}` ("{item.value}")' for item in thing) + "."
    if inspect.isclass(thing):
        yield from (_member(*pair) for pair in members(thing).items())


def page() -> str:
    parts = [INTRODUCTION]
    for module in MODULES:
        names = {name: thing for name, thing in public_names() if name.rpartition(".")[0] == module}
        parts += [f"## {module}", docstring(import_module(module))]
        parts += [part for name, thing in names.items() for part in _entry(name, thing)]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
