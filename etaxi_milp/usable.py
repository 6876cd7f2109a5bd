"""The arcs that some feasible route could use. No test here leans on the triangle inequality."""

import numpy as np

from etaxi_core.network import Network


def usable_arcs(network: Network, k: int) -> np.ndarray:
    """For type k, by origin and destination. An arc from a node to itself never helps."""
    nodes, taxi = network.nodes, network.taxis[k]
    demand, is_open = nodes["demand"], nodes["max_visits"] > 0
    leaves = nodes["earliest"] + nodes["service"]
    usable = leaves[:, None] + network.matrix("time", k) <= nodes["latest"]
    usable &= network.matrix("energy", k) + network.matrix("load", k) * demand <= taxi["battery"]
    usable &= demand[:, None] + demand <= taxi["payload"]
    usable &= is_open[:, None] & is_open & (taxi["count"] > 0)
    np.fill_diagonal(usable, False)
    return usable
