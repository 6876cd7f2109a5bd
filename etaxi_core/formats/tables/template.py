"""An instance's workbook, which explains itself: notes, drop-down lists and a help sheet."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from openpyxl.comments import Comment
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from etaxi_core.formats.sheets.workbook_writer import TEXT_FORMAT, new_cell, new_sheet, new_workbook
from etaxi_core.formats.tables.keys import (
    COLUMNS,
    HELP,
    NO,
    NO_TAXIS_MEANT,
    SETTING_KEYS,
    TARIFF_EXAMPLE,
    YES,
    Key,
    names,
)
from etaxi_core.formats.tables.writer import Table
from etaxi_core.limits import MAX_NODES

_CUSTOMER_STEPS = (
    "Put your depot, customers and charging stations in the sheet nodes, one a row, in place of those there.",
    "A customer is on board from the taxi's start. For calls with a pickup and a drop-off, start from example:rides.",
)
_RIDE_STEPS = (
    "Put your calls in the sheet rides, one a row, in place of those there. Each has a pickup and a dropoff.",
    "Put your depot and charging stations in the sheet nodes. An instance with rides has no customers.",
)
_STEPS = (
    "Add a row of the kind other-depot for each further place where a taxi starts or ends, such as a rank or a home.",
    "Put your models of car in vehicle_types. A sheet named taxis gives each taxi its start, its shift and its charge.",
    "Choose the objective in settings. An empty cell takes the default below, and any key below may be added.",
    "Start the name of any column or sheet of your own with #.",
    "Type times as 8:00, 5:30 pm or 2026-03-02 08:00. A plain number is minutes after midnight.",
    "For a night shift, type 22:00 and 6:00. Times after midnight are then read as the next day.",
    "Give a station its power in kW. Or name its charger, and put that charger's points in a sheet named curves.",
    f"Give a station its plugs. Its price may be a tariff, each price from its time of day on: {TARIFF_EXAMPLE}",
    "For road km and minutes, add sheets named distances and durations, with the ids along the top and down the side.",
    "In those, a row is the origin. Write closed where there is no road. Coordinates may then be left out.",
    "A ride R1 has the labels R1 pickup and R1 dropoff. If you fill in location, the labels are 0, 1, 2 and so on.",
    "Save the workbook, and run: etaxi solve FILE.xlsx",
)
_HELP_WIDTHS = {"A": 20, "B": 24, "C": 27, "D": 95}
_NOTE_WIDTH, _NOTE_HEIGHT = 320, 130


def write_template(path: Path, tables: Mapping[str, Table]) -> None:
    """Write an instance's tables."""
    # A fleet's workbook has a sheet to fill in even for a table with no rows.
    is_basic = ["format", 1] in tables["settings"]
    blank: dict[str, Table] = {} if is_basic else {name: [names(COLUMNS[name])] for name in ("taxis", "curves")}
    sheets = {name: (blank | dict(tables)).get(name) for name in (*COLUMNS, *tables)}
    with new_workbook(path) as book:
        for name, rows in ((name, rows) for name, rows in sheets.items() if rows):
            sheet = new_sheet(book, name, len(rows[0]))
            if name in COLUMNS:
                sheet.freeze_panes = "B2"  # These tables are wide, so the ids stay in view.
                _write_records(sheet, rows, [key for key in COLUMNS[name] if key.name in rows[0]])
            elif name == "settings":
                _write_settings(sheet, rows)
            else:
                for number, row in enumerate(rows):
                    sheet.append([new_cell(sheet, value, number == 0) for value in row])
        steps = (*(_RIDE_STEPS if "rides" in tables else _CUSTOMER_STEPS), *_STEPS)
        _write_help(book.create_sheet(HELP), steps if "taxis" in tables else (*steps, NO_TAXIS_MEANT))


def _write_records(sheet: Any, rows: Table, keys: list[Key]) -> None:
    for column, key in enumerate(keys, start=1):
        letter = get_column_letter(column)
        _guide(sheet, key, f"{letter}2:{letter}{MAX_NODES + 1}")
        # Other columns get no format. A spreadsheet then takes 22:00 as a time, and 480 as a number.
        if key.holds in ("text", "ids"):
            sheet.column_dimensions[letter].number_format = TEXT_FORMAT
    sheet.append([_noted(sheet, key, is_header=True) for key in keys])
    for row in rows[1:]:
        sheet.append([new_cell(sheet, value) for value in row])


def _write_settings(sheet: Any, rows: Table) -> None:
    keys = {key.name: key for key in SETTING_KEYS}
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


def _write_help(sheet: Any, steps: tuple[str, ...]) -> None:
    for letter, width in _HELP_WIDTHS.items():
        sheet.column_dimensions[letter].width = width
    sheet.page_setup.orientation, sheet.sheet_properties.pageSetUpPr.fitToPage = "landscape", True
    sheet.page_setup.fitToHeight = 0
    sheet.append([new_cell(sheet, "How to fill in this workbook", is_header=True)])
    for step in steps:
        sheet.append([step])
    for name, keys in (COLUMNS | {"settings": SETTING_KEYS}).items():
        sheet.append([])
        sheet.append([new_cell(sheet, text, is_header=True) for text in (name, "unit", "if empty", "meaning")])
        for key in keys:
            sheet.append([key.name, key.unit, key.default, key.meaning])
