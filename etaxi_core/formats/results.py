"""Write a result in the form that the file's ending asks for."""

from pathlib import Path

from etaxi_core.errors import InputError, at
from etaxi_core.findings import Findings
from etaxi_core.formats.atomic import check_writable, replacing, write_text
from etaxi_core.formats.benchmarks import verifier, vrplib_plans
from etaxi_core.formats.endings import check_ending
from etaxi_core.formats.json_text import format_json
from etaxi_core.instance import Instance

_PLAN_FORMS = {
    ".txt": (verifier.check_fits, verifier.format_verifier_plan),
    ".sol": (vrplib_plans.check_fits, vrplib_plans.format_vrplib_plan),
}
PLAN_ENDINGS = tuple(_PLAN_FORMS)
"""The endings of files that hold only a plan, and so cannot be written without one."""
RESULT_ENDINGS = (".json", *PLAN_ENDINGS, ".csv", ".xlsx")


def check_result_path(path: Path, instance: Instance) -> None:
    """Find out before a solve whether its result can go here."""
    _check_ending(path)
    check_writable(path)
    if path.suffix.lower() in _PLAN_FORMS:
        check_fits, _ = _PLAN_FORMS[path.suffix.lower()]
        with at(path):
            check_fits(instance)


def _check_ending(path: Path) -> None:
    choices = "use .json, .txt, .sol, .csv or .xlsx; etaxi.write_report writes the page, and etaxi.plots the map"
    check_ending(path, RESULT_ENDINGS, choices)


def write_result(result: Findings, path: Path) -> None:
    """Write `result` as `Result.write` does."""
    _check_ending(path)
    suffix = path.suffix.lower()
    if suffix in _PLAN_FORMS:
        if result.verdict is None:
            raise InputError("there is no plan to write", place=str(path))
        _, as_text = _PLAN_FORMS[suffix]
        write_text(path, as_text(result.verdict))
    elif suffix in (".csv", ".xlsx"):
        from etaxi_core.formats.frames import frame_rows

        write_rows(path, "schedule", list(frame_rows(result.schedule())))
    else:
        write_text(path, format_json(result.to_dict()) + "\n")


def write_rows(path: Path, name: str, rows: list[list]) -> None:
    """One table as a workbook or as CSV."""
    if path.suffix.lower() == ".xlsx":
        from etaxi_core.formats.workbook import write_workbook

        write_workbook(path, {name: rows})
    else:
        from etaxi_core.formats.csv_files import csv_bytes

        with replacing(path) as temporary:
            temporary.write_bytes(csv_bytes(rows))
