"""Scale one parameter at a time and solve again, as in section 6.2 of the paper."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from etaxi.options import Options
from etaxi.reading import load
from etaxi.studies.campaign import Campaign
from etaxi.studies.days import Simulation
from etaxi.studies.fleet_size import fleet_size
from etaxi.studies.notice import NOTICE, NOTICE_CHANGES, mean_notice, with_notice_to_scale
from etaxi.studies.plugs import plug_count, whole_plug_changes, with_plugs_to_scale
from etaxi.studies.points import outcomes
from etaxi.studies.runs import Method, Run
from etaxi.studies.scaling import FLEET_SIZE, OF_REQUESTS, OF_STATIONS, OF_TAXIS, OF_TYPES, scaled
from etaxi_core.errors import InputError, at
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.notes import warn
from etaxi_core.objectives import OBJECTIVES
from etaxi_core.rule import Rules, as_rules

USUAL = ("demand", "payload", "battery", "energy_price")
USUAL_CHANGES = (-20, -10, 0, 10, 20)
_OF_PHYSICAL_TYPES = ("gravity", "air_density", "acceleration", "rolling_resistance")
_DRIVETRAIN = ("motor_factor", "discharge_factor")
_ONLY_PRICED = (
    *("fare", "revenue_per_km", "cost_per_km", "fixed_cost"),
    *("energy_price", "tax_rate", "detour_cost", "charge_factor", "co2_per_kwh"),
    *("price", "fee", "fuel_per_kwh", "fuel_price", "co2_price", "co2_per_litre"),
)
"""These change no rule, so they matter only where the objective uses them."""
_COUNTS = {FLEET_SIZE: fleet_size, "plugs": plug_count, NOTICE: mean_notice}
"""The parameters that have a column for their own value."""
_WITH_SOME = {"plugs": with_plugs_to_scale, NOTICE: with_notice_to_scale}
"""Those that are given a value to count from, where the instance has none."""
_PARTNERS = {"volume": "max_volume", "max_volume": "volume", "late_cost": "due"}


def _nothing_to_scale(instance: Instance, parameter: str) -> str | None:
    """Why the parameter has no value to scale in this instance, if it has none."""
    if parameter == FLEET_SIZE:
        return None if fleet_size(instance) else "there are no `taxis` to scale, and no vehicle type has a `count`"
    if parameter == NOTICE:
        return None if instance.rides else f"there are no rides, so there is no `{NOTICE}` to scale"
    if parameter == "plugs":
        return None if instance.stations else "there are no stations, so there are no `plugs` to scale"
    if parameter == "start_charge":
        return None if instance.taxis else "there are no `taxis`, so none has a `start_charge` to scale"
    if scaled(instance, parameter, 0.5) == instance:
        owners = {
            OF_REQUESTS: instance.request_kind,
            OF_TYPES: "vehicle type",
            OF_TAXIS: "taxi",
            OF_STATIONS: "station",
        }
        if owner := next((owner for keys, owner in owners.items() if parameter in keys), None):
            article = "an" if parameter[0] in "aeiou" else "a"
            return f"no {owner} has {article} `{parameter}` to scale (it is absent or 0)"
        return f"`{parameter}` is 0, so there is nothing to scale"
    if (partner := _PARTNERS.get(parameter)) and not instance.uses(partner):
        return f"there is no `{partner}`, so `{parameter}` has no effect"
    if parameter == "detour_cost" and not instance.rides:
        return "there are no rides, so there is no `detour_cost` to scale"
    rated = (station for station in instance.stations if station.power is not None)
    if parameter == "power" and all(one.charger in kind.curves for one in rated for kind in instance.vehicle_types):
        return "curves take the place of every station's `power`, so there is none to scale; scale `charge_time`"
    physical = parameter in _OF_PHYSICAL_TYPES or (parameter in _DRIVETRAIN and not _is_priced(instance, parameter))
    if physical and all(taxi.consumption is not None for taxi in instance.vehicle_types):
        return f"every vehicle type gives its `consumption`, so none has a `{parameter}` to scale"
    return None


def _is_priced(instance: Instance, parameter: str) -> bool:
    """Whether the objective's own formula uses the parameter."""
    rates, halved = OBJECTIVES[instance.objective].rates, scaled(instance, parameter, 0.5)
    before = [rates(instance, taxi) for taxi in instance.vehicle_types]
    fares_by_km = any(request.fare is None for request in instance.requests)
    if any(rate.per_fare for rate in before) and (
        parameter == "fare" or (parameter == "revenue_per_km" and fares_by_km)
    ):
        return True
    if parameter in ("price", "fee"):
        return any(rate.per_money for rate in before)
    return before != [rates(halved, taxi) for taxi in halved.vehicle_types]


def _worth_scaling(instance: Instance, parameters: str | Sequence[str]) -> list[str]:
    """A parameter with nothing to scale is refused if the user chose it, and left out if it is only a default."""
    kept = []
    for parameter in [parameters] if isinstance(parameters, str) else parameters:
        if reason := _nothing_to_scale(instance, parameter):
            if parameters is not USUAL:
                raise InputError(reason)
            warn(f"{reason}. It is left out of the study.")
            continue
        if parameter in _ONLY_PRICED and not _is_priced(instance, parameter):
            warn(f"`{parameter}` has no effect on this instance's objective, {instance.objective}. Its line is flat.")
        kept.append(parameter)
    return kept


def _usual_changes(instance: Instance, parameter: str) -> Sequence[float]:
    if parameter == "plugs":
        return whole_plug_changes(instance)
    return NOTICE_CHANGES if parameter == NOTICE else USUAL_CHANGES


def sensitivity(
    instance: str | Path | Instance,
    parameters: str | Sequence[str] = USUAL,
    changes: Sequence[float] = USUAL_CHANGES,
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
    policy: str | Callable[..., Any] | None = None,
    step: float = 1,
) -> pd.DataFrame:
    """Scale one parameter at a time and solve again, with one row for each parameter and change.

    docs/studies.md explains the columns. The other arguments are as in `solve` and `gap`.

    Args:
        instance: An Instance, a path, or "example:NAME".
        parameters: The keys to scale, such as "battery", or "taxis" for the size of the fleet.
        changes: The changes to try, in percent. Unless they are given, "plugs" goes in whole numbers, from one to
            twice those of the largest station.
        policy: Simulate each point under this policy. "notice" then scales how early calls are made.
    """
    problem = load(instance).with_rules(objective, recharge, rounding, refusal_cost)
    rules, options = as_rules(rules, problem), Options(method, time_limit, iterations)
    runner = Method(options, rules) if policy is None else Simulation(policy, step, rules)
    names, rows, runs = _worth_scaling(problem, parameters), [], []
    if NOTICE in names and policy is None:
        raise InputError(f"hindsight knows every call, so `{NOTICE}` has an effect only under a policy; give one")
    for parameter in names:
        base = _WITH_SOME[parameter](problem) if parameter in _WITH_SOME else problem
        runner.check_takes(base)
        for change in _usual_changes(base, parameter) if changes is USUAL_CHANGES else changes:
            with at(f"{parameter} at {valid.number(change, 'changes', signed=True):+g}%"):
                runs.append(Run(scaled(base, parameter, 1 + change / 100), runner, valid.whole(seed, "seed")))
            size = {name: count(runs[-1].instance) for name, count in _COUNTS.items() if name in names}
            rows.append({"parameter": parameter, "change_pct": change, **size})
    if not runs:
        raise InputError("there are no parameters or no changes to try")
    records = Campaign(folder, jobs, scheduler).run("sensitivity", runs)
    return outcomes(problem, rows, records)
