"""Run a bound and a search at the same time, on threads that pass their plans to each other."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from etaxi_core.control import Control, Outcome
from etaxi_core.signals import result_of


def side_by_side(control: Control, bound: Callable[[Control], Outcome], search: Callable[[Control], object]) -> Outcome:
    """Both stop when `bound` does. Each gets a control of its own, since a stage of work moves the deadline."""
    is_over = threading.Event()

    def exchange(own: Control) -> None:
        control.iterations = searching.iterations
        control.offer(own.best)
        own.offer(control.best)
        control.raise_bound(own.bound)
        own.interrupted = control.should_stop() or is_over.is_set()

    bounding, searching = (Control(control.network, control.deadline, exchange, control.started) for _ in range(2))
    searching.iterations, bounding.statistics = control.iterations, control.statistics
    exchange(bounding)
    exchange(searching)
    with ThreadPoolExecutor(2) as threads:
        try:
            bounded, searched = threads.submit(bound, bounding), threads.submit(search, searching)
            outcome = result_of(bounded)
        finally:
            is_over.set()
    searched.result()
    exchange(bounding)
    exchange(searching)
    return outcome
