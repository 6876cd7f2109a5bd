"""Moved to `etaxi_core.checker.energy`."""

from etaxi_core.checker.energy import arc_kwh

__all__ = ["arc_kwh"]
