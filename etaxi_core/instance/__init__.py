"""The immutable instance. Units are km, km/h, minutes, kg and kWh. Every part validates itself."""

from etaxi_core.instance.curves import Curve
from etaxi_core.instance.fleet import Physics, VehicleType
from etaxi_core.instance.instance import LISTS, NODE_LISTS, RECHARGE_RULES, Instance
from etaxi_core.instance.nodes import DEFAULT_COPIES, Customer, Depot, Node, Station
from etaxi_core.instance.rides import Ride, RideEnd
from etaxi_core.instance.roads import EARTH_RADIUS_KM, ROUNDINGS
from etaxi_core.instance.sizes import check_size
from etaxi_core.instance.taxis import Shift, Taxi
from etaxi_core.instance.windows import AS_DEPOT, check_window

__all__ = [
    "AS_DEPOT", "DEFAULT_COPIES", "EARTH_RADIUS_KM", "LISTS", "NODE_LISTS", "RECHARGE_RULES", "ROUNDINGS", "Curve",
    "Customer", "Depot", "Instance", "Node", "Physics", "Ride", "RideEnd", "Shift", "Station", "Taxi", "VehicleType",
    "check_size", "check_window",
]  # fmt: skip
