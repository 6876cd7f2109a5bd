"""Named arrays that kernels pass around as one pointer.

Numba passes a tuple of arrays field by field, some hundred words for a search, which makes calls
slow and compiling slower still. A bundle keeps a table of addresses and shapes, and `s.name` in a
kernel reads the array from there.
"""

import operator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numba.np.arrayobj import populate_array

_WORDS = 4
"""For each field: the address or integer value, then up to three dimensions."""


class Bundle:
    """Subclasses annotate their fields: C-ordered arrays, or integers that kernels only read."""

    def __init__(self, **values: Any) -> None:
        names = list(type(self).__annotations__)
        vars(self)["_names"] = names
        vars(self)["_table"] = table = np.zeros((len(names), _WORDS), np.int64)
        vars(self)["_address"] = table.ctypes.data
        for name in names:
            setattr(self, name, values[name])
        kind = type(self)
        if kind not in _TYPES:
            _TYPES[kind] = _BundleType(kind.__name__, tuple((n, numba.typeof(values[n])) for n in names))
        vars(self)["_numba_type_"] = _TYPES[kind]
        _LAYOUTS.setdefault(kind, self._layout())
        assert self._layout() == _LAYOUTS[kind], "every bundle of one class has the same dtypes"

    def _layout(self) -> list[Any]:
        values = (getattr(self, name) for name in vars(self)["_names"])
        return [(v.dtype, v.ndim) if isinstance(v, np.ndarray) else int for v in values]

    def __setattr__(self, name: str, value: Any) -> None:
        row = vars(self)["_table"][vars(self)["_names"].index(name)]
        if isinstance(value, np.ndarray):
            assert value.flags.c_contiguous
            assert name not in vars(self) or vars(self)[name].dtype == value.dtype
            row[: 1 + value.ndim] = value.ctypes.data, *value.shape
        else:
            row[0] = operator.index(value)
        vars(self)[name] = value


class _BundleType(types.Type):
    def __init__(self, name: str, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = dict(fields)
        super().__init__(name)


_TYPES: dict[type, _BundleType] = {}
_LAYOUTS: dict[type, list[Any]] = {}
_WORD = ir.IntType(64)


@extending.register_model(_BundleType)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@extending.unbox(_BundleType)
def _unbox(kind: Any, bundle: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(bundle, "_address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return extending.NativeValue(c.builder.bitcast(address, _WORD.as_pointer()))


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, kind: _BundleType, name: str) -> Any:
        return kind.fields.get(name)


@extending.lower_getattr_generic(_BundleType)
def _read_field(context: Any, builder: Any, kind: _BundleType, table: Any, name: str) -> Any:
    def word(offset: int) -> Any:
        index = list(kind.fields).index(name) * _WORDS + offset
        value = builder.load(builder.gep(table, [_WORD(index)], inbounds=True))
        # The table never changes while a kernel runs, so LLVM may hoist these loads out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    field = kind.fields[name]
    if not isinstance(field, types.Array):
        return word(0)
    array = context.make_array(field)(context, builder)
    itemsize = context.get_abi_sizeof(context.get_data_type(field.dtype))
    shape = [word(1 + axis) for axis in range(field.ndim)]
    strides = [_WORD(itemsize)]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    populate_array(array, builder.inttoptr(word(0), array.data.type), shape, strides, itemsize, meminfo=None)
    return array._getvalue()
