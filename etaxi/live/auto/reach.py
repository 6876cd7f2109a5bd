"""Which cabs and stations are worth planning with, for some calls."""

from collections.abc import Sequence

import numpy as np

from etaxi.live.auto.charging import may_unplug
from etaxi.live.auto.outlook import Outlook
from etaxi.live.auto.snapshot import Standing
from etaxi.live.cab import Cab, charge_after
from etaxi.live.day import Day
from etaxi_core.checker.energy import arc_kwh
from etaxi_core.instance import Ride
from etaxi_core.limits import TOLERANCE
from etaxi_core.network.drives import drives

_CABS_A_CALL, _FEWEST_CABS = 7, 30
_RIDES_IN_RESERVE = 3
"""A cab that has less charge than so many of the longest ride take may need a station."""


def _standing(day: Day, outlook: Outlook, cab: Cab, may_share: bool) -> Standing:
    visit = cab.past[-1]
    if cab.aboard:
        if may_share and all(day.known.rides[day.known.ride_index[name]].shared for name in cab.aboard):
            return Standing(cab, visit, max(day.now, visit.finish), is_sharing=True)
        visit = cab.ahead[len(cab.aboard) - 1].visit
    elif cab.is_charging(day.now) and not cab.ahead:
        unplugged = day.drafter.driver.unplugged(cab, day.now)
        if may_unplug(cab, unplugged, outlook):
            return Standing(cab, unplugged, unplugged.finish, unplugs=True)
    return Standing(cab, visit, max(day.now, visit.finish))


def in_reach(day: Day, outlook: Outlook, calls: list[Ride]) -> tuple[list[Standing], list[Ride]]:
    """The few cabs that could reach each call soonest, with those that have orders for one. And those calls."""
    known, may_share = day.known, any(call.shared for call in calls)
    pickups = [known.node_index[call.id] for call in calls]
    opens, closes = np.array([(call.pickup.earliest, call.pickup.latest) for call in calls]).T
    standings = [_standing(day, outlook, cab, may_share) for cab in day.fleet.begun_by(closes.max() + TOLERANCE)]
    ready, types = np.array([(one.ready, one.cab.shift.type) for one in standings]).reshape(-1, 2).T
    ranks = np.full((len(standings), len(calls)), np.inf)
    for number, kind in enumerate(known.vehicle_types):
        rows = np.flatnonzero((types == number) & (ready <= closes.max() + TOLERANCE))
        minutes = drives(known, kind, [standings[row].visit.node for row in rows], pickups)[1]
        arrivals = ready[rows, None] + minutes
        fits = (arrivals <= closes + TOLERANCE) & [not call.types or kind.id in call.types for call in calls]
        ranks[rows] = np.where(fits, np.maximum(arrivals, opens) + minutes, np.inf)
    # Cabs that stand side by side rank alike, so each call counts from another of them.
    ties = (np.arange(len(standings))[:, None] + _CABS_A_CALL * np.arange(len(calls))) % max(1, len(standings))
    best = np.lexsort((ties, ranks), axis=0)[: max(_CABS_A_CALL, _FEWEST_CABS // len(calls))]
    is_near = np.take_along_axis(ranks, best, axis=0) < np.inf
    chosen, holders = set(best[is_near].tolist()), set(day.promised.values())
    reached = {call.id for call, count in zip(calls, is_near.sum(axis=0), strict=True) if count} | day.promised.keys()
    standings = [standing for row, standing in enumerate(standings) if row in chosen or standing.cab in holders]
    return standings, [call for call in calls if call.id in reached]


def spare_kwh(day: Day, outlook: Outlook, calls: list[Ride]) -> list[float]:
    """For each type, what it takes to reach a station after any of the calls."""
    known, figures = day.known, [outlook.calls[call.id] for call in calls]
    arcs = [(call.pickup + 1, call.station) for call in figures if call.station is not None]
    arc = max(arcs, key=lambda arc: known.distance(*arc), default=None)
    return [
        0.0 if arc is None or kind.fuel_per_kwh else arc_kwh(known, kind, *arc, 0.0) for kind in known.vehicle_types
    ]


def stations_of_use(
    day: Day, outlook: Outlook, standings: Sequence[Standing], calls: list[Ride], spare: float
) -> list[int]:
    """Those that orders name, and those that have room if any cab may need one."""
    need = spare + _RIDES_IN_RESERVE * max(outlook.calls[call.id].kwh for call in calls)
    named = {leg.visit.node for one in standings for leg in one.cab.ahead if leg.visit.kind == "station"}
    is_needed = any(charge_after(one.visit) - one.cab.kind.reserve < need for one in standings)
    return [
        node
        for node, station in enumerate(day.known.stations, start=1)
        if node in named or (is_needed and station.latest >= day.now and day.ledger.has_room_at(node, day.now))
    ]
