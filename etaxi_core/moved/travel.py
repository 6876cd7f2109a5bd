"""Moved to `etaxi_core.network.travel`."""

from etaxi_core.network.travel import Arc, Limits, State

__all__ = ["Arc", "Limits", "State"]
