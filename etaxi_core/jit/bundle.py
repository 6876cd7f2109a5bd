"""Named arrays that kernels pass around as one pointer.

Numba passes a tuple of arrays field by field, some hundred words for a search, which makes calls
slow and compiling slower still. A bundle keeps a table of addresses and shapes, and `s.name` in a
kernel reads the array from there.
"""

import inspect
import operator
from collections import namedtuple
from functools import cache
from typing import Any, ClassVar

import numpy as np

WORDS = 4
"""For each field: the address or integer value, then up to three dimensions."""


class Bundle:
    """Subclasses annotate their fields: C-ordered arrays, integers that kernels only read, and `bool` switches."""

    _rows: ClassVar[dict[str, int]]
    _switches: ClassVar[tuple[str, ...]]
    _Tuple: ClassVar[Any]
    _usual_forms: ClassVar[Any]
    _table: np.ndarray

    def __init_subclass__(cls) -> None:
        lineage = [parent for parent in reversed(cls.__mro__) if Bundle in parent.__mro__[1:]]
        fields = {name: kind for parent in lineage for name, kind in inspect.get_annotations(parent).items()}
        cls._rows = {name: row for row, name in enumerate(fields)}
        cls._switches = tuple(name for name, kind in fields.items() if kind in (bool, "bool"))
        cls._usual_forms = None
        cls._Tuple = namedtuple(cls.__name__, fields, module=cls.__module__)  # type: ignore[misc]
        # Numba's cache finds the class again by this name.
        cls._Tuple.__qualname__ = f"{cls.__qualname__}._Tuple"

    def __init__(self, **values: Any) -> None:
        table = np.zeros((len(self._rows), WORDS), np.int64)
        vars(self).update(_table=table, _address=table.ctypes.data)
        for name in self._rows:
            setattr(self, name, values[name])
        forms = tuple(_form(value) for value in as_tuple(self))
        type(self)._usual_forms = self._usual_forms or forms
        assert forms == self._usual_forms, "every bundle of one class has the same dtypes"

    def __setattr__(self, name: str, value: Any) -> None:
        row = self._table[self._rows[name]]
        if name in self._switches:
            value = bool(value)
        elif isinstance(value, np.ndarray):
            assert value.flags.c_contiguous
            row[: 1 + value.ndim] = value.ctypes.data, *value.shape
        else:
            row[0] = value = operator.index(value)
        assert name not in vars(self) or _form(vars(self)[name]) == _form(value), f"{name} keeps its dtype"
        vars(self)[name] = value


def _form(value: Any) -> Any:
    return (value.dtype, value.ndim) if isinstance(value, np.ndarray) else type(value)


def as_tuple(bundle: Bundle) -> Any:
    """The same fields in a named tuple, which Numba takes with no help."""
    return bundle._Tuple._make(map(vars(bundle).__getitem__, bundle._rows))


def switches(bundle: Bundle) -> dict[str, bool]:
    """The value of each switch."""
    return {name: vars(bundle)[name] for name in bundle._switches}


def layout(bundle: Bundle) -> str:
    """All that compiled code assumes about a bundle: its class, its fields' dtypes and its switches."""
    kind: Any = type(bundle)
    return _layout(kind, *switches(bundle).values())


@cache
def _layout(kind: Any, *switched: bool) -> str:
    return f"{kind.__module__}.{kind.__qualname__} {dict(zip(kind._rows, kind._usual_forms, strict=True))} {switched}"
