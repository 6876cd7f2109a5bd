"""What a plan is measured against: a proven optimum, a bound, or a best known value."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from etaxi.studies.runs import Record
from etaxi_core.checker import Verdict
from etaxi_core.errors import InputError, at, shown
from etaxi_core.formats.sheets.csv_files import csv_sheet
from etaxi_core.formats.sheets.frame_sheets import frame_rows
from etaxi_core.formats.sheets.sheet import Row, Sheet, as_number, as_text, key_of
from etaxi_core.instance import Instance
from etaxi_core.instance import validation as valid
from etaxi_core.notes import warn
from etaxi_core.objectives import OBJECTIVES

OPTIMUM, BOUND, BEST_KNOWN, INFEASIBLE, NONE = "optimum", "bound", "best known", "infeasible", "none"
_PRINTED_ERROR = 0.011
"""Published tables round, or cut, to two decimals."""
_MOST_NAMES_SHOWN = 10
_COLUMNS_OF = {
    **dict.fromkeys(("distance", "vehicles-then-distance"), ("distance", "total_distance")),
    **{name: (name,) for name in ("profit", "cost", "energy")},
}
"""Headers that name an objective. In published tables, `time` is how long the solver ran."""
_VEHICLE_COLUMNS = ("vehicles", "num_vehicles")


@dataclass(frozen=True)
class Reference:
    kind: str = NONE
    value: float | None = None
    vehicles: int | None = None
    vehicles_bound: int | None = None
    tolerance: float = 0.0

    def judge(self, verdict: Verdict) -> dict[str, Any]:
        """The gap in percent, positive where the plan is worse, and whether it hits the reference."""
        if self.kind == INFEASIBLE or verdict.vehicles < (self.vehicles_bound or 0):
            return _contradiction("a valid plan, where none was proven to exist")
        if self.value is None:
            return {}
        objective = OBJECTIVES[verdict.instance.objective]
        extra = verdict.vehicles - self.vehicles if objective.fleet_first and self.vehicles is not None else None
        worse = (self.value - verdict.objective) * (1 if objective.maximise else -1)
        tolerance = max(self.tolerance, 1e-6 * abs(self.value), 1e-9)
        if self.kind != BEST_KNOWN:
            if worse < -tolerance and (extra or 0) <= 0:
                return _contradiction(f"a valid plan that passes the proven {self.kind}")
            worse = 0.0 if worse <= tolerance else worse
        gap = None if extra or (worse and not self.value) else 100 * worse / abs(self.value) if worse else 0.0
        hit = None if self.kind == BOUND else extra < 0 if extra else worse <= tolerance
        return {"extra_vehicles": extra, "gap_pct": gap, "hit": hit}


def _contradiction(what: str) -> dict[str, Any]:
    return {"status": "error", "reason": f"{what}; this is a fault in etaxi, so please report it"}


def strongest(records: Iterable[Record], maximise: bool) -> Reference:
    """The most that etaxi's own runs on one instance have proven."""
    records = list(records)
    if any(record["status"] == "infeasible" for record in records):
        return Reference(INFEASIBLE)
    for record in records:
        if record["status"] == "optimal":
            return Reference(OPTIMUM, record["objective"], record["vehicles"], record["vehicles_bound"])
    bounded = [record for record in records if record.get("bound") is not None]
    if not bounded:
        return Reference()

    def strength(record: Record) -> tuple[int, float]:
        fleet = record["vehicles"] if record["vehicles_bound"] is not None else 0
        return -fleet, -record["bound"] if maximise else record["bound"]

    best = max(bounded, key=strength)
    return Reference(BOUND, best["bound"], best["vehicles"], best["vehicles_bound"])


def best_known_values(
    table: str | Path | pd.DataFrame,
    instances: Mapping[str, Instance],
    names: Mapping[str, Sequence[str]],
    encoding: str | None = None,
) -> dict[str, Reference]:
    """The reference of each instance that has a row. `names` lists what each may be called, the surest name first."""
    if isinstance(table, pd.DataFrame):
        sheet = Sheet("best_known", lambda: enumerate(frame_rows(table)))
    else:
        sheet = csv_sheet(Path(table), encoding)
    rows = list(sheet.filled_rows())
    first = next((n for n, (_, cells) in enumerate(rows) if "instance" in map(key_of, cells)), 0)
    header = [key_of(cell) for cell in rows[first][1]] if rows else []
    if "instance" not in header:
        raise InputError("needs the columns instance and objective", place=sheet.source)
    body = rows[first + 1 :]
    listed = {key_of(cell) for _, cells in body for cell in cells[header.index("instance") :][:1]}
    column = cache(lambda key: _references(sheet, header, body, key))
    matched: dict[str, Reference] = {}
    owners: dict[str, str] = {}
    for name, instance in instances.items():
        if listed.isdisjoint(map(key_of, names[name])):
            continue
        values = column(_value_column(sheet, header, name, instance))
        if not (found := [alias for alias in names[name] if alias.casefold() in values]):
            continue
        matched[name] = values[found[0].casefold()]
        with at(sheet.source):
            owner = owners.setdefault(found[0].casefold(), name)
            if instances[owner].digest != instance.digest:
                cause = f"the row {shown(found[0])} fits both {shown(owner)} and {shown(name)}"
                raise InputError(f"{cause}; give each a row, named after its file")
            is_own = sum(other.name.casefold() == instance.name.casefold() for other in instances.values()) == 1
            for other in (alias for alias in found if is_own and values[alias.casefold()] != matched[name]):
                cause = f"the rows {shown(found[0])} and {shown(other)} both fit {shown(name)}, and they differ"
                raise InputError(f"{cause}; delete one, or give the instance and its file one name")
    _warn_of_missing_rows(names, matched)
    return matched


def _value_column(sheet: Sheet, header: list[str], name: str, instance: Instance) -> str:
    """The column that holds this instance's objective. One of another quantity would give a gap that means nothing."""
    goal, own = instance.objective, _COLUMNS_OF.get(instance.objective, ())
    fixed = goal == "distance" and any(kind.fixed_cost for kind in instance.vehicle_types)
    if goal in ("distance", "energy") and (fixed or instance.uses("refusal_cost", "late_cost")):
        extra = "fixed" if fixed else "refusal" if instance.uses("refusal_cost") else "late"
        goal, own = f"{goal} plus {extra} costs", ()
    if key := next((key for key in ("objective", *own, "value") if key in header), None):
        return key
    cause = f"has no column for the objective of {shown(name)}, which is {goal}; name that column objective"
    for other, keys in _COLUMNS_OF.items():
        if other != instance.objective and (key := next((key for key in keys if key in header), None)):
            raise InputError(f"{cause}. To compare with {key}, solve with --objective {other}", place=sheet.source)
    raise InputError(cause, place=sheet.source)


def _warn_of_missing_rows(names: Mapping[str, Sequence[str]], matched: Mapping[str, Reference]) -> None:
    missing = [
        shown(instance) + "".join(f" (or {shown(alias)})" for alias in [a for a in aliases if a != instance][:3][-1:])
        for instance, aliases in names.items()
        if instance not in matched
    ]
    if missing:
        more = f" and {len(missing) - _MOST_NAMES_SHOWN} more" if len(missing) > _MOST_NAMES_SHOWN else ""
        warn(f"the best known values have no row for {', '.join(missing[:_MOST_NAMES_SHOWN])}{more}.")


def _references(sheet: Sheet, header: list[str], rows: list[Row], value_key: str) -> dict[str, Reference]:
    """By instance name in lower case."""
    named = [(number, dict(zip(header, cells, strict=False))) for number, cells in rows]
    decimals = sheet.decimals(row.get(value_key) for _, row in named)
    values: dict[str, tuple[float, int | None]] = {}
    for number, row in named:
        if row.get(value_key) is None:
            continue
        with at(sheet.place(number, header.index(value_key))):
            name = as_text(row["instance"]).casefold()
            if name in values:
                raise InputError(f"the instance {shown(name)} is repeated")
            count = next((row[key] for key in _VEHICLE_COLUMNS if row.get(key) is not None), None)
            values[name] = (
                valid.number(as_number(row[value_key], decimals), value_key, signed=True),
                None if count is None else valid.whole(as_number(count, decimals), "vehicles"),
            )
    error = _PRINTED_ERROR if all(round(value, 2) == value for value, _ in values.values()) else 0.0
    return {name: Reference(BEST_KNOWN, value, count, None, error) for name, (value, count) in values.items()}
