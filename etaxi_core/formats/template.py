"""An instance's workbook, which explains itself: notes, drop-down lists and a help sheet."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from openpyxl.comments import Comment
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from etaxi_core.formats.keys import FORMAT_1, HELP, NO, YES, Key, Layout, layout_of, names
from etaxi_core.formats.table_writer import Table
from etaxi_core.formats.workbook_writer import TEXT_FORMAT, new_cell, new_sheet, new_workbook
from etaxi_core.limits import MAX_NODES

_STEPS = (
    "Put your depot, customers and charging stations in the sheet nodes, one a row, in place of those there.",
    "Put your taxis in vehicle_types, and choose the objective in settings. An empty cell takes the default below.",
    "Type times as 8:00, 5:30 pm or 2026-03-02 08:00. A plain number is minutes after midnight.",
    "For a night shift, give the depot 22:00 and 6:00. Times after midnight are then read as the next day.",
    "Every customer boards at the depot, and is dropped at the place in their row.",
    "For road km, add a sheet named distances, with the ids along the top and down the side. A row is the origin.",
    "Save the workbook, and run: etaxi solve FILE.xlsx",
)
_CUSTOMER_STEPS = (
    _STEPS[0],
    "A customer is on board from the taxi's start. For calls with a pickup and a drop-off, start from example:rides.",
)
_RIDE_STEPS = (
    "Put your calls in the sheet rides, one a row, in place of those there. Each has a pickup and a dropoff.",
    "Put your depot and charging stations in the sheet nodes. An instance with rides has no customers.",
)
_STEPS_2 = (
    "Add a row of the kind other-depot for each further place where a taxi starts or ends, such as a rank or a home.",
    "Put your models of car in vehicle_types, and each taxi in taxis, with its start, its shift and its charge.",
    "With no rows in taxis, every taxi of each type starts full at the depot, and returns there.",
    "Choose the objective in settings, and keep format at 2. An empty cell takes the default below.",
    "Type times as 8:00, 5:30 pm or 2026-03-02 08:00. A plain number is minutes after midnight.",
    "For a night shift, type 22:00 and 6:00. Times after midnight are then read as the next day.",
    "Give a station its power in kW. Or name its charger, and put that charger's points in curves, one a row.",
    "For road km and minutes, add sheets named distances and durations, with the ids along the top and down the side.",
    "In those, a row is the origin. Write closed where there is no road. Coordinates may then be left out.",
    "A ride R1 has the labels R1 pickup and R1 dropoff. If you fill in location, the labels are 0, 1, 2 and so on.",
    "Save the workbook, and run: etaxi solve FILE.xlsx",
)
_HELP_WIDTHS = {"A": 20, "B": 24, "C": 27, "D": 95}
_NOTE_WIDTH, _NOTE_HEIGHT = 320, 130


def write_template(path: Path, tables: Mapping[str, Table], backup: bool = False) -> None:
    """Write an instance's tables. With `backup`, a different file at `path` is kept beside it."""
    layout = layout_of(dict(map(tuple, tables["settings"]))["format"])
    # A table with no rows still gets its sheet, to be filled in.
    blank: dict[str, Table] = {name: [names(keys)] for name, keys in layout.columns.items() if name != "rides"}
    sheets = {name: (blank | dict(tables)).get(name) for name in (*layout.columns, *tables)}
    with new_workbook(path, backup) as book:
        for name, rows in ((name, rows) for name, rows in sheets.items() if rows):
            sheet = new_sheet(book, name, len(rows[0]))
            if name in layout.columns:
                if layout is not FORMAT_1:
                    sheet.freeze_panes = "B2"  # These tables are wide, so the ids stay in view.
                _write_records(sheet, rows, layout.columns[name])
            elif name == "settings":
                _write_settings(sheet, rows, layout)
            else:
                for number, row in enumerate(rows):
                    sheet.append([new_cell(sheet, value, number == 0) for value in row])
        _write_help(book.create_sheet(HELP), layout, "rides" in tables)


def _write_records(sheet: Any, rows: Table, keys: tuple[Key, ...]) -> None:
    for column, key in enumerate(keys, start=1):
        letter = get_column_letter(column)
        _guide(sheet, key, f"{letter}2:{letter}{MAX_NODES + 1}")
        # Other columns get no format. A spreadsheet then takes 22:00 as a time, and 480 as a number.
        if key.holds in ("text", "ids"):
            sheet.column_dimensions[letter].number_format = TEXT_FORMAT
    sheet.append([_noted(sheet, key, is_header=True) for key in keys])
    for row in rows[1:]:
        sheet.append([new_cell(sheet, value) for value in row])


def _write_settings(sheet: Any, rows: Table, layout: Layout) -> None:
    keys = {key.name: key for key in layout.settings}
    sheet.column_dimensions["A"].width = sheet.column_dimensions["B"].width = 24
    sheet.append([new_cell(sheet, header, is_header=True) for header in rows[0]])
    for number, (name, value) in enumerate(rows[1:], start=2):
        _guide(sheet, keys[name], f"B{number}")
        sheet.append([_noted(sheet, keys[name]), new_cell(sheet, value)])


def _explained(key: Key) -> str:
    return "\n".join([key.meaning, *[f"Unit: {key.unit}"] * bool(key.unit), f"If empty: {key.default}"])


def _noted(sheet: Any, key: Key, is_header: bool = False) -> Any:
    cell = new_cell(sheet, key.name, is_header)
    cell.comment = Comment(_explained(key), "etaxi", height=_NOTE_HEIGHT, width=_NOTE_WIDTH)
    return cell


def _guide(sheet: Any, key: Key, cells: str) -> None:
    """Show the key's explanation when one of its cells is selected, and offer its choices."""
    rule = DataValidation(sqref=cells, allow_blank=True, showInputMessage=True)
    rule.promptTitle, rule.prompt = key.name, _explained(key).replace("\n", " | ")
    if key.choices:
        rule.type, rule.formula1 = "list", f'"{",".join(key.choices)}"'
        rule.showErrorMessage, rule.error = True, f"Choose one of {', '.join(key.choices)}."
    elif key.holds == "flag":
        rule.type, rule.formula1 = "list", f'"{YES},{NO}"'
    sheet.data_validations.append(rule)


def _write_help(sheet: Any, layout: Layout, has_rides: bool) -> None:
    for letter, width in _HELP_WIDTHS.items():
        sheet.column_dimensions[letter].width = width
    sheet.page_setup.orientation, sheet.sheet_properties.pageSetUpPr.fitToPage = "landscape", True
    sheet.page_setup.fitToHeight = 0
    sheet.append([new_cell(sheet, "How to fill in this workbook", is_header=True)])
    for step in _STEPS if layout is FORMAT_1 else (_RIDE_STEPS if has_rides else _CUSTOMER_STEPS) + _STEPS_2:
        sheet.append([step])
    for name, keys in (layout.columns | {"settings": layout.settings}).items():
        sheet.append([])
        sheet.append([new_cell(sheet, text, is_header=True) for text in (name, "unit", "if empty", "meaning")])
        for key in keys:
            sheet.append([key.name, key.unit, key.default, key.meaning])
