"""The marks that make a Python function callable from compiled code. In Python it stays as it is."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any
"""One element of a structured array, whose fields compiled code reads as attributes."""

KERNELS: dict[Any, bool] = {}
"""Every kernel, and whether it is always inlined."""


def kernel(function: Function) -> Function:
    """A function that is compiled when an entry point calls it."""
    return _register(function, inlined=False)


def inline(function: Function) -> Function:
    """A small kernel, always inlined."""
    return _register(function, inlined=True)


def _register(function: Function, inlined: bool) -> Function:
    KERNELS[function] = inlined
    register_jitable(error_model="numpy")(function)
    return function


@inline
def trailing_zeros(word: np.uint64) -> int:
    """The position of the lowest set bit of a word, or 64 if it has none."""
    count, width = 0, 32
    while width:
        if not word << np.uint64(64 - width):
            word >>= np.uint64(width)
            count += width
        width //= 2
    return count if word else 64
