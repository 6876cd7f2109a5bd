"""A network as kernels get it."""

from typing import Any

import numpy as np

from etaxi_core.rules.arcs import working_space
from etaxi_core.rules.records import NONE
from etaxi_core.rules.scratch import MOST_SHEETS, Hold, sheet_space

_SHARED = ("roads", "nodes", "taxis", "quotas", "visit_cost", "terms", "tariffs", "is_barred")


def network_arrays(network: Any, stops: int) -> dict[str, Any]:
    """The fields of `NetworkArrays`, with working space of their own for paths of so many stops."""
    taxis, has_stations, curves = network.taxis, len(network.stations) > 0, network.curves
    has_spans = network.is_timed or network.may_leave_late.any()
    weighs = taxis["load_factor"].any() and not len(network.rides)
    drains = taxis["energy_factor"].any() or taxis["load_factor"].any()
    has_unseen_costs = network.prices_schedules or bool(network.rules) or network.needs_bookings
    fields = {
        "has_limits": network.has_windows or has_stations or drains or network.prices_schedules,
        "has_spans": has_spans,
        "has_rides": len(network.rides) > 0,
        "has_curves": network.has_curves,
        "has_bars": network.is_barred.any(),
        "prices_schedules": network.prices_schedules,
        "has_own_rules": bool(network.rules),
        "needs_judging": has_unseen_costs or weighs or (has_stations and (has_spans or network.has_curves)),
        "has_usual_amounts": not (network.prices_schedules or curves.are_stated),
        "most_sheets": MOST_SHEETS,
        "anywhere": len(network.instance.nodes),
        "ask_checker": network.referee.function,
        "own_rate": network.rates.per_refusal,
        "customers": np.array(network.customers, np.int32),
        "stations": np.array(network.stations, np.int32),
        "rides": network.rides.copy(),
        "curves": curves.points,
        "curve_of": curves.of,
        "true_curve_of": curves.true_of,
    }
    space = working_space(stops, curves.points.shape[1] * network.has_curves)
    space |= sheet_space(stops, network.has_whole_route_rules.any() or network.needs_bookings)
    return fields | {name: getattr(network, name) for name in _SHARED} | space


def empty_calendar(network: Any, holds: int) -> dict[str, np.ndarray]:
    """With room for so many holds."""
    first = np.full(network.size, NONE, np.int32)
    return {"holds": Hold.zeros(holds), "first_hold": first, "overlaps": np.zeros(holds + 1, np.int32)}
