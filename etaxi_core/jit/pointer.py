"""Teach Numba to pass a bundle as a pointer to its table. This uses private parts of Numba."""

import hashlib
from typing import Any

import numba
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numba.np.arrayobj import populate_array

from etaxi_core.jit.bundle import WORDS, Bundle, as_tuple, layout, switches

_WORD = ir.IntType(64)


class BundleType(types.Type):
    """Numba tells types apart by name, so the name stands for the whole layout."""

    def __init__(self, bundle: Bundle) -> None:
        self.fields = {name: numba.typeof(value) for name, value in as_tuple(bundle)._asdict().items()}
        self.switches = switches(bundle)
        super().__init__(f"{type(bundle).__name__}_{hashlib.sha256(layout(bundle).encode()).hexdigest()[:12]}")


_TYPES: dict[str, BundleType] = {}


@extending.typeof_impl.register(Bundle)
def _type_of(bundle: Bundle, _: Any) -> BundleType:
    key = layout(bundle)
    if key not in _TYPES:
        _TYPES[key] = BundleType(bundle)
    return _TYPES[key]


@extending.register_model(BundleType)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@extending.unbox(BundleType)
def _unbox(kind: Any, bundle: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(bundle, "_address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return extending.NativeValue(c.builder.bitcast(address, _WORD.as_pointer()))


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = BundleType

    def generic_resolve(self, kind: BundleType, name: str) -> Any:
        return kind.fields.get(name)


@extending.lower_getattr_generic(BundleType)
def _read_field(context: Any, builder: Any, kind: BundleType, table: Any, name: str) -> Any:
    def word(offset: int) -> Any:
        index = list(kind.fields).index(name) * WORDS + offset
        value = builder.load(builder.gep(table, [_WORD(index)], inbounds=True))
        # The table never changes while a kernel runs, so LLVM may hoist these loads out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if name in kind.switches:
        return context.get_constant(types.boolean, kind.switches[name])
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
