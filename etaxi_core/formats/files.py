"""Read instances and plans by path. Text files are told apart by what they hold."""

import re
from pathlib import Path
from typing import Any

from etaxi_core.errors import InputError, at
from etaxi_core.formats.disk.json_text import parse_json, with_line
from etaxi_core.formats.disk.stored_matrices import from_pointing_document, with_stored_matrices
from etaxi_core.formats.disk.text import read_text, unpacked_name
from etaxi_core.formats.foreign.catalogue import format_of, parse_benchmark
from etaxi_core.formats.foreign.verifier import parse_verifier_plan
from etaxi_core.formats.foreign.vrplib_plans import is_vrplib_plan, parse_vrplib_plan
from etaxi_core.formats.sheets import csv_files
from etaxi_core.formats.tables.reader import from_sheets
from etaxi_core.instance import Instance
from etaxi_core.instance.parts import copied
from etaxi_core.notes import keeps_notes
from etaxi_core.plan import Plan, as_plan

_WORKBOOKS = (".xlsx", ".xlsm")


def _is_json(path: Path, text: str) -> bool:
    return unpacked_name(path).suffix.lower() == ".json" or bool(re.match(r'\s*(\{|\[\s*[\[\]{"])', text))


def _name_of(path: Path) -> str:
    name = path.resolve().name if path.is_dir() else unpacked_name(path).stem
    return "".join(c if c.isprintable() else "?" for c in name)


@keeps_notes
def read(path: str | Path, encoding: str | None = None) -> Instance:
    """An instance from JSON, an Excel workbook, a folder of CSV files, or a benchmark format such as VRPLIB.

    `encoding` names the code page of text that is neither UTF-8 nor UTF-16.
    """
    return copied(_read(Path(path), encoding), source=Path(path).absolute())


def _read(path: Path, encoding: str | None) -> Instance:
    try:
        if path.is_dir():
            sheets = with_stored_matrices(csv_files.folder_sheets(path, encoding), path)
            return from_sheets(sheets, str(path), _name_of(path))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", place=str(path)) from None
    suffix = unpacked_name(path).suffix.lower()
    if suffix in _WORKBOOKS:
        from etaxi_core.formats.sheets.workbook import workbook_sheets

        return from_sheets(with_stored_matrices(workbook_sheets(path), path), str(path), _name_of(path))
    with at(path):
        if suffix in (".xls", ".ods", ".numbers"):
            raise InputError("save this spreadsheet as .xlsx")
        text = "" if suffix in csv_files.PARQUET else read_text(path, encoding)
        if suffix in csv_files.SUFFIXES and format_of(text) is None:
            raise InputError("an instance in tables is a folder with nodes.csv and vehicle_types.csv; name the folder")
        if not _is_json(path, text):
            return parse_benchmark(text, _name_of(path))
        document = parse_json(text)
        try:
            return from_pointing_document(document, path, _name_of(path))
        except InputError as error:
            raise with_line(error, text) from None


def read_plan_document(path: str | Path, instance: Instance, encoding: str | None = None) -> tuple[Plan, Any]:
    """The plan in a file, and everything else that a JSON result says."""
    path = Path(path)
    with at(path):
        text = read_text(path, encoding)
        if not _is_json(path, text):
            parse = parse_vrplib_plan if is_vrplib_plan(text) else parse_verifier_plan
            return parse(text, instance, str(path)), {}
        document = parse_json(text)
        try:
            plan = as_plan(document, instance)
            plan.check_names(instance)
        except InputError as error:
            raise with_line(error, text) from None
        return plan, document if isinstance(document, dict) else {}


def read_plan(path: str | Path, instance: Instance, encoding: str | None = None) -> Plan:
    """A plan for `instance`, from a JSON plan or result, a .sol file, or the verifier's text form."""
    return read_plan_document(path, instance, encoding)[0]
