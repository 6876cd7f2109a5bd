"""Ctrl-C, and the two signals that mean the same: SIGTERM, as from a scheduler, and SIGHUP from a closed terminal."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future

_Result = TypeVar("_Result")
_ENDINGS = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP")]
_SECONDS_OF_ONE_PRESS = 1.0


def stop_signals_caught(on_stop: Callable[[], None]) -> AbstractContextManager[None]:
    """Call `on_stop` in place of stopping. Only a second Ctrl-C raises, as the others often come twice unasked."""
    times: list[float] = []

    def handle(number: int, _: object) -> None:
        times.append(time.perf_counter())
        if number == signal.SIGINT and times[-1] > times[0] + _SECONDS_OF_ONE_PRESS:
            raise KeyboardInterrupt
        on_stop()

    return _handled([signal.SIGINT, *_free_endings()], handle)


def result_of(future: "Future[_Result]") -> _Result:
    """Waiting in short steps lets this thread see Ctrl-C."""
    from concurrent.futures import wait

    while wait([future], timeout=0.1).not_done:
        pass
    return future.result()


def endings_as_ctrl_c() -> AbstractContextManager[None]:
    return _handled(_free_endings(), signal.default_int_handler)


@contextmanager
def children_deaf_to_hangups() -> Iterator[None]:
    """A process that is started inside never gets SIGHUP. This one gets it once the block is over."""
    with ExitStack() as restore:
        if sys.platform != "win32":
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
            restore.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _free_endings() -> list[signal.Signals]:
    """Those that are neither ignored, as under nohup, nor handled by the caller."""
    import multiprocessing

    # A pool ends its workers with SIGTERM and then waits for them, so a worker has to die of it.
    if multiprocessing.parent_process() is not None:
        return []
    return [number for number in _ENDINGS if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)]


@contextmanager
def _handled(numbers: Iterable[signal.Signals], handler: Callable[..., object]) -> Iterator[None]:
    with ExitStack() as restore:
        for number in numbers if threading.current_thread() is threading.main_thread() else ():
            previous = signal.signal(number, handler)
            restore.callback(signal.signal, number, signal.default_int_handler if previous is None else previous)
        yield
