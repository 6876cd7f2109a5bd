"""The smallest network there is. It shows the compiler the types of a network's arrays."""

from etaxi_core.instance import Depot, Instance, VehicleType
from etaxi_core.network.network import Network


def sample_network() -> Network:
    taxi = VehicleType(id="any", payload=1, battery=1, speed=1, charge_time=0, consumption=0)
    return Network(Instance(depot=Depot(id="D", x=0, y=0), customers=(), vehicle_types=(taxi,)))
