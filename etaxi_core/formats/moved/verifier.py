"""Moved to `etaxi_core.formats.benchmarks.verifier`."""

from etaxi_core.formats.benchmarks.verifier import check_fits, format_verifier_plan, parse_verifier_plan

__all__ = ["check_fits", "format_verifier_plan", "parse_verifier_plan"]
