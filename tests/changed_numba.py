"""Ways in which a later Numba could differ in its private parts. Numba itself keeps working under each."""

import sys


def _from_etaxi():
    return sys._getframe(2).f_globals["__name__"].startswith("etaxi_core")


def missing_name():
    import numba.np.arrayobj as module

    class Without(type(module)):
        def __getattribute__(self, name):
            if name == "populate_array" and _from_etaxi():
                raise AttributeError(name)
            return super().__getattribute__(name)

    module.__class__ = Without


def changed_signature():
    from numba.core import compiler

    original = compiler.compile_extra

    def compile_extra(*arguments, **keywords):
        if _from_etaxi():
            raise TypeError("compile_extra() takes 7 positional arguments but 8 were given")
        return original(*arguments, **keywords)

    compiler.compile_extra = compile_extra


def late_failure():
    """All kernels compile, and then the entry point cannot be linked to them."""
    from numba.core.base import BaseContext

    original = BaseContext.add_linking_libs

    def add_linking_libs(self, libraries):
        if _from_etaxi():
            raise RuntimeError("libraries are linked in another way now")
        return original(self, libraries)

    BaseContext.add_linking_libs = add_linking_libs


def no_private_option():
    from numba.core.cpu import CPUTargetOptions

    original = CPUTargetOptions.parse_as_flags.__func__

    def parse_as_flags(cls, flags, options):
        if "_nrt" in options and _compiles_entry():
            raise KeyError("Unrecognized options: {'_nrt'}")
        return original(cls, flags, options)

    def _compiles_entry():
        return sys._getframe(2).f_locals["self"].py_func.__module__.partition(".")[0] != "numba"

    CPUTargetOptions.parse_as_flags = classmethod(parse_as_flags)
