"""Compile each kind of kernel once, two at a time, so that the tests' workers do not all compile the same one."""

import gc
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

CASES = Path(__file__).parent / "cases2"
# The slowest first. Between them they turn on each combination of the switches.
FLEETS = [CASES / f"{name}.json" for name in ("everything-1", "chargers-1", "rides-1", "fleet-1")]
PLAIN_TAXIS = [{"consumption": 1}, {"consumption": 0}]
KINDS = [*FLEETS, "example:city-12", *PLAIN_TAXIS]


def compile_for(kind):
    from helpers import on_a_line

    import etaxi
    from etaxi import methods
    from etaxi.options import Options

    instance = on_a_line([{"x": 1}], taxi=kind) if kind in PLAIN_TAXIS else etaxi.read(kind)
    for objective in ("distance", "time")[: 1 + (kind in FLEETS)]:
        methods.load(Options("bp"), lambda _: None, instance.with_rules(objective))


if __name__ == "__main__":
    os.environ["NUMBA_BOUNDSCHECK"] = "1"
    # These processes are short-lived, and collecting their garbage would take a tenth of the time.
    with ProcessPoolExecutor(2, initializer=gc.disable) as processes:
        list(processes.map(compile_for, KINDS))
