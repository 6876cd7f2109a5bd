"""Set cost against CO2, by solving at several prices of CO2 or with several fleets."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from etaxi.options import Options
from etaxi.reading import load
from etaxi.studies.campaign import Campaign
from etaxi.studies.points import outcomes
from etaxi.studies.runs import Method, Record, Run
from etaxi_core.errors import InputError, at, shown, unknown
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.network.terms import shared_rates
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.rule import Rules, as_rules

USUAL_PRICES = (0, 0.05, 0.1, 0.2, 0.5, 1, 2, 5)
_SAME = 1e-6
"""Figures within this share of each other are tied."""


def tradeoff(
    instance: str | Path | Instance,
    co2_prices: Sequence[float] = (),
    mixes: Sequence[Mapping[str, int]] = (),
    *,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    folder: str | Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    objective: str | None = None,
    recharge: str | None = None,
    rounding: str | None = None,
    refusal_cost: float | None = None,
    rules: Rules = (),
) -> pd.DataFrame:
    """Set cost against CO2, with one row for each price and mix. The other arguments are as in `sensitivity`.

    Args:
        co2_prices: The prices of a kg to try. With `mixes` the default is the instance's own, and otherwise 0 to 5.
        mixes: The fleets to try, each as in `{"petrol": 2, "electric": 1}`.
    """
    problem = load(instance).with_rules(objective, recharge, rounding, refusal_cost)
    if not shared_rates(problem).per_money:
        raise InputError(f"the objective {problem.objective} is not money; use the objective cost or profit")
    runner = Method(Options(method, time_limit, iterations), as_rules(rules, problem))
    fleets = [_with_mix(problem, mix) for mix in ([mixes] if isinstance(mixes, Mapping) else mixes)]
    prices = [valid.number(price, "co2_prices") for price in np.ravel(co2_prices).tolist()]
    prices = prices or ([problem.co2_price] if fleets else list(USUAL_PRICES))
    points = [fleet.replace(co2_price=price) for fleet in fleets or [problem] for price in prices]
    for point in points:
        runner.check_takes(point)
    runs = [Run(point, runner, valid.whole(seed, "seed")) for point in points]
    records = Campaign(folder, jobs, scheduler).run("tradeoff", runs)
    table = outcomes(problem, [_row(*run, bool(fleets)) for run in zip(points, records, strict=True)], records)
    costs = table[problem.objective] * (-1 if OBJECTIVES[problem.objective].maximise else 1)
    efficient = _is_efficient(costs.to_numpy(), table["co2_kg"].to_numpy())
    table.insert(table.columns.get_loc("co2_kg") + 1, "efficient", efficient)
    return table


def _with_mix(instance: Instance, mix: Mapping[str, int]) -> Instance:
    if not isinstance(mix, Mapping):
        raise InputError(f'a mix gives each type its count, as in {{"petrol": 2}}, found {shown(mix)}')
    with at("mix"):
        for name, count in mix.items():
            if name not in instance.type_index:
                raise InputError(unknown("vehicle type", name, instance.type_index))
            listed = sum(taxi.count for taxi in instance.taxis if taxi.type == name) if instance.taxis else math.inf
            if valid.whole(count, name) > listed:
                raise InputError(f"asks for {count:g} of the type {shown(name)}, but `taxis` lists only {listed}")
        return instance.replace(vehicle_types=[replace(k, count=mix.get(k.id, 0)) for k in instance.vehicle_types])


def _row(point: Instance, record: Record, has_mix: bool) -> dict[str, Any]:
    """The objective's own column leaves out what the CO2 costs, so that all rows compare."""
    value = co2 = math.nan
    if record.get("objective") is not None:
        co2, sign = record["totals"]["co2_kg"], -1 if OBJECTIVES[point.objective].maximise else 1
        value = record["objective"] - sign * shared_rates(point).per_money * point.co2_price * co2
    used = Counter(route["vehicle_type"] for route in record.get("routes", ()))
    return {
        **({"mix": _counted({kind.id: kind.count for kind in point.vehicle_types}) or "no taxis"} if has_mix else {}),
        "co2_price": float(point.co2_price),
        point.objective: value,
        "co2_kg": co2,
        "routes": _counted({kind.id: used[kind.id] for kind in point.vehicle_types}),
    }


def _counted(counts: Mapping[str, int | None]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items() if count)


def _is_efficient(costs: np.ndarray, co2: np.ndarray) -> np.ndarray:
    """For each point with a plan, whether no other is as good in both, and better in one."""
    points = np.stack((costs, co2), axis=1)
    gains, margins = points[:, None] - points[None], _SAME * np.abs(points[:, None])
    return ~((gains >= -margins).all(axis=2) & (gains > margins).any(axis=2)).any(axis=1) & ~np.isnan(costs)
