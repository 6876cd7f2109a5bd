"""Numba's decorators as this project uses them, and the cache of compiled code.

Kernels allocate nothing and are compiled without reference counting, which would otherwise cost
more than the arithmetic whenever a tuple of arrays is passed on.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs

from etaxi_core.jit.linking import register

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any
"""One element of a structured array, whose fields compiled code reads as attributes."""

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that is compiled when an entry point calls it."""
    register(function, inline=False)
    return function


def inline(function: Function) -> Function:
    """A small kernel, always inlined."""
    register(function, inline=True)
    return function


def entry(function: Callable[..., Any]) -> Any:
    """A kernel that Python calls. It releases the interpreter lock, and is cached on disk."""
    folder = _cache_folder()
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous


def prepare(function: Any, arguments: tuple[Any, ...], announce: Callable[[], None]) -> None:
    """Load an entry point's compiled code, calling `announce` first if it has to be compiled."""
    from numba.core import event

    class Listener(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                announce()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        function.compile(tuple(map(numba.typeof, arguments)))


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after all kernel sources, as Numba sees changes in one file only."""
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    root = Path(__file__).parents[2]
    for package in ("etaxi_core", "etaxi_milp", "etaxi_sa"):
        for path in sorted((root / package).rglob("*.py")):
            source = path.read_bytes()
            if b"etaxi_core.jit" in source or path.name in (
                "network.py",
                "bundle.py",
                "linking.py",
                "state.py",
            ):
                digest.update(source)
    user = os.getuid() if hasattr(os, "getuid") else None
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    usual = Path(chosen) / "etaxi" if chosen else platformdirs.user_cache_path("etaxi")
    for base in (usual, Path(tempfile.gettempdir()) / f"etaxi-cache-{user}"):
        try:
            base.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code gets executed, so another user's folder is never used.
            if user is None or base.stat().st_uid == user:
                folder = base / digest.hexdigest()[:16]
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return None
