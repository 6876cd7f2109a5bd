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
from etaxi_core import validation as valid
from etaxi_core.errors import InputError, at, unknown
from etaxi_core.instance import Instance, Physics

USUAL = ("demand", "payload", "battery", "energy_price")
_OF_CUSTOMERS = ("demand", "service", "fare")
_OF_TYPES = (
    *("payload", "battery", "speed", "charge_time", "revenue_per_km", "cost_per_km", "fixed_cost"),
    *("curb_weight", "drag_coefficient", "frontal_area", "consumption", "load_consumption"),
)
PARAMETERS = (*_OF_CUSTOMERS, *_OF_TYPES, "energy_price", "tax_rate", *asdict(Physics()))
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
    """One row for each parameter and change in percent, marked proven, heuristic, infeasible or unknown."""
    problem, runner = load(instance), Method(Options(method, time_limit, iterations))
    rows: list[dict[str, Any]] = []
    runs = []
    for parameter in [parameters] if isinstance(parameters, str) else parameters:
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
