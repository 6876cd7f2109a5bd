"""Compile each kind of kernel once, two at a time, so that the tests' workers do not all compile the same one."""

import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

CASES = Path(__file__).parent / "cases2"
# The slowest first. Between them they turn on each combination of the switches.
KINDS = [CASES / f"{name}.json" for name in ("everything-1", "chargers-1", "rides-1", "fleet-1")] + ["example:city-12"]


def compile_for(source):
    import etaxi
    from etaxi import methods
    from etaxi.options import Options

    for objective in ("distance", "time")[: 1 + (source in KINDS[:-1])]:
        methods.load(Options("bp"), lambda _: None, etaxi.read(source).with_rules(objective))


if __name__ == "__main__":
    os.environ["NUMBA_BOUNDSCHECK"] = "1"
    with ProcessPoolExecutor(2) as processes:
        list(processes.map(compile_for, KINDS))
