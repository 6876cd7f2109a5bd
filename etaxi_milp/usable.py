"""The arcs that some feasible route could use. No test here leans on the triangle inequality."""

import numpy as np

from etaxi_core.network import Network
from etaxi_core.rules.records import CUSTOMER


def usable_between(network: Network, k: int, nodes: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """For taxi k, by origin and destination among some nodes, whose times are those of `windows`."""
    taxi, records, arcs = network.taxis[k], network.nodes[nodes], (nodes[:, None], nodes)
    demand, volume = (records["load"][part] * (records["kind"] == CUSTOMER) for part in ("kg", "volume"))
    is_open = (records["max_visits"] > 0) & ~network.is_barred[taxi["type"], nodes]
    leaves = windows["earliest"] + windows["service"]
    usable = leaves[:, None] + network.between("time", k, *arcs) <= windows["latest"]
    usable &= network.between("energy", k, *arcs) + network.between("load", k, *arcs) * demand <= taxi["battery"]
    usable &= demand[:, None] + demand <= taxi["capacity"]["kg"]
    usable &= volume[:, None] + volume <= taxi["capacity"]["volume"]
    return usable & is_open[:, None] & is_open & (taxi["count"] > 0)
