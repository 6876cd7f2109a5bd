"""Declare a NumPy record as a class with annotated fields. Compiled code reads the fields as attributes."""

from typing import Annotated, Any, ClassVar, get_type_hints

import numpy as np

Int16 = Annotated[int, np.int16]
Int32 = Annotated[int, np.int32]
Bits = Annotated[Any, np.uint64]
"""An unsigned word: a hash, or a set of 64 flags."""


class Fields:
    """A subclass is never instantiated. It gives its `dtype` to an array, and its name to one element of it.

    A field is a float, an int, a bool, or `Annotated` with a NumPy type and perhaps a length.
    """

    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        del hints["dtype"]
        fields = [
            (name, *getattr(kind, "__metadata__", (np.int64 if kind is int else kind,))) for name, kind in hints.items()
        ]
        cls.dtype = np.dtype(fields, align=True)

    @classmethod
    def zeros(cls, *shape: int) -> np.ndarray:
        return np.zeros(shape, cls.dtype)
