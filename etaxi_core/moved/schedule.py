"""Moved to `etaxi_core.checker.schedule`."""

from etaxi_core.checker.schedule import Visit, drive

__all__ = ["Visit", "drive"]
