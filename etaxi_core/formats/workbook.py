"""Excel workbooks as sheets, and tables as workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from etaxi_core.errors import InputError, at, shown
from etaxi_core.formats.atomic import replacing
from etaxi_core.formats.sheets import Row, Sheet, Unreadable, key_of
from etaxi_core.formats.text import read_bytes
from etaxi_core.instance import check_size
from etaxi_core.limits import MAX_FILE_BYTES, MAX_NODES

_MOST_SHARED_BYTES = 4 * 2**20
"""Styles and shared texts are loaded whole before any row is read."""
_MOST_ROWS = 20 * MAX_NODES
_TITLE_ROWS = 100
_FILLED_ROW = re.compile(rb"<(?:v|is)>(?!</).*?(?:</row>|\Z)", re.DOTALL)


@contextmanager
def _damage_reported(place: object) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A damaged archive or XML part can fail in any way inside openpyxl.
        cause = f"is cut off, damaged, or not an .xlsx workbook ({type(error).__name__})"
        raise InputError(cause, place=str(place)) from None


def workbook_sheets(path: Path) -> dict[str, Sheet]:
    with at(path):
        data = read_bytes(path)
    with _damage_reported(path), warnings.catch_warnings(action="ignore"):
        with at(path):
            _check_unpacked_size(data)
            _check_rows(data)
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=cached, keep_links=False)
            for cached in (True, False)
        )
        return {sheet.title: _sheet(path, sheet, formulas[sheet.title]) for sheet in values.worksheets}


def _check_unpacked_size(data: bytes) -> None:
    """The zip module never unpacks a part beyond its stated size, so these sizes can be trusted."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MAX_FILE_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MB")
        for part in parts:
            is_sheet = re.search(r"worksheets/[^/]*\.xml$", part.filename)
            if part.filename.endswith((".xml", ".rels")) and not is_sheet and part.file_size > _MOST_SHARED_BYTES:
                raise InputError(f"its part {part.filename} unpacks to more than {_MOST_SHARED_BYTES // 2**20} MB")


def _check_rows(data: bytes) -> None:
    """Count rows in the raw XML, since openpyxl may parse a whole sheet just to learn its size."""
    reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_workbook()
    for sheet, relation in reader.parser.find_sheets():
        xml = reader.archive.read(relation.target)
        if xml.count(b"</row>") > _MOST_ROWS:
            raise InputError(f"the sheet {shown(sheet.name)} has more than the limit of {_MOST_ROWS:,} rows")
        if key_of(sheet.name) == "nodes":
            check_size(sum(1 for _ in islice(_FILLED_ROW.finditer(xml), 2 * MAX_NODES)) - _TITLE_ROWS)


def _sheet(path: Path, values: Any, formulas: Any) -> Sheet:
    source = f"{path}, sheet {values.title}"

    def rows() -> Iterator[Row]:
        with _damage_reported(source):
            # Some programs state a sheet's extent wrongly, which would hide rows.
            values.reset_dimensions()
            formulas.reset_dimensions()
            pairs = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
            for number, (cells, sources) in enumerate(pairs, start=1):
                yield number, [_value(cell, typed) for cell, typed in zip_longest(cells, sources)]

    return Sheet(source, rows, lambda row, column: f"cell {get_column_letter(column + 1)}{row}", "")


def _value(cell: Any, typed: Any) -> Any:
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {cell.value}")
    if cell.value is None and typed.data_type == "f" and cell.data_type != "str":
        return Unreadable("the formula has no saved value; open the workbook in a spreadsheet and save it")
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return f"{cell.value:0{len(cell.number_format)}d}"
    return cell.value


def write_workbook(path: Path, tables: Mapping[str, Iterable[Iterable[Any]]]) -> None:
    with replacing(path) as temporary:
        book = openpyxl.Workbook(write_only=True)
        for name, rows in tables.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for column in range(1, 16):
                sheet.column_dimensions[get_column_letter(column)].width = 17
            for number, row in enumerate(rows):
                sheet.append([_cell(sheet, value, number == 0) for value in row])
        book.save(temporary)


def _cell(sheet: Any, value: Any, is_header: bool) -> Any:
    if isinstance(value, float):
        if value != value or abs(value) == float("inf"):
            return None
        # openpyxl would round to 16 digits, one short of what a float needs.
        cell = WriteOnlyCell(sheet, repr(float(value)).removesuffix(".0"))
        cell.data_type = "n"
        return cell
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, re.sub("[\x00-\x08\x0b-\x1f]", " ", value))
    cell.data_type, cell.number_format = "s", "@"
    if is_header:
        cell.font = Font(bold=True)
    return cell
