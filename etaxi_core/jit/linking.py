"""Compile all the kernels under an entry point into one LLVM module. This uses private parts of Numba.

Left to itself, Numba optimises and emits each function again inside each of its callers, and a call
tree as deep as the annealer's takes far longer. In one module the work is done once.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from llvmlite.ir import IntType
from numba import extending, types
from numba.core import codegen, compiler, compiler_machinery, ir, ir_utils, registry, untyped_passes
from numba.core.errors import NumbaError
from numba.core.typing import templates

from etaxi_core.jit.kernels import KERNELS, trailing_zeros
from etaxi_core.jit.pointer import BundleType

_TARGET = registry.cpu_target


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _FixSwitches(compiler_machinery.FunctionPass):
    """Replace each `s.switch` by its value, so that Numba prunes the dead branch before it types it."""

    _name = "etaxi_fix_switches"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir
        for block in code.blocks.values():
            for statement in block.find_insts(ir.Assign):
                read = statement.value
                if isinstance(read, ir.Expr) and read.op == "getattr":
                    owner = ir_utils.guard(ir_utils.get_definition, code, read.value)
                    kind = state.args[owner.index] if isinstance(owner, ir.Arg) else None
                    if isinstance(kind, BundleType) and read.attr in kind.switches:
                        statement.value = ir.Const(kind.switches[read.attr], read.loc)
        code._definitions = ir_utils.build_definitions(code.blocks)
        return True


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_FixSwitches, untyped_passes.IRProcessing)
        passes.finalize()
        return [passes]


class _Library(codegen.JITCodeLibrary):
    """The kernels' code. It only ever runs as a part of the entry point's."""

    def __init__(self) -> None:
        super().__init__(_TARGET.target_context.codegen(), "etaxi kernels")
        self.exported: set[str] = set()
        """The names of the kernels that the entry point itself calls."""

    def _optimize_final_module(self) -> None:
        """LLVM drops a private kernel once it is inlined everywhere, and spends no more time on it."""
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self.exported:
                function.linkage = "internal"
        super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        """Numba would emit machine code here."""
        self._finalized = True


class _Module:
    """The kernels of the entry point that is being compiled."""

    current: "_Module"

    def __init__(self) -> None:
        self.library = _Library()
        self.compiled: dict[tuple[Any, ...], Any] = {}
        self._depth = 0

    def compile(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        if (function, arguments) not in self.compiled:
            flags = compiler.Flags()
            flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
            flags.nrt, flags.error_model, flags.forceinline = False, "numpy", KERNELS[function]
            contexts = _TARGET.typing_context, _TARGET.target_context
            self._depth += 1
            try:
                self.compiled[function, arguments] = compiler.compile_extra(
                    *contexts, function, arguments, None, flags, {}, self.library, pipeline_class=_Pipeline
                )
            except NumbaError as error:
                # Numba would try again at each level of the callers, which takes exponential time.
                raise RuntimeError(f"{function.__name__} cannot be compiled: {error}") from None
            self._depth -= 1
        if not self._depth:
            self.library.exported.add(self.compiled[function, arguments].fndesc.llvm_func_name)
        return self.compiled[function, arguments]


@contextmanager
def one_module() -> Iterator[dict[str, Any]]:
    """Inside, calls of kernels go to one new module. Gives the options to compile the entry point with."""
    _Module.current = _Module()
    try:
        # Numba looks at this attribute before it looks for a function's public registration.
        for function in KERNELS:
            function._numba_type_ = _count_zeros_type() if function is trailing_zeros else _call_type(function)
        yield {"_nrt": False, "no_cfunc_wrapper": True, "pipeline_class": _Pipeline}
    finally:
        for function in KERNELS:
            vars(function).pop("_numba_type_", None)
        del _Module.current


def _widened(kind: Any) -> Any:
    """One version of a kernel serves all signed integers and all literals."""
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind


@cache
def _call_type(function: Callable[..., Any]) -> Any:
    def typed(arguments: tuple[Any, ...]) -> Any:
        return _Module.current.compile(function, tuple(map(_widened, arguments))).signature

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        module = _Module.current
        if context.active_code_library is not module.library:
            context.add_linking_libs([module.library])
        result = module.compiled[function, signature.args]
        return context.call_internal(builder, result.fndesc, signature, arguments)

    return _function_type(function, typed, lower)


@cache
def _count_zeros_type() -> Any:
    """The processor has one instruction for `trailing_zeros`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], IntType(1)(0))

    return _function_type(trailing_zeros, lambda _: types.int64(types.uint64), lower)


def _function_type(function: Callable[..., Any], typed: Callable[..., Any], lower: Callable[..., Any]) -> Any:
    class Call(templates.AbstractTemplate):
        key = f"{function.__module__}.{function.__name__} at {id(function)}"

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            assert not keywords, "kernels take positional arguments only"
            return typed(arguments)

    extending.lower_builtin(Call.key, types.VarArg(types.Any))(lower)
    return types.Function(Call)
