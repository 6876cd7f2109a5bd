"""Read an instance from sheets: nodes, vehicle_types, settings, and matrices labelled by id."""

import datetime
from itertools import islice
from typing import Any

import numpy as np

from etaxi_core.errors import InputError, KeyPath, nearest, shown, unknown
from etaxi_core.formats import keys
from etaxi_core.formats.doubts import warn_of_degrees
from etaxi_core.formats.matrices import read_matrix
from etaxi_core.formats.records import Record, read_records
from etaxi_core.formats.sheets import Sheet, as_number, as_text, below_header, converted, key_of
from etaxi_core.formats.table_writer import Table, to_tables
from etaxi_core.formats.text import Decimals, warn
from etaxi_core.formats.times import parse_date
from etaxi_core.formats.windows import settle_windows
from etaxi_core.instance import Customer, Depot, Instance, Station
from etaxi_core.instance.document import from_dict, keys_of
from etaxi_core.instance.validation import check_format

__all__ = ["NODE_COLUMNS", "SETTINGS", "TYPE_COLUMNS", "Table", "from_sheets", "to_tables"]

NODE_COLUMNS = keys.names(keys.NODE_KEYS)
TYPE_COLUMNS = keys.names(keys.TYPE_KEYS)
SETTINGS = keys.names(keys.TOP_KEYS + keys.PHYSICS_KEYS)

_KINDS: dict[str, tuple[str, type]] = {
    "depot": ("depot", Depot),
    "customer": ("customers", Customer),
    "station": ("stations", Station),
}
_SETTINGS = {key.name: key for key in keys.SETTING_KEYS}
_REQUIRED_TABLES = ("nodes", "vehicle_types")
_MOST_SETTING_ROWS = 1000


def from_sheets(sheets: dict[str, Sheet], source: str, default_name: str) -> Instance:
    """The instance in some named sheets. `source` names them all in messages."""
    instance = _Reader(sheets, source).read(default_name)
    warn_of_degrees(instance, source)
    return instance


class _Reader:
    """Fills a document, and remembers the cell behind each value, so that any error can name it.

    A table in `keys.COLUMNS` becomes the document's list of that name. Only `nodes` is sorted into several.
    """

    def __init__(self, sheets: dict[str, Sheet], source: str) -> None:
        self.sheets: dict[str, Sheet] = {}
        for name, sheet in sheets.items():
            if self.sheets.setdefault(key_of(name), sheet) is not sheet:
                raise InputError(f"there are two tables named {key_of(name)}", place=sheet.source)
        self.source = source
        self.records: dict[KeyPath, Record] = {}
        self.setting_places: dict[KeyPath, str] = {}
        self.first_day: datetime.date | None = None
        self.document: dict[str, Any] = {"customers": [], "stations": [], "physics": {}}

    def read(self, default_name: str) -> Instance:
        try:
            self._check_names()
            if "settings" in self.sheets:
                self._read_settings(self.sheets.pop("settings"))
            for name in (name for name in keys.COLUMNS if name in self.sheets):
                self._read_records(name)
            self._settle_windows()
            self._read_matrices()
            return from_dict(self.document, default_name)
        except InputError as error:
            raise self._placed(error) from None

    def _placed(self, error: InputError) -> InputError:
        if error.place:
            return error
        named = tuple(key for key in error.path[-1:] if isinstance(key, str) and key != "depot")
        if error.path in self.setting_places:
            return InputError(error.cause, named, self.setting_places[error.path])
        for depth in (2, 1):
            if record := self.records.get(error.path[:depth]):
                return InputError(error.cause, named, record.place(*map(str, error.path[depth : depth + 1])))
        return InputError(error.cause, error.path, self.source)

    def _check_names(self) -> None:
        for name, sheet in self.sheets.items():
            if name not in keys.TABLES and (meant := nearest(name, set(keys.TABLES) - set(self.sheets), cutoff=0.7)):
                raise InputError(f"unknown table {shown(name)}; did you mean {meant!r}?", place=sheet.source)
        for name in _REQUIRED_TABLES:
            if name not in self.sheets:
                raise InputError(f"the table {name!r} is missing; `etaxi convert` writes a template")

    def _read_records(self, name: str) -> None:
        sheet = self.sheets.pop(name)
        for record in read_records(sheet, keys.COLUMNS[name], self.sheets):
            key = _list_of_node(record) if name == "nodes" else name
            if key != "depot":
                self.records[key, len(self.document.setdefault(key, []))] = record
                self.document[key].append(record.values)
            elif self.records.setdefault((key,), record) is record:
                self.document[key] = record.values
            else:
                raise InputError("a second depot; the model has one", place=record.place("kind"))
        if name == "nodes" and "depot" not in self.document:
            raise InputError("no row has the kind depot", place=sheet.source)
        if name in _REQUIRED_TABLES and name != "nodes":
            self.document.setdefault(name, [])

    def _settle_windows(self) -> None:
        others = [record for path, record in self.records.items() if path != ("depot",)]
        if clock := settle_windows(self.records["depot",], others, self.first_day):
            self.document["clock"] = {"first_day": clock.first_day}

    def _read_settings(self, sheet: Sheet) -> None:
        columns, rows = below_header(sheet, ["key", "value"])
        kept = [(n, cells[columns["key"]], cells[columns["value"]]) for n, cells in islice(rows, _MOST_SETTING_ROWS)]
        numeric = [key.name for key in keys.SETTING_KEYS if key.holds == "number"]
        decimals = sheet.decimals(value for _, name, value in kept if key_of(name) in numeric)
        # A newer format must be reported before any setting that it brought.
        kept.sort(key=lambda row: key_of(row[1]) != "format")
        for number, name, cell in kept:
            if name is None and cell is None:
                continue
            key, place = _SETTINGS.get(key_of(name)), sheet.place(number, columns["key"])
            if key is None:
                raise InputError(unknown("setting", name, _SETTINGS), place=place)
            path: KeyPath = ("physics", key.name) if key in keys.PHYSICS_KEYS else (key.name,)
            if path in self.setting_places:
                raise InputError(f"the setting {key.name!r} is repeated", place=place)
            self.setting_places[path] = sheet.place(number, columns["value"])
            value = converted(sheet, number, columns["value"], _setting, key, cell, decimals)
            if key is keys.FIRST_DAY:
                self.first_day = value
            else:
                (self.document["physics"] if len(path) == 2 else self.document)[key.name] = value
            check_format(self.document.get("format"))

    def _read_matrices(self) -> None:
        document = self.document
        nodes = [document["depot"], *document["customers"], *document["stations"]]
        ids = [node.get("id", "") for node in nodes]
        if len(set(ids)) < len(ids) or "" in ids:
            return  # The instance's own checks name the id at fault.
        matrices: dict[str, np.ndarray] = {}
        for name in (name for name in keys.MATRICES if name in self.sheets):
            document[name] = matrices[name] = read_matrix(self.sheets[name], ids, is_speed=False)
        for taxi in document["vehicle_types"]:
            named = taxi.get("speed", f"speed_{taxi.get('id')}")
            if isinstance(named, str) and (name := key_of(named)) in self.sheets:
                if name not in matrices:
                    matrices[name] = read_matrix(self.sheets[name], ids, is_speed=True)
                taxi["speed"] = matrices[name]
        for name in sorted(self.sheets.keys() - matrices - {keys.HELP}):
            if name.startswith("speed"):
                cause = "no vehicle type uses this table; put its name in the type's speed cell"
                raise InputError(cause, place=self.sheets[name].source)
            warn(f"{self.sheets[name].source}: this table is ignored.")


def _list_of_node(record: Record) -> str:
    """Where in the document a row of `nodes` belongs. Its kind is taken out of its values."""
    node = record.values
    if "kind" not in node:
        cause = "the row has no kind; write depot, customer or station, or delete it if it is a note or a total"
        raise InputError(cause, place=record.place("kind"))
    word = key_of(node.pop("kind"))
    if word not in _KINDS:
        raise InputError(unknown("kind", word, _KINDS), place=record.place("kind"))
    key, kind = _KINDS[word]
    # A depot's max_visits is of format 2, which these tables are not.
    own = set(keys_of(kind)) - ({"max_visits"} if kind is Depot else set())
    for foreign in sorted(node.keys() - own):
        # A table is often filled with zeros where a column does not apply.
        if node.pop(foreign) != 0:
            raise InputError(f"a {word} has no {foreign}", place=record.place(foreign))
    return key


def _setting(key: keys.Key, cell: Any, decimals: Decimals) -> Any:
    if key.holds == "date":
        return None if cell is None else parse_date(cell)
    if key.holds == "number":
        return as_number(cell, decimals)
    text = as_text("" if cell is None else cell)
    if key.choices:
        return key_of(text).replace("_", "-") or None
    return None if text == keys.FILE_NAME else text
