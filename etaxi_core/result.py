"""What a solve returns. Its figures all come from the checker."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from etaxi_core.checker import Verdict
from etaxi_core.instance import Instance
from etaxi_core.plan import Plan, Route
from etaxi_core.schedule import Visit
from etaxi_core.summary import result_summary
from etaxi_core.version import FORMAT

if TYPE_CHECKING:
    import pandas as pd


class Status(StrEnum):
    OPTIMAL = "optimal"
    OPTIMAL_WITHIN_COPIES = "optimal-within-copies"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Milestone(NamedTuple):
    """One point of the convergence history, in the objective's own units."""

    seconds: float
    iteration: int
    objective: float
    vehicles: int


@dataclass(frozen=True, repr=False)
class Result:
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

    @property
    def plan(self) -> Plan | None:
        return None if self.verdict is None else self.verdict.plan

    @property
    def routes(self) -> tuple[Route, ...]:
        return () if self.verdict is None else self.verdict.plan.routes

    @property
    def objective(self) -> float | None:
        return None if self.verdict is None else self.verdict.objective

    @property
    def vehicles(self) -> int:
        return len(self.routes)

    @property
    def gap(self) -> float | None:
        """The certified gap, |objective - bound| / |objective|, as a fraction."""
        if self.objective is None or self.bound is None:
            return None
        if self.status == Status.OPTIMAL:
            return 0.0
        return abs(self.objective - self.bound) / abs(self.objective) if self.objective else None

    def schedule(self) -> pd.DataFrame:
        """One row a stop, the depot included at both ends."""
        return schedule_table(self.verdict)

    def write(self, path: str | Path) -> None:
        """Write the result (.json), its plan in the verifier's form (.txt) or its schedule (.csv, .xlsx)."""
        from etaxi_core.formats.results import write_result

        write_result(self, Path(path))

    def to_dict(self) -> dict[str, Any]:
        verdict = self.verdict
        return {
            "format": FORMAT,
            "instance": self.instance.name,
            "method": self.method,
            "status": self.status.value,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "vehicles": self.vehicles,
            "vehicles_bound": self.vehicles_bound,
            "seconds": round(self.seconds, 4),
            "routes": (self.plan or Plan()).to_dict()["routes"],
            "parts": None if verdict is None else verdict.parts,
            "totals": None if verdict is None else asdict(verdict.totals),
            "iterations": self.iterations,
            "interrupted": self.interrupted,
            "notes": list(self.notes),
            "settings": {"objective": self.instance.objective, "recharge": self.instance.recharge} | self.settings,
            "versions": versions(),
            "history": [point._replace(seconds=round(point.seconds, 4))._asdict() for point in self.history],
        }

    def __str__(self) -> str:
        return result_summary(self)

    def __repr__(self) -> str:
        return f"<Result {self.status.value}, objective {self.objective}, {self.vehicles} vehicles>"


def schedule_table(verdict: Verdict | None) -> pd.DataFrame:
    import pandas as pd

    rows = [
        {"route": number, "vehicle_type": route.vehicle_type, **asdict(visit)}
        for number, (route, visits) in enumerate(
            () if verdict is None else zip(verdict.plan.routes, verdict.schedules, strict=True), start=1
        )
        for visit in visits
    ]
    return pd.DataFrame(rows, columns=["route", "vehicle_type", *(column.name for column in fields(Visit))])


def versions() -> dict[str, str]:
    import platform
    from importlib import metadata

    from etaxi_core.version import VERSION

    found = {"etaxi": VERSION, "python": platform.python_version()}
    return found | {name: metadata.version(name) for name in ("numpy", "numba", "highspy", "pyomo")}
