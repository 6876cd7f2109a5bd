"""The compiled look at a whole route, against the checker. The two share no code."""

import math
import os
import random

import oracle
import pytest

import etaxi
from etaxi_core.network import Network, Tour

INSTANCES = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 40))


def random_tours(network, stream, count):
    for _ in range(count):
        requests = stream.sample(network.customers, stream.randint(0, min(3, len(network.customers))))
        stops = list(requests)
        for request in requests if len(network.rides) else ():
            after = stops.index(request) + 1
            stops.insert(stream.choice([after, stream.randint(after, len(stops))]), request + 1)
        for _ in range(stream.randint(not stops, 3) if network.stations else 0):
            stops.insert(stream.randint(0, len(stops)), stream.choice(network.stations))
        if stops:
            yield Tour(stream.randrange(len(network.taxis)), tuple(stops))


def checked_cost(network, tour):
    """Less the refusals. Loads are left to the solvers."""
    verdict = etaxi.check(network.instance, network.plan([tour]), network.rules)
    broken = {one.rule for one in verdict.violations if one.route} - {"max-visits", "count"}
    if broken:
        return None if broken & {"payload", "volume"} else math.inf
    refusals = network.refusal_cost[network.refused([tour])].sum()
    unserved = [node for node in network.required if node not in tour.stops]
    return network.sign * verdict.objective - network.offset - refusals + network.least_visit_cost[unserved].sum()


def assert_same_costs(network, tours):
    valid = 0
    for tour, cost, least in zip(tours, network.tour_costs(tours), network.tour_costs(tours, True), strict=True):
        if (expected := checked_cost(network, tour)) is not None:
            assert cost == pytest.approx(expected, abs=1e-3), (network.instance.name, tour)
            assert least <= cost + 1e-9, (network.instance.name, tour)
            valid += cost < math.inf
    return valid


@pytest.mark.parametrize("family", [oracle.random_rules, oracle.random_durations], ids=["rules", "durations"])
def test_random_routes_cost_what_the_checker_says(family):
    valid = 0
    for seed in range(INSTANCES):
        network = Network(etaxi.from_dict(family(seed)))
        valid += assert_same_costs(network, list(random_tours(network, random.Random(seed), 12)))
    assert valid > INSTANCES
