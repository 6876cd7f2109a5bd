"""Numba's plumbing, and the only package that imports Numba or llvmlite."""

from numba.cpython.unsafe.numbers import trailing_zeros

from etaxi_core.jit.bundle import Bundle
from etaxi_core.jit.compiled import Record, entry, inline, kernel, prepare

__all__ = ["Bundle", "Record", "entry", "inline", "kernel", "prepare", "trailing_zeros"]
