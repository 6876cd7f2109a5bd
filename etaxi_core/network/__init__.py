"""What solvers see: the instance as arrays, with its objective as one linear cost.

`travel` and `paths` are compiled, and are imported only by those who need them.
"""

from etaxi_core.network.network import Network
from etaxi_core.network.records import NODE, SLACK, TAXI, UNLIMITED
from etaxi_core.network.tours import Tour, TourPool

__all__ = ["NODE", "SLACK", "TAXI", "UNLIMITED", "Network", "Tour", "TourPool"]
