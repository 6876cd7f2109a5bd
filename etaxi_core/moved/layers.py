"""Moved to `etaxi_core.network.layers`."""

from etaxi_core.network.layers import Layers, Scaled, distance_matrix

__all__ = ["Layers", "Scaled", "distance_matrix"]
