"""The sizes past which an instance is refused. Readers ask as they go, so that a huge file is refused early."""

from etaxi_core.errors import InputError
from etaxi_core.limits import MAX_NODES, MAX_REQUESTS, MAX_TAXIS, MAX_VEHICLE_TYPES


def check_size(nodes: int, vehicle_types: int = 1, taxis: int = 0) -> None:
    """Refuse too many nodes, vehicle types or taxis."""
    if nodes > MAX_NODES:
        raise InputError(f"has more than the limit of {MAX_NODES:,} nodes")
    if vehicle_types > MAX_VEHICLE_TYPES:
        raise InputError(f"has more than the limit of {MAX_VEHICLE_TYPES} vehicle types")
    if taxis > MAX_TAXIS:
        raise InputError(f"has more than the limit of {MAX_TAXIS:,} taxis")


def check_nodes(customers: int, others: int, located: bool, rides: int = 0) -> None:
    """Refuse too many nodes. Where they are `located`, customers and rides share rows, and have their own limit."""
    if located and customers + rides > MAX_REQUESTS:
        raise InputError(f"has more than the limit of {MAX_REQUESTS:,} requests")
    check_size(others if located else others + customers + 2 * rides)


def check_locations(locations: int) -> None:
    """Refuse too many different locations."""
    if locations > MAX_NODES:
        raise InputError(f"has more than the limit of {MAX_NODES:,} locations")
