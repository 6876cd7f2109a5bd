"""Random instances. Python's own generator is used, as its stream is the same in every version."""

from etaxi_core.generators.presets import PRESETS, generate, witness

__all__ = ["PRESETS", "generate", "witness"]
