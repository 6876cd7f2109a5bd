"""Moved to `etaxi_core.formats.benchmarks.schneider`."""

from etaxi_core.formats.benchmarks.schneider import format_schneider, parse_schneider

__all__ = ["format_schneider", "parse_schneider"]
