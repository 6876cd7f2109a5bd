"""The table of a study that solves variants of one instance, with a row for each."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from etaxi.studies.runs import Record
from etaxi.studies.tables import with_notes, with_statistics
from etaxi_core.instance import Instance

_TOTALS = {"minutes_late": ["due"], "litres": ["fuel_per_kwh"], "co2_kg": ["co2_price", "fuel_per_kwh"]}
"""The totals that are columns, where the instance uses one of some keys."""
_MARKS = {"optimal": "proven", "feasible": "heuristic", "optimal-within-copies": "heuristic"}


def outcomes(problem: Instance, rows: Sequence[dict[str, Any]], records: Sequence[Record]) -> pd.DataFrame:
    """Each of the `rows`, followed by what its run found."""
    table = pd.DataFrame([row | _outcome(record) for row, record in zip(rows, records, strict=True)])
    table = table.astype(
        {"objective": float, "bound": float, "vehicles": "Int64", "refused": "Int64", "mean_wait": float}
        | dict.fromkeys(_TOTALS, float)
    )
    idle = ["refused"] * (not problem.allows_refusals) + ["mean_wait"] * (not problem.rides)
    idle += [total for total, keys in _TOTALS.items() if not problem.uses(*keys) and total not in rows[0]]
    return with_notes(with_statistics(table.drop(columns=idle), records), [problem.notes] * len(table))


def _outcome(record: Record) -> dict[str, Any]:
    of_the_solve = (note for note in record.get("notes", []) if note not in record.get("notes_of_reading", ()))
    return {
        "mark": _MARKS.get(record["status"], record["status"]),
        **{key: record.get(key) for key in ("objective", "vehicles")},
        "refused": None if record.get("objective") is None else len(record.get("refused", ())),
        "mean_wait": (record.get("fleet_figures") or {}).get("mean_wait"),
        **{key: (record.get("totals") or {}).get(key) for key in _TOTALS},
        **{key: record.get(key) for key in ("bound", "seconds")},
        "reason": record.get("reason") or " ".join(of_the_solve),
    }
