"""HiGHS, held directly, set to obey the clock and Ctrl-C."""

from typing import Any

import highspy

from etaxi_core.control import Control

OPTIMAL = highspy.HighsModelStatus.kOptimal


def new_highs(**options: Any) -> Any:
    highs = highspy.Highs()
    # HiGHS has one thread pool a process, and refuses to run if another model sized it differently.
    highspy.Highs.resetGlobalScheduler(True)
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def obey(highs: Any, control: Control) -> None:
    """Stop a long solve when the control says so. This slows short solves."""

    def poll(event: Any) -> None:
        if control.should_stop():
            event.interrupt()

    highs.cbSimplexInterrupt.subscribe(poll)
    highs.cbIpmInterrupt.subscribe(poll)
    highs.cbMipInterrupt.subscribe(poll)
