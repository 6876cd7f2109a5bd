"""Moved to `etaxi_core.instance.document`."""

from etaxi_core.instance.document import from_dict, keys_of, to_dict

__all__ = ["from_dict", "keys_of", "to_dict"]
