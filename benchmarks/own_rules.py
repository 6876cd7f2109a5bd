"""What users' own code pays: a rule beside the key that it restates, and the route evaluator beside the checker."""

import math
import random
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from time import process_time
from timeit import repeat
from typing import Any

import numpy as np
import pandas as pd

import etaxi
from benchmarks.common import Bench, main
from benchmarks.published_sets import only
from etaxi.options import Options
from etaxi.studies.runs import Method, Run

Restated = tuple[etaxi.Instance, etaxi.Rule]
"""The instance with a key, and the rule that says the same of the instance without it."""

_CUSTOMERS, _STATIONS, _SEEDS = 100, 10, (1, 2, 3)
_MOST_VOLUME, _LATE_COST = 40, 0.2
_MOVES, _CALLS, _REPEATS = 2000, 20, 5


def fits(route: etaxi.RouteView, volumes: np.ndarray) -> float:
    total = 0.0
    for node in route.node:
        total += volumes[node]
    return 0.0 if total <= _MOST_VOLUME else math.inf


def lateness(route: etaxi.RouteView, due: np.ndarray) -> float:
    minutes = 0.0
    for position in range(len(route.node)):
        minutes += max(0.0, route.start[position] - due[route.node[position]])
    return _LATE_COST * minutes


def with_volume(plain: etaxi.Instance) -> Restated:
    chance = random.Random(plain.name)
    keyed = plain.replace(
        customers=[replace(customer, volume=chance.randint(1, 9)) for customer in plain.customers],
        vehicle_types=[replace(kind, max_volume=_MOST_VOLUME) for kind in plain.vehicle_types],
    )
    return keyed, etaxi.Rule(fits, np.array([getattr(node, "volume", 0.0) for node in keyed.nodes], float))


def with_late_cost(plain: etaxi.Instance) -> Restated:
    keyed = plain.replace(customers=[replace(one, due=one.earliest, late_cost=_LATE_COST) for one in plain.customers])
    return keyed, etaxi.Rule(lateness, np.array([getattr(node, "due", math.inf) for node in keyed.nodes], float))


def own_rules(bench: Bench) -> None:
    options, rows = Options("auto", bench.seconds(10)), []
    cities = {city.name: city for city in (etaxi.generate("city", _CUSTOMERS, _STATIONS, seed) for seed in _SEEDS)}
    for key, restated in {"volume": with_volume, "late_cost": with_late_cost}.items():
        for plain in (cities[name].with_rules("cost") for name in only(bench, cities)):
            keyed, rule = restated(plain)
            by_key, by_rule = bench.run([Run(keyed, Method(options)), Run(plain, Method(options, (rule,)))])
            for record in (record for record in (by_key, by_rule) if record.get("objective") is None):
                sys.exit(f"error: {plain.name} has no plan with {key}: {record.get('reason', record['status'])}")
            verdict = etaxi.check(keyed, by_rule["routes"])
            if not verdict.valid or not math.isclose(verdict.objective, by_rule["objective"]):
                sys.exit(f"error: the rule does not restate {key} on {plain.name}")
            if by_rule["bound"] is None or by_rule["bound"] > by_key["objective"] * (1 + 1e-6):
                sys.exit(f"error: the rule for {key} has no valid bound on {plain.name}")
            row = {"key": key, "instance": plain.name, "loss_pct": 100 * (verdict.objective / by_key["objective"] - 1)}
            rows.append(row | {"key's gap_pct": 100 * by_key["gap"], "rule's gap_pct": 100 * by_rule["gap"]})
    bench.details(table := pd.DataFrame(rows))
    means = table.drop(columns="instance").groupby("key", sort=False).mean().reset_index()
    bench.show(f"`auto` gets {options.time_limit:g} s for each solve.", means)


def _cases() -> Iterator[tuple[str, etaxi.Instance, list[etaxi.Rule]]]:
    city = etaxi.example("city-100")
    late, rule = with_late_cost(city)
    yield "city-100", city, []
    yield "with late_cost", late, []
    yield "with a rule", city, [rule]
    yield "100 rides", etaxi.generate("rides", 100, 4), []
    yield from ((name, etaxi.example(name), []) for name in ("chargers", "fuels"))


def _seconds(call: Callable[[], object]) -> float:
    return min(repeat(call, timer=process_time, number=_CALLS, repeat=_REPEATS)) / _CALLS


def _beside_check(instance: etaxi.Instance, rules: list[etaxi.Rule]) -> dict[str, Any]:
    """The checker gets the routes as one plan, which is the quickest way to give them to it."""
    result = etaxi.solve(instance, "sa", iterations=_MOVES, rules=rules)
    charger, routes = etaxi.RouteCharger(instance, rules=rules), result.routes

    def one_by_one() -> list[Any]:
        return [charger.evaluate(route.vehicle_type, route.stops, route.taxi, route.end) for route in routes]

    values = one_by_one()
    if values != charger.evaluate_all(routes) or not math.isclose(sum(values), result.objective or 0, rel_tol=1e-6):
        sys.exit(f"error: the evaluator and the checker disagree on {instance.name}")
    checking = _seconds(partial(etaxi.check, instance, result.plan, rules))
    return {
        "check microseconds": round(1e6 * checking / len(routes)),
        "evaluate": round(checking / _seconds(one_by_one)),
        "evaluate_all": round(_CALLS * checking / _seconds(partial(charger.evaluate_all, routes * _CALLS))),
    }


def evaluator(bench: Bench) -> None:
    bench.show(pd.DataFrame({"instance": name} | _beside_check(one, rules) for name, one, rules in _cases()))


if __name__ == "__main__":
    main({"own-rules": own_rules, "evaluator": evaluator})
