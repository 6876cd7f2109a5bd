"""The route that a user's rule is given. Compiled code can take the very same type."""

from typing import NamedTuple

import numpy as np

OPEN_END = -1
"""The `node` of an end that is no place."""


class RouteView(NamedTuple):
    """One route, as a `Rule` sees it. Each array has an entry for the start, for each stop and for the end.

    Attributes:
        type: Its index in `instance.vehicle_types`.
        node: Each index in `instance.nodes`, or -1 for an open end.
        arrival: The minute of reaching it. At the start, this is when the route could leave.
        start: The minute at which service starts.
        departure: The minute of leaving it.
        km: The km so far.
        load: The kg on leaving.
        charge: The kWh on leaving.
    """

    type: int
    node: np.ndarray
    arrival: np.ndarray
    start: np.ndarray
    departure: np.ndarray
    km: np.ndarray
    load: np.ndarray
    charge: np.ndarray


def new_view(kind: int, nodes: np.ndarray, figures: np.ndarray) -> RouteView:
    """With arrays of its own. The figures are rounded, so that the order of a sum cannot tip a rule's test."""
    rows = np.rint(figures * 1e9) / 1e9
    return RouteView(kind, nodes.astype(np.int64), rows[0], rows[1], rows[2], rows[3], rows[4], rows[5])
