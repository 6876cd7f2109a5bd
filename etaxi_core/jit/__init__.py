"""Numba's plumbing, and the only package that imports Numba or llvmlite.

Mark a compiled function `@kernel` or `@inline`, and one that Python calls `@entry`. Kernels take
positional arguments, allocate nothing and call no entry. Their arrays travel as one `Bundle`.

Switches
--------
A field of a bundle that is annotated `bool` is a switch, so that an instance compiles only what it needs:

    class Search(Bundle):
        stops: np.ndarray
        has_rides: bool

    @entry
    def improve(s: Search) -> None:
        if s.has_rides:
            pair_up(s)

Each combination of switches is compiled and cached by itself, and `s.has_rides` is a constant in it.
While it is false, `pair_up` is neither typed nor compiled. The test may stand in an `if`, a `while`
or a conditional expression, alone or joined by `not`, `and` and `or`. A switch that is handed to
another kernel as an argument is an ordinary value there. Python may set a switch again at any time;
call `prepare` afterwards to keep the compile off the clock.

Three ways to run
-----------------
`linking` is the usual way, and uses private parts of Numba. If it fails, `entries` falls back to the
public API. With NUMBA_DISABLE_JIT=1, `interpreted` runs the kernels as Python. In the last two a switch
is an ordinary value, so both sides of its test must be valid for the same dtypes.

For Python to mean what compiled code means, keep unsigned arithmetic among `np.uint64` values, and
write `int(a < b) + int(c < d)` to count comparisons, as NumPy adds two booleans with "or".
"""

from etaxi_core.jit.bundle import Bundle
from etaxi_core.jit.entries import entry, prepare
from etaxi_core.jit.kernels import Record, inline, kernel, trailing_zeros

__all__ = ["Bundle", "Record", "entry", "inline", "kernel", "prepare", "trailing_zeros"]
