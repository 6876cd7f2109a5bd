"""Compile all the kernels under an entry point into one LLVM module.

Left to itself, Numba optimises and emits each function again inside each of its callers, and a call
tree as deep as the annealer's takes over a minute. In one module the work is done once.
"""

from collections.abc import Callable
from typing import Any

from numba import extending, types
from numba.core import compiler, registry
from numba.core.typing import templates

_TARGET = registry.cpu_target


class _Module:
    """The kernels compiled since the last entry point was linked."""

    current: "_Module | None" = None

    def __init__(self) -> None:
        self.library = _TARGET.target_context.codegen().create_library("etaxi kernels")
        self.compiled: dict[tuple[Any, ...], Any] = {}

    @classmethod
    def open(cls) -> "_Module":
        if cls.current is None or cls.current.library._finalized:
            cls.current = cls()
        return cls.current

    def compile(self, function: Callable[..., Any], arguments: tuple[Any, ...], inline: bool) -> Any:
        if (function, arguments) not in self.compiled:
            flags = compiler.Flags()
            flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
            flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
            contexts = _TARGET.typing_context, _TARGET.target_context
            result = compiler.compile_extra(*contexts, function, arguments, None, flags, {}, self.library)
            self.compiled[function, arguments] = result
        return self.compiled[function, arguments]


def _widened(kind: Any) -> Any:
    """One version of a kernel serves all signed integers and all literals."""
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind


def register(function: Callable[..., Any], inline: bool) -> None:
    """Let compiled code call `function` with positional arguments. In Python it stays as it is."""

    class Call(templates.AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            assert not keywords, "kernels take positional arguments only"
            return _Module.open().compile(function, tuple(map(_widened, arguments)), inline).signature

    templates.infer_global(function, types.Function(Call))

    @extending.lower_builtin(function, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        module = _Module.current
        assert module is not None
        if context.active_code_library is not module.library:
            context.add_linking_libs([module.library])
        result = module.compiled[function, signature.args]
        return context.call_internal(builder, result.fndesc, signature, arguments)
