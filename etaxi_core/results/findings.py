"""What a solve found, as data. Its figures come from the checker, but for an objective of the user's own."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from etaxi_core.checker.schedule import FIGURES_OF_KEYS, Visit
from etaxi_core.checker.service import ride_frame, station_frame
from etaxi_core.checker.verdict import Verdict, stated_totals
from etaxi_core.history import STATISTICS, BoundMilestone, Milestone
from etaxi_core.instance import Instance
from etaxi_core.overrides import recorded_rules
from etaxi_core.plan import Plan, Route

if TYPE_CHECKING:
    import pandas as pd

_TIMES = ("earliest", "latest", "arrival", "start", "departure")
_FORMAT_WITH_RULES = 3
_OF_RIDES = ("passengers", "ride_time", "detour")


class Status(StrEnum):
    """What a solve has proven."""

    OPTIMAL = "optimal"
    OPTIMAL_WITHIN_COPIES = "optimal-within-copies"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class OwnModel(NamedTuple):
    """A MILP that its user changed. `changes` has "objective", "constraints" or both. `value` is its objective's."""

    changes: tuple[str, ...]
    maximised: bool
    value: float | None

    @property
    def sense(self) -> str:
        return "maximised" if self.maximised else "minimised"


@dataclass(frozen=True, repr=False)
class Findings:
    """The data of a `Result`, which the code that prints or writes one builds on."""

    instance: Instance
    method: str
    status: Status
    verdict: Verdict | None
    bound: float | None = None
    vehicles_bound: int | None = None
    seconds: float = 0.0
    iterations: int = 0
    interrupted: bool = False
    history: tuple[Milestone, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    bound_history: tuple[BoundMilestone, ...] = ()
    bound_within_copies: float | None = None
    own_model: OwnModel | None = None
    rules: tuple[str, ...] = ()
    statistics: dict[str, float | None] = field(default_factory=lambda: dict.fromkeys(STATISTICS))
    missed: tuple[str, ...] | None = None
    """Of a simulated day, the compulsory calls that it did not serve. It is None for any other result."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(dict.fromkeys((*self.notes, *self.instance.notes))))

    @property
    def plan(self) -> Plan | None:
        """The best plan found, or None."""
        return None if self.verdict is None else self.verdict.plan

    @property
    def routes(self) -> tuple[Route, ...]:
        """The plan's routes, if any."""
        return () if self.verdict is None else self.verdict.plan.routes

    @property
    def refused(self) -> tuple[str, ...]:
        """The ids of the refused requests."""
        return () if self.verdict is None else self.verdict.plan.refused

    @property
    def objective(self) -> float | None:
        """The value that was solved for, or None with no plan."""
        return self.instance_objective if self.own_model is None else self.own_model.value

    @property
    def instance_objective(self) -> float | None:
        """The checker's value, which is `objective` unless your own model has another."""
        return None if self.verdict is None else self.verdict.objective

    @property
    def vehicles(self) -> int:
        """The number of routes."""
        return len(self.routes)

    @property
    def gap(self) -> float | None:
        """The certified gap, |objective - bound| / |objective|, as a fraction."""
        return gap_between(self.objective, self.bound, self.status)

    @property
    def share_of_bound(self) -> float | None:
        """The smaller of objective and bound over the larger, if both are above zero."""
        if self.objective is None or self.bound is None or min(self.objective, self.bound) <= 0:
            return None
        return min(self.objective / self.bound, self.bound / self.objective)

    def schedule(self) -> pd.DataFrame:
        """One row for each stop, depot and refused request."""
        return _schedule_table(self.instance, self.verdict)

    def ride_table(self) -> pd.DataFrame:
        """As in `Verdict`, or empty with no plan."""
        return ride_frame(self.instance, []) if self.verdict is None else self.verdict.ride_table()

    def station_table(self) -> pd.DataFrame:
        """As in `Verdict`, or empty with no plan."""
        return station_frame(self.instance, []) if self.verdict is None else self.verdict.station_table()

    def fleet_figures(self) -> dict[str, float | None] | None:
        """As in `Verdict`, or None with no plan."""
        return None if self.verdict is None else self.verdict.fleet_figures()

    def to_dict(self) -> dict[str, Any]:
        """What `etaxi solve --json` prints."""
        verdict, own = self.verdict, self.own_model
        day = {"simulated": True, "share_of_bound": self.share_of_bound, "missed": list(self.missed or ())}
        return {
            "format": max(
                self.instance.format,
                (self.plan or Plan(simulated=self.missed is not None)).format,
                _FORMAT_WITH_RULES if self.rules else 1,
            ),
            "instance": self.instance.name,
            "digest": self.instance.digest,
            **({"rules": list(self.rules)} if self.rules else {}),
            "method": self.method,
            "own_model": None if own is None else {"changes": list(own.changes), "sense": own.sense},
            "status": self.status.value,
            "objective": self.objective,
            "instance_objective": self.instance_objective,
            "bound": self.bound,
            "gap": self.gap,
            "bound_within_copies": self.bound_within_copies,
            "vehicles": self.vehicles,
            "vehicles_bound": self.vehicles_bound,
            "seconds": round(self.seconds, 4),
            **({} if self.missed is None else day),
            "routes": (self.plan or Plan()).to_dict()["routes"],
            **({"refused": list(self.refused)} if self.instance.format > 1 else {}),
            "parts": None if verdict is None else verdict.parts,
            "totals": None if verdict is None else stated_totals(verdict),
            **({"fleet_figures": self.fleet_figures()} if self.instance.rides else {}),
            "iterations": self.iterations,
            "statistics": dict(self.statistics),
            "interrupted": self.interrupted,
            "notes": list(self.notes),
            "settings": recorded_rules(self.instance) | self.settings,
            "versions": versions(),
            "history": _stated(self.history),
            "bound_history": _stated(self.bound_history),
        }


def gap_between(objective: float | None, bound: float | None, status: str) -> float | None:
    """|objective - bound| / |objective|, which a proof makes zero."""
    if objective is None or bound is None:
        return None
    if status in (Status.OPTIMAL, Status.OPTIMAL_WITHIN_COPIES):
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else None


def _stated(history: Sequence[Milestone | BoundMilestone]) -> list[dict[str, Any]]:
    return [point._replace(seconds=round(point.seconds, 4))._asdict() for point in history]


def _schedule_table(instance: Instance, verdict: Verdict | None) -> pd.DataFrame:
    import pandas as pd

    coordinates: Sequence[str] = ("lat", "lon") if instance.geographic else ("x", "y")
    if not instance.has_coordinates:
        coordinates = ()
    is_timed = verdict is not None and verdict.plan.is_timed
    times = () if instance.clock is None else (*_TIMES, "finish") if is_timed else _TIMES
    taxi = () if instance.taxis is None else ("taxi",)
    columns = ["route", *taxi, "vehicle_type", *_visit_columns(instance, is_timed), *coordinates]
    columns += [f"{key}_time" for key in times]
    rows = [] if verdict is None else list(_schedule_rows(verdict, coordinates, times))
    table = pd.DataFrame(rows, columns=columns)
    # A refused request has no route, which would otherwise turn every whole number into a float.
    whole = {key: "Int64" for key in ("route", "passengers") if key in columns}
    return table.astype(whole) if verdict is not None and verdict.plan.refused else table


def _visit_columns(instance: Instance, is_timed: bool) -> list[str]:
    left_out = ["node"] if is_timed else ["node", "finish"]
    if not instance.rides:
        left_out += _OF_RIDES
    if not instance.has_chargers:
        left_out.append("charge_minutes")
    left_out += [column for column, key in FIGURES_OF_KEYS.items() if not instance.uses(key)]
    return [column.name for column in fields(Visit) if column.name not in left_out]


def _schedule_rows(verdict: Verdict, coordinates: Sequence[str], times: Sequence[str]) -> Iterator[dict[str, Any]]:
    instance = verdict.instance
    for row in _stop_rows(verdict):
        node = instance.nodes[row["node"]]
        row = (
            {"earliest": node.earliest, "latest": node.latest} | row | {key: getattr(node, key) for key in coordinates}
        )
        minutes = {f"{key}_time": row.get(key, math.nan) for key in times}
        yield row | {key: instance.time_text(value) if math.isfinite(value) else None for key, value in minutes.items()}


def _stop_rows(verdict: Verdict) -> Iterator[dict[str, Any]]:
    for number, (route, visits) in enumerate(zip(verdict.plan.routes, verdict.schedules, strict=True), start=1):
        for visit in visits:
            row = {"route": number, "taxi": route.taxi, "vehicle_type": route.vehicle_type, **vars(visit)}
            row |= {} if visit.kind == "station" else {"price": math.nan, "plug_wait": math.nan}
            yield row if visit.kind == "dropoff" else row | {"ride_time": math.nan, "detour": math.nan}
    for name in verdict.plan.refused:
        yield {"stop": name, "kind": "refused", "node": verdict.instance.node_index[name]}


def versions() -> dict[str, str]:
    """The versions of etaxi, of Python and of the libraries that solve."""
    import platform
    from importlib import metadata

    from etaxi_core.version import VERSION

    found = {"etaxi": VERSION, "python": platform.python_version()}
    return found | {name: metadata.version(name) for name in ("numpy", "llvmlite", "highspy", "pyomo")}
