"""Moved to `etaxi_milp.model.layout`."""

from etaxi_milp.model.layout import ArcKey, Drive, Layout, copies_of

__all__ = ["ArcKey", "Drive", "Layout", "copies_of"]
