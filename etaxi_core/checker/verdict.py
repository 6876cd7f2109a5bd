"""What the checker found about a plan, and its figures as rows for people."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from etaxi_core.checker.schedule import Visit
from etaxi_core.checker.service import (
    StationRow,
    fleet_facts,
    fleet_figures,
    has_bills,
    ride_frame,
    ride_rows,
    station_frame,
    station_rows,
)
from etaxi_core.checker.service_text import charge_text, refusal_text, ride_text, station_text
from etaxi_core.instance import Instance
from etaxi_core.limits import TOLERANCE
from etaxi_core.notebook import MOST_ROWS, Table, tables_html
from etaxi_core.objectives import OBJECTIVES, Totals
from etaxi_core.plan import Plan

if TYPE_CHECKING:
    import pandas as pd

_TOTALS_OF_FLEETS = ("minutes", "refusal_cost", "detours")
_TOTALS_OF_KEYS = {
    "due": ("minutes_late", "late_cost"),
    "price": ("surcharges",),
    "fee": ("fees",),
    "fuel_per_kwh": ("fuel_kwh", "litres"),
}


@dataclass(frozen=True)
class Violation:
    """One broken rule. Routes count from 1; `amount` is by how much, in the rule's own unit."""

    rule: str
    route: int | None
    stop: str | None
    amount: float
    message: str

    def __str__(self) -> str:
        return self.message if self.route is None else f"route {self.route}: {self.message}"


@dataclass(frozen=True)
class Verdict:
    """What the checker found. The figures are given for an invalid plan too.

    Attributes:
        instance: What the plan was checked against.
        plan: The plan, with each route's type and end, and with all who are refused.
        violations: Each rule that is broken.
        schedules: Each route's visits, from start to end, at its own times and charges or else the best.
        totals: Sums such as `km` and `kwh`. docs/output.md explains these, and the tables.
        parts: The named terms whose sum is the objective.
        rules: The names of your own rules.
    """

    instance: Instance
    plan: Plan
    violations: tuple[Violation, ...]
    schedules: tuple[tuple[Visit, ...], ...]
    totals: Totals
    parts: dict[str, float]
    rules: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @property
    def objective(self) -> float:
        """The sum of `parts`."""
        return sum(self.parts.values()) + 0.0

    @property
    def vehicles(self) -> int:
        """The number of routes."""
        return len(self.plan.routes)

    def ride_table(self) -> pd.DataFrame:
        """One row a ride, with its times and fare."""
        return ride_frame(self.instance, ride_rows(self))

    def station_table(self) -> pd.DataFrame:
        """One row a station, with its visits and charging."""
        return station_frame(self.instance, station_rows(self))

    def fleet_figures(self) -> dict[str, float | None]:
        """A dict of figures such as `share_served` and `mean_wait`."""
        return fleet_figures(self)

    def __bool__(self) -> bool:
        return self.valid

    def __repr__(self) -> str:
        state = "valid" if self.valid else f"invalid: {'; '.join(map(str, self.violations[:3]))}"
        return f"<Verdict {state}, objective {self.objective:.6f}, {self.vehicles} vehicles>"

    def to_dict(self) -> dict[str, Any]:
        """What `etaxi check --json` prints."""
        return {
            "valid": self.valid,
            "objective": self.objective,
            "vehicles": self.vehicles,
            "violations": [asdict(violation) for violation in self.violations],
            **({"rules": list(self.rules)} if self.rules else {}),
            **({"usual_schedules": usual} if (usual := _usual_schedules(self)) else {}),
            "parts": self.parts,
            "totals": stated_totals(self),
            **({"fleet_figures": self.fleet_figures()} if self.instance.rides else {}),
        } | ({"refused": list(self.plan.refused)} if self.instance.format > 1 else {})

    def _repr_html_(self) -> str:
        violations = Table("violations", (), [(str(violation),) for violation in self.violations])
        return tables_html(Table("", (), [validity(self), *figures(self)]), violations, *plan_tables(self))


def stated_totals(verdict: Verdict) -> dict[str, float]:
    """The totals as JSON gives them, without those of keys that the instance does not use."""
    instance = verdict.instance
    left_out = [*(() if instance.rides else ("detours",) if instance.format > 1 else _TOTALS_OF_FLEETS)]
    left_out += ["rule_cost"] * (not verdict.rules)
    left_out += [total for key, totals in _TOTALS_OF_KEYS.items() if not instance.uses(key) for total in totals]
    return {key: total for key, total in asdict(verdict.totals).items() if key not in left_out}


def validity(verdict: Verdict) -> tuple[str, str]:
    """The row that says whether the plan is valid, and how often it breaks each rule."""
    if verdict.valid:
        return "plan", "valid" + " as a simulated day, which may stop at depots" * verdict.plan.simulated
    count, rules = len(verdict.violations), Counter(violation.rule for violation in verdict.violations)
    each = ", ".join(f"{times} {rule}" for rule, times in rules.items())
    return "plan", f"invalid, with {count} violation{'s' * (count > 1)} ({each})"


def figures(verdict: Verdict) -> list[tuple[str, str]]:
    """The plan's objective and totals, each as a label and a text."""
    instance, totals, name = verdict.instance, verdict.totals, verdict.instance.objective
    sense = "maximised" if OBJECTIVES[name].maximise else "minimised"
    paid = "paid " if OBJECTIVES[name].pays_for_driving else ""
    rows = [("objective", f"{verdict.objective:.6f} ({name}, {sense})")]
    if len(verdict.parts) > 1:
        rows.append(("parts", ", ".join(f"{part} {value:z.2f}" for part, value in verdict.parts.items())))
    rows.append(("vehicles", str(verdict.vehicles)))
    if times := _whose_times(verdict):
        rows.append(("times", times))
    if verdict.rules:
        rows.append(("rules", f"{', '.join(verdict.rules)}, at a cost of {totals.rule_cost:.2f}"))
    if instance.allows_refusals:
        refused = f"{len(verdict.plan.refused)} of {len(instance.requests)} {instance.request_kind}s"
        rows.append(("refused", f"{refused}, at a cost of {totals.refusal_cost:.2f}"))
    if instance.rides:
        rows.append(("detours", f"{totals.detours:z.2f} min in all"))
        rows += fleet_facts(verdict)
    rows += _priced_facts(verdict)
    empty = "carry no one" if instance.rides else "carry no load"
    fuel = [("fuel", f"{totals.litres:.2f} litres, in place of {totals.fuel_kwh:.2f} kWh")]
    return [
        *rows,
        ("distance", f"{totals.km:.2f} km, of which {totals.empty_km:.2f} {paid}km {empty}"),
        ("energy", f"{totals.kwh - totals.fuel_kwh:z.2f} kWh from batteries, {totals.grid_kwh:z.2f} kWh from the grid"),
        *fuel * instance.uses("fuel_per_kwh"),
        ("CO2", f"{totals.co2_kg:.2f} kg"),
    ]


def _usual_schedules(verdict: Verdict) -> int:
    """The routes that give no times, though plugs or a tariff make them matter."""
    return sum(not route.is_timed for route in verdict.plan.routes) * verdict.instance.uses("plugs", "tariff")


def _whose_times(verdict: Verdict) -> str:
    def which(routes: int) -> str:
        return "every route" if routes == verdict.vehicles else f"{routes} of the routes"

    timed, usual = sum(route.is_timed for route in verdict.plan.routes), _usual_schedules(verdict)
    own = [f"the plan's own times and charges, for {which(timed)}"] * bool(timed)
    tried = [f"none given for {which(usual)}, so the usual schedule was tried; other times may do better"] * bool(usual)
    return "; ".join(own + tried)


def _priced_facts(verdict: Verdict) -> Iterator[tuple[str, str]]:
    instance, totals = verdict.instance, verdict.totals
    if instance.uses("due"):
        late = sum(visit.minutes_late > TOLERANCE for visits in verdict.schedules for visit in visits)
        cost = f"at a cost of {totals.late_cost:.2f}"
        yield "late", f"{_counted(late, 'stop')}, {totals.minutes_late:.2f} min in all, {cost}"
    if instance.uses("price", "fee", "swap", "plugs"):
        rows = station_rows(verdict)
        swaps = sum(row.visits for row, station in zip(rows, instance.stations, strict=True) if station.swap)
        words = [_counted(sum(row.visits for row in rows), "visit"), *[_counted(swaps, "swap")] * instance.uses("swap")]
        fees = f", of which {totals.fees:.2f} in fees" * instance.uses("fee")
        paid = f", {sum(row.paid for row in rows):.2f} paid{fees}" * has_bills(instance)
        yield "stations", " with ".join(words) + paid + _waits_for_plugs(rows) * instance.uses("plugs")


def _waits_for_plugs(rows: list[StationRow]) -> str:
    if not (waits := sum(row.waits for row in rows)):
        return "; no wait for a plug"
    return f"; {_counted(waits, 'wait')} for a plug, {sum(row.plug_wait for row in rows):.1f} min in all"


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def plan_tables(verdict: Verdict) -> tuple[Table, ...]:
    """The routes, the refusals, the rides, the stations and the charges, for a notebook."""
    return route_table(verdict), *(text(verdict) for text in (refusal_text, ride_text, station_text, charge_text))


def route_table(verdict: Verdict) -> Table:
    """One row a route, for a notebook."""
    time, rows = verdict.instance.time_text, []
    header: tuple[str, ...] = ("route", "type", "leaves", "returns", "km", "kWh", "stops")
    if verdict.instance.taxis is not None:
        header = ("route", "taxi", "type", "from", "leaves", "to", "ends", "km", "kWh", "stops")
    for number, route, visits in zip(range(1, MOST_ROWS + 1), verdict.plan.routes, verdict.schedules, strict=False):
        cells = {
            "route": str(number),
            "taxi": route.taxi or "",
            "type": route.vehicle_type,
            "from": visits[0].stop,
            "leaves": time(visits[0].departure),
            "to": visits[-1].stop,
            **dict.fromkeys(("returns", "ends"), time(visits[-1].departure)),
            "km": f"{sum(visit.km for visit in visits):.2f}",
            "kWh": f"{sum(visit.kwh for visit in visits):.2f}",
            "stops": ", ".join(route.stops),
        }
        rows.append([cells[column] for column in header])
    return Table("routes", header, rows, verdict.vehicles)
