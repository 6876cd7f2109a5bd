"""A user's own function, be it a heuristic or a rule: send it to another process, and tell whether it has changed."""

import functools
import hashlib
import inspect
import io
import marshal
import pickle
import re
import sysconfig
from collections.abc import Callable
from typing import Any

import cloudpickle
import numpy as np

from etaxi_core.errors import InputError

OUR_PACKAGES = ("etaxi", "etaxi_core", "etaxi_milp", "etaxi_sa")


def _is_installed(module: Any) -> bool:
    file = getattr(module, "__file__", None) or ""
    roots = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    package = getattr(module, "__name__", "").partition(".")[0]
    return package != "__main__" and (file.startswith(roots) or package in OUR_PACKAGES)


class _FileNamePickler(cloudpickle.Pickler):
    """cloudpickle drops the name of a function's file, which the message of a crash needs."""

    def reducer_override(self, obj: Any) -> Any:
        return (marshal.loads, (marshal.dumps(obj),)) if inspect.iscode(obj) else super().reducer_override(obj)


def by_value(function: Callable[..., Any], called: str) -> bytes:
    """The function as a pickle that needs no copy of the user's file. Errors say that it is `called` so."""
    module = inspect.getmodule(getattr(function, "func", function))
    own = module is not None and not _is_installed(module) and module.__name__ != "__main__"
    if own:
        cloudpickle.register_pickle_by_value(module)
    try:
        _FileNamePickler(buffer := io.BytesIO()).dump(function)
        return buffer.getvalue()
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"{called} cannot be sent to another process: {error}") from None
    finally:
        if own:
            cloudpickle.unregister_pickle_by_value(module)


def code_digest(value: Any) -> str:
    """It changes whenever the function, or anything that it refers to, does."""
    return hashlib.sha256(_described(value).encode()).hexdigest()


def _described(value: Any, depth: int = 0) -> str:
    """The code of a function, with the values and the user's own functions that it refers to."""
    if depth > 6 or inspect.ismodule(value):
        return ""
    parts: list[Any]
    if isinstance(value, functools.partial):
        parts = [value.func, value.args, value.keywords]
    elif isinstance(value, tuple):
        parts = list(value)
    elif inspect.iscode(value):
        parts = [value.co_code, value.co_names, *value.co_consts]
    elif inspect.isfunction(value) and not _is_installed(inspect.getmodule(value)):
        used = [value.__globals__[name] for name in _global_names(value.__code__) if name in value.__globals__]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        parts = [value.__code__, value.__defaults__, value.__kwdefaults__, *cells, *used]
    elif inspect.isclass(value) and value.__module__ != "builtins" and not _is_installed(inspect.getmodule(value)):
        parts = [*value.__bases__, *(part for name, part in vars(value).items() if name != "__slotnames__")]
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        parts = [value.shape, value.tobytes()]
    elif inspect.ismethod(value):
        parts = [value.__func__, value.__self__]
    elif isinstance(value, set | frozenset):
        parts = sorted(map(repr, value))
    elif callable(value) and hasattr(value, "__dict__") and not inspect.isroutine(value) and not inspect.isclass(value):
        parts = [type(value).__call__, vars(value)]
    else:
        # An address changes from run to run, so an object that shows one is described by its attributes.
        attributes = getattr(value, "__dict__", "") if " at 0x" in repr(value) else ""
        return re.sub(r" at 0x[0-9a-f]+", "", f"{value!r}{attributes}")
    return f"({' '.join(_described(part, depth + 1) for part in parts)})"


def _global_names(code: Any) -> list[str]:
    return [
        *code.co_names,
        *(name for inner in code.co_consts if inspect.iscode(inner) for name in _global_names(inner)),
    ]
