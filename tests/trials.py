"""What the trials of solvers against exhaustive search share."""

import csv
import math
from functools import cache

import oracle
import pytest
from exhaustive import optimum
from helpers import ROOT
from random_instances import random_document

import etaxi
from etaxi_core.control import Control
from etaxi_core.instance.versions import FORMAT_3_KEYS
from etaxi_core.kept import kept_keys
from etaxi_core.network import Network
from etaxi_core.results.certify import certify
from etaxi_milp import build_model, export_model
from etaxi_milp.bp.pricing import pricer as pricing
from etaxi_milp.bp.solver import branch_and_price
from etaxi_milp.bp.tree import relaxation
from etaxi_milp.bp.tree import search as tree
from etaxi_milp.solvers.highs import OPTIMAL, new_highs

FAMILIES = {"fleet": oracle.random_fleet, "rides": oracle.random_rides, "chargers": oracle.random_chargers}
FAMILIES["durations"] = oracle.random_durations
MODES = ["as-is", "large-instance-paths", "large-without-lists", "pricing-gives-up", "branching-only"]
# Each limit may be passed by 1e-6, which a slow charger turns into a few times as many minutes.
LEANING = 3e-5
# Only a guard against hanging. With no memory and no cuts, four customers can need over a thousand nodes.
MOST_SECONDS = 900


@cache
def solved(seed, *rules, limited=False):
    document = random_document(seed, *rules, limited=limited)
    return etaxi.from_dict(document), optimum(document)


def assert_agrees(result, expected, proves=True):
    name = result.instance.name
    if expected is None:
        assert result.plan is None, name
        assert result.status == "infeasible" or not proves, name
        return
    assert result.objective == pytest.approx(expected[0], rel=1e-6, abs=1e-7), name
    assert result.status == ("optimal" if proves else "feasible"), name
    if result.instance.objective == "vehicles-then-distance":
        assert result.vehicles == expected[1], name


def assert_export_agrees(instance, expected, path):
    """Here no checker cuts off what the model's rows let through."""
    model = build_model(instance)
    if instance.objective != "vehicles-then-distance" and model.x:
        export_model(model, path)
        (highs := new_highs(mip_rel_gap=1e-8)).readModel(str(path))
        highs.run()
        value = highs.getObjectiveValue() if highs.getModelStatus() == OPTIMAL else None
        assert value == (expected and pytest.approx(expected[0], abs=1e-4)), instance.name


def bare_bp(instance, control=None, **options):
    """With no starting plan and no diagnosis, so that the tree has to find everything out."""
    control = control or Control(Network(instance), MOST_SECONDS)
    return certify(control, branch_and_price(control, **options), "bp", {})


@cache
def solved_fleet(family, seed):
    if family == "rules":
        return solved_rules(seed, "bp")
    document = FAMILIES[family](seed)
    return etaxi.from_dict(document), oracle.optimum(document)


@cache
def solved_rules(seed, method, limited=False):
    """An instance that mixes the newer rules which `method` keeps, and its optimum."""
    document = oracle.random_rules(seed, limited, [key for key in oracle.RULE_KEYS if key in kept_keys(method)])
    return etaxi.from_dict(document), oracle.optimum(document)


def cases_for(method, *folders):
    """The optima of the cases whose rules `method` keeps, by "FOLDER/CASE". None means that there is no plan."""
    unkept = set(FORMAT_3_KEYS).difference(kept_keys(method))
    return {
        f"{folder}/{row['case']}": float(row["objective"]) if row["objective"] else None
        for folder in folders
        for row in csv.DictReader((ROOT / "tests" / folder / "optima.csv").read_text().splitlines())
        if not etaxi.read(ROOT / "tests" / folder / f"{row['case']}.json").uses(*unkept)
    }


def assert_proven(result, expected, name):
    if expected is None:
        assert (result.status, result.plan) == ("infeasible", None), name
        return
    assert result.objective == pytest.approx(expected[0], rel=1e-6, abs=LEANING), name
    assert result.status == "optimal", name
    if result.instance.objective == "vehicles-then-distance":
        assert result.vehicles == expected[1], name


def assert_claims_nothing_false(result, expected):
    name = result.instance.name
    if result.status in ("optimal", "infeasible") or expected is None:
        assert_agrees(result, expected, proves=result.status != "unknown")
        return
    if result.bound is not None:
        sign = -1 if result.instance.objective in ("paper", "profit") else 1
        assert sign * (result.bound - expected[0]) <= 1e-6 * abs(expected[0]) + 1e-7, name
    assert (result.vehicles_bound or 0) <= expected[1], name


class StopsAfter(Control):
    """A clock that runs out at the nth time that it is looked at."""

    def __init__(self, network, looks):
        super().__init__(network)
        self.looks = looks

    def should_stop(self):
        self.looks -= 1
        self.interrupted = self.looks < 0
        return self.interrupted


def set_mode(name, monkeypatch):
    """Small instances never reach some of the machinery unless they are made to."""
    if name in ("large-instance-paths", "large-without-lists", "pricing-gives-up"):
        # Labelling from both ends in short turns, the stabiliser, lowered prizes, narrowing, probing and rounds.
        monkeypatch.setattr(pricing, "_CHEAP_LABELS", -1)
        monkeypatch.setattr("etaxi_milp.bp.pricing.bidirectional._FIRST_STRIDE", 1)
        monkeypatch.setattr(tree, "_WIDEST_NARROWED_GAP", math.inf)
        monkeypatch.setattr(tree, "_NARROWING_EFFORT", 10**6)
        monkeypatch.setattr("etaxi_milp.bp.pricing.memory._NEIGHBOURS", 1)
        monkeypatch.setattr("etaxi_milp.bp.tree.rounds._SECONDS_BEFORE_ROUNDS", -1)
    if name == "large-instance-paths":
        monkeypatch.setattr(tree, "_WORK_BEFORE_LISTING", 0)
        monkeypatch.setattr(pricing, "_LOADS_BIND_AT_FIRST", False)
    if name == "large-without-lists":
        monkeypatch.setattr(tree.Tree, "_list", lambda *_: None)
        # Rough pricing finds every route of a small instance, which would hide any that exact pricing loses.
        monkeypatch.setattr(pricing.Pricing, "rough_is_worthwhile", False)
        monkeypatch.setattr(pricing, "_SLOW_LABELS", -1)
        monkeypatch.setattr(pricing, "_LABELS_FOR_A_TRIAL", 0)
        monkeypatch.setattr("etaxi_milp.bp.tree.regions._FEWEST_CUSTOMERS", 1)
    if name == "pricing-gives-up":
        # With no cuts and no memory the tree must branch, and lists are made only below its root.
        begin, listing = relaxation.Relaxation.__init__, tree.Tree._list

        def give_up_at_once(self, *arguments):
            begin(self, *arguments)
            self._ease_pricing()

        monkeypatch.setattr(relaxation.Relaxation, "__init__", give_up_at_once)
        monkeypatch.setattr(tree.Tree, "_list", lambda t, *rest: listing(t, *rest) if t._node.order else None)
        monkeypatch.setattr(tree, "_WORK_BEFORE_LISTING", 0)
    if name == "branching-only":
        monkeypatch.setattr(relaxation, "_MOST_LABELS_FOR_CUTS", -1)
        monkeypatch.setattr(tree.Tree, "_list", lambda *_: None)
        monkeypatch.setattr("etaxi_milp.bp.tree.branching.BRANCHING_ORDER", ("segment",))
