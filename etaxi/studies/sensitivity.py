"""Scale one parameter at a time and solve again, as in section 6.2 of the paper."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from etaxi.examples import load
from etaxi.options import Options
from etaxi.studies.campaign import Campaign
from etaxi.studies.runs import Method, Run
from etaxi_core.errors import InputError, at, unknown
from etaxi_core.formats.text import warn
from etaxi_core.instance import Instance, Physics
from etaxi_core.instance import validation as valid
from etaxi_core.objectives import OBJECTIVES

USUAL = ("demand", "payload", "battery", "energy_price")
_OF_CUSTOMERS = ("demand", "service", "fare")
_OF_TYPES = (
    *("payload", "battery", "speed", "charge_time", "revenue_per_km", "cost_per_km", "fixed_cost"),
    *("curb_weight", "drag_coefficient", "frontal_area", "consumption", "load_consumption"),
)
PARAMETERS = (*_OF_CUSTOMERS, *_OF_TYPES, "energy_price", "tax_rate", *asdict(Physics()))
_OF_PHYSICAL_TYPES = ("gravity", "air_density", "acceleration", "rolling_resistance")
_DRIVETRAIN = ("motor_factor", "discharge_factor")
_ONLY_PRICED = (
    *("fare", "revenue_per_km", "cost_per_km", "fixed_cost"),
    *("energy_price", "tax_rate", "charge_factor", "co2_per_kwh"),
)
"""These change no rule, so they matter only where the objective uses them."""
_MARKS = {"optimal": "proven", "feasible": "heuristic", "optimal-within-copies": "heuristic"}


def scaled(instance: Instance, parameter: str, factor: float) -> Instance:
    """The instance with one parameter multiplied, wherever it is given."""

    def changed(part: Any) -> Any:
        value = getattr(part, parameter)
        return part if value is None else replace(part, **{parameter: value * factor})

    if parameter not in PARAMETERS:
        raise InputError(unknown("parameter", parameter, PARAMETERS))
    if parameter in _OF_CUSTOMERS:
        return instance.replace(customers=tuple(map(changed, instance.customers)))
    if parameter in _OF_TYPES:
        return instance.replace(vehicle_types=tuple(map(changed, instance.vehicle_types)))
    return changed(instance) if hasattr(instance, parameter) else instance.replace(physics=changed(instance.physics))


def _nothing_to_scale(instance: Instance, parameter: str) -> str | None:
    """Why the parameter has no value to scale in this instance, if it has none."""
    if scaled(instance, parameter, 0.5) == instance:
        if parameter in _OF_CUSTOMERS or parameter in _OF_TYPES:
            owner = "customer" if parameter in _OF_CUSTOMERS else "vehicle type"
            return f"no {owner} has a `{parameter}` to scale (it is absent or 0)"
        return f"`{parameter}` is 0, so there is nothing to scale"
    physical = parameter in _OF_PHYSICAL_TYPES or (parameter in _DRIVETRAIN and not _is_priced(instance, parameter))
    if physical and all(taxi.consumption is not None for taxi in instance.vehicle_types):
        return f"every vehicle type gives its `consumption`, so none has a `{parameter}` to scale"
    return None


def _is_priced(instance: Instance, parameter: str) -> bool:
    """Whether the objective's own formula uses the parameter."""
    rates, halved = OBJECTIVES[instance.objective].rates, scaled(instance, parameter, 0.5)
    before = [rates(instance, taxi) for taxi in instance.vehicle_types]
    fares_by_km = any(customer.fare is None for customer in instance.customers)
    if any(rate.per_fare for rate in before) and (
        parameter == "fare" or (parameter == "revenue_per_km" and fares_by_km)
    ):
        return True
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


def sensitivity(
    instance: str | Path | Instance,
    parameters: str | Sequence[str] = USUAL,
    changes: Sequence[float] = (-20, -10, 0, 10, 20),
    *,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    folder: str | Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Scale one parameter at a time and solve again, with one row for each parameter and change.

    The column `mark` says whether a point is proven, heuristic, infeasible or unknown.

    Args:
        instance: An Instance, a path, or "example:NAME".
        parameters: The keys to scale, such as "battery". One that is absent or 0 throughout the instance is an
            InputError. In the default list, such a key is left out with a warning.
        changes: The changes to try, in percent.
        method: The method that solves each point, as in `solve`.
        seed: The seed of every solve.
        time_limit: Seconds for each solve, as in `solve`.
        iterations: Annealing moves for each solve, as in `solve`.
        folder: Where runs are saved. A later call with the same folder repeats none of them.
        jobs: How many runs go side by side on this machine.
        scheduler: The address of a Dask scheduler to send the runs to.
    """
    problem, runner = load(instance), Method(Options(method, time_limit, iterations))
    rows: list[dict[str, Any]] = []
    runs = []
    for parameter in _worth_scaling(problem, parameters):
        for change in changes:
            with at(f"{parameter} at {valid.number(change, 'changes', signed=True):+g}%"):
                runs.append(Run(scaled(problem, parameter, 1 + change / 100), runner, valid.whole(seed, "seed")))
            rows.append({"parameter": parameter, "change_pct": change})
    if not runs:
        raise InputError("there are no parameters or no changes to try")
    for row, record in zip(rows, Campaign(folder, jobs, scheduler).run("sensitivity", runs), strict=True):
        row["mark"] = _MARKS.get(record["status"], record["status"])
        row |= {key: record.get(key) for key in ("objective", "vehicles", "bound", "seconds")}
        row["reason"] = record.get("reason") or " ".join(record.get("notes", []))
    return pd.DataFrame(rows).astype({"objective": float, "bound": float, "vehicles": "Int64"})
