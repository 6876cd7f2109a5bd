"""Write a result in the form that the file's ending asks for."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from etaxi_core.errors import InputError, at
from etaxi_core.formats.disk.atomic import check_writable, replacing, write_text
from etaxi_core.formats.disk.backups import keep_inputs, keep_plan
from etaxi_core.formats.disk.endings import check_ending
from etaxi_core.formats.disk.json_text import format_json
from etaxi_core.formats.foreign import verifier, vrplib_plans
from etaxi_core.instance import Instance
from etaxi_core.results.findings import Findings
from etaxi_core.results.geojson import check_on_earth, format_geojson

_PLAN_FORMS = {
    ".txt": (verifier.check_fits, verifier.format_verifier_plan),
    ".sol": (vrplib_plans.check_fits, vrplib_plans.format_vrplib_plan),
}
PLAN_ENDINGS = tuple(_PLAN_FORMS)
"""The endings of files that hold only a plan, and so cannot be written without one."""
RESULT_ENDINGS = (".json", *PLAN_ENDINGS, ".csv", ".xlsx", ".geojson")


def check_result_path(path: Path, instance: Instance) -> None:
    """Find out before a solve whether its result can go here."""
    _check_ending(path)
    check_writable(path)
    if path.suffix.lower() in _PLAN_FORMS:
        check_fits, _ = _PLAN_FORMS[path.suffix.lower()]
        with at(path):
            check_fits(instance)
            if instance.uses("plugs", "tariff"):
                raise InputError("cannot hold the times that a plan needs with plugs or a tariff; use .json")
    elif path.suffix.lower() == ".geojson":
        with at(path):
            check_on_earth(instance)


def _check_ending(path: Path) -> None:
    choices = "use .json, .txt, .sol, .csv, .xlsx or .geojson; etaxi.write_report writes the page, etaxi.plots the map"
    check_ending(path, RESULT_ENDINGS, choices)


def write_result(result: Findings, path: Path) -> None:
    """Write `result` as `Result.write` does."""
    _check_ending(path)
    keep_inputs([path], [result.instance.source])
    if result.verdict is None and path.suffix.lower() in _PLAN_FORMS:
        raise InputError("there is no plan to write", place=str(path))
    keep_plan(path, result.verdict is not None, lambda: _write(result, path))


def _write(result: Findings, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix in _PLAN_FORMS and result.verdict is not None:
        if result.verdict.plan.is_timed:
            raise InputError("cannot hold the times of a timed plan; use .json", place=str(path))
        _, as_text = _PLAN_FORMS[suffix]
        write_text(path, as_text(result.verdict))
    elif suffix == ".geojson":
        with at(path):
            write_text(path, format_geojson(result.instance, result.verdict))
    elif suffix == ".xlsx":
        from etaxi_core.formats.sheets.workbook_writer import write_workbook

        write_workbook(path, _sheets(result))
    elif suffix == ".csv":
        from etaxi_core.formats.sheets.frame_sheets import frame_rows

        write_rows(path, "schedule", list(frame_rows(result.schedule())))
    else:
        write_text(path, format_json(result.to_dict()) + "\n")


def _sheets(result: Findings) -> dict[str, Iterable[Sequence[Any]]]:
    """The schedule and then, where there are any, the rides, the stations, the fleet's figures and the notes."""
    from etaxi_core.formats.sheets.frame_sheets import frame_rows

    instance = result.instance
    sheets: dict[str, Iterable[Sequence[Any]]] = {"schedule": frame_rows(result.schedule())}
    if instance.rides:
        sheets["rides"] = frame_rows(result.ride_table())
    if instance.format > 1 and instance.stations:
        sheets["stations"] = frame_rows(result.station_table())
    if instance.format > 1:
        sheets["fleet"] = [("figure", "value"), *(result.fleet_figures() or {}).items()]
    if result.notes:
        sheets["notes"] = [("note",), *zip(result.notes)]
    return sheets


def write_rows(path: Path, name: str, rows: list[list], kind: str = "output") -> None:
    """One table as a workbook or as CSV."""
    if path.suffix.lower() == ".xlsx":
        from etaxi_core.formats.sheets.workbook_writer import write_workbook

        write_workbook(path, {name: rows}, kind)
    else:
        from etaxi_core.formats.sheets.csv_files import csv_bytes

        with replacing(path, kind=kind) as temporary:
            temporary.write_bytes(csv_bytes(rows))
