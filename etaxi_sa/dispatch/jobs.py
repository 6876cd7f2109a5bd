"""Turn a network into the dispatcher's jobs, and its routes back into tours."""

import math

import numpy as np

from etaxi_core.network import Network, Tour
from etaxi_core.network.records import NEVER, NONE, UNLIMITED
from etaxi_sa.dispatch.state import Dispatch, Job, Pace, Task

_SUCCESSORS, _SCANNED, _BLOCK = 32, 1000, 64
_WAITING_WEIGHT = 0.05
"""In the choice of successors, a minute's wait counts as this much of a minute's drive."""
_NEAREST_STATIONS, _LANDMARKS = 3, 64
_CHARGE_SHARE = 0.5
"""Under partial recharge, a charge adds this share of the battery's range. Several may follow each other."""
_SPARE_CHARGES = 2
"""There are charges for this many times the energy of all the rides, but no more than for each ride."""


def choose_taxis(network: Network) -> list[int]:
    """A row of `taxis` for each route, within the quotas and with duties first. Each can drive straight to its end."""
    taxis, left, rows = network.taxis, network.quotas["most"].copy(), list[int]()
    way = np.arange(len(taxis)), taxis["start"], taxis["end"]
    minutes, kwh = network.between("time", *way), network.between("energy", *way)
    can_end = (taxis["leaves"] + minutes <= taxis["latest"]) & (taxis["start_used"] + kwh <= taxis["end_used"])
    for k in np.lexsort((minutes, ~taxis["on_duty"])).tolist():
        quotas = taxis["quotas"][k][taxis["quotas"][k] != NONE]
        count = min(int(left[quotas].min()), len(network.customers)) * bool(can_end[k])
        left[quotas] -= count
        rows += [k] * count
    return sorted(rows)


class Jobs:
    """The arrays of a search in which the taxis in `rows` have nothing to do yet."""

    def __init__(self, network: Network, rows: list[int], seed: int) -> None:
        self.network, self.rows = network, rows
        nodes, taxis = network.nodes, network.taxis[rows]
        pickups = np.array(network.customers)
        pickups = pickups[np.argsort(nodes["latest"][pickups], kind="stable")]
        stations = np.array([s for s in network.stations if nodes["max_visits"][s] >= UNLIMITED], int)
        self.task_nodes = np.concatenate((pickups, stations, taxis["start"], taxis["end"]))
        n, terminals = len(pickups), len(pickups) + len(stations)
        tasks = Task.zeros(len(network.visit_cost), len(self.task_nodes))
        tasks["origin"] = tasks["destination"] = nodes["place"][self.task_nodes]
        for k in network.one_of_each_type:
            _describe_rides(network, k, pickups, tasks[network.taxis["type"][k], :n])
            _describe_charges(network, k, stations, tasks[network.taxis["type"][k], n:terminals])
        usual = rows[len(rows) // 2]
        self.rides = tasks[network.taxis["type"][usual], :n]
        """As they are for one of the taxis."""
        self.is_useful = (self.rides["closes"] > -NEVER) & (self.rides["cost"] < 0) & (self.rides["minutes"] > 0)
        charges = _charges_needed(self.rides, tasks[network.taxis["type"][usual], n:terminals], len(rows))
        to_stations = network.km_between(network.rides["partner"][pickups, None], stations)
        successors = _successors(network, usual, self.rides)
        roads, renumbered = _packed_roads(network)
        tasks["origin"], tasks["destination"] = renumbered[tasks["origin"]], renumbered[tasks["destination"]]
        run = Pace.zeros(1)
        run["random"] = np.random.default_rng(seed).integers(1, 2**63)
        self.search = Dispatch(
            roads=roads,
            taxis=taxis,
            teams=np.unique(taxis[["type", "end", "latest", "end_used"]], return_inverse=True)[1].astype(np.int32),
            tasks=tasks,
            jobs=_idle_jobs(taxis, n, charges, terminals),
            successors=successors,
            chargers=np.ascontiguousarray(n + np.argsort(to_stations, axis=1)[:, :_NEAREST_STATIONS], np.int32),
            agenda=np.arange(n, dtype=np.int32),
            run=run,
            rides=n,
            first_start=n + charges,
            first_end=n + charges + len(rows),
        )

    def tours(self) -> list[Tour]:
        """The routes that are duties, or cost less than refusing their rides."""
        s, network, tours = self.search, self.network, []
        after, nodes = s.jobs["after"].tolist(), self.task_nodes[s.jobs["task"]].tolist()
        partners, saved = network.rides["partner"].tolist(), []
        for route, k in enumerate(self.rows):
            number, stops, pickups = s.first_start + route, list[int](), []
            while (number := after[number]) < s.first_end:
                if number < s.rides:
                    stops += nodes[number], partners[nodes[number]]
                    pickups.append(nodes[number])
                elif stops[-1:] != [nodes[number]]:
                    stops.append(nodes[number])
            tours.append(Tour(k, tuple(stops)))
            saved.append(network.refusal_cost[pickups].sum())
        costs = network.tour_costs(tours)
        kept = (costs < saved) | (s.taxis["on_duty"] & (costs < np.inf))
        return [tour for tour, keep in zip(tours, kept, strict=True) if keep]


def _describe_rides(network: Network, k: int, pickups: np.ndarray, tasks: np.ndarray) -> None:
    taxi, rides = network.taxis[k], network.rides[pickups]
    arc = pickups, rides["partner"]
    first, second = network.nodes[pickups], network.nodes[rides["partner"]]
    drive = np.minimum(network.between("time", k, *arc), NEVER)
    reach = first["service"] + drive
    closes = np.minimum(first["latest"], second["latest"] - reach)
    # The rider waits on board only if the drop-off opens too late for any start.
    wait = np.maximum(0.0, second["earliest"] - reach - closes)
    tasks["opens"] = np.maximum(first["earliest"], np.minimum(second["earliest"] - reach, closes))
    tasks["minutes"], tasks["destination"] = reach + wait + second["service"], second["place"]
    loaded = network.between("load", k, *arc) * second["demand"]
    tasks["kwh"] = network.between("energy", k, *arc) + loaded
    tasks["cost"] = network.empty_cost_between(k, *arc) + taxi["per_kwh"] * loaded
    tasks["cost"] += network.visit_cost[taxi["type"], pickups] + taxi["per_ride_minute"] * (drive + wait)
    fits = (rides["passengers"] <= taxi["seats"]) & (second["demand"] <= taxi["payload"])
    fits &= (drive < NEVER) & (drive + wait <= rides["most_minutes"]) & (second["earliest"] <= second["latest"])
    tasks["closes"] = np.where(fits & (tasks["opens"] <= closes), closes, -NEVER)
    tasks["cost"] -= network.refusal_cost[pickups]


def _describe_charges(network: Network, k: int, stations: np.ndarray, tasks: np.ndarray) -> None:
    """A charge is given the time that it would take at the station's slowest rate, so it is never too short."""
    taxi, nodes = network.taxis[k], network.nodes[stations]
    kwh, rate = taxi["battery"] * (_CHARGE_SHARE if taxi["partial"] else 1.0), taxi["charge_time"]
    if network.switches["has_curves"]:
        steps = np.diff(network.curves.points[network.curves.of[taxi["type"], stations]], axis=1)
        rate = (steps[..., 1] / np.where(steps[..., 0] > 0, steps[..., 0], np.inf)).max(axis=1)
    tasks["opens"], tasks["closes"] = nodes["earliest"], nodes["latest"]
    tasks["minutes"], tasks["kwh"] = nodes["service"] + kwh * rate, -kwh


def _charges_needed(rides: np.ndarray, charges: np.ndarray, routes: int) -> int:
    if not len(charges):
        return 0
    wanted = rides["kwh"][rides["opens"] <= rides["closes"]].sum() / -charges["kwh"][0]
    return _SPARE_CHARGES * (math.ceil(min(wanted, len(rides))) + routes)


def _idle_jobs(taxis: np.ndarray, rides: int, charges: int, first_terminal_task: int) -> np.ndarray:
    jobs = Job.zeros(rides + charges + 2 * len(taxis))
    jobs["route"] = jobs["before"] = jobs["after"] = NONE
    jobs["task"][:rides] = range(rides)
    jobs["task"][rides + charges :] = first_terminal_task + np.arange(2 * len(taxis))
    starts, ends = np.split(jobs[rides + charges :], 2)
    starts["route"], starts["free"], starts["used"] = range(len(taxis)), taxis["leaves"], taxis["start_used"]
    ends["latest"], ends["room"] = taxis["latest"], taxis["end_used"]
    return jobs


def _packed_roads(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The layers in half the space, with near places side by side, and each place's new number.

    Moves spend most of their time waiting for these to be read. Rounding is upward, so that routes stay valid.
    """
    places = len(network.km)
    landmarks = network.km[:, : places - 1 : max(1, places // _LANDMARKS)]
    order = np.argsort(landmarks.argmin(axis=1) if landmarks.size else np.zeros(places), kind="stable")
    roads = np.zeros((places, places, len(network.layers)), np.float32)
    for packed, place in zip(roads, order, strict=True):
        exact = network.layers[:, place, order].T
        with np.errstate(over="ignore"):
            packed[:] = exact
        np.nextafter(packed, np.float32(np.inf), out=packed, where=packed < exact)
    return roads, np.argsort(order)


def _successors(network: Network, k: int, rides: np.ndarray) -> np.ndarray:
    """For each ride, those that a taxi can go on to with the least driving and waiting, best first."""
    taxi, scanned = network.taxis[k], min(_SCANNED, len(rides))
    done, count = rides["opens"] + rides["minutes"], min(_SUCCESSORS, scanned)
    closes, order = np.maximum.accumulate(rides["closes"]), np.argsort(done, kind="stable")
    best = np.zeros((len(rides), count), np.int32)
    for begin in range(0, len(rides), _BLOCK):
        block = order[begin : begin + _BLOCK]
        first = min(int(np.searchsorted(closes, done[block[0]])), len(rides) - scanned)
        later = rides[first : first + scanned]
        drive = (
            taxi["time_factor"] * network.layers[taxi["time_layer"]][rides["destination"][block, None], later["origin"]]
        )
        arrival = done[block, None] + drive
        score = drive + _WAITING_WEIGHT * np.maximum(0.0, later["opens"] - arrival)
        score[arrival > later["closes"]] = np.inf
        chosen = np.argpartition(score, count - 1, axis=1)[:, :count]
        ranks = np.argsort(np.take_along_axis(score, chosen, 1), axis=1, kind="stable")
        best[block] = first + np.take_along_axis(chosen, ranks, 1)
    return best
