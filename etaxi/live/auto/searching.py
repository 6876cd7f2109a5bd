"""The one search, on a snapshot whose costs allow for the calls to come."""

import math

import numpy as np

from etaxi.live.auto.outlook import Outlook
from etaxi.live.auto.snapshot import Snapshot, Standing
from etaxi.live.auto.tours import orders_of
from etaxi.live.day import Day
from etaxi.live.orders import Broken
from etaxi_core.instance import Ride
from etaxi_core.network import Network, Tour
from etaxi_core.network.own_rules import Referee
from etaxi_core.objectives import OBJECTIVES
from etaxi_sa import anneal
from etaxi_sa.schedule.worker import Worker
from etaxi_sa.settings import AnnealerSettings

_HEATS, _STRICTNESS = (0.1, 0.03, 0.01), 100
"""The search is short, so it stays cool, and keeps clear of faults."""
_DEAR, _DEARER = 1e2, 1e4
"""In ordinary arcs: a further route where routes count first, and a compulsory call that is left out."""
_SETTINGS = AnnealerSettings()


def priced_network(day: Day, outlook: Outlook, snapshot: Snapshot, calls: list[Ride]) -> Network:
    """With the price of the time that each call takes, and of the routes that are yet to begin."""
    network = Network(snapshot.instance, rules=day.rules)
    owners = [snapshot.standings[number] for number in network.taxis["quotas"][:, 0]]
    unit, pickups = network.arc_cost or network.cost_scale, network.customers[: len(calls)]
    for record, (cab, *_) in zip(network.taxis, owners, strict=True):
        if cab.has_left or cab.shift.on_duty:
            record["per_route"] = 0.0
        elif OBJECTIVES[day.known.objective].fleet_first:
            record["per_route"] = _DEAR * unit
        elif record["per_route"]:
            record["per_route"] /= 1 + outlook.calls_to_come(cab)
    figures = [outlook.calls[call.id] for call in calls]
    network.taxis["per_km"] += outlook.price * outlook.pace
    network.visit_cost[:, network.stations] += outlook.price * outlook.minutes
    minutes = outlook.remoteness([call.pickup + 1 for call in figures])
    minutes += [call.minutes - outlook.pace * call.km for call in figures]
    gains = np.maximum(0.0, network.refusal_cost[pickups] - outlook.price * minutes)
    dearest = _DEARER * unit + network.taxis["per_route"].max() + network.visit_cost.max()
    network.refusal_cost[pickups] = np.where([call.optional for call in calls], gains, dearest)
    if day.rules:
        network.shows_routes = False
        network.referee = Referee(lambda tour: _rule_cost(day, network, owners[tour.taxi], tour))
    return network


def _rule_cost(day: Day, network: Network, standing: Standing, tour: Tour) -> float:
    """What the user's rules add, for the cab's whole day."""
    try:
        now = day.draft(standing.cab, orders_of(network, standing, tour), standing.unplugs).rule_cost
    except Broken as fault:
        return math.inf if fault.rule == "rule" else 0.0
    return max(0.0, now - standing.cab.rule_cost)


def improved(network: Network, tours: list[Tour], moves: int, seed: tuple[int, int]) -> list[Tour] | None:
    worker = Worker(network, _SETTINGS, seed, keeps_pool=False)
    worker.refill(tours, [worker.search.agenda], plainly=False)
    worker.reset_prices(_STRICTNESS)
    for heat in _HEATS:
        worker.set_heat(heat, 0.0)
        worker.do(anneal.ANNEAL, moves // len(_HEATS))
    return worker.tours()
