"""Branches that keep two customers together or apart, in the tree over listed routes."""

import math
import os
import random
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
from helpers import on_a_line
from trials import FAMILIES, StopsAfter, assert_proven, bare_bp, solved, solved_fleet

import etaxi
from etaxi_core.control import Control
from etaxi_core.network import Network, Tour
from etaxi_milp.bp.master.columns import Column, Duals, Goal
from etaxi_milp.bp.master.features import PAIR
from etaxi_milp.bp.master.programme import Master
from etaxi_milp.bp.tree import branching
from etaxi_milp.bp.tree import enumerated as listed
from etaxi_milp.bp.tree import search as tree
from etaxi_milp.bp.tree.pseudo_costs import PseudoCosts

COUNT = int(os.environ.get("ETAXI_RANDOM_INSTANCES", 15))
ROUTES = [Tour(0, stops) for stops in ((1,), (2, 1), (1, 3, 2), (3,), (2, 3))]


@pytest.fixture
def pairs_tried(monkeypatch):
    """Lists come at once, nothing is cut, and pairs come before other branches. Collects the pairs that are tried."""
    tried, note = [], PseudoCosts.note
    monkeypatch.setattr(tree, "_WORK_BEFORE_LISTING", 0)
    monkeypatch.setattr("etaxi_milp.bp.tree.relaxation._MOST_LABELS_FOR_CUTS", -1)
    monkeypatch.setattr("etaxi_milp.bp.tree.generation._GAP_FOR_FLEET_FIRST", math.inf)
    monkeypatch.setattr(listed, "_CUTS_AT_ONCE", 0)
    monkeypatch.setattr(listed, "_MOST_KEPT_COLUMNS", 5)
    monkeypatch.setattr(branching, "_LISTED_KINDS", (PAIR,))
    monkeypatch.setattr(branching, "has_fractional_fleet", lambda _: False)
    monkeypatch.setattr(PseudoCosts, "note", lambda *arguments: (tried.append(arguments[1]), note(*arguments)))
    return tried


@pytest.mark.parametrize(("limits", "left"), [((1, math.inf), [1, 2, 3]), ((-math.inf, 0), [0, 3, 4])])
def test_a_branch_leaves_the_routes_that_its_plans_can_use(limits, left):
    network = Network(on_a_line([{"x": 1}] * 3))
    pricing = listed.Listed(network, network.pool(ROUTES))
    pricing.restrict({(PAIR, 1, 2): limits})
    assert pricing.scope.tolist() == left


def test_the_master_and_the_list_count_a_pair_alike():
    network = Network(on_a_line([{"x": 1}] * 3))
    master = Master(Control(network), Goal(1.0, 0.0, 100.0))
    master.restrict({(PAIR, 1, 2): (1, math.inf)})
    master.add_routes(Column(tour, cost, master.legend) for tour, cost in zip(ROUTES, (1, 2, 9, 2, 1), strict=True))
    # Without the pair, the first and the last route would do, for 2.
    assert (master.solve(), master.objective, master.routes()) == (True, 4, [(ROUTES[1], 1), (ROUTES[3], 1)])
    duals = Duals(np.zeros(network.size), {(PAIR, 1, 2): 5.0}, {}, 0.0)
    # Each route is 2 km long.
    assert listed.Listed(network, network.pool(ROUTES)).price(Goal(1.0, 0.0, 100.0), duals) == (ROUTES[1:3], -3)


def test_the_shortlist_has_the_best_of_the_tried_and_the_most_fractional_of_the_new():
    pseudo_costs, flows = PseudoCosts(), {("new", n): n / 20 for n in range(3, 11)}
    for n in range(1, 7):
        flows["tried", n] = 0.5
        pseudo_costs.note(("tried", n), 0.5, n, 1)
    assert [n for _, n in pseudo_costs.shortlist(flows)] == [6, 5, 4, 3, 10, 9, 8, 7]


def test_bp_with_pairs_first(pairs_tried):
    for family, seed in product(["paper", *FAMILIES], range(COUNT)):
        instance, expected = solved(seed) if family == "paper" else solved_fleet(family, seed)
        assert_proven(bare_bp(instance), expected, seed)
        assert_proven(etaxi.solve(instance, "bp", 900, iterations=1), expected, seed)
    assert pairs_tried


def small_routes(seed):
    """Nine customers, of whom a taxi takes two or three, and the least cost over all ways to group them."""
    stream = random.Random(seed)
    customers = [
        {"x": stream.randint(5, 20), "y": stream.randint(-9, 9), "demand": stream.randint(3, 5)}
        | ({"optional": True, "refusal_cost": stream.randint(5, 25)} if stream.random() < 0.3 * (seed % 2) else {})
        for _ in range(9)
    ]

    def length(group):
        ways = ([(0, 0), *((customers[n]["x"], customers[n]["y"]) for n in way), (0, 0)] for way in permutations(group))
        return min(sum(math.dist(*arc) for arc in pairwise(way)) for way in ways)

    @cache
    def least(left):
        if not left:
            return 0
        first, *rest = left
        groups = [(first, *others) for size in range(3) for others in combinations(rest, size)]
        fitting = [group for group in groups if sum(customers[n]["demand"] for n in group) <= 10]
        served = min(length(group) + least(tuple(n for n in rest if n not in group)) for group in fitting)
        return min(served, customers[first].get("refusal_cost", math.inf) + least(tuple(rest)))

    return on_a_line(customers, taxi={"payload": 10, "battery": 1000}), least(tuple(range(9)))


def test_pairs_prove_the_best_grouping(pairs_tried):
    count = COUNT // 3
    for seed in range(count):
        instance, expected = small_routes(seed)
        network = Network(instance)
        for control in (Control(network, 900), StopsAfter(network, 100 + 10 * (seed % 20))):
            control.offer([Tour(0, stops) for stops in ((1, 2), (3, 4), (5, 6), (7, 8), (9,))])
            result = bare_bp(instance, control)
            assert result.bound is None or result.bound <= expected + 1e-6, seed
            if not control.interrupted:
                assert (result.status, result.objective) == ("optimal", pytest.approx(expected)), seed
    assert len(pairs_tried) > count
