"""Read an instance from sheets: settings, tables that hold one thing a row, and matrices."""

from itertools import islice
from typing import Any

import numpy as np

from etaxi_core.errors import InputError, KeyPath, unknown
from etaxi_core.formats.disk.text import listed
from etaxi_core.formats.sheets.sheet import MOST_TITLE_ROWS, Sheet, converted, key_of
from etaxi_core.formats.tables import keys
from etaxi_core.formats.tables.id_lists import read_ids, read_types
from etaxi_core.formats.tables.matrices import matrix_labels, read_matrix
from etaxi_core.formats.tables.nesting import calls_at_pickups, nest_curves, nest_end
from etaxi_core.formats.tables.records import Record, read_records
from etaxi_core.formats.tables.settings import read_settings
from etaxi_core.formats.tables.unknown_columns import UnknownColumns
from etaxi_core.formats.tables.unknown_tables import check_other_table, check_table_name
from etaxi_core.formats.times.windows import settle_windows
from etaxi_core.instance import Instance
from etaxi_core.instance.coordinates import KM
from etaxi_core.instance.document import from_dict, is_as_stored
from etaxi_core.instance.rides import ENDS as RIDE_ENDS
from etaxi_core.notes import note, warn

_REQUIRED_TABLES = ("nodes", "vehicle_types")
_IDLE_ALONE = {
    "due": ("late_cost", "being late is free. For a time that must be kept, name the column latest"),
    "late_cost": ("due", "no one is ever late"),
    "volume": ("max_volume", "any volume fits"),
}


def from_sheets(sheets: dict[str, Sheet], source: str, default_name: str) -> Instance:
    """The instance in some named sheets. `source` names them all in messages."""
    return _Reader(sheets, source).read(default_name)


class _Reader:
    """Fills a document, and remembers the cell behind each value, so that any error can name it."""

    def __init__(self, sheets: dict[str, Sheet], source: str) -> None:
        self.sheets: dict[str, Sheet] = {}
        for name, sheet in sheets.items():
            if self.sheets.setdefault(key_of(name), sheet) is not sheet:
                raise InputError(f"there are two tables named {key_of(name)}", place=sheet.source)
        self.source = source
        self.rows: dict[str, list[Record]] = {}
        self.records: dict[KeyPath, Record] = {}
        self.places: dict[KeyPath, str] = {}
        self.document: dict[str, Any] = {"customers": [], "stations": [], "vehicle_types": []}

    def read(self, default_name: str) -> Instance:
        try:
            if "settings" in self.sheets:
                settings, self.places = read_settings(self.sheets["settings"])
                self.document |= settings
            self._check_names()
            self.sheets.pop("settings", None)
            self._read_rows()
            self._read_nodes()
            for record in self.rows["vehicle_types"]:
                self._add("vehicle_types", record)
            self._read_taxis()
            self._read_rides()
            self._read_types()
            _doubt_idle_keys(self.records)
            self.records |= nest_curves(self.rows["curves"], self.document["vehicle_types"])
            first_day = self.document.pop(keys.FIRST_DAY.name, None)
            is_stored = is_as_stored(self.document) and not self._is_written_today()
            with calls_at_pickups(self.document):
                if clock := settle_windows(self.document, self.records, first_day, is_stored=is_stored):
                    self.document["clock"] = {"first_day": clock.first_day}
            self._read_matrices()
            return from_dict(self.document, default_name)
        except InputError as error:
            raise self._placed(error) from None

    def _is_written_today(self) -> bool:
        return (keys.FIRST_DAY.name,) in list(self.places)[:-1]

    def _placed(self, error: InputError) -> InputError:
        if error.place:
            return error
        named = tuple(key for key in error.path[-1:] if isinstance(key, str) and key != "depot")
        if error.path in self.places:
            return InputError(error.cause, named, self.places[error.path])
        for depth in range(len(error.path), 0, -1):
            if record := self.records.get(error.path[:depth]):
                return InputError(error.cause, named, record.place(*map(str, error.path[depth : depth + 1])))
        return InputError(error.cause, error.path, self.source)

    def _check_names(self) -> None:
        for name in sorted(self.sheets.keys() - keys.TABLES):
            check_table_name(name, self.sheets[name], keys.TABLES - self.sheets.keys())
        for name in _REQUIRED_TABLES:
            if name not in self.sheets:
                found = f"among {listed(list(self.sheets), 10)}" if self.sheets else "there"
                raise InputError(f"the table {name!r} is missing: it is not {found}. `etaxi convert` writes a template")

    def _read_rows(self) -> None:
        """Every table that holds one thing a row. All their unknown columns are named in one message."""
        faults, with_units = [], set[str]()
        for name in keys.COLUMNS:
            try:
                sheet = self.sheets.get(name)
                self.rows[name] = read_records(sheet, name, self.sheets, with_units) if sheet else []
            except UnknownColumns as error:
                faults.append(error.cause)
        if faults:
            place, _, cause = " ".join(faults).partition(": ")
            raise InputError(cause, place=place)
        if with_units >= {"x", "y"}:
            self.document["coordinates"] = self.document.get("coordinates") or KM

    def _add(self, key: str, record: Record) -> None:
        self.records[key, len(self.document.setdefault(key, []))] = record
        self.document[key].append(record.values)

    def _read_nodes(self) -> None:
        source = self.sheets["nodes"].source
        for record in self.rows["nodes"]:
            if (key := _list_of_node(record)) != "depot":
                self._add(key, record)
            elif self.records.setdefault((key,), record) is record:
                self.document[key] = record.values
            else:
                cause = f"a second depot; the model has one, and any others have the kind {keys.OTHER_DEPOT}"
                raise InputError(cause, place=record.place("kind"))
        if "depot" not in self.document:
            raise InputError("no row has the kind depot", place=source)
        is_only_end = not self.rows["taxis"] and self.document.get("format") in (None, 1)
        if is_only_end and self.document["depot"].get("max_visits") == 0:
            del self.document["depot"]["max_visits"]  # It would forbid every route, so it only fills the cell.

    def _read_taxis(self) -> None:
        if "taxis" in self.sheets and not self.rows["taxis"]:
            self._check_no_taxis(self.sheets["taxis"].source)
        depots = {depot.get("id") for depot in (self.document["depot"], *self.document.get("depots", ()))}
        for record in self.rows["taxis"]:
            if "ends" in (taxi := record.values):
                taxi["ends"] = converted(
                    record.sheet, record.row, record.columns["ends"], read_ids, taxi["ends"], depots
                )
            self._add("taxis", record)

    def _check_no_taxis(self, place: str) -> None:
        rows = self.sheets[keys.HELP].filled_rows() if keys.HELP in self.sheets else ()
        if not any(keys.NO_TAXIS_MEANT in cells for _, cells in islice(rows, MOST_TITLE_ROWS)):
            cause = "has no rows, but a fleet needs at least one taxi; delete the table to use the vehicle types alone"
            raise InputError(cause, place=place)
        # An earlier release's help says so even where it wrote taxis, which may since have been deleted.
        if not self._is_written_today() and any("count" not in kind for kind in self.document["vehicle_types"]):
            note(f"{place}: has no rows, so a vehicle type with no count has as many taxis as the plan needs.")

    def _read_rides(self) -> None:
        for index, record in enumerate(self.rows["rides"]):
            self._add("rides", record)
            self.records |= {("rides", index, end): nest_end(record, end) for end in RIDE_ENDS}
        if self.document["customers"] and "rides" in self.document:
            cause = "this is a customer, but the table rides has rows too; an instance has customers or rides, not both"
            raise InputError(cause, place=self.records["customers", 0].place("kind"))

    def _read_types(self) -> None:
        known = {kind.get("id") for kind in self.document["vehicle_types"]}
        for row in (row for row in self.records.values() if "types" in row.values):
            row.values["types"] = converted(
                row.sheet, row.row, row.columns["types"], read_types, row.values["types"], known
            )

    def _read_matrices(self) -> None:
        ids = matrix_labels(self.document)
        if ids is not None and (len(set(ids)) < len(ids) or "" in ids):
            return  # The instance's own checks name the id at fault.
        matrices: dict[str, np.ndarray] = {}
        for name in (name for name in keys.MATRICES if name in self.sheets):
            self.document[name] = matrices[name] = read_matrix(self.sheets[name], ids, name)
            self.places[name,] = self.sheets[name].source
        for kind in self.document["vehicle_types"]:
            named = kind.get("speed", f"speed_{kind.get('id')}")
            if not isinstance(named, str) or (name := key_of(named)) not in self.sheets:
                continue
            if name == "durations":
                kind["speed"] = None
                continue
            if name not in matrices:
                matrices[name] = read_matrix(self.sheets[name], ids, "speed")
            kind["speed"] = matrices[name]
        labels = [*(ids or ()), *(row.values.get("id", "") for name in ("nodes", "rides") for row in self.rows[name])]
        for name in sorted(self.sheets.keys() - matrices - {*keys.TABLES, keys.HELP}):
            check_other_table(name, self.sheets[name], labels)


def _doubt_idle_keys(records: dict[KeyPath, Record]) -> None:
    """A column may have such a name by chance, or for another purpose."""
    given = {key for row in records.values() for key in row.values}
    for key, (partner, effect) in _IDLE_ALONE.items():
        if key in given and partner not in given:
            for row in [row for row in records.values() if row.values.get(key)][:1]:
                warn(f"{row.place(key)}: there is no {partner}, so {effect}.")


def _list_of_node(record: Record) -> str:
    """Where in the document a row of `nodes` belongs. Its kind is taken out of its values."""
    node = record.values
    if "kind" not in node:
        cause = "the row has no kind; write depot, customer or station, or delete it if it is a note or a total"
        raise InputError(cause, place=record.place("kind"))
    word = key_of(node.pop("kind")).replace("_", "-")
    if word not in keys.KINDS:
        raise InputError(unknown("kind", word, keys.KINDS), place=record.place("kind"))
    for foreign in (key.name for key in keys.NODE_KEYS if key.kinds and word not in key.kinds):
        # A table is often filled with zeros where a column does not apply.
        if node.pop(foreign, 0) not in (0, "0"):
            raise InputError(f"a {word.removeprefix('other-')} has no {foreign}", place=record.place(foreign))
    return keys.KINDS[word]
