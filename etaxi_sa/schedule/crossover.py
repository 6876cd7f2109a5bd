"""Cross two plans by their arcs, after Nagata's edge assembly crossover (2007).

A plan says what follows each stop. Where two plans differ, the stops fall into chains: if one stop takes its follower
from the father, the stop that the mother had before that follower must do so too. A child takes some chains from its
father. It may break rules, and leave out stops that form a loop. The cooling that follows mends both.
"""

from itertools import pairwise
from random import Random

import numpy as np

from etaxi_core.network import Network, Tour
from etaxi_core.rules.records import DROPOFF, NONE, PICKUP


class _Arcs:
    """A plan's arcs between requests' stops. A stop that is not served follows itself."""

    def __init__(self, network: Network, tours: list[Tour]) -> None:
        self.after, self.before = list(range(network.size)), list(range(network.size))
        self.stations: dict[int, list[int]] = {}
        """By stop, those that follow it."""
        self.heads: dict[int, Tour] = {}
        """By a route's first stop, its taxi and the stations before it."""
        self.bare: list[Tour] = []
        for tour in tours:
            last, stations = NONE, list[int]()
            for stop in tour.stops:
                if stop in network.stations:
                    stations.append(stop)
                    continue
                if last == NONE:
                    self.heads[stop] = Tour(tour.taxi, tuple(stations))
                else:
                    self.after[last] = stop
                self.before[stop], self.after[stop], last, stations = last, NONE, stop, []
                self.stations[stop] = stations
            if last == NONE:
                self.bare.append(tour)


def cross(network: Network, mother: list[Tour], father: list[Tour], random: Random) -> list[Tour]:
    hers = _Arcs(network, mother)
    his = _Arcs(network, [_turned_like(hers, network, tour) for tour in father])
    differing = [stop for stop in range(network.size) if hers.after[stop] != his.after[stop]]
    leaves, enters = _chains(hers, his, _choose(network, differing, random)) if differing else (set(), set())
    heads = {stop: head for stop, head in hers.heads.items() if stop not in enters}
    heads |= {stop: head for stop, head in his.heads.items() if stop in enters}
    # A route that begins elsewhere than in the mother takes a taxi that she had for such a route, if its own is busy.
    spare = [head.taxi for stop, head in hers.heads.items() if stop not in heads]
    child, room = [], network.quotas["most"].tolist()
    for stop, (k, stops, _) in sorted(heads.items(), key=lambda item: item[0] in enters) + [
        (NONE, tour) for tour in hers.bare
    ]:
        route = list(stops)
        while stop != NONE:
            parent = his if stop in leaves else hers
            route += [stop, *parent.stations[stop]]
            stop = parent.after[stop]
        for taxi in (k, *spare):
            quotas = [quota for quota in network.taxis["quotas"][taxi].tolist() if quota != NONE]
            if all(room[quota] > 0 for quota in quotas):
                for quota in quotas:
                    room[quota] -= 1
                child.append(Tour(taxi, _whole_rides(network, route)))
                break
    return child


def _turned_like(other: _Arcs, network: Network, tour: Tour) -> Tour:
    """The route, or its reverse if that shares more arcs with another plan."""
    arcs = pairwise(stop for stop in tour.stops if stop not in network.stations)
    agreement = sum((other.after[a] == b) - (other.after[b] == a) for a, b in arcs)
    return tour if agreement >= 0 or len(network.rides) else Tour(tour.taxi, tour.stops[::-1])


def _choose(network: Network, stops: list[int], random: Random) -> list[int]:
    """Some of the stops: those nearest to one of them, those that open last, or any."""
    way, count = random.randrange(3), 1 + int(len(stops) * random.random() ** 2 / 2)
    if way == 0:
        order = np.argsort(network.km_between(random.choice(stops), stops), kind="stable")
    elif way == 1:
        order = np.argsort(network.nodes["earliest"][stops] * random.choice((-1, 1)), kind="stable")
    else:
        return random.sample(stops, 1 + int(count * random.random() ** 2))
    return [stops[index] for index in order[:count].tolist()]


def _chains(hers: _Arcs, his: _Arcs, stops: list[int]) -> tuple[set[int], set[int]]:
    """The stops that the child leaves as its father does, and those that it enters as he does."""
    leaves, enters = set(stops), set()
    while stops:
        stop = stops.pop()
        for follower in {hers.after[stop], his.after[stop]} - {NONE}:
            enters.add(follower)
            new = {hers.before[follower], his.before[follower]} - {NONE} - leaves
            leaves |= new
            stops += sorted(new)
    return leaves, enters


def _whole_rides(network: Network, route: list[int]) -> tuple[int, ...]:
    """Less the rides of which it lacks an end, and the stations that it would reach with someone on board."""
    if not len(network.rides):
        return tuple(route)
    position, kept, aboard = {stop: index for index, stop in enumerate(route)}, [], 0
    kinds, partners = network.nodes["kind"][route].tolist(), network.rides["partner"][route].tolist()
    for index, (stop, kind, partner) in enumerate(zip(route, kinds, partners, strict=True)):
        boards, alights = (
            kind == PICKUP and position.get(partner, NONE) > index,
            kind == DROPOFF and position.get(partner, index) < index,
        )
        aboard += boards - alights
        if boards or alights or (kind not in (PICKUP, DROPOFF) and not aboard):
            kept.append(stop)
    return tuple(kept)
