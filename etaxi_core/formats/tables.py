"""An instance as sheets: nodes, vehicle_types, settings, and matrices labelled by id."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from etaxi_core import validation as valid
from etaxi_core.document import from_dict, keys_of, to_dict
from etaxi_core.errors import InputError, KeyPath, nearest, shown, unknown
from etaxi_core.formats.sheets import Sheet, as_minutes, as_number, as_text, below_header, converted, key_of
from etaxi_core.formats.text import warn
from etaxi_core.instance import Customer, Depot, Instance, Physics, Station, VehicleType, check_size
from etaxi_core.plan import check_format

Table = list[list[Any]]

_KINDS: dict[str, tuple[str, type]] = {
    "depot": ("depot", Depot),
    "customer": ("customers", Customer),
    "station": ("stations", Station),
}
NODE_COLUMNS = list(dict.fromkeys(["id", "kind", *keys_of(Customer), *keys_of(Station)]))
TYPE_COLUMNS = keys_of(VehicleType)
_TEXT_SETTINGS = ("name", "objective", "recharge")
SETTINGS = ["format", *_TEXT_SETTINGS, "energy_price", "tax_rate", *keys_of(Physics)]
_TIMES = ("earliest", "latest", "service")
_SHEETS = ("nodes", "vehicle_types", "settings", "distances")


class _Reader:
    def __init__(self, sheets: dict[str, Sheet], source: str) -> None:
        self.sheets: dict[str, Sheet] = {}
        for name, sheet in sheets.items():
            if self.sheets.setdefault(key_of(name), sheet) is not sheet:
                raise InputError(f"there are two tables named {key_of(name)}", place=sheet.source)
        self.source = source
        self.places: dict[KeyPath, tuple[Sheet, int, int]] = {}
        self.document: dict[str, Any] = {"customers": [], "stations": [], "vehicle_types": [], "physics": {}}

    def read(self, default_name: str) -> Instance:
        try:
            self._check_names()
            if "settings" in self.sheets:
                self._read_settings(self.sheets.pop("settings"))
            self._read_nodes(self.sheets.pop("nodes"))
            self._read_types(self.sheets.pop("vehicle_types"))
            self._read_matrices()
            return from_dict(self.document, default_name)
        except InputError as error:
            raise self._placed(error) from None

    def _placed(self, error: InputError) -> InputError:
        if error.place:
            return error
        for depth in range(len(error.path), 0, -1):
            if found := self.places.get(error.path[:depth]):
                keys = tuple(key for key in error.path[-1:] if isinstance(key, str) and key != "depot")
                return InputError(error.cause, keys, found[0].place(*found[1:]))
        return InputError(error.cause, error.path, self.source)

    def _check_names(self) -> None:
        for name, sheet in self.sheets.items():
            if name not in _SHEETS and (meant := nearest(name, set(_SHEETS) - set(self.sheets), cutoff=0.7)):
                raise InputError(f"unknown table {shown(name)}; did you mean {meant!r}?", place=sheet.source)
        for name in ("nodes", "vehicle_types"):
            if name not in self.sheets:
                raise InputError(f"the table {name!r} is missing; `etaxi convert` writes a template")

    def _records(self, sheet: Sheet, known: list[str]) -> Iterator[tuple[int, dict[str, Any], dict[str, int]]]:
        """Each row's number, its values by header, and the columns."""
        columns, rows = below_header(sheet, known)
        for needed in {"id", "kind"} & set(known) - set(columns):
            raise InputError(f"the column {needed!r} is missing", place=sheet.source)
        kept = []
        for row in rows:
            if any(row[1][column] is not None for column in columns.values()):
                kept.append(row)
                check_size(len(kept))
        texts = {"id", "kind"}
        decimals = sheet.decimals(cells[c] for _, cells in kept for key, c in columns.items() if key not in texts)
        for number, cells in kept:
            values = {}
            for key, column in columns.items():
                if (cell := cells[column]) is None:
                    continue
                if key in texts or (key == "speed" and isinstance(cell, str) and key_of(cell) in self.sheets):
                    values[key] = converted(sheet, number, column, as_text, cell)
                else:
                    values[key] = converted(
                        sheet, number, column, as_minutes if key in _TIMES else as_number, cell, decimals
                    )
            yield number, values, columns

    def _note_places(self, path: KeyPath, sheet: Sheet, number: int, columns: dict[str, int]) -> None:
        self.places[path] = sheet, number, columns["id"]
        self.places |= {(*path, key): (sheet, number, column) for key, column in columns.items()}

    def _read_nodes(self, sheet: Sheet) -> None:
        for number, node, columns in self._records(sheet, NODE_COLUMNS):
            word = key_of(node.pop("kind", ""))
            if word not in _KINDS:
                raise InputError(unknown("kind", word, _KINDS), place=sheet.place(number, columns["kind"]))
            key, kind = _KINDS[word]
            for foreign in node.keys() - keys_of(kind):
                # A table is often filled with zeros where a column does not apply.
                if node.pop(foreign) != 0:
                    raise InputError(f"a {word} has no {foreign}", place=sheet.place(number, columns[foreign]))
            if key != "depot":
                self._note_places((key, len(self.document[key])), sheet, number, columns)
                self.document[key].append(node)
            elif self.document.setdefault(key, node) is node:
                self._note_places((key,), sheet, number, columns)
            else:
                raise InputError("a second depot; the model has one", place=sheet.place(number, columns["kind"]))
        if "depot" not in self.document:
            raise InputError("no row has the kind depot", place=sheet.source)

    def _read_types(self, sheet: Sheet) -> None:
        for index, (number, taxi, columns) in enumerate(self._records(sheet, TYPE_COLUMNS)):
            self._note_places(("vehicle_types", index), sheet, number, columns)
            self.document["vehicle_types"].append(taxi)

    def _read_settings(self, sheet: Sheet) -> None:
        columns, rows = below_header(sheet, ["key", "value"])
        kept = [(n, cells[columns["key"]], cells[columns["value"]]) for n, cells in islice(rows, 1000)]
        decimals = sheet.decimals(value for _, key, value in kept if key_of(key) not in _TEXT_SETTINGS)
        kept.sort(key=lambda row: key_of(row[1]) != "format")
        for number, name, cell in kept:
            key, place = key_of(name), sheet.place(number, columns["key"])
            if name is None and cell is None:
                continue
            if key not in SETTINGS:
                raise InputError(unknown("setting", name, SETTINGS), place=place)
            path: KeyPath = ("physics", key) if key in keys_of(Physics) else (key,)
            if path in self.places:
                raise InputError(f"the setting {key!r} is repeated", place=place)
            self.places[path] = where = sheet, number, columns["value"]
            if key in _TEXT_SETTINGS:
                value = converted(*where, as_text, "" if cell is None else cell)
                value = value if key == "name" else key_of(value).replace("_", "-") or None
            else:
                value = converted(*where, as_number, cell, decimals)
            (self.document["physics"] if len(path) == 2 else self.document)[key] = value
            check_format(self.document.get("format"))

    def _read_matrices(self) -> None:
        document = self.document
        nodes = [document["depot"], *document["customers"], *document["stations"]]
        ids = [node.get("id", "") for node in nodes]
        if len(set(ids)) < len(ids) or "" in ids:
            return  # The instance's own checks name the id at fault.
        matrices: dict[str, np.ndarray] = {}

        def matrix(name: str, path: KeyPath) -> np.ndarray:
            if name not in matrices:
                matrices[name] = _read_matrix(self.sheets[name], ids, is_speed=path != ("distances",))
            return matrices[name]

        if "distances" in self.sheets:
            document["distances"] = matrix("distances", ("distances",))
        for index, taxi in enumerate(document["vehicle_types"]):
            named = taxi.get("speed", f"speed_{taxi.get('id')}")
            if isinstance(named, str) and key_of(named) in self.sheets:
                taxi["speed"] = matrix(key_of(named), ("vehicle_types", index, "speed"))
        for name in sorted(self.sheets.keys() - matrices):
            if name.startswith("speed"):
                cause = "no vehicle type uses this table; put its name in the type's speed cell"
                raise InputError(cause, place=self.sheets[name].source)
            warn(f"{self.sheets[name].source}: this table is ignored.")


def _read_matrix(sheet: Sheet, ids: list[str], is_speed: bool) -> np.ndarray:
    """Rows and columns may come in any order. An empty cell is allowed on the diagonal alone."""
    index, rows = {name: n for n, name in enumerate(ids)}, sheet.filled_rows()
    for number, header in islice(rows, 30):
        filled = [(c, cell) for c, cell in enumerate(header) if cell is not None]
        if len(filled) >= min(2, len(ids)) and any(converted(sheet, number, c, as_text, v) in index for c, v in filled):
            break
    else:
        raise InputError("has no header row of node ids", place=sheet.source)
    first = next(rows, (number, [None]))
    label = next((c for c, cell in enumerate(first[1]) if cell is not None), 0)
    columns = _labelled(sheet, index, [(number, c, cell) for c, cell in filled if c > label], "column")
    head = [first, *islice(rows, 20)]
    decimals = sheet.decimals(cell for _, cells in head for cell in cells[label + 1 :])
    values, labels = np.zeros((len(ids), len(ids))), []
    for number, cells in chain(head, islice(rows, len(ids) + 1)):
        cells = [*cells, *[None] * (len(header) - len(cells))]
        labels.append((number, label, cells[label]))
        if (i := index.get(converted(sheet, number, label, as_text, cells[label]))) is None:
            break
        for j, (_, column) in columns.items():
            if cells[column] is not None or i != j:
                values[i, j] = converted(sheet, number, column, _entry, cells[column], decimals, i == j, is_speed)
    _labelled(sheet, index, labels, "row")
    return values


def _entry(cell: Any, decimals: Any, on_diagonal: bool, is_speed: bool) -> float:
    if cell is None:
        raise InputError("the cell is empty; every pair of nodes needs a value")
    key = "speed" if is_speed else "distance"
    value = valid.number(as_number(cell, decimals), key, positive=is_speed and not on_diagonal)
    if on_diagonal and value and not is_speed:
        raise InputError("the diagonal must be zero")
    return value


def _labelled(
    sheet: Sheet, index: dict[str, int], labels: list[tuple[int, int, Any]], what: str
) -> dict[int, tuple[int, int]]:
    """Where each node's label stands. Every node must have exactly one."""
    found: dict[int, tuple[int, int]] = {}
    for number, column, cell in labels:
        name = converted(sheet, number, column, as_text, "" if cell is None else cell)
        if name not in index or index[name] in found:
            cause = f"the id {shown(name)} is repeated" if name in index else unknown("node", name, index)
            raise InputError(cause, place=sheet.place(number, column))
        found[index[name]] = number, column
    for name in (name for name in index if index[name] not in found):
        raise InputError(f"has no {what} for {shown(name)}; is it cut off?", place=sheet.source)
    return found


def from_sheets(sheets: dict[str, Sheet], source: str, default_name: str) -> Instance:
    return _Reader(sheets, source).read(default_name)


def to_tables(instance: Instance) -> dict[str, Table]:
    """Each table with its header row. Every column is there, so that it serves as a template."""
    document, ids = to_dict(instance), [node.id for node in instance.nodes]
    for name in (instance.name, *ids, *instance.type_index):
        if name != name.strip():
            raise InputError(f"a table cannot keep the spaces around {shown(name)}; rename it")
    nodes = [{"kind": "depot", **document["depot"]}]
    nodes += [{"kind": kind, **node} for kind in ("customer", "station") for node in document[f"{kind}s"]]
    matrices = {"distances": document["distances"]} if "distances" in document else {}
    for number, taxi in enumerate(document["vehicle_types"], start=1):
        if isinstance(taxi["speed"], list):
            matrices[f"speed_{number}"], taxi["speed"] = taxi["speed"], f"speed_{number}"
    settings = document | document["physics"]
    tables: dict[str, Table] = {
        "nodes": [NODE_COLUMNS, *([node.get(key) for key in NODE_COLUMNS] for node in nodes)],
        "vehicle_types": [
            TYPE_COLUMNS,
            *([t.get(key) for key in TYPE_COLUMNS] for t in document["vehicle_types"]),
        ],
        "settings": [["key", "value"], *([key, settings[key]] for key in SETTINGS)],
    }
    for name, rows in matrices.items():
        tables[name] = [["id", *ids], *([origin, *row] for origin, row in zip(ids, rows, strict=True))]
    return tables
