"""Moved to `etaxi_milp.model.strengthened`."""

from etaxi_milp.model.strengthened import strengthen

__all__ = ["strengthen"]
