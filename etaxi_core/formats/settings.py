"""The table of settings. Its `format` decides how the other tables are read."""

from itertools import islice
from typing import Any

from etaxi_core.errors import InputError, KeyPath, at, unknown
from etaxi_core.formats import keys
from etaxi_core.formats.sheets import Sheet, as_number, as_text, below_header, converted, key_of
from etaxi_core.formats.text import Decimals
from etaxi_core.formats.times import parse_date
from etaxi_core.instance.validation import check_format

_MOST_ROWS = 1000


def read_settings(sheet: Sheet) -> tuple[dict[str, Any], dict[KeyPath, str]]:
    """The settings as a part of a document, and the cell behind each."""
    columns, rows = below_header(sheet, ["key", "value"])
    kept = [(n, cells[columns["key"]], cells[columns["value"]]) for n, cells in islice(rows, _MOST_ROWS)]
    numeric = [key.name for key in keys.FORMAT_2.settings if key.holds == "number"]
    decimals = sheet.decimals(value for _, name, value in kept if key_of(name) in numeric)
    # The format decides which settings there are, so it is read first.
    kept.sort(key=lambda row: key_of(row[1]) != "format")
    document: dict[str, Any] = {"physics": {}}
    places: dict[KeyPath, str] = {}
    for number, name, cell in kept:
        if name is None and cell is None:
            continue
        with at(sheet.place(number, columns["key"])):
            key = _key(name, keys.layout_of(document.get("format")))
            path: KeyPath = ("physics", key.name) if key in keys.PHYSICS_KEYS else (key.name,)
            if path in places:
                raise InputError(f"the setting {key.name!r} is repeated")
        places[path] = sheet.place(number, columns["value"])
        value = converted(sheet, number, columns["value"], _value, key, cell, decimals)
        (document["physics"] if len(path) == 2 else document)[key.name] = value
        with at(places[path]):
            check_format(document.get("format"))
    return document, places


def _key(name: Any, layout: keys.Layout) -> keys.Key:
    known = {key.name: key for key in layout.settings}
    if key_of(name) in known:
        return known[key_of(name)]
    if key_of(name) in keys.names(keys.FORMAT_2.settings):
        raise InputError(f"unknown setting {name!r} in format 1. {keys.TURN_ON}")
    raise InputError(unknown("setting", name, known))


def _value(key: keys.Key, cell: Any, decimals: Decimals) -> Any:
    if key.holds == "date":
        return None if cell is None else parse_date(cell)
    if key.holds == "number":
        return as_number(cell, decimals)
    text = as_text("" if cell is None else cell)
    if key.choices:
        return key_of(text).replace("_", "-") or None
    return None if text == keys.FILE_NAME else text
