"""What solvers see: the instance as arrays, with its objective as one linear cost."""

from etaxi_core.network.network import Network
from etaxi_core.network.tours import Booking, Tour, TourPool
from etaxi_core.rules.records import SLACK, UNLIMITED

__all__ = ["SLACK", "UNLIMITED", "Booking", "Network", "Tour", "TourPool"]
