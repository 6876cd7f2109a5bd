"""Moved to `etaxi_core.network.diagnosis`."""

from etaxi_core.network.diagnosis import reasons_for_no_plan

__all__ = ["reasons_for_no_plan"]
