"""The immutable instance. Units are km, km/h, minutes, kg and kWh. Every part validates itself."""

from etaxi_core.instance.fleet import Physics, VehicleType
from etaxi_core.instance.instance import LISTS, RECHARGE_RULES, Instance, check_size
from etaxi_core.instance.nodes import AS_DEPOT, DEFAULT_COPIES, Customer, Depot, Node, Station, check_window
from etaxi_core.instance.roads import EARTH_RADIUS_KM

__all__ = [
    "AS_DEPOT",
    "DEFAULT_COPIES",
    "EARTH_RADIUS_KM",
    "LISTS",
    "RECHARGE_RULES",
    "Customer",
    "Depot",
    "Instance",
    "Node",
    "Physics",
    "Station",
    "VehicleType",
    "check_size",
    "check_window",
]
