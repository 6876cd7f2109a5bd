"""Lay out the arrays of a new search."""

from dataclasses import fields

import numpy as np

from etaxi_core.network import Network
from etaxi_core.network.arrays import empty_calendar, network_arrays
from etaxi_core.network.own_rules import callables_of
from etaxi_core.rules.records import NONE, SLACK
from etaxi_core.rules.scratch import Hold
from etaxi_core.stations.state import Shortlist, stationing_space
from etaxi_sa.model import records
from etaxi_sa.model.state import Search
from etaxi_sa.settings import AnnealerSettings

_NEIGHBOURS = 48
_WAYS, _MOST_SHEETS = 512, 40
_MOST_POOLED, _MOST_SHORTLISTS = 2**18, 2**18
_STOPS_OF_A_POOLED_ROUTE = 16
_SPARE_ROUTES, _SPARE_VISITS = 1000, 200


def _table_size(wanted: int, most: int) -> int:
    return min(most, 1 << int(wanted).bit_length())


def new_search(network: Network, settings: AnnealerSettings, seed: tuple[int, int], keeps_pool: bool) -> Search:
    """A search with no routes, in which every request is left out."""
    n, nodes = len(network.customers), network.nodes
    slots = 2 + min(network.most_routes, n + network.duties + _SPARE_ROUTES)
    visits = 2 * min(int(nodes["max_visits"][network.stations].sum()), 2 * (n + slots) + _SPARE_VISITS) + 2
    first_visit = network.size + 2 * slots
    stops, longest = first_visit + visits, network.size + visits
    timetable, slot_of = _timetable(network), np.zeros(network.size, np.int32)
    ends, requests = timetable["stop"], timetable[timetable["stop"] == timetable["request"]]
    slot_of[ends] = range(len(ends))
    pooled = _table_size(2 ** min(n, 20) * len(network.taxis) * 4, _MOST_POOLED) * keeps_pool
    neighbours = min(_NEIGHBOURS, max(1, len(ends) - 1))
    s = Search(
        **network_arrays(network, longest),
        **stationing_space(network, longest, _WAYS),
        shortlists=Shortlist.zeros(_table_size(len(network.km) ** 2 * len(network.visit_cost), _MOST_SHORTLISTS)),
        marks=records.Tally.zeros(2),
        moves=records.MoveRecord.zeros(records.KINDS),
        has_windows=network.has_windows,
        has_refusals=bool(network.optional),
        has_ends_to_choose=network.taxis["siblings"].max(initial=0) > 1,
        driving_pays=network.driving_pays,
        first_start=network.size,
        first_visit=first_visit,
        links=_unlinked(network.size, ends, slots, visits),
        stops=records.Stop.zeros(stops),
        routes=records.Route.zeros(slots),
        requests=records.Request.zeros(network.size),
        refusal_cost=network.refusal_cost,
        in_use=np.zeros(len(network.quotas), int),
        absent=np.array([*network.required, 0], np.int32),
        old_links=records.Link.zeros(16 * stops + 4096),
        link_notes=records.LinkNote.zeros(16 * stops + 4096),
        old_routes=records.Route.zeros(8 * stops + 4096),
        route_notes=np.zeros(8 * stops + 4096, np.int32),
        touched=np.zeros(slots, np.int32),
        best_taxis=np.full(slots, NONE, np.int32),
        changed=np.zeros(stops, np.int32),
        is_changed=np.zeros(stops, bool),
        agenda=requests["stop"][np.lexsort((requests["place"], requests["earliest"] + requests["latest"]))],
        heats=np.ones(1 + n // records.DISTRICT),
        neighbours=np.full((network.size, neighbours), NONE, np.int32),
        timetable=timetable,
        slot_of=slot_of,
        nearness=np.zeros(neighbours),
        paths=np.zeros((4, longest), np.int32),
        waiting=np.zeros(n, np.int32),
        hopefuls=records.Candidate.zeros(1 + min(max(1, round(settings.station_tries)), longest)),
        scanned=np.zeros(slots, int),
        plan_taxis=np.zeros(slots, np.int32),
        plan_starts=np.zeros(slots + 1, int),
        plan_stops=np.zeros(longest, np.int32),
        pool=records.Pooled.zeros(pooled),
        pool_stops=np.zeros(pooled * _STOPS_OF_A_POOLED_ROUTE, np.int32),
    )
    s.best_links = s.links.copy()
    if network.needs_bookings:
        for name, value in empty_calendar(network, stops).items():
            setattr(s, name, value)
        s.keeps_bookings = s.avoids_leaning = True
        s.most_sheets, s.pins = _MOST_SHEETS, np.zeros((longest, 2))
        s.best_holds, s.use_notes = Hold.zeros(stops), records.UseNote.zeros(len(s.link_notes))
    if network.rules and network.shows_routes:
        s.own_rules, s.rules_read_times, _ = callables_of(network.rules)
    s.taxis = _with_true_batteries(network.taxis)
    if network.fleet_first:
        # A route then costs more than any plan's driving is likely to.
        s.taxis["per_route"] += 2 * (n + 1) * network.cost_scale
    s.routes["taxi"], s.routes["last"] = NONE, network.size + 1 + 2 * np.arange(slots)
    s.requests["price"], s.requests["absent_at"] = (
        np.where(network.refusal_cost < np.inf, network.refusal_cost, 0),
        NONE,
    )
    s.requests["absent_at"][network.required] = range(len(network.required))
    for field in fields(settings):
        s.settings[field.name] = getattr(settings, field.name)
    s.run.random, s.run.next_visit = np.random.default_rng(seed).integers(1, 2**63), first_visit
    s.run.absent = s.tally.absent = len(network.required)
    s.run.best_cost = np.inf
    return s


def _with_true_batteries(taxis: np.ndarray) -> np.ndarray:
    """Where fuel is the dearer source, parts then count the kWh that no charging can supply."""
    taxis, cells = taxis.copy(), taxis["cells"]
    hybrids = taxis["has_tank"] & (cells["capacity"] > cells["reserve"]) & (taxis["per_fuel_kwh"] > 0)
    taxis["battery"][hybrids] = taxis["end_used"][hybrids] = (cells["capacity"] - cells["reserve"] + SLACK)[hybrids]
    taxis["start_used"][hybrids] = (cells["capacity"] - cells["at_start"])[hybrids]
    return taxis


def _timetable(network: Network) -> np.ndarray:
    """A ride's ends are taken to be about one direct drive apart, however wide their windows."""
    requests = np.array(network.customers, int)
    stops = np.concatenate((requests, network.rides["partner"][requests])) if len(network.rides) else requests
    slots = records.Slot.zeros(len(stops))
    for name in ("earliest", "latest", "service", "place", "kind"):
        slots[name] = network.nodes[name][stops]
    slots["stop"], slots["request"], slots["mixes"] = stops, np.resize(requests, len(stops)), True
    if len(network.rides):
        pickups, dropoffs = np.split(slots, 2)
        direct = pickups["service"] + network.between("time", 0, pickups["stop"], dropoffs["stop"])
        slots["mixes"] = network.rides["is_shared"][stops]
        dropoffs["latest"] = np.clip(pickups["latest"] + direct, dropoffs["earliest"], dropoffs["latest"])
        pickups["earliest"] = np.clip(dropoffs["earliest"] - direct, pickups["earliest"], pickups["latest"])
    slots = slots[np.lexsort((slots["place"], slots["earliest"]))]
    slots["all_left_by"] = np.maximum.accumulate(slots["latest"] + slots["service"])
    return slots


def _unlinked(size: int, ends: np.ndarray, slots: int, visits: int) -> np.ndarray:
    links, starts = records.Link.zeros(size + 2 * slots + visits), size + 2 * np.arange(slots)
    links["before"] = links["after"] = links["route"] = links["node"] = NONE
    links["node"][ends], links["is_free"], links["is_station"][size + 2 * slots :] = ends, True, True
    links["after"][starts], links["before"][starts + 1] = starts + 1, starts
    links["route"][starts] = links["route"][starts + 1] = range(slots)
    return links
