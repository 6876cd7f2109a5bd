"""Compile ahead of the clock. The smallest network there is shows the compiler the types of the arrays."""

from collections.abc import Callable

from etaxi_core.instance import Depot, Instance, VehicleType
from etaxi_core.jit import prepare
from etaxi_core.network.arcs import NetworkArrays
from etaxi_core.network.network import Network
from etaxi_core.network.paths import path_costs
from etaxi_core.network.switches import is_timed, needs_driving, switches_of
from etaxi_core.network.tours import TourPool


def sample_network(like: Instance | None = None) -> Network:
    """A network with no customers, and with the switches that `like` needs, or else the paper's problem."""
    taxi = VehicleType(id="any", payload=1, battery=1, speed=1, charge_time=0, consumption=0, load_consumption=1)
    network = Network(Instance(depot=Depot(id="D", x=0, y=0), customers=(), vehicle_types=(taxi,)))
    network.switches |= {} if like is None else switches_of(like)
    return network


def compile_costs(announce: Callable[[], None], instance: Instance | None) -> None:
    """Load or compile what `Network.tour_costs` needs for this instance, if anything."""
    if instance is not None and needs_driving(switches_of(instance), is_timed(instance)):
        pool, arrays = TourPool.of([]), NetworkArrays(**sample_network(instance).arrays)
        prepare(path_costs, (arrays, pool.taxis, pool.starts, pool.stops, pool.costs), announce)
