"""What the master's rows count in a route. A feature is a tuple that starts with its kind."""

from collections import Counter
from itertools import pairwise
from typing import Any

from etaxi_core.network import Tour

Feature = tuple[Any, ...]

VISIT = "visit"
"""(VISIT, node): visits to a node."""
FLEET = "fleet"
"""(FLEET,): every route."""
TYPE = "type"
"""(TYPE, k): routes of type k."""
SERVES = "serves"
"""(SERVES, k, customer): visits to the customer by type k."""
ARC = "arc"
"""(ARC, i, j): drives from i to j, one of which is a customer."""
SEGMENT = "segment"
"""(SEGMENT, k, i, stations..., j): type k goes from i to j, each a customer or the depot, just so."""

BRANCHING_ORDER = (FLEET, TYPE, SERVES, ARC, SEGMENT)


def basic_features(tour: Tour) -> list[Feature]:
    return [(FLEET,), (TYPE, tour.taxi), *((VISIT, stop) for stop in tour.stops)]


def features(tour: Tour, customers: int) -> Counter[Feature]:
    k, path = tour.taxi, (0, *tour.stops, 0)
    counted = Counter(basic_features(tour))
    counted.update((SERVES, k, stop) for stop in tour.stops if stop <= customers)
    counted.update((ARC, i, j) for i, j in pairwise(path) if 0 < i <= customers or 0 < j <= customers)
    anchors = [position for position, node in enumerate(path) if node <= customers]
    counted.update((SEGMENT, k, *path[first : last + 1]) for first, last in pairwise(anchors))
    return counted
