"""Everything that one search holds, as named arrays that compiled code can work on."""

from dataclasses import astuple, fields

import numpy as np

from etaxi_core.network import Network
from etaxi_core.network.records import NONE
from etaxi_core.network.stationing_state import Stationing, stationing_arrays
from etaxi_sa import records
from etaxi_sa.neighbours import neighbours_of
from etaxi_sa.settings import AnnealerSettings
from etaxi_sa.traits import local_scale, penalty_scale, traits_of, zigzags

MOST_LABELS_AT_A_STOP = 16
STATION_LABELS_AT_A_STOP = 7 * MOST_LABELS_AT_A_STOP
GAPS_AT_ONCE = 12
FIRST_PENALTY = 10
"""In units of `penalty_scale`."""
BEST_SO_FAR, CANDIDATE = range(2)
"""The rows of `Search.choices`."""

_MOST_GAPS = 256
_MOST_LABELLED_STOPS = 300
_MOST_ROUTES_OF_STATIONS = 1000
_SPARE_STATION_VISITS = 100
_MOST_PAID_VISITS = 2000
_MOST_POOLED, _MOST_SHORTLISTS, _MOST_MEMOS, _SMALLEST_TABLE = 2**19, 2**20, 2**17, 256
_STOPS_OF_A_POOLED_ROUTE = 16
_SETTINGS = np.dtype([(field.name, float) for field in fields(AnnealerSettings)])


class Search(Stationing):
    """The network's arrays, the current plan, the best plan, and working space."""

    settings: np.ndarray
    traits: np.ndarray
    run: np.ndarray
    best: np.ndarray
    routes: np.ndarray
    stops: np.ndarray
    waiting: np.ndarray
    """Where time counts, the minutes that each route waits at and after each position."""
    riding: np.ndarray
    places: np.ndarray
    in_use: np.ndarray
    """For each quota, the routes that count against it."""
    absent: np.ndarray
    touched: np.ndarray
    changed: np.ndarray
    saved_absent: np.ndarray
    saved_paths: np.ndarray
    """Each touched route's stops before this move."""
    best_paths: np.ndarray
    path: np.ndarray
    """Where a route is written before it is tried."""
    other_path: np.ndarray
    neighbours: np.ndarray
    """For each customer, itself and then the nearest others."""
    nearby: np.ndarray
    """The routes that an insertion looks at."""
    open_gaps: np.ndarray
    choices: np.ndarray
    gaps: np.ndarray
    """Insertions that lack only charge."""
    labels: np.ndarray
    label_extras: np.ndarray
    prefixes: np.ndarray
    shortlists: np.ndarray
    memos: np.ndarray
    pool: np.ndarray
    pool_stops: np.ndarray
    pool_use: np.ndarray


def new_search(network: Network, settings: AnnealerSettings, seed: tuple[int, int], pool: bool) -> Search:
    """A search with no routes in which every customer is absent or refused."""
    n, types, random = len(network.customers), len(network.visit_cost), np.random.default_rng(seed)
    slots, length = (
        max(1, min(network.most_routes, n + network.duties + _MOST_ROUTES_OF_STATIONS)),
        _longest_route(network),
    )
    places = records.Place.zeros(network.size)
    places["route"], places["penalty"] = NONE, FIRST_PENALTY * penalty_scale(network)
    places["key"] = random.integers(1, 2**63, network.size)
    run, best, routes = records.Run.zeros(1), records.Best.zeros(1), records.Route.zeros(slots)
    run["random"], run["most_routes"] = random.integers(1, 2**63), min(slots, network.most_routes)
    run["absent"], run["unstaffed"], run["pooling"] = len(network.required), network.duties, True
    run["overload_price"] = np.inf
    run["centre"], best["cost"], best["routes"] = NONE, np.inf, slots + 1
    routes["taxi"], routes["best_taxi"], routes["room"] = NONE, NONE, -np.inf
    pool_size = _table_size(2 ** min(n, 20) * len(network.taxis) * 4, _MOST_POOLED) if pool or zigzags(network) else 0
    labels = min(length, _MOST_LABELLED_STOPS) * (MOST_LABELS_AT_A_STOP + STATION_LABELS_AT_A_STOP)
    labels += MOST_LABELS_AT_A_STOP * len(network.stations)
    return Search(
        **network.arrays,
        **stationing_arrays(network, length, labels if network.switches["has_curves"] else 0),
        settings=_settings_record(network, settings),
        traits=traits_of(network),
        run=run,
        best=best,
        routes=routes,
        stops=records.Stop.zeros(slots, length),
        waiting=np.zeros((slots if network.is_timed else 0, length)),
        riding=records.Riding.zeros(slots if len(network.rides) else 0, length),
        places=places,
        in_use=np.zeros(len(network.quotas), np.int64),
        absent=np.array(network.required + network.optional, np.int32),
        touched=np.zeros(slots, np.int32),
        changed=np.zeros(slots, np.int32),
        saved_absent=np.zeros(n, np.int32),
        saved_paths=np.zeros((slots, length), np.int32),
        best_paths=np.zeros((slots, length), np.int32),
        path=np.zeros(2 * length, np.int32),
        other_path=np.zeros(2 * length, np.int32),
        neighbours=neighbours_of(network),
        nearby=np.zeros(slots + 1, np.int32),
        open_gaps=records.Gap.zeros(GAPS_AT_ONCE + 2 * length),
        choices=records.Insertion.zeros(2),
        gaps=records.Insertion.zeros(_MOST_GAPS),
        labels=records.Label.zeros(labels),
        label_extras=records.LabelExtras.zeros(labels),
        prefixes=records.Prefix.zeros(length),
        shortlists=records.Shortlist.zeros(_table_size(network.size**2 * types, _MOST_SHORTLISTS)),
        memos=records.Memo.zeros(_table_size(n**3 * 4, _MOST_MEMOS)),
        pool=records.Pooled.zeros(pool_size),
        pool_stops=np.zeros(pool_size * _STOPS_OF_A_POOLED_ROUTE, np.int32),
        pool_use=records.PoolUse.zeros(1),
    )


def _settings_record(network: Network, settings: AnnealerSettings) -> np.ndarray:
    """The settings, with those that are costs in the network's own units."""
    record = np.array([astuple(settings)], _SETTINGS)
    record["least_penalty"] *= penalty_scale(network)
    record["placement_margin"] *= local_scale(network)
    return record


def _table_size(wanted: int, most: int) -> int:
    return min(most, max(_SMALLEST_TABLE, 1 << int(wanted).bit_length()))


def _longest_route(network: Network) -> int:
    """Room for the most customers that fit a taxi, their stations, the start and the end."""
    loads = np.sort(network.nodes["demand"][network.customers]).cumsum()
    served = int(np.searchsorted(loads, network.taxis["payload"].max(), side="right"))
    if len(network.rides):
        served = 2 * _most_rides(network)
    stations = len(network.stations)
    visits = min((served + 1) * stations, served + 2 * stations + _SPARE_STATION_VISITS)
    if network.driving_pays:
        visits = min(int(network.nodes["max_visits"][network.stations].sum()), visits + _MOST_PAID_VISITS)
    return served + visits + 4


def _most_rides(network: Network) -> int:
    """As many of the quickest rides as fit the longest shift."""
    pickups, taxis = np.array(network.customers), network.taxis
    dropoffs = network.rides["partner"][pickups]
    direct = np.min([network.between("time", k, pickups, dropoffs) for k in network.one_of_each_type], axis=0)
    busy = network.nodes["service"][pickups] + network.nodes["service"][dropoffs]
    busy += direct * ~network.rides["is_shared"][pickups]
    return max(1, int(np.searchsorted(np.sort(busy).cumsum(), (taxis["latest"] - taxis["leaves"]).max(), side="right")))
