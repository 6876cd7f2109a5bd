"""Write a result in the form that the file's ending asks for."""

from pathlib import Path

from etaxi_core.errors import InputError, at
from etaxi_core.formats import verifier
from etaxi_core.formats.atomic import check_writable, replacing, write_text
from etaxi_core.formats.json_text import format_json
from etaxi_core.instance import Instance
from etaxi_core.result import Result


def check_result_path(path: Path, instance: Instance) -> None:
    """Find out before a solve whether its result can go here."""
    check_writable(path)
    if path.suffix.lower() == ".txt":
        with at(path):
            verifier.check_fits(instance)


def write_result(result: Result, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".txt":
        if result.verdict is None:
            raise InputError("there is no plan to write in the verifier's form", place=str(path))
        write_text(path, verifier.format_verifier_plan(result.verdict))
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
