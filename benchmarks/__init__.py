"""Thin scripts over etaxi. Run one as `python -m benchmarks.NAME`, or through make."""
