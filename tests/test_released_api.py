"""A program written against the release still finds its functions and classes, and can still call them."""

import importlib
import inspect
from functools import reduce

import pytest
from helpers import ROOT

RELEASED = {}
for line in (ROOT / "tests/stored/api.txt").read_text().splitlines():
    module, name, *parameters = line.split()
    RELEASED.setdefault(module, {})[name] = parameters


def call_as_released(thing, parameters):
    """Raise TypeError unless `thing` takes every parameter, by name and in its old place, and needs no new one."""
    signature = inspect.signature(thing)
    named = [word for word in parameters if not word.startswith(("...", "**"))]
    positional = [word.rstrip("=") for word in named if word[0] != "*"]
    if list(signature.parameters)[: len(positional)] != positional:
        raise TypeError(f"its parameters no longer begin with {positional}")
    signature.bind_partial(*positional)
    signature.bind(**{word.strip("*="): None for word in named})
    signature.bind(**{word.strip("*="): None for word in named if word[-1] != "="})


@pytest.mark.parametrize("module", RELEASED)
def test_released_names_import_and_take_their_parameters(module):
    broken = []
    for name, parameters in RELEASED[module].items():
        try:
            thing = reduce(getattr, name.split("."), importlib.import_module(module))
            if parameters:
                call_as_released(thing, parameters)
        except (AttributeError, TypeError) as error:
            broken.append(f"{name}: {error}")
    assert not broken


@pytest.mark.parametrize("changed", [lambda b, a=0: 0, lambda a: 0, lambda a, b: 0, lambda a, b=0, *, c: 0])
def test_a_changed_signature_is_noticed(changed):
    call_as_released(lambda a, b=0, c=0: 0, ["a", "b="])
    with pytest.raises(TypeError):
        call_as_released(changed, ["a", "b="])
