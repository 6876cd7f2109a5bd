"""The text format of Schneider, Stenger and Goeke's E-VRPTW instances."""

import io
import math
import re
from collections.abc import Iterator
from typing import Any

from etaxi_core.errors import InputError, KeyPath, at, shown, unknown
from etaxi_core.formats.text import Decimals
from etaxi_core.instance import Customer, Instance, Physics, Station, check_size
from etaxi_core.instance.document import from_dict

_COLUMNS = {
    "StringID": "id",
    "Type": "kind",
    "x": "x",
    "y": "y",
    "demand": "demand",
    "ReadyTime": "earliest",
    "DueDate": "latest",
    "ServiceTime": "service",
}
_KINDS = {"d": "depot", "f": "stations", "c": "customers"}
_PARAMETERS = {
    "Q": ("battery", "Vehicle fuel tank capacity"),
    "C": ("payload", "Vehicle load capacity"),
    "r": ("consumption", "fuel consumption rate"),
    "g": ("charge_time", "inverse refueling rate"),
    "v": ("speed", "average Velocity"),
}
_PARAMETER_LINE = re.compile(r"(\w+)[\s;,][^/]*/([^/]*)/[\s;,]*")
_HEADER = re.compile(r"^(?=.*\bstringid\b)(?=.*\b(?:type|demand|duedate)\b).*$", re.IGNORECASE | re.MULTILINE)


def parse_schneider(text: str, name: str) -> Instance:
    start = re.search("stringid", text[: 2**20], re.IGNORECASE)
    header = start and _HEADER.search(text, text.rfind("\n", 0, start.start()) + 1, start.end() + 4096)
    if not header:
        raise InputError("is neither JSON nor Schneider's text, which has the header line " + " ".join(_COLUMNS))
    first = text.count("\n", 0, header.start()) + 1
    separator = next((mark for mark in ";," if mark in header[0]), None)
    with at(f"line {first}"):
        columns = _columns(_fields(header[0], separator))
    rows, parameters = _split(text, header.end(), first, separator)
    cells = [cell for _, row in rows for cell in row] + [value for _, value in parameters.values()]
    decimals = Decimals(cells)

    taxi: dict[str, Any] = {"id": "ev"}
    document: dict[str, Any] = {"objective": "vehicles-then-distance", "vehicle_types": [taxi]}
    document |= {"customers": [], "stations": []}
    lines: dict[KeyPath, int] = {}
    for number, row in rows:
        with at(f"line {number}"):
            lines[_add_node(document, columns, row, decimals)] = number
    for letter, (key, meaning) in _PARAMETERS.items():
        if letter not in parameters:
            raise InputError(f"the line '{letter} {meaning} /.../' is missing; is the file cut off?")
        number, value = parameters[letter]
        lines["vehicle_types", 0, key] = number
        with at(f"line {number}"):
            taxi[key] = decimals.parse(value) * (60 if key == "speed" else 1)
    if "depot" not in document:
        raise InputError("has no depot: no line is of type d")
    try:
        return from_dict(document, name)
    except InputError as error:
        for path, number in lines.items():
            if error.path[: len(path)] == path:
                raise InputError(error.cause, error.path[-1:], f"line {number}") from None
        raise


def _fields(line: str, separator: str | None) -> list[str]:
    if separator:
        line = line.strip().rstrip(separator)
    return [field.strip().strip('"') for field in line.split(separator)]


def _columns(names: list[str]) -> list[str]:
    known = {name.casefold(): key for name, key in _COLUMNS.items()}
    columns = []
    for name in names:
        if name.casefold() not in known:
            raise InputError(unknown("column", name, _COLUMNS))
        if known[name.casefold()] in columns:
            raise InputError(f"the column {shown(name)} is repeated")
        columns.append(known[name.casefold()])
    if missing := [name for name, key in _COLUMNS.items() if key not in columns]:
        raise InputError(f"the header lacks {', '.join(missing)}")
    return columns


def _split(
    text: str, offset: int, first: int, separator: str | None
) -> tuple[list[tuple[int, list[str]]], dict[str, tuple[int, str]]]:
    """The node rows and the parameters below the header, each with its line number."""
    rows: list[tuple[int, list[str]]] = []
    parameters: dict[str, tuple[int, str]] = {}
    letters = {letter.casefold(): letter for letter in _PARAMETERS}
    for number, line in _lines(text, offset, first):
        parameter = _PARAMETER_LINE.fullmatch(line.replace('"', ""))
        fields = _fields(line, separator)
        with at(f"line {number}"):
            if parameter and parameter[1].casefold() in letters:
                letter = letters[parameter[1].casefold()]
                if letter in parameters:
                    raise InputError(
                        f"{letter} is repeated from line {parameters[letter][0]}; this format has one "
                        "vehicle type, so use JSON or a workbook for more"
                    )
                parameters[letter] = number, parameter[2].strip()
            elif len(fields) == len(_COLUMNS) and not parameter:
                rows.append((number, fields))
                check_size(len(rows))
            else:
                raise InputError(
                    f"{shown(line)} is neither a node with {len(_COLUMNS)} values nor one of the "
                    f"parameters {', '.join(_PARAMETERS)} with its /value/; is it cut off, or another format?"
                )
    return rows, parameters


def _lines(text: str, offset: int, number: int) -> Iterator[tuple[int, str]]:
    for match in re.compile(r"[^\s;,][^\n]{0,4000}").finditer(text, offset):
        number += text.count("\n", offset, match.start())
        offset = match.start()
        yield number, match[0].strip()


def _add_node(document: dict[str, Any], columns: list[str], row: list[str], decimals: Decimals) -> KeyPath:
    cells = dict(zip(columns, row, strict=True))
    node: dict[str, Any] = {"id": cells.pop("id")}
    letter = cells.pop("kind")
    if letter.casefold() not in _KINDS:
        raise InputError(unknown("node type", letter, _KINDS))
    kind = _KINDS[letter.casefold()]
    for key, cell in cells.items():
        with at(f"column {next(name for name in _COLUMNS if _COLUMNS[name] == key)}"):
            node[key] = decimals.parse(cell)
    if kind != "customers" and node.pop("demand"):
        raise InputError("only a customer can have a demand")
    if kind != "depot":
        document[kind].append(node)
        return kind, len(document[kind]) - 1
    if node.pop("service"):
        raise InputError("the depot cannot have a service time")
    if document.setdefault("depot", node) is not node:
        raise InputError("a second depot; the model has one")
    return ("depot",)


def format_schneider(instance: Instance) -> str:
    instance.refuse_format_2("Schneider's text")
    if misfits := list(_misfits(instance)):
        raise InputError(f"Schneider's text cannot hold this instance, which has {'; '.join(misfits)}")
    out = io.StringIO()
    print(*(f"{name:<10}" for name in _COLUMNS), file=out)
    for node in (instance.depot, *instance.stations, *instance.customers):
        kind = "c" if isinstance(node, Customer) else "f" if isinstance(node, Station) else "d"
        values = [repr(getattr(node, key, 0.0)) for key in list(_COLUMNS.values())[2:]]
        print(*(f"{cell:<10}" for cell in (node.id, kind, *values)), file=out)
    print(file=out)
    for letter, (key, meaning) in _PARAMETERS.items():
        value = getattr(instance.vehicle_types[0], key) / (60 if key == "speed" else 1)
        print(f"{letter} {meaning} /{value!r}/", file=out)
    return out.getvalue()


def _misfits(instance: Instance) -> Iterator[str]:
    taxi = instance.vehicle_types[0]
    money = (instance.energy_price, instance.tax_rate, taxi.revenue_per_km, taxi.cost_per_km, taxi.fixed_cost)
    found = {
        "more than one vehicle type": len(instance.vehicle_types) > 1,
        "a vehicle count": taxi.count is not None,
        "energy that is not a plain consumption": taxi.consumption is None or taxi.load_consumption > 0,
        "physics of its own": instance.physics != Physics(),
        "a matrix": instance.distances is not None or not isinstance(taxi.speed, float),
        f"the objective {instance.objective}": instance.objective != "vehicles-then-distance",
        "partial recharge": instance.recharge != "full",
        "prices or fares": any(money) or any(c.fare is not None for c in instance.customers),
        "max_visits": any(station.max_visits is not None for station in instance.stations),
        "lat and lon": instance.geographic,
        "elevations": any(node.elevation for node in instance.nodes),
        "a depot that never closes": instance.depot.latest == math.inf,
        "ids with spaces, quotes or separators": any(re.search(r'[\s"/]|^[;,]', n.id) for n in instance.nodes),
    }
    return (misfit for misfit, present in found.items() if present)
