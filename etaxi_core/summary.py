"""Results and verdicts as text for people."""

from __future__ import annotations

from typing import TYPE_CHECKING

from etaxi_core.objectives import OBJECTIVES

if TYPE_CHECKING:
    from etaxi_core.checker import Verdict
    from etaxi_core.result import Result
    from etaxi_core.schedule import Visit

MEANINGS = {
    "optimal": "proven for the instance",
    "optimal-within-copies": "proven only for the station visits that the MILP was given",
    "feasible": "a checked plan, with no proof that it is the best",
    "infeasible": "proven to have no plan",
    "unknown": "no plan, and no proof that there is none",
}


def result_summary(result: Result) -> str:
    instance = result.instance
    rows = [
        ("instance", f"{instance.name} ({len(instance.customers)} customers, {instance.recharge} recharge)"),
        (
            "method",
            f"{result.method}, {result.seconds:.2f} s" + (", interrupted" if result.interrupted else ""),
        ),
        ("status", f"{result.status.value}: {MEANINGS[result.status.value]}"),
    ]
    if result.verdict is not None:
        rows += figures(result.verdict)
    rows += bounds(result.bound, result.gap, result.vehicles_bound)
    rows += [("note", note) for note in result.notes]
    return _aligned(rows) + ("" if result.verdict is None else _routes(result.verdict))


def verdict_summary(verdict: Verdict) -> str:
    count = len(verdict.violations)
    rows = [("plan", "valid" if verdict.valid else f"invalid, with {count} violation{'s' * (count > 1)}")]
    rows += [("violation", str(violation)) for violation in verdict.violations]
    return _aligned(rows + figures(verdict))


def figures(verdict: Verdict) -> list[tuple[str, str]]:
    totals, name = verdict.totals, verdict.instance.objective
    sense = "maximised" if OBJECTIVES[name].maximise else "minimised"
    paid = "paid " if OBJECTIVES[name].pays_for_driving else ""
    rows = [("objective", f"{verdict.objective:.6f} ({name}, {sense})")]
    if len(verdict.parts) > 1:
        rows.append(("parts", ", ".join(f"{part} {value:.2f}" for part, value in verdict.parts.items())))
    return [
        *rows,
        ("vehicles", str(verdict.vehicles)),
        ("distance", f"{totals.km:.2f} km, of which {totals.empty_km:.2f} {paid}km carry no load"),
        ("energy", f"{totals.kwh:.2f} kWh from batteries, {totals.grid_kwh:.2f} kWh from the grid"),
        ("CO2", f"{totals.co2_kg:.2f} kg"),
    ]


def bounds(bound: float | None, gap: float | None, vehicles_bound: int | None) -> list[tuple[str, str]]:
    rows = []
    if bound is not None:
        rows.append(("bound", f"{bound:.6f}" + ("" if gap is None else f", certified gap {gap:.2%}")))
    if vehicles_bound is not None:
        rows.append(("fleet", f"at least {vehicles_bound} vehicles are needed"))
    return rows


def _aligned(rows: list[tuple[str, str]]) -> str:
    return "\n".join(f"{label:<11}{text}" for label, text in rows)


def _routes(verdict: Verdict) -> str:
    width = max([4, *(len(visit.stop) for visits in verdict.schedules for visit in visits)])
    names = ("arrive", "start", "leave", "load kg", "charge kWh")
    header = f"  {'stop':<{width}}" + "".join(f"{name:>11}" for name in names)
    lines: list[str] = []
    for number, (route, visits) in enumerate(zip(verdict.plan.routes, verdict.schedules, strict=True), start=1):
        km = sum(visit.km for visit in visits)
        lines += ["", "", f"route {number}: {route.vehicle_type}, {km:.2f} km", header][1 if lines else 0 :]
        lines += [f"  {visit.stop:<{width}}{_stop(visit)}" for visit in visits]
    return "\n".join(lines)


def _stop(visit: Visit) -> str:
    cells = "".join(f"{value:>11.1f}" for value in (visit.arrival, visit.start, visit.departure, visit.load))
    charged = f"  +{visit.charged:.2f}" if visit.kind == "station" else ""
    return f"{cells}{round(visit.charge_on_arrival, 2) + 0.0:>11.2f}{charged}"
