"""Progress on standard error, where that is a terminal."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from etaxi_core.control import Control
from etaxi_core.results.summary import gap_text


def status_line(control: Control) -> str:
    limit = f" of {control.time_limit:g}" if control.time_limit < math.inf else ""
    words, cost = [f"{control.elapsed:.1f}{limit} s"], control.rank[1]
    if control.best is None:
        words.append("no plan yet")
    else:
        words.append(f"plan {control.network.sign * cost:.2f} with {len(control.best)} vehicles")
    if math.isfinite(bound := min(control.bound, cost)):
        words.append(f"bound {control.network.sign * bound:.2f}")
        if control.best is not None and cost:
            words.append(gap_text((cost - bound) / abs(cost), "gap"))
    return ", ".join(words)


@contextmanager
def line_of_progress(text_of: Callable[[Any], str]) -> Iterator[Callable[[Any], None] | None]:
    """A callback that keeps one line up to date, and clears it at the end."""
    if not sys.stderr.isatty():
        yield None
        return
    try:
        yield lambda state: print(f"\r{text_of(state)}\x1b[K", end="", file=sys.stderr, flush=True)
    finally:
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def campaign_progress(title: str, total: int, saved: int) -> Iterator[Callable[[], None]]:
    """A callback for each finished run. Off a terminal, it prints a line for each tenth of the work."""
    from rich import progress as bar
    from rich.console import Console

    if saved:
        print(f"{title}: {saved} of {total} runs are already saved", file=sys.stderr)
    columns = (
        bar.TextColumn(title, markup=False),
        bar.BarColumn(),
        bar.MofNCompleteColumn(),
        bar.TimeRemainingColumn(),
    )
    shown = sys.stderr.isatty()
    with bar.Progress(
        *columns, console=Console(stderr=True), transient=True, disable=not shown, speed_estimate_period=3600
    ) as display:
        display.add_task(title, total=total, completed=saved)
        task = display.tasks[0]

        def advance() -> None:
            display.advance(task.id)
            done, seconds = int(task.completed), task.elapsed or 0.0
            if not shown and seconds > 5 and done < total and done % max(1, total // 10) == 0:
                left = seconds / (done - saved) * (total - done)
                print(f"{title}: {done} of {total} runs, about {left:.0f} s left", file=sys.stderr)

        try:
            yield advance
        except KeyboardInterrupt:
            print(f"{title}: stopped after {int(task.completed)} of {total} runs", file=sys.stderr)
            raise
