"""Policies on random instances, against the checker, exhaustive search, and the same day cut short."""

import os
from itertools import pairwise

import oracle
import pytest
from live_days import erratic, moves_before, random_day, short_and_early, tiny_day

import etaxi
from etaxi_core.instance.parts import copied

SEEDS = range(min(500, int(os.environ.get("ETAXI_RANDOM_INSTANCES", "20"))))
POLICIES = ("auto", "nearest", erratic)


def without_calls_after(instance, minute):
    """Where nodes have no location, each is first given its row of the matrices."""
    rows = iter(instance.locations)
    places = {key: [copied(one, location=next(rows)) for one in own] for key, own in (
        ("depot", [instance.depot]), ("stations", instance.stations), ("depots", instance.depots))}  # fmt: skip
    rides = [
        copied(ride, **{end: copied(getattr(ride, end), location=next(rows)) for end in ("pickup", "dropoff")})
        for ride in instance.rides
    ]
    kept = [ride for ride in rides if ride.known_from <= minute]
    return instance.replace(**places | {"depot": places["depot"][0]}, rides=kept)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_day_is_valid_and_later_calls_change_no_earlier_move(seed):
    instance, cut = etaxi.from_dict(random_day(seed)), 20 + 10 * (seed % 8)
    options = {"step": 2.5 if seed % 4 == 0 else 1, "seed": seed, "rules": [short_and_early] * (seed % 3 == 0)}
    for policy in POLICIES:
        result = etaxi.simulate(instance, policy, bound=False, **options)
        if result.plan is None:
            assert result.missed or "on duty" in result.notes[0]
            continue
        assert etaxi.check(instance, result.to_dict(), options["rules"]).valid
        for before, visit in (pair for visits in result.verdict.schedules for pair in pairwise(visits)):
            assert visit.kind != "pickup" or before.departure >= instance.request(visit.stop).known_from - 1e-6
        shorter = etaxi.simulate(without_calls_after(instance, cut), policy, bound=False, **options)
        assert shorter.plan is None or moves_before(shorter.verdict, cut) == moves_before(result.verdict, cut)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_policy_passes_the_bound_or_exhaustive_search(seed):
    document = tiny_day(seed)
    instance, best = etaxi.from_dict(document), oracle.optimum(document)
    sign, depots = -1 if instance.objective == "profit" else 1, {one.id for one in (instance.depot, *instance.depots)}
    bound = etaxi.simulate(instance, "nearest").bound
    assert None in (bound, best) or sign * bound <= sign * best[0] + 1e-4
    for result in (etaxi.simulate(instance, policy, bound=False) for policy in POLICIES):
        if result.plan is None or (
            best and instance.objective == "vehicles-then-distance" and result.vehicles > best[1]
        ):
            continue
        assert bound is None or sign * result.objective >= sign * bound - 1e-4
        if depots.isdisjoint(stop for route in result.routes for stop in route.stops):
            assert sign * result.objective >= sign * best[0] - 1e-4
