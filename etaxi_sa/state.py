"""Everything that one search holds, as named fields of arrays that compiled code can work on."""

from dataclasses import fields

import numpy as np

from etaxi_core.jit import Bundle
from etaxi_core.network import Network
from etaxi_sa.settings import AnnealerSettings

ABSENT = -1
NONE = -1
LISTED_STATIONS = 8
REMEMBERED_STATIONS = 12
MOST_LABELS_AT_A_STOP = 16
_NEIGHBOURS = 100


def _record(floats: str = "", ints: str = "", *others: tuple) -> np.dtype:
    numbers = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()]
    return np.dtype([*numbers, *others], align=True)


# Position 0 of a route is the depot, and so is position size + 1. The state and `load` are on leaving,
# and the limits on arriving. `cost` and `lift` (kWh for one more kg) add up from the depot to here,
# and `leg_lift` from the last charge.
STOP = _record("time used reserve time_limit used_limit combined_limit load cost lift leg_lift", "node")
ROUTE = _record("cost", "taxi size served touched saved_taxi saved_size best_taxi best_size")
# `visits` counts a station's visits. The other fields are a customer's.
PLACE = _record("penalty absences order", "route position visits", ("key", "u8"))
GAP = _record("delta", "route before after")
LABEL = _record("cost time used combined", "node parent depth")
PREFIX = _record("cost time load", "node")
SHORTLIST = _record("", "key", ("size", "i2"), ("stations", "i2", LISTED_STATIONS))
MEMO = _record(
    "cost",
    "",
    ("key", "u8"),
    ("size", "i2"),
    ("positions", "i2", REMEMBERED_STATIONS),
    ("stations", "i2", REMEMBERED_STATIONS),
)
POOLED = _record("cost plan_cost", "", ("key", "u8"), ("start", "i4"), ("size", "i2"), ("taxi", "i2"))
RUN = _record(
    " ".join(field.name for field in fields(AnnealerSettings))
    # `directness` is the least share of a direct arc's cost or time that a way through stations takes.
    + " scale directness temperature cost best_cost choice_delta",
    "iterations slots routes most_routes fewest_routes absent saved_absent touched best_routes best_version"
    " pooled pool_end loading recruiting fleet_first driving_pays limited_stations alike_stations"
    " choice_route choice_before choice_after choice_station choice_station_gap choice_station_first",
    ("random", "u8"),
)


class Search(Bundle):
    """The network's arrays, the current plan, the best plan, and working space."""

    layers: np.ndarray
    nodes: np.ndarray
    taxis: np.ndarray
    visit_cost: np.ndarray
    customers: int
    run: np.ndarray
    stops: np.ndarray
    routes: np.ndarray
    places: np.ndarray
    lists: np.ndarray
    """Rows ABSENT_NOW, ABSENT_BEFORE, TOUCHED, IN_USE (routes of each type), PATH and OTHER_PATH."""
    copies: np.ndarray
    """Each route's stops before this move (SAVED) and in the best plan (BEST)."""
    neighbours: np.ndarray
    gaps: np.ndarray
    labels: np.ndarray
    prefixes: np.ndarray
    shortlists: np.ndarray
    memos: np.ndarray
    pool: np.ndarray
    pool_stops: np.ndarray


ABSENT_NOW, ABSENT_BEFORE, TOUCHED, IN_USE, PATH, OTHER_PATH = range(6)
SAVED, BEST = range(2)


def new_search(network: Network, settings: AnnealerSettings, seed: tuple[int, int], pool: bool) -> Search:
    """A search with no routes and every customer absent."""
    n, random = len(network.customers), np.random.default_rng(seed)
    slots, length = max(1, min(network.most_routes, n + 1000)), _longest_route(network)
    places = np.zeros(network.size, PLACE)
    places["route"] = ABSENT
    places["key"] = random.integers(1, 2**63, network.size)
    places["penalty"] = 10 * penalty_scale(network)
    lists = np.zeros((6, max(n, slots, length, len(network.taxis))), np.int64)
    lists[ABSENT_NOW, :n] = network.customers
    pool_size = _table_size(2 ** min(n, 20) * len(network.taxis) * 4, 2**19) if pool else 0
    return Search(
        **network.arrays,
        run=_new_run(network, settings, slots, int(random.integers(1, 2**63))),
        stops=np.zeros((slots, length), STOP),
        routes=np.zeros(slots, ROUTE),
        places=places,
        lists=lists,
        copies=np.zeros((slots, 2, length), np.int32),
        neighbours=_neighbours(network),
        gaps=np.zeros(256, GAP),
        labels=np.zeros(min(length, 300) * 8 * MOST_LABELS_AT_A_STOP + 16 * len(network.stations), LABEL),
        prefixes=np.zeros(length, PREFIX),
        shortlists=np.zeros(_table_size(network.size**2 * len(network.taxis), 2**20), SHORTLIST),
        memos=np.zeros(_table_size(n**3 * 4, 2**17), MEMO),
        pool=np.zeros(pool_size, POOLED),
        pool_stops=np.zeros(pool_size * 16, np.int16),
    )


def _new_run(network: Network, settings: AnnealerSettings, slots: int, random: int) -> np.ndarray:
    run = np.zeros(1, RUN)
    for field in fields(settings):
        run[field.name] = getattr(settings, field.name)
    metric = network.is_metric
    stations = network.nodes[network.stations.start :]
    run["scale"], run["random"] = move_scale(network), random
    run["least_penalty"] *= penalty_scale(network)
    run["placement_margin"] *= move_scale(network)
    run["directness"] = _directness(network)
    run["absent"], run["best_cost"], run["best_routes"] = len(network.customers), np.inf, slots + 1
    run["most_routes"], run["fewest_routes"] = min(slots, network.most_routes), network.fewest_routes
    run["fleet_first"], run["driving_pays"] = network.fleet_first, network.driving_pays
    run["limited_stations"] = bool(network.limited_stations)
    run["alike_stations"] = metric and not network.limited_stations and (stations == stations[:1]).all()
    return run


def _directness(network: Network) -> float:
    """A guess, which need only hold on most arcs. Small instances can afford to assume nothing."""
    if network.is_metric:
        return 1.0
    km = network.km
    for station in network.stations:
        before, after = np.argsort(km[:, station])[:4], np.argsort(km[station])[:4]
        if (2 * (km[before, station, None] + km[station, after]) < km[np.ix_(before, after)]).any():
            return 0.0
    return 0.8 if len(network.customers) > 30 else 0.0


def move_scale(network: Network) -> float:
    """About what one move changes the cost by. Fixed costs, however large, are no part of it."""
    return network.arc_cost or network.cost_scale


def penalty_scale(network: Network, fleet_is_capped: bool = False) -> float:
    """The unit of the price of leaving a customer out. Unless the fleet is capped, that could save a route."""
    saved = 0.0 if fleet_is_capped else network.taxis["per_route"].mean() / 4
    return move_scale(network) + float(saved + network.visit_cost.mean())


def _table_size(wanted: int, most: int) -> int:
    return min(most, max(256, 1 << int(wanted).bit_length()))


def _longest_route(network: Network) -> int:
    """Room for the most customers that fit a taxi, their stations, and the depot twice."""
    loads = np.sort(network.nodes["demand"][1 : network.customers.stop]).cumsum()
    served = int(np.searchsorted(loads, network.taxis["payload"].max(), side="right"))
    stations = len(network.stations)
    visits = min((served + 1) * stations, served + 2 * stations + 100)
    if network.driving_pays:
        visits = min(int(network.nodes["max_visits"][network.stations.start :].sum()), visits + 2000)
    return served + visits + 4


def _neighbours(network: Network) -> np.ndarray:
    """For each customer, itself and then the nearest others."""
    n = len(network.customers)
    nearest = np.zeros((n + 1, min(n, _NEIGHBOURS)), np.int32)
    for first in range(1, n + 1, 256):
        rows = np.arange(first, min(first + 256, n + 1))
        km = network.km[rows, 1 : n + 1]
        km[np.arange(len(rows)), rows - 1] = -1
        near = np.argpartition(km, nearest.shape[1] - 1, axis=1)[:, : nearest.shape[1]]
        order = np.argsort(np.take_along_axis(km, near, axis=1), axis=1, kind="stable")
        nearest[rows] = 1 + np.take_along_axis(near, order, axis=1)
    return nearest
