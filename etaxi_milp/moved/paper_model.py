"""Moved to `etaxi_milp.model.paper`."""

from etaxi_milp.model.paper import SKIP, add_battery_and_time, drain, limit, paper_model, total, window

__all__ = ["SKIP", "add_battery_and_time", "drain", "limit", "paper_model", "total", "window"]
