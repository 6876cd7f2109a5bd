"""What is on board, as a short vector."""

from etaxi_core.jit import inline
from etaxi_core.rules.records import Load

NOTHING = Load(0.0, 0.0, 0.0, 0.0)


@inline
def plus(load: Load, other: Load) -> Load:
    return Load(load.kg + other.kg, load.seats + other.seats, load.sharing + other.sharing, load.volume + other.volume)


@inline
def minus(load: Load, other: Load) -> Load:
    return Load(load.kg - other.kg, load.seats - other.seats, load.sharing - other.sharing, load.volume - other.volume)


@inline
def excess(load: Load, capacity: Load) -> float:
    """By how much the load is too large, added up over its parts."""
    over = minus(load, capacity)
    return max(0.0, over.kg) + max(0.0, over.seats) + max(0.0, over.sharing) + max(0.0, over.volume)
